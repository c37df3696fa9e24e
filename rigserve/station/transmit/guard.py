"""The transmit guard. Every way of keying, from every dialect, goes through here."""

import contextlib
import logging
import math
from collections.abc import Awaitable, Callable, Iterator
from typing import Any, TypeVar

import trio

from rigserve_backends.errors import NotAvailable, Rejected, RigError
from rigserve_backends.items import LEVEL, PTT, SPLIT, AnyAction, AnyItem
from rigserve_backends.link.priority import Priority
from rigserve_backends.vocabulary import METERS, Ptt

from ..clients import Client, DisconnectKind
from ..lines import PttLine
from ..mirror import Mirror
from ..settings import RadioSettings
from ..tuning import TuningView
from .interlock import TxInterlock
from .over import OWNERS_ITEMS, Over, disturbs
from .unkeyer import Unkeyer

T = TypeVar("T")

MAX_HOLD = 8.0
"""Seconds a key waits for an antenna. Clients give up on a reply after 10."""
LOOK_EVERY = 0.2
"""Seconds between looks at whether an over has ended by itself."""

log = logging.getLogger(__name__)


class TransmitGuard:
    def __init__(
        self, mirror: Mirror, tuning: TuningView, settings: RadioSettings, line: PttLine | None
    ) -> None:
        self.over: Over | None = None
        self._clearance = TxInterlock(mirror, tuning, settings.tx_ranges)
        self.antennas = self._clearance.antennas
        self.unkeyer = Unkeyer(mirror, line, settings.keyed_marker)
        self.jobs = (self.unkeyer.run, self._enforce_limits, self._notice_ends)
        self._mirror = mirror
        self._driver = mirror.driver
        self._changes = mirror.changes
        self._tuning = tuning
        self._settings = settings
        self._line = line
        self._attempts: dict[trio.CancelScope, Client | None] = {}
        self._closed = False
        mirror.on_outage.append(lambda: self.end("the radio has gone offline"))
        mirror.state.listeners.append(self._expire_meters)
        if line is not None:
            line.link.on_close.append(self._line_lost)
        if settings.keyed_marker is not None and settings.keyed_marker.exists():
            self.presume_keyed()

    def presume_keyed(self) -> None:
        """An earlier process may have left the radio on the air. Call before `run`."""
        self.unkeyer.owed = Over("an earlier run", 0, by_cat=True)
        if self._line is not None:
            self._line.presume_high()

    @property
    def can_key(self) -> bool:
        return self._line is not None or (self._settings.cat_ptt and PTT in self._driver.setters)

    @property
    def keys_by_line(self) -> bool:
        return self._line is not None

    @property
    def transmitting(self) -> bool:
        """Whether the radio is or may be on the air, whoever keyed it."""
        owed = self.unkeyer.owed
        if self.over is not None or (owed is not None and owed.keyed_by):
            return True
        return self._mirror.says_keyed

    async def key(self, client: Client, ptt: Ptt) -> None:
        if not self.can_key:
            raise NotAvailable("there is no way to key this radio; choose one with -P")

        async def press(over: Over) -> None:
            if self._line is not None:
                over.by_line = True
                await self._line.key()
            else:
                over.by_cat = True
                chooses = self._driver.specs.chooses_ptt_audio
                await self._driver.write(PTT, ptt if chooses else Ptt.ON)
            over.held = True
            self._expire_meters(PTT)

        await self.transmit(client, press)
        if self._settings.post_ptt_delay:
            await trio.sleep(self._settings.post_ptt_delay)

    async def transmit(self, client: Client, send: Callable[[Over], Awaitable[T]]) -> T:
        """Call `send`, which puts the radio on the air, if and when that is allowed."""
        deadline = trio.current_time() + MAX_HOLD
        try:
            with self._attempt(client):
                await self._mirror.ready()
                if self.unkeyer.owed is not None:
                    async with self.unkeyer.keying:  # let an unkey on its way arrive
                        pass
                while True:
                    async with self._mirror.turn(Priority.KEY):
                        if self.over is None:
                            await self._clearance.look()
                        self.admit(client)
                        if not self._antenna_holds(client):
                            return await self._send(self._claim(client), send)
                    await self._wait_for_antennas(client, deadline)
        except RigError:
            if self._mirror.outage is None and self.unkeyer.owed is not None:
                with contextlib.suppress(RigError):
                    await self.unkeyer.settle()
            raise

    async def prolong(self, over: Over, send: Callable[[Over], Awaitable[object]]) -> None:
        """Call `send` to add to an over, unless that has ended."""
        with self._attempt(None):
            async with self._mirror.turn(Priority.WRITE):
                if self.over is over:
                    await self._send(over, send)

    def after_raw(self, client: Client, *, confirmed: bool) -> None:
        """A raw command that was not expected to key the radio has done so, or may have."""
        if self.over is not None:
            self.over.by_cat = True  # dropping a keying line might no longer be enough
        elif not confirmed or self.unkeyer.owed is not None:
            self.unkeyer.owe(Over("", trio.current_time(), by_cat=True))
        else:
            self._claim(client).by_cat = True
            try:
                self.admit(client)
                if self._clearance.antenna_holds():
                    raise Rejected("a raw command keyed it with the antenna out of place")
            except Rejected as breach:
                self.end(str(breach))

    def admit(self, client: Client) -> None:
        """Raise unless this client may transmit, here and now."""
        if self._closed or client.disconnect_kind is DisconnectKind.ABRUPT:
            raise Rejected("rigserve is stopping" if self._closed else "the client has gone")
        if self.unkeyer.owed is not None:
            raise Rejected("the radio has not confirmed the last unkey")
        if self.over is not None:
            self.over.keep_for_owner(client)
        self._clearance.check_range(self._tuning.tx_frequency)

    def permits_write(self, client: Client, item: AnyItem, value: Any) -> bool:
        """Raise if an over forbids this write. False if it should pass without being sent."""
        if self.over is None or item not in OWNERS_ITEMS:
            return True
        old = self._tuning.split if item is SPLIT else self._mirror.state.get(item)
        if value == old:
            return False
        if disturbs(item, old, value):
            self.over.keep_for_owner(client)
        self._clearance.check_retune(self._tuning.tx_frequency_after(item, value))
        return True

    def permit_action(self, client: Client, action: AnyAction) -> None:
        if self._closed:
            raise Rejected("rigserve is stopping")
        if self.over is not None and action.retunes:
            self.over.keep_for_owner(client)

    async def unkey(self) -> None:
        """Somebody asked for receive. That is sent even if rigserve did not key the radio."""
        was_ours = self.over is not None
        self.end(None)
        by_cat = self._line is None and self.can_key
        self.unkeyer.owe(Over("", trio.current_time(), by_cat=by_cat))
        if by_cat:
            await self._mirror.ready()
        await self.unkeyer.settle()
        if self._line is not None and self._mirror.outage is None:
            await self.unkeyer.see_it_receive(patient=was_ours)

    def end(self, reason: str | None) -> None:
        """Drop every key that waits, and have the over, if there is one, unkeyed."""
        for attempt in self._attempts:
            attempt.cancel()
        over, self.over = self.over, None
        if over is not None:
            self.unkeyer.owe(over)
            if reason:
                log.warning("unkeying %s: %s", self._mirror.name, reason)
            over.pass_to(None)

    def close(self) -> None:
        self._closed = True
        self.end("rigserve is stopping")

    def client_left(self, client: Client) -> None:
        owns = self.over is not None and self.over.owner is client
        if client.disconnect_kind is DisconnectKind.ABRUPT:
            for attempt, asker in self._attempts.items():
                if asker is client:
                    attempt.cancel()
            if owns:
                self.end(f"{client} has gone")
        elif owns and self.over is not None:
            self.over.pass_to(None)

    @contextlib.contextmanager
    def _attempt(self, client: Client | None) -> Iterator[None]:
        with trio.CancelScope() as scope:
            self._attempts[scope] = client
            try:
                yield
            finally:
                del self._attempts[scope]
        if scope.cancelled_caught:
            raise Rejected("keying was called off by an unkey or a disconnection")

    def _claim(self, client: Client) -> Over:
        if self.over is None:
            self.unkeyer.mark(True)
            self.over = Over(str(client), trio.current_time())
        self.over.keyed_by = str(client)
        self.over.pass_to(None if client.disconnect_kind else client)
        self._changes.notify()
        return self.over

    async def _send(self, over: Over, send: Callable[[Over], Awaitable[T]]) -> T:
        try:
            async with self.unkeyer.keying:
                result = await send(over)
                await trio.lowlevel.checkpoint_if_cancelled()
                return result
        except BaseException as error:  # the radio may have heard it all the same
            if self.over is over:
                self.end(f"keying failed: {error}" if isinstance(error, Exception) else None)
            raise
        finally:
            self._changes.notify()

    def _antenna_holds(self, client: Client) -> bool:
        if self.over is not None and self.over.held:
            return False
        holds = self._clearance.antenna_holds()
        if holds and client.disconnect_kind:
            raise Rejected("the client left while the antenna was moving")
        return holds

    async def _wait_for_antennas(self, client: Client, deadline: float) -> None:
        with trio.move_on_at(deadline) as waiting:
            await self._changes.wait_for(lambda: not self._antenna_holds(client))
        if waiting.cancel_called:
            raise Rejected(f"the antenna was still not in place after {MAX_HOLD:g} s")

    def _expire_meters(self, item: AnyItem) -> None:
        if item is PTT:
            self._mirror.state.expire(*(LEVEL[meter] for meter in METERS))

    def _line_lost(self, error: RigError) -> None:
        if self.over is not None and self.over.by_line:
            self.end(str(error))

    async def _enforce_limits(self) -> None:
        timeout = self._settings.tx_timeout or math.inf
        while True:
            with trio.move_on_at(self.over.started + timeout if self.over else math.inf):
                await self._changes.wait()
            if self.over is None:
                continue
            try:
                if trio.current_time() >= self.over.started + timeout:
                    raise Rejected(f"on the air for {timeout:g} s, the limit of --tx-timeout")
                self._clearance.check_range(self._tuning.tx_frequency)
            except Rejected as breach:
                self.end(str(breach))

    async def _notice_ends(self) -> None:
        while True:
            await self._changes.wait_for(lambda: self.over)
            await trio.sleep(LOOK_EVERY)
            over = self.over
            if over is None or not self._may_have_ended(over):
                continue
            with contextlib.suppress(RigError):
                async with self._mirror.turn(Priority.READ):
                    await self._mirror.refresh(PTT)
                    receiving = not self._mirror.says_keyed
                    if receiving and self.over is over and self._may_have_ended(over):
                        self._finish(over)

    def _may_have_ended(self, over: Over) -> bool:
        if over.held:
            return not over.by_line and self._mirror.state.get(PTT) is Ptt.OFF
        return not over.morse and trio.current_time() >= over.lasts_until

    def _finish(self, over: Over) -> None:
        if over.held:
            self.end("the radio went back to receive by itself")
            return
        over.pass_to(None)
        self.over = None
        self.unkeyer.mark(False)
        self._changes.notify()
