"""Getting the transmitter off the air, however long that takes."""

import contextlib
import logging

import anyio
import trio

from rigserve_backends.errors import LinkDown, NoAnswer, Rejected, RigError
from rigserve_backends.items import PTT
from rigserve_backends.link.priority import Priority, urgency
from rigserve_backends.vocabulary import Ptt

from ..lines import PttLine
from ..mirror import Mirror
from .state import Unkeying
from .transmitter import Transmitter

RETRY_EVERY = 0.25
CHANGE_OVER = 0.2
"""Seconds for which a radio may still say that it transmits after its keying line has dropped."""

log = logging.getLogger(__name__)


class Unkeyer:
    """Sends the unkey that is due, again and again until the radio confirms it."""

    def __init__(self, mirror: Mirror, transmitter: Transmitter, line: PttLine | None) -> None:
        self.keying = anyio.Lock(fast_acquire=True)  # trio's would let every other task run first
        """Held while a key or an unkey is on its way, so that neither overtakes the other."""
        self._mirror = mirror
        self._driver = mirror.driver
        self._transmitter = transmitter
        self._line = line
        self._failure_logged = False

    async def run(self) -> None:
        while True:
            await self._mirror.changes.wait_for(
                lambda: self._transmitter.unkeying and not self._mirror.starting
            )
            try:
                await self.send_unkey()
            except RigError:
                await trio.sleep(RETRY_EVERY)

    async def send_unkey(self) -> None:
        """Make one attempt, if an unkey is due. If this raises, it is due still."""
        if self._transmitter.unkeying is None:
            return
        async with self.keying:
            unkeying = self._transmitter.unkeying
            if unkeying is None:
                return
            try:
                with urgency(Priority.UNKEY), self._mirror.containing_faults():
                    try:
                        await self._release_line()
                    finally:
                        await self._release_by_cat(unkeying)
            except RigError as error:
                self._note_failure(unkeying, error)
                raise
            if self._failure_logged:
                log.warning("%s is unkeyed at last", self._mirror.name)
            self._confirmed()

    async def insist(self) -> None:
        """Return once nothing that rigserve keyed is on the air."""
        while self._transmitter.left_keyed:
            try:
                await self.send_unkey()
            except RigError:
                await trio.sleep(RETRY_EVERY)

    async def wait_idle(self) -> None:
        """Let an unkey that is on its way arrive."""
        if self._transmitter.unkeying is not None:
            async with self.keying:
                pass

    async def read_back(self, *, patient: bool) -> None:
        """Ask the radio whether it receives, since lowering a keying line confirms nothing."""
        deadline = trio.current_time() + (CHANGE_OVER if patient else 0)
        with contextlib.suppress(RigError):
            async with self._mirror.turn(Priority.WRITE):
                await self._mirror.refresh(PTT)
                while self._mirror.says_keyed and trio.current_time() < deadline:
                    await trio.sleep(CHANGE_OVER / 10)
                    await self._mirror.refresh(PTT)

    async def wait_for_receive(self, deadline: float) -> bool:
        """Whether a radio that would not unkey is back on receive by this time."""
        while (now := trio.current_time()) < deadline:
            await trio.sleep_until(min(deadline, now + CHANGE_OVER / 2))
            await self.read_back(patient=False)
            if not self._transmitter.transmitting:
                return self._mirror.state.get(PTT) is Ptt.OFF
        return False

    async def wait_for_line(self) -> None:
        """Wait until a keying line that has to be lowered has had its chance to open."""
        if self._transmitter.unkeying is not None and self._line is not None:
            await self._line.link.tried()

    def _confirmed(self) -> None:
        self._failure_logged = False
        self._transmitter.confirm_unkey()

    def _note_failure(self, unkeying: Unkeying, error: RigError) -> None:
        if isinstance(error, Rejected) and not unkeying.ours:
            self._confirmed()  # the operator holds the radio on the air, and is left to it
            return
        if unkeying.ours and not self._failure_logged:
            log.error("%s may still be transmitting; retrying: %s", self._mirror.name, error)
            self._failure_logged = True
        if unkeying.by_cat and isinstance(error, NoAnswer | LinkDown):
            self._mirror.go_offline(error)  # so that nothing else is sent until it is through

    async def _release_line(self) -> None:
        if self._line is not None:
            await self._line.unkey()
            self._mirror.state.expire(PTT)

    async def _release_by_cat(self, unkeying: Unkeying) -> None:
        if not unkeying.by_cat:
            return
        stops_itself = self._driver.shack is not None  # a shack knows what is playing
        if unkeying.stop is not None and unkeying.stop in self._driver.actions and not stops_itself:
            with contextlib.suppress(Rejected):
                await self._receive()
            async with self._mirror.turn(Priority.UNKEY, offline_too=True):
                with contextlib.suppress(Rejected):
                    await self._driver.perform(unkeying.stop, None)
        await self._receive()
        self._transmitter.note_cat_unkeyed()

    async def _receive(self) -> None:
        if PTT in self._driver.setters:
            await self._driver.write(PTT, Ptt.OFF)
        elif self._driver.shack is not None:
            await self._driver.shack.unkey()
