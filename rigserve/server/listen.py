"""Listening, and letting in those who may come."""

import contextlib
import errno
import functools
import logging
import os
import re
import socket
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass

import trio

from rigserve.station.logs import Throttle
from rigserve_backends.errors import RigError

from .access import AccessRules, PasswordCheck, Rights
from .connection import Connection, Gone, SocketConnection
from .reserve import Reserve

MAX_CLIENTS = 1000
"""Over all the ports of one process."""

log = logging.getLogger(__name__)


class CannotListen(RigError):
    """Not counted as a mistake in the settings: at boot the address may just not be up yet."""


def bind(host: str | None, port: int, kind: int = socket.SOCK_STREAM) -> list[socket.socket]:
    """Sockets on each address of the host, or on both loopbacks. Port 0 picks one for them all."""
    try:
        found = [
            (family, address)
            for name in (("127.0.0.1", "::1") if host is None else (host,))
            for family, _, _, _, address in socket.getaddrinfo(name, port, type=kind)
        ]
    except (OSError, UnicodeError) as error:
        raise CannotListen(f"cannot listen on {host!r}: no such address") from error
    sockets: list[socket.socket] = []
    for family, address in dict.fromkeys(found):
        wanted = sockets[0].getsockname()[1] if sockets else port
        try:
            sockets.append(_bind_one(family, kind, (address[0], wanted, *address[2:])))
        except OSError as error:
            lacks_ipv6 = error.errno in (errno.EAFNOSUPPORT, errno.EADDRNOTAVAIL)
            if len(found) > 1 and family == socket.AF_INET6 and lacks_ipv6:
                continue
            for sock in sockets:
                sock.close()
            if port == 0 and sockets and error.errno == errno.EADDRINUSE:
                return bind(host, port, kind)
            raise CannotListen(_explain(error, str(address[0]), port)) from error
    return sockets


def bind_everywhere(port: int) -> list[socket.socket]:
    """A socket on every address of this machine, IPv6 ones too if it has any."""
    return bind("::" if socket.has_dualstack_ipv6() else "0.0.0.0", port)


def _bind_one(family: int, kind: int, address: tuple[object, ...]) -> socket.socket:
    sock = socket.socket(family, kind)
    try:
        # On Windows SO_REUSEADDR would let a second server take over a TCP port in use.
        exclusive = getattr(socket, "SO_EXCLUSIVEADDRUSE", None)
        option = exclusive if exclusive and kind == socket.SOCK_STREAM else socket.SO_REUSEADDR
        sock.setsockopt(socket.SOL_SOCKET, option, 1)
        if family == socket.AF_INET6:
            sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, address[0] != "::")
        sock.bind(address)
        if kind == socket.SOCK_STREAM:
            sock.listen(MAX_CLIENTS)
        sock.setblocking(False)
    except OSError:
        sock.close()
        raise
    return sock


def _explain(error: OSError, host: str, port: int) -> str:
    if error.errno == errno.EADDRINUSE:
        return f"port {port} on {host} is taken; is rigctld or another rigserve running?"
    if error.errno == errno.EADDRNOTAVAIL:
        return f"cannot listen on {host}: it is not an address of this machine"
    return f"cannot listen on {host} port {port}: {os.strerror(error.errno or 0)}"


@dataclass(frozen=True)
class Service:
    """A dialect as the door sees it."""

    serve: Callable[[Connection], Awaitable[None]]
    not_allowed: bytes
    """Said before hanging up on an address that may not connect."""
    too_many: bytes
    stop_tx: re.Pattern[bytes] | None = None
    """Matches as much of a connection's input as is served even when there are too many."""


class Gatekeeper:
    """The access rules and the limit on clients, shared by every port of the process."""

    def __init__(self, rules: AccessRules, most_clients: int = MAX_CLIENTS) -> None:
        self.rules = rules
        self.password = None if rules.password is None else PasswordCheck(rules.password)
        self._reserve = Reserve()
        self._room = most_clients
        self._complaints = Throttle(log, logging.WARNING, every=60)

    def rights(self, connection: Connection) -> Rights:
        if connection.paired is not None:
            return Rights.WATCH if connection.paired.read_only else Rights.CONTROL
        return self.rules.rights(connection.address)

    async def listen(self, listeners: Sequence[socket.socket], service: Service) -> None:
        """Serve until cancelled."""
        host = functools.partial(self._host, service=service)
        await accept_connections(listeners, host, self._complaints)

    async def turn_away(self, connection: Connection, service: Service) -> None:
        """Say that there is no room, unless the connection has come to stop the transmitter."""
        if service.stop_tx and self.rules.rights(connection.address) is Rights.CONTROL:
            await self._reserve.host(connection, service.serve, service.stop_tx, service.too_many)
        else:
            with contextlib.suppress(Gone):
                await connection.send(service.too_many)

    async def _host(self, sock: socket.socket, peer: tuple[str, int], service: Service) -> None:
        connection = SocketConnection(sock, peer)
        if self.rights(connection) is Rights.NONE:
            self._complaints.log("turned away %s; --allow would admit it", connection.address)
            _say(sock, service.not_allowed)
        elif self._room <= 0:
            self._complaints.log("too many clients: no room for %s", connection.address)
            await self.turn_away(connection, service)
        else:
            self._room -= 1
            try:
                await service.serve(connection)
            finally:
                self._room += 1


async def accept_connections(
    listeners: Sequence[socket.socket],
    host: Callable[[socket.socket, tuple[str, int]], Awaitable[None]],
    complaints: Throttle,
) -> None:
    """Call `host` with each socket and its peer, and close it afterwards. Runs until cancelled.

    A fault in one connection ends that connection only.
    """

    async def accept(listener: socket.socket) -> None:
        while True:
            await trio.lowlevel.wait_readable(listener)
            try:
                sock, peer = listener.accept()
            except (BlockingIOError, ConnectionError):
                continue
            except OSError as error:  # out of descriptors, most likely, until somebody leaves
                complaints.log("cannot take a connection: %s", error.strerror)
                await trio.sleep(0.1)
                continue
            nursery.start_soon(serve, sock, peer)

    async def serve(sock: socket.socket, peer: tuple[str, int]) -> None:
        try:
            await host(sock, peer)
        except Exception:
            complaints.log("internal error serving %s", peer[0], exc_info=True)
        finally:
            _close(sock)

    async with trio.open_nursery() as nursery:
        for listener in listeners:
            nursery.start_soon(accept, listener)


def _say(sock: socket.socket, last_words: bytes) -> None:
    with contextlib.suppress(OSError):
        sock.send(last_words)


def _close(sock: socket.socket) -> None:
    # Closing on unread input sends a reset, which on some systems destroys our last reply.
    with contextlib.suppress(OSError):
        sock.recv(65536)
    sock.close()
