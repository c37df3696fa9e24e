"""Who may connect, who may control, and the password."""

import hashlib
import hmac
from dataclasses import dataclass, field
from enum import Enum
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network

import trio

IPAddress = IPv4Address | IPv6Address
Network = IPv4Network | IPv6Network

_PRIVATE = tuple(
    ip_network(text)
    for text in (
        *("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "169.254.0.0/16"),
        *("fc00::/7", "fe80::/10"),
    )
)


class Rights(Enum):
    NONE = "none"
    WATCH = "watch"
    CONTROL = "control"


def peer_address(host: str) -> IPAddress:
    """The address as the rules want it: without a zone, and IPv4 even through an IPv6 socket."""
    address = ip_address(host.partition("%")[0])
    return getattr(address, "ipv4_mapped", None) or address


@dataclass(frozen=True)
class AccessRules:
    allow: tuple[Network, ...] = ()
    read_only: tuple[Network, ...] = ()
    password: str | None = field(default=None, repr=False)

    def rights(self, address: IPAddress) -> Rights:
        """The narrowest rule that names the address wins, and `read_only` wins a tie.

        This machine has control unless a rule names loopback itself. Private ranges have it
        unless there is an `allow`.
        """
        matches = [
            (network.prefixlen, rights is Rights.WATCH, rights)
            for networks, rights in ((self.allow, Rights.CONTROL), (self.read_only, Rights.WATCH))
            for network in networks
            if address in network and (network.is_loopback or not address.is_loopback)
        ]
        if matches:
            return max(matches, key=lambda match: match[:2])[2]
        private = not self.allow and any(address in network for network in _PRIVATE)
        return Rights.CONTROL if address.is_loopback or private else Rights.NONE

    def rights_without_password(self, address: IPAddress) -> Rights:
        """For a dialect that cannot log in: with a password set, only the named have control."""
        rights = self.rights(address)
        named = address.is_loopback or any(address in network for network in self.allow)
        if rights is Rights.CONTROL and self.password is not None and not named:
            return Rights.WATCH
        return rights


class PasswordCheck:
    """Compares in constant time, and spaces out the tries of an address that keeps failing.

    Tries wait in queues. A wrong password that an address has tried before is no new guess, and
    waits in a queue of its own: a program with an old password holds up nobody beside it.
    """

    FIRST_DELAY = 0.5
    MAX_DELAY = 8.0
    _MAX_REMEMBERED = 4096

    def __init__(self, password: str) -> None:
        plain = password.encode(errors="surrogateescape")
        as_rigctld_wants = hashlib.md5(plain, usedforsecurity=False).hexdigest().encode()
        self._digests = [hashlib.sha256(form).digest() for form in (plain, as_rigctld_wants)]
        self._queues: dict[object, tuple[float, float]] = {}
        """For each, the time of its next try, and the delay after that."""
        self._wrong: dict[tuple[IPAddress, bytes], None] = {}

    async def accepts(self, address: IPAddress, attempt: bytes, *, to_stop: bool = False) -> bool:
        """Tries that come with Stop TX, `to_stop`, wait only behind others that did."""
        digest = hashlib.sha256(attempt).digest()
        queue = address, "again" if (address, digest) in self._wrong else to_stop
        now = trio.current_time()
        not_before, delay = self._queues.get(queue, (now, self.FIRST_DELAY))
        if not_before - now > self.MAX_DELAY:
            return False
        # Booked as a failure first, so that tries on parallel connections queue up too.
        booked = max(now, not_before) + delay, min(2 * delay, self.MAX_DELAY)
        self._queues[queue] = booked
        while len(self._queues) > self._MAX_REMEMBERED:
            del self._queues[next(iter(self._queues))]
        if not_before > now:
            await trio.sleep_until(not_before)
        if not sum(hmac.compare_digest(digest, right) for right in self._digests):
            self._wrong[address, digest] = None
            self._queues.setdefault((address, "again"), booked)
            if len(self._wrong) > self._MAX_REMEMBERED:
                del self._wrong[next(iter(self._wrong))]
            return False
        self._queues.pop(queue, None)
        return True
