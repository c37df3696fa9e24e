"""Keying and unkeying for clients. Every way of keying, from every dialect, goes through here."""

import contextlib
import functools
import logging
from collections.abc import Awaitable, Callable, Iterator
from typing import TypeVar

import trio

from rigserve_backends.errors import FarRefusal, KeyRefused, NotAvailable, Rejected, RigError
from rigserve_backends.items import LEVEL, PTT, STOP_MORSE, AnyItem
from rigserve_backends.link.priority import Priority
from rigserve_backends.remote.caller import current_caller
from rigserve_backends.vocabulary import METERS, Ptt

from ..clients import Client, DisconnectKind
from ..lines import PttLine
from ..mirror import Mirror
from ..settings import RadioSettings
from ..stalls import MAX_STALL, StallWatch
from .interlock import TxInterlock
from .retuning import RECEIVE_TIMEOUT
from .state import Keyed, Unkeying, WaitingKey
from .transmitter import SWR, KeyWithdrawn, Transmitter
from .unkeyer import Unkeyer

T = TypeVar("T")

MAX_HOLD = 8.0
"""Seconds a key waits for an antenna. Clients give up on a reply after 10."""
STOPPING = "rigserve is stopping"
NO_SWR_METER = "this radio reports no SWR, so --swr-limit cannot be met; leave that option out"

log = logging.getLogger(__name__)


