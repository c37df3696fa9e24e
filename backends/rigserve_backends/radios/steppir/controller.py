"""Commanding a SteppIR controller, which acknowledges nothing: status is the only proof."""

import contextlib
import math
from collections.abc import AsyncIterator, Callable
from dataclasses import replace

import anyio

from ...errors import Garbled, LinkDown, NoAnswer, Rejected, RigError
from ...link.exchanger import Exchanger, Timing
from ...link.link import Link
from ...vocabulary import Direction
from .antenna_state import ALL_MOTORS, LAG, AntennaState, same_tuning
from .codec import (
    DIRECTION_BITS,
    FRAME_LENGTH,
    STATUS_REQUEST,
    UNIT,
    Command,
    Status,
    StatusFramer,
    encode,
)

TIMING = Timing(timeout=0.7, retries=2, guard=0.1, longest_reply=FRAME_LENGTH)
POLL_EVERY = 0.2
TRUSTED_FOR = 1.0
"""Seconds after which a status is no proof that the motors are still."""
ATTEMPTS = 3
MAX_PROCESSING = 2.0
"""Seconds to wait for a later controller to get through a command."""
LOWEST = 1_000_000
"""No antenna tunes below this many hertz, so a status that says so was damaged."""

Gate = Callable[[], contextlib.AbstractAsyncContextManager[object]]
"""Entered round each sending of a command, resends too. It raises to stop the command."""

_OPEN: Gate = contextlib.nullcontext
_HOMING = "the antenna is retracting its elements or calibrating"


