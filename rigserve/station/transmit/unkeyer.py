"""Getting the transmitter off the air, however long that takes."""

import contextlib
import logging
from pathlib import Path

import trio

from rigserve_backends.errors import LinkDown, NoAnswer, Rejected, RigError
from rigserve_backends.items import PTT
from rigserve_backends.link.priority import Priority, urgency
from rigserve_backends.vocabulary import Ptt

from ..lines import PttLine
from ..mirror import Mirror
from .over import Over

RETRY_EVERY = 0.25
CHANGE_OVER = 0.2
"""Seconds for which a radio may still say that it transmits after its keying line has dropped."""

log = logging.getLogger(__name__)


class Unkeyer:
    """Holds the unkey that the radio is owed, and delivers it."""

    def __init__(self, mirror: Mirror, line: PttLine | None, marker: Path | None) -> None:
        self.owed: Over | None = None
        self.keying = trio.Lock()
        """Held while a key or an unkey is on its way, so that neither overtakes the other."""
        self._mirror = mirror
        self._driver = mirror.driver
        self._line = line
        self._marker = marker
        self._failure_logged = False

    def mark(self, keyed: bool) -> None:
        if self._marker is None:
            return
        try:
            if keyed:
                self._marker.touch()
            else:
                self._marker.unlink(missing_ok=True)
        except OSError as error:
            log.warning("cannot update %s: %s", self._marker, error.strerror)

    def owe(self, over: Over) -> None:
        if self.owed is None:
            self.owed = over
        else:
            self.owed.by_cat |= over.by_cat
        self._mirror.changes.notify()

    async def settle(self) -> None:
        """Deliver the unkey, if one is owed. If this raises, it is owed still."""
        async with self.keying:
            over = self.owed
            if over is None:
                return
            try:
                with urgency(Priority.UNKEY), self._mirror.containing_faults():
                    try:
                        await self._release_line()
                    finally:
                        await self._release_by_cat(over)
            except RigError as error:
                self._note_failure(over, error)
                raise
            if self._failure_logged:
                log.warning("%s is unkeyed at last", self._mirror.name)
            self._paid()

    async def see_it_receive(self, *, patient: bool) -> None:
        """A line confirms nothing, and a poll in flight may have brought the state from before."""
        deadline = trio.current_time() + (CHANGE_OVER if patient else 0)
        with contextlib.suppress(RigError):
            async with self._mirror.turn(Priority.WRITE):
                await self._mirror.refresh(PTT)
                while self._mirror.says_keyed and trio.current_time() < deadline:
                    await trio.sleep(CHANGE_OVER / 10)
                    await self._mirror.refresh(PTT)

    async def line_tried(self) -> None:
        """Wait until a keying line that is owed an unkey has had its chance to open."""
        if self.owed is not None and self._line is not None:
            await self._line.link.tried()

    async def settled(self) -> None:
        await self._mirror.changes.wait_for(lambda: self.owed is None)

    def _paid(self) -> None:
        self.owed, self._failure_logged = None, False
        self.mark(False)
        self._mirror.changes.notify()

    def _note_failure(self, over: Over, error: RigError) -> None:
        if isinstance(error, Rejected) and not over.keyed_by:
            self._paid()  # the operator holds the radio on the air, and is left to it
            return
        if over.keyed_by and not self._failure_logged:
            log.error("%s may still be transmitting; retrying: %s", self._mirror.name, error)
            self._failure_logged = True
        if over.by_cat and isinstance(error, NoAnswer | LinkDown):
            self._mirror.go_offline(error)  # so that nothing else is sent until it is through

    async def _release_line(self) -> None:
        if self._line is not None:
            await self._line.unkey()
            self._mirror.state.expire(PTT)

    async def _release_by_cat(self, over: Over) -> None:
        if not over.by_cat:
            return
        if over.stop in self._driver.actions and over.stop is not None:
            with contextlib.suppress(Rejected):
                await self._receive()
            async with self._mirror.turn(Priority.UNKEY, offline_too=True):
                with contextlib.suppress(Rejected):
                    await self._driver.perform(over.stop, None)
        await self._receive()
        over.by_cat = False

    async def _receive(self) -> None:
        if PTT in self._driver.setters:
            await self._driver.write(PTT, Ptt.OFF)

    async def run(self) -> None:
        while True:
            await self._mirror.changes.wait_for(lambda: self.owed and not self._mirror.starting)
            try:
                await self.settle()
            except RigError:
                await trio.sleep(RETRY_EVERY)