class TransmitGuard:
    """Decides whether and when a client may key or unkey, and sends the key."""

    def __init__(
        self,
        mirror: Mirror,
        transmitter: Transmitter,
        interlock: TxInterlock,
        unkeyer: Unkeyer,
        stalls: StallWatch,
        settings: RadioSettings,
        line: PttLine | None,
    ) -> None:
        self._mirror = mirror
        self._driver = mirror.driver
        self._transmitter = transmitter
        self._interlock = interlock
        self._unkeyer = unkeyer
        self._stalls = stalls
        self._settings = settings
        self._line = line
        self._closed_because: str | None = None
        self._warned_of_status = False
        mirror.on_outage.append(lambda: self.end("the radio has gone offline"))
        mirror.state.listeners.append(self._expire_meters)
        stalls.on_wake.append(lambda: self.end("the computer has been asleep"))
        if line is not None:
            line.link.on_close.append(self._line_lost)

    @property
    def keys_by_line(self) -> bool:
        return self._line is not None

    @property
    def can_key(self) -> bool:
        return self.keys_by_line or self._keys_by_cat

    @property
    def _keys_by_cat(self) -> bool:
        return self._line is None and self._settings.cat_ptt and PTT in self._driver.setters

    # Keying

    async def key(self, client: Client, ptt: Ptt) -> None:
        """Press PTT. With keying turned off, as for VOX, that is an over with nothing sent."""
        if not self.can_key and self._settings.cat_ptt:
            raise PttNotAvailable("this radio has no PTT command; key it with -P RTS or -P DTR")

        async def press(keyed: Keyed) -> None:
            if self._line is not None:
                keyed.use_line()
                await self._line.key()
            elif self._keys_by_cat:
                keyed.use_cat()
                chooses = self._driver.specs.chooses_ptt_audio
                await self._driver.write(PTT, ptt if chooses else Ptt.ON)
                self.warn_if_it_cannot_tell()
            keyed.hold_ptt()
            self._expire_meters(PTT)

        client.key_was_refused = False
        try:
            await self.transmit(client, press)
        except Rejected as error:
            client.key_was_refused = not isinstance(error, KeyWithdrawn)
            raise
        if self._settings.post_ptt_delay:
            await trio.sleep(self._settings.post_ptt_delay)

    async def transmit(
        self,
        client: Client,
        send: Callable[[Keyed], Awaitable[T]],
        check: Callable[[], None] = lambda: None,
    ) -> T:
        """Call `send`, which puts the radio on the air, if and when that is allowed.

        `check` is the caller's own condition. It raises, and is asked once the radio is online.
        """
        deadline = trio.current_time() + MAX_HOLD
        check_fresh = functools.partial(self._check_fresh, client, client.sent_at)
        self.require_turn(client)
        try:
            with self._transmitter.request_key(client) as key:
                if self._interlock.antenna_moves:
                    self._transmitter.hold(key)
                await self._mirror.ready()
                await self._unkeyer.wait_idle()
                while True:
                    async with self._mirror.turn(Priority.KEY):
                        if self._transmitter.keyed is None:
                            await self._interlock.look()
                        # A key that was called off must not be taken for one that was refused.
                        await trio.lowlevel.checkpoint_if_cancelled()
                        check()
                        check_fresh()
                        self._admit(client)
                        if not self._antenna_holds(client):
                            await trio.lowlevel.checkpoint_if_cancelled()
                            return await self._send(self._transmitter.key(key), send, check_fresh)
                    await self._wait_for_antennas(key, client, deadline)
                    current_caller().due_at = trio.current_time()
        except RigError:
            if self._mirror.outage is None:
                with contextlib.suppress(RigError):
                    await self._unkeyer.send_unkey()
            raise

    async def prolong(self, keyed: Keyed, send: Callable[[Keyed], Awaitable[object]]) -> None:
        """Call `send` to add to an over, unless that has ended."""
        with self._transmitter.request_key(None):
            async with self._mirror.turn(Priority.WRITE):
                if self._transmitter.keyed is keyed:
                    await self._send(keyed, send)

    def after_raw(self, client: Client, *, confirmed: bool) -> None:
        """A raw command that was not expected to key the radio has done so, or may have."""
        transmitter = self._transmitter
        if transmitter.keyed is not None:
            transmitter.keyed.use_cat()  # dropping a keying line might no longer be enough
        elif not confirmed or transmitter.unkeying is not None:
            transmitter.request_unkey("a raw command may have keyed it", by_cat=True)
        else:
            with transmitter.request_key(client) as key:
                transmitter.key(key).use_cat()
            try:
                self._check_fresh(client, client.sent_at)
                self._admit(client)
                if self._interlock.antenna_holds():
                    raise Rejected("a raw command keyed it with the antenna out of place")
            except Rejected as breach:
                self.end(str(breach))

    def require_open(self) -> None:
        if self._closed_because is not None:
            raise Rejected(self._closed_because)

    def require_turn(self, client: Client) -> None:
        for over in self._transmitter.overs:
            if over.owner not in (client, None):
                raise Rejected(f"{over.owner} is transmitting")

    def _check_fresh(self, client: Client, sent_at: float | None) -> None:
        """Raise if the key is stale: its sender can no longer be counting on it."""
        if client.has_given_up():
            raise Rejected("the key is stale: its client has stopped waiting for it")
        if sent_at is not None and sent_at < self._stalls.last_ended():
            raise Rejected(f"the key is stale: rigserve was held up for over {MAX_STALL:g} s")

    def _admit(self, client: Client) -> None:
        """Raise unless this client may transmit, here and now."""
        self.require_open()
        if client.disconnect_kind not in (None, DisconnectKind.POLITE):
            raise Rejected("the client has gone")
        if self._transmitter.unkeying is not None:
            raise Rejected("the radio has not confirmed the last unkey")
        self.require_turn(client)
        self._interlock.check_tx_frequency()
        if self._settings.swr_limit is not None and SWR not in self._driver.getters:
            raise Rejected(NO_SWR_METER)

    async def _send(
        self,
        keyed: Keyed,
        send: Callable[[Keyed], Awaitable[T]],
        check_fresh: Callable[[], None] = lambda: None,
    ) -> T:
        try:
            async with self._unkeyer.keying:
                result = await send(keyed)
                self._transmitter.note_sent(keyed)
                if not keyed.confirmed:
                    check_fresh()  # a goodbye or a stall may have come while it was being sent
                keyed.confirm()
                await trio.lowlevel.checkpoint_if_cancelled()
                return result
        except BaseException as error:
            if self._transmitter.keyed is keyed:
                self._after_failure(keyed, error)
            raise
        finally:
            self._mirror.changes.notify()

    def _after_failure(self, keyed: Keyed, error: BaseException) -> None:
        if isinstance(error, KeyRefused) and not keyed.confirmed:
            # Nothing of ours is on the air, and an unkey might end somebody else's over.
            self._transmitter.withdraw()
        elif isinstance(error, FarRefusal):
            pass  # the over goes on, unless the shack says that it has ended it
        elif isinstance(error, Exception):  # the radio may have heard it all the same
            self.end(f"keying failed: {error}")
        else:
            self.end("keying was called off", quietly=True)

    def _antenna_holds(self, client: Client) -> bool:
        keyed = self._transmitter.keyed
        if keyed is not None and keyed.ptt_down:
            return False
        holds = self._interlock.antenna_holds()
        if holds and client.disconnect_kind:
            raise Rejected("the client left while the antenna was moving")
        return holds

    async def _wait_for_antennas(self, key: WaitingKey, client: Client, deadline: float) -> None:
        self._transmitter.hold(key)
        with trio.move_on_at(deadline) as waiting:
            await self._mirror.changes.wait_for(lambda: not self._antenna_holds(client))
        if waiting.cancel_called:
            raise Rejected(f"the antenna was still not in place after {MAX_HOLD:g} s")

    def warn_if_it_cannot_tell(self) -> None:
        if PTT in self._driver.getters and not self._transmitter.ever_shown:
            if not self._warned_of_status:
                log.warning(
                    "%s took the key but does not show that it transmits; "
                    "it counts as keyed until it is unkeyed",
                    self._mirror.name,
                )
            self._warned_of_status = True

    # Unkeying

    async def unkey(self, client: Client) -> None:
        """A program's ordinary request for receive, which may not be meant for another's over."""
        transmitter = self._transmitter
        after_refusal, client.key_was_refused = client.key_was_refused, False
        owner = transmitter.owner
        has_keyed = any(over.keyed_by is client for over in transmitter.overs)
        if after_refusal and not has_keyed and transmitter.unkeying is None:
            log.debug("%s: passed over the unkey after the refused key", client)
        elif owner not in (client, None) and self._settings.unkey_by == "owner":
            log.info("%s: %s may not unkey %s (--unkey-by)", self._mirror.name, client, owner)
        else:
            await self.stop_tx(client)

    async def stop_tx(self, client: Client) -> None:
        """Unkey, whoever keyed. That is sent even if rigserve did not key the radio."""
        owner, was_ours = self._transmitter.owner, self._transmitter.keyed is not None
        if owner not in (client, None):
            log.warning("unkeying %s: %s cut the over of %s", self._mirror.name, client, owner)
        by_cat = self._keys_by_cat
        self._transmitter.cancel_keys()
        self._transmitter.request_unkey(f"unkeyed by {client}", by_cat=by_cat)
        if by_cat:
            await self._mirror.ready()
        deadline = trio.current_time() + RECEIVE_TIMEOUT
        try:
            await self._unkeyer.send_unkey()
        except Rejected:  # a VOX may be hanging on, and an error makes WSJT-X drop the radio
            if not await self._unkeyer.wait_for_receive(deadline):
                raise
        if self._line is not None and self._mirror.outage is None:
            await self._unkeyer.read_back(patient=was_ours)

    async def unkey_own(self, client: Client) -> None:
        """End whatever this client has keyed or asked to, and nobody else's over."""
        self._transmitter.cancel_keys(client)
        state = self._transmitter.state
        if isinstance(state, Keyed | Unkeying) and state.over and state.over.keyed_by is client:
            await self.stop_tx(client)

    def end_over_of(self, client: Client, reason: str) -> None:
        """Drop this client's keys, and end the over if it keyed that, even if it has left."""
        self._transmitter.cancel_keys(client)
        if (keyed := self._transmitter.keyed) and keyed.over.keyed_by is client:
            self.end(reason)

    def end(self, reason: str, *, quietly: bool = False) -> None:
        """Drop every key that waits, and have whatever rigserve has keyed unkeyed."""
        self._transmitter.cancel_keys()
        if self._transmitter.keyed is not None:
            self._transmitter.request_unkey(reason)
            if not quietly:
                log.warning("unkeying %s: %s", self._mirror.name, reason)

    def presume_keyed(self) -> None:
        """An earlier process may have left the radio on the air. Call before it is run."""
        self._transmitter.request_unkey("an earlier run left it keyed", by_cat=True, ours=True)
        if self._line is not None:
            self._line.presume_high()

    def close(self, reason: str = STOPPING) -> None:
        """End the over, and refuse every key from now on."""
        self._closed_because = reason
        self.end(reason)

    @contextlib.contextmanager
    def closed(self, reason: str) -> Iterator[None]:
        """The same as `close`, for the length of a block."""
        self.close(self._closed_because or reason)
        try:
            yield
        finally:
            if self._closed_because == reason:
                self._closed_because = None

    def client_left(self, client: Client) -> None:
        transmitter, keyed = self._transmitter, self._transmitter.keyed
        if client.disconnect_kind is not DisconnectKind.POLITE:
            in_order = client.disconnect_kind is DisconnectKind.CLOSED
            if keyed is None or keyed.over.owner is not client:
                transmitter.cancel_keys(client)
            elif in_order and keyed.confirmed and keyed.stop is STOP_MORSE and keyed.sounding:
                keyed.end_with_morse()
            else:
                self.end(f"{client} has gone")
        transmitter.disown(client)

    def _expire_meters(self, item: AnyItem) -> None:
        if item is PTT:
            self._mirror.state.expire(*(LEVEL[meter] for meter in METERS))

    def _line_lost(self, error: RigError) -> None:
        keyed = self._transmitter.keyed
        if keyed is not None and keyed.by_line:
            self.end(str(error))


class PttNotAvailable(NotAvailable):
    """The radio has no PTT command, and no keying line was chosen."""