class Controller:
    """Tunes, parks and calibrates an antenna, and polls its status.

    Commands return once status shows that they were taken. The motors may run for longer.
    """

    def __init__(self, link: Link, timing: Timing = TIMING, busy_mask: int = ALL_MOTORS) -> None:
        self.link = link
        self.known = AntennaState(busy_mask)
        self.outage: RigError | None = None
        """Why it is out of reach. None while it answers, and before it is first asked."""
        self.listeners: list[Callable[[], None]] = []
        """Called after each status, command and outage. They must not block."""
        self._exchanger = Exchanger(link, StatusFramer(), timing, lambda status: None)
        self.health = self._exchanger.health
        self._lock = anyio.Lock()
        self._commanding = False
        self._heard = self._commanded = 0
        self._sent_at = -math.inf
        link.on_close.append(self._lose)

    @property
    def moving(self) -> bool:
        """True from the decision to send a command until status proves the motors still."""
        return self._commanding or self.known.moving

    @property
    def proven_still(self) -> bool:
        fresh = anyio.current_time() - self.known.as_of < TRUSTED_FOR
        return fresh and self.known.status is not None and not self.moving

    async def poll(self) -> None:
        async with self._lock:
            await self._ask()

    async def tune(self, frequency: int, gate: Gate = _OPEN) -> None:
        """Keeps the direction, and switches tracking on if it is off."""
        async with self._command():
            self._tunable()
            await self._switch_tracking(True, gate)
            before = self._tunable()
            sendings, self._commanded = 0, frequency

            def frame() -> bytes:
                nonlocal sendings
                sendings += 1
                return encode(Command.SET, self._tunable().direction_bits, frequency)

            def taken(status: Status) -> bool:
                # No change means a missed command or a step too small for this controller.
                changed = status.frequency != before.frequency
                exact = abs(status.frequency - frequency) < UNIT
                near = same_tuning(status.frequency, frequency)
                return exact or (near and (changed or sendings > 1))

            await self._insist(f"tune to {frequency / 1e6:.3f} MHz", frame, taken, gate)
            self.known.note_tuned(frequency, self._status().frequency)

    async def set_direction(self, direction: Direction, gate: Gate = _OPEN) -> None:
        def frame() -> bytes:
            return encode(Command.SET, DIRECTION_BITS[direction], self._extended().frequency)

        def taken(status: Status) -> bool:
            return status.direction is direction

        async with self._command():
            if taken(self._extended()):
                return
            async with self._taking_directions(gate):
                await self._insist(f"change direction to {direction.value}", frame, taken, gate)

    async def home(self, gate: Gate = _OPEN) -> None:
        def taken(status: Status) -> bool:
            return not (status.frequency or status.tracking)

        async with self._command():
            await self._insist(
                "retract the elements", self._plain(Command.HOME), taken, gate, slow=True
            )
            self.known.note_parked()

    async def calibrate(self, gate: Gate = _OPEN, frequency: int | None = None) -> None:
        """The elements end on `frequency`, or else where they were last extended."""

        def frame() -> bytes:
            return encode(Command.CALIBRATE, self._status().direction_bits, frequency or 0)

        async with self._command():
            before = self._status()
            if before.setup:
                raise Rejected(_HOMING)

            def taken(status: Status) -> bool:
                return status.setup or bool(status.frequency) != bool(before.frequency)

            await self._insist("calibrate", frame, taken, gate, slow=True)

    async def resume(self, gate: Gate = _OPEN) -> None:
        """End a parking. The elements stay in until they are given a frequency."""
        async with self._command():
            await self._switch_tracking(True, gate)
            self.known.parked = self.known.manual = False
            self.known.resumed = not self._status().frequency

    async def set_tracking(self, on: bool) -> None:
        """A parked antenna is left with tracking off, or a radio on Data In would extend it."""
        async with self._command():
            if not self.known.parked:
                await self._switch_tracking(on, _OPEN)
            self.known.manual = not on

    def _status(self) -> Status:
        if self.known.status is None:
            raise NoAnswer(f"no status from the antenna controller on {self.link.name}")
        return self.known.status

    def _tunable(self) -> Status:
        status = self._status()
        if self.known.parked:
            raise Rejected("the antenna is parked; `rigserve antenna resume` extends it again")
        if not self.known.can_tune:
            raise Rejected(_HOMING)
        return status

    def _extended(self) -> Status:
        status = self._tunable()
        if not status.frequency:
            raise Rejected("the antenna's elements are still retracted; give it a frequency first")
        return status

    def _plain(self, command: Command) -> Callable[[], bytes]:
        return lambda: encode(command, self._status().direction_bits)

    @contextlib.asynccontextmanager
    async def _taking_directions(self, gate: Gate) -> AsyncIterator[None]:
        """Have tracking on for a block, if a direction needs that, and off again on every path."""
        status, was_manual = self._status(), self.known.manual
        if status.tracking or status.turns_while_not_tracking or not self.known.tells_tracking:
            yield
            return
        try:
            await self._switch_tracking(True, gate)
            yield
        finally:
            with anyio.CancelScope(shield=True):
                while self._may_yet_show() and not self._status().tracking:
                    await self._ask()  # it may have been switched on, and not show that yet
                await self._switch_tracking(False, _OPEN)  # which moves nothing
                self.known.manual = was_manual

    async def _switch_tracking(self, on: bool, gate: Gate) -> None:
        def taken(status: Status) -> bool:
            return status.tracking is on

        command = Command.TRACKING_ON if on else Command.TRACKING_OFF
        if taken(self._status()):
            return
        if self.known.tells_tracking:
            what = f"switch tracking {'on' if on else 'off'}"
            await self._insist(what, self._plain(command), taken, gate)
        else:  # nothing may come of it, and firmware that takes it for a `SET` stays where it is
            status = self._status()
            await self._send(lambda: encode(command, status.direction_bits, status.frequency), gate)

    @contextlib.asynccontextmanager
    async def _command(self) -> AsyncIterator[None]:
        """Lock the controller for one command, with a status fresh enough to build it on."""
        if self.outage is not None:
            raise type(self.outage)(str(self.outage))
        async with self._lock:
            began = anyio.current_time()
            if self.known.status is None or began - self.known.as_of > 2 * POLL_EVERY:
                await self._ask()
            while self.known.processing:
                if anyio.current_time() - began > MAX_PROCESSING:
                    raise Rejected("the antenna controller is busy")
                await self._ask()
            try:
                yield
            finally:
                self._commanding = False
                self._tell()

    async def _insist(
        self,
        what: str,
        frame: Callable[[], bytes],
        taken: Callable[[Status], bool],
        gate: Gate,
        *,
        slow: bool = False,
    ) -> None:
        """A later controller may show only "processing" for all of a `slow` command's run."""
        for attempt in range(ATTEMPTS):
            self.health.retries += attempt > 0
            await self._send(frame, gate)
            while self._may_yet_show():
                status = await self._ask()
                if slow if status.processing else taken(status):
                    return
            if self.known.processing:
                raise Rejected("the antenna controller is busy")
        too_old = slow and not self.known.tells_tracking
        raise Rejected(
            f"the antenna controller did not {what}; "
            + (
                "firmware from before 2005 may allow that only at the controller's own panel"
                if too_old
                else "check that it is in General Frequency or AUTOTRACK mode, and that the "
                "antenna can do that"
            )
        )

    def _may_yet_show(self) -> bool:
        """Whether the status may still be trailing the last command."""
        lag = MAX_PROCESSING if self.known.processing else LAG
        return self.known.as_of < self._sent_at + lag

    async def _send(self, frame: Callable[[], bytes], gate: Gate) -> None:
        async with self.link.turn():  # wait out the gap first, so the gate is asked last
            pass
        async with gate():
            data = frame()
            self._commanding = True
            self._tell()
            try:
                await self._exchanger.tell(data)
                await anyio.sleep(len(data) * self.link.byte_time)
            finally:
                self._sent_at = anyio.current_time()
                self.known.note_command(self._sent_at)

    async def _ask(self) -> Status:
        def sound(status: Status) -> Status:
            if 0 < status.frequency < LOWEST and not status.processing:
                raise Garbled(f"a garbled status came from {self.link.name}")
            return status

        try:
            async with self.link.turn():
                asked_at = anyio.current_time()
            status = await self._exchanger.ask(STATUS_REQUEST, sound)
        except (NoAnswer, Garbled, LinkDown) as error:
            self._lose(error)
            raise
        self.outage = None
        status = self._believed(status)
        self.known.note_status(status, asked_at)
        self._tell()
        return status

    def _believed(self, status: Status) -> Status:
        """Frames have no checksum, so a frequency that was not commanded counts once repeated."""
        before, heard, self._heard = self.known.status, self._heard, status.frequency
        expected = status.frequency in (0, heard) or abs(status.frequency - self._commanded) < UNIT
        if expected or before is None or not before.frequency:
            return status
        return replace(status, frequency=before.frequency)

    def _lose(self, error: RigError) -> None:
        self.outage = error
        self.known.note_loss()
        self._tell()

    def _tell(self) -> None:
        for listener in self.listeners:
            listener()
