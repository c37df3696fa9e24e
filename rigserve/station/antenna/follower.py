"""Keeping an antenna on its radio's transmit frequency, and the key away while it moves.

Key and motors exclude each other through the radio's turn. The guard asks `holds_key` and claims
its over within one turn, with no await in between; a command is checked, counted as movement and
sent within another.
"""

import contextlib
import functools
import logging
import math
from collections.abc import AsyncIterator
from dataclasses import dataclass

import trio

from rigserve_backends.errors import QueryFailed, Rejected, RigError
from rigserve_backends.items import PTT
from rigserve_backends.link.priority import Priority
from rigserve_backends.radios.steppir.controller import POLL_EVERY, Controller
from rigserve_backends.vocabulary import Direction

from ..antenna_contract import AntennaStatus
from ..radio import Radio
from ..transmit.interlock import BAND_CHANGE
from .settings import AntennaSettings
from .status import describe

TRY_AGAIN_AFTER = 5.0
"""Seconds of rest for a controller that would not take a frequency."""

log = logging.getLogger(__name__)


class _NotNow(Rejected):
    """The radio, not the antenna, stands in the way of a command."""


@dataclass(frozen=True)
class _Failure:
    frequency: int
    reason: str
    until: float


class Follower:
    """Tunes one antenna after its radio, and tells the guard when it is safe to transmit into."""

    def __init__(self, radio: Radio, controller: Controller, settings: AntennaSettings) -> None:
        self._radio = radio
        self._controller = controller
        self._known = controller.known
        self._settings = settings
        self._name = settings.name
        self._switched_on = True
        self._hurry = False
        self._key_waits = False
        self._failure: _Failure | None = None
        self._announced = self.status()
        self._loss_logged = False
        controller.listeners.append(self._notice)

    def status(self) -> AntennaStatus:
        trouble = self._failure.reason if self._failure else ""
        return describe(self._name, self._controller, following=self._switched_on, trouble=trouble)

    # The interlock

    def _interlocked(self, frequency: int | None) -> bool:
        elsewhere = frequency is not None and not self._settings.covers(frequency)
        return not elsewhere and self._settings.interlock != "off"

    def holds_key(self) -> bool:
        frequency = self._radio.tuning.tx_frequency
        if not self._interlocked(frequency):
            return False
        if self._controller.outage is not None:
            raise Rejected(f"{self._name} is not answering: {self._controller.outage}")
        due = self._following and self._hurry_move(frequency)
        holds = due or not self._controller.proven_still
        if holds and self._settings.interlock == "refuse":
            raise Rejected(f"{self._name} is not in place yet")
        self._key_waits |= holds
        return holds

    def check_motors(self) -> None:
        if self._known.motors_run and self._interlocked(self._radio.tuning.tx_frequency):
            raise Rejected(f"the motors of {self._name} are running")

    def check_retune(self, first: int | None, frequency: int | None) -> None:
        """The antenna cannot follow until the over ends, so it has to be fit for this already."""
        if not self._interlocked(frequency):
            return
        if frequency is None:
            raise Rejected(f"this could change band, and {self._name} cannot move during an over")
        if first and self._settings.covers(first) and abs(frequency - first) <= BAND_CHANGE:
            return
        in_place = not self._following or self._near(self._known.tuned_to, frequency)
        if not (in_place and self._controller.outage is None and self._controller.proven_still):
            raise Rejected(f"{self._name} is not in place there, and cannot move during an over")

    def _hurry_move(self, frequency: int | None) -> bool:
        """Whether a move is due. If so, it starts without waiting for the dial to settle."""
        if self._known.parked:
            raise Rejected(f"{self._name} is parked; `rigserve antenna resume` extends it again")
        if frequency is None:
            raise Rejected(f"the transmit frequency is not known, so {self._name} cannot follow")
        if self._near(self._known.tuned_to, frequency):
            return False
        if failure := self._recent_failure(frequency):
            raise Rejected(f"{self._name} is not in place: {failure.reason}")
        if not self._hurry and self._due() is not None:
            self._hurry = True
            self._radio.changes.notify()
        return True

    # The operator's commands

    async def set_direction(self, direction: Direction) -> None:
        await self._controller.set_direction(direction, self._while_receiving)

    async def home(self) -> None:
        await self._controller.home(self._while_receiving)

    async def calibrate(self) -> None:
        await self._controller.calibrate(self._while_receiving, self._due())

    async def resume(self) -> None:
        async with self._while_receiving():  # the controller may need no command for this
            pass
        await self._controller.resume(self._while_receiving)
        await self.set_following(True)

    async def set_following(self, on: bool) -> None:
        self._switched_on, self._failure = on, None
        if on:
            self._known.manual = False  # the next move switches tracking on
        self._notice()

    @contextlib.asynccontextmanager
    async def _while_receiving(self) -> AsyncIterator[None]:
        """A radio that is offline is no obstacle: an antenna is parked with the station off."""
        mirror = self._radio.mirror
        await mirror.changes.wait_for(lambda: not mirror.starting)
        async with contextlib.AsyncExitStack() as stack:
            if mirror.outage is None:
                try:
                    await stack.enter_async_context(mirror.turn(Priority.WRITE))
                    with contextlib.suppress(QueryFailed):  # like a radio that never tells
                        await mirror.refresh(PTT)  # it may have been keyed by hand since the poll
                except RigError as error:
                    raise _NotNow(f"cannot tell whether the radio transmits: {error}") from error
            if self._radio.transmitting:
                raise _NotNow(f"{self._name} is not moved while the radio transmits")
            yield

    # Following

    @property
    def _following(self) -> bool:
        return self._switched_on and not self._known.manual

    def _near(self, one: int | None, other: int) -> bool:
        return one is not None and abs(one - other) <= self._settings.dead_band

    def _recent_failure(self, frequency: int) -> _Failure | None:
        failure = self._failure
        if failure is None or trio.current_time() >= failure.until:
            return None
        return failure if self._near(failure.frequency, frequency) else None

    def _wanted(self) -> int | None:
        """Where the antenna should be, if it is free to go there."""
        radio = self._radio
        frequency = radio.tuning.tx_frequency
        if frequency is None or radio.mirror.outage is not None or radio.transmitting:
            return None
        free = self._following and self._known.can_tune
        return frequency if free and self._settings.covers(frequency) else None

    def _due(self) -> int | None:
        frequency = self._wanted()
        return (
            None if frequency is None or self._near(self._known.tuned_to, frequency) else frequency
        )

    async def run(self) -> None:
        async with trio.open_nursery() as nursery:
            nursery.start_soon(self._poll)
            while True:
                await self._move(await self._settled())

    async def _poll(self) -> None:
        await self._controller.link.tried()
        while True:
            began = trio.current_time()
            with contextlib.suppress(RigError):  # it is in `outage`
                await self._controller.poll()
            await trio.sleep_until(began + POLL_EVERY)

    async def _settled(self) -> int:
        """Wait until a move is due, and has been the same one for long enough."""
        candidate, since = None, math.inf
        while True:
            due = self._due()
            if due != candidate:
                candidate, since = due, trio.current_time()
            start = math.inf
            if due is None:
                self._hurry = False
            else:
                failure = self._recent_failure(due)
                start = since if self._hurry else since + self._settings.settle
                start = max(start, failure.until) if failure else start
                if trio.current_time() >= start:
                    return due
            with trio.move_on_at(start):
                await self._radio.changes.wait()

    @contextlib.asynccontextmanager
    async def _while_wanted(self, frequency: int) -> AsyncIterator[None]:
        async with self._while_receiving():
            if not self._near(self._wanted(), frequency):
                raise _NotNow("the move is no longer called for")
            yield

    async def _move(self, frequency: int) -> None:
        log.info("%s: tuning to %.3f MHz", self._name, frequency / 1e6)
        try:
            await self._controller.tune(frequency, functools.partial(self._while_wanted, frequency))
        except RigError as error:
            if isinstance(error, _NotNow) or not self._known.can_tune:
                log.debug("%s: %s", self._name, error)
                await trio.sleep(POLL_EVERY)
            else:
                if self._failure is None:
                    log.warning("%s: %s", self._name, error)
                until = trio.current_time() + TRY_AGAIN_AFTER
                self._failure = _Failure(frequency, str(error), until)
        else:
            self._failure = None
        self._hurry = False
        self._notice()

    # Telling others

    def _notice(self) -> None:
        if trio.current_effective_deadline() == -math.inf:
            return  # a port that closes because rigserve is stopping is no loss
        outage, failure = self._controller.outage, self._failure
        if failure and (outage or self._near(self._known.tuned_to, failure.frequency)):
            self._failure = None
        before, status = self._announced, self.status()
        if outage is not None and not self._loss_logged:
            advice = "; if it lost power while moving, calibrate it" if before.moving else ""
            log.warning("%s is offline: %s%s", self._name, outage, advice)
        elif outage is None and self._loss_logged:
            log.warning("%s is back", self._name)
        self._loss_logged = outage is not None
        if status.parked and not before.parked:
            log.warning("%s is parked until `rigserve antenna resume`", self._name)
        if before.following and not status.following:
            log.warning("%s has stopped following the radio", self._name)
        # Most polls bring no news, and would wake everybody who watches the radio.
        if status != before or self._key_waits or self._due() is not None:
            self._announced, self._key_waits = status, False
            self._radio.changes.notify()
