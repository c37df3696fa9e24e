"""What a run of status frames says about the antenna. No I/O; times are passed in."""

import math

from .codec import Status

LAG = 1.0
"""Seconds by which status may trail a command. Until then, idle motors prove nothing."""
ALL_MOTORS = 0xFF

_WINDOW = 50_000
_DISPLAY_STEP = 10_000


def same_tuning(one: int, other: int) -> bool:
    """Whether a controller might not tell two frequencies apart.

    It works in windows of 50 kHz whose edges end in 25 or 75 kHz, and may round what it reports.
    """
    low, high = sorted((one, other))
    upper_edge = (low + _WINDOW // 2) // _WINDOW * _WINDOW + _WINDOW // 2
    return high <= upper_edge or high - low <= _DISPLAY_STEP


class AntennaState:
    """Works out from status frames where the elements are, and whether they may be moving."""

    def __init__(self, busy_mask: int = ALL_MOTORS) -> None:
        self.status: Status | None = None
        """The latest whose fields mean something. None while the controller is out of reach."""
        self.as_of = -math.inf
        """When the latest status of any kind was asked for."""
        self.processing = False
        self.parked = False
        """The elements are home or on their way, and `resume` has not been called since."""
        self.resumed = False
        """Parking has ended, and the elements are waiting for a frequency."""
        self.manual = False
        """Somebody has switched tracking off, as opposed to its being found off."""
        self.last_frequency = 0
        """Where the elements were before they went home; 0 if that was never seen."""
        self._has_tracked = False
        self._busy_mask = busy_mask
        self._doubtful_until = -math.inf
        self._asked_for = self._shown_as = 0

    @property
    def motors_run(self) -> bool:
        status = self.status
        running = status is not None and (status.setup or status.motors & self._busy_mask)
        return self.processing or bool(running)

    @property
    def moving(self) -> bool:
        """Whether the motors run, or may without status showing it yet."""
        return self.motors_run or self.as_of < self._doubtful_until

    @property
    def tells_tracking(self) -> bool:
        """Whether the status has a tracking flag. Firmware from before 2005 must show it first."""
        status = self.status
        return status is None or status.tracking or self._has_tracked or not status.predates_2005

    @property
    def tuned_to(self) -> int | None:
        """The frequency that the elements are set for, free of the controller's rounding."""
        if self.status is None or not self.status.frequency:
            return None
        shown = self.status.frequency
        return self._asked_for if shown == self._shown_as else shown

    @property
    def can_tune(self) -> bool:
        status = self.status
        if status is None or status.setup or self.processing or self.parked:
            return False
        return bool(status.frequency) or self.resumed

    def note_command(self, now: float) -> None:
        self._doubtful_until = now + LAG

    def note_tuned(self, asked_for: int, shown_as: int) -> None:
        self._asked_for, self._shown_as = asked_for, shown_as
        self.last_frequency, self.resumed = asked_for, False

    def note_parked(self) -> None:
        if not self.parked:
            self.parked, self.resumed, self.manual = True, False, False

    def note_loss(self) -> None:
        self.status, self.processing, self.resumed = None, False, False

    def note_status(self, status: Status, asked_at: float) -> None:
        self.as_of, self.processing = asked_at, status.processing
        if status.setup or status.processing:  # a calibration looks idle at its turning point
            self._doubtful_until = max(self._doubtful_until, asked_at + LAG)
        if status.processing:
            return
        before, self.status = self.status, status
        self._has_tracked |= status.tracking and before is not None and before.tracking
        if status.frequency:
            self._note_extended(status, before)
        elif (self.tells_tracking and not status.tracking) or not (self.resumed or self.moving):
            self.note_parked()  # homing switches tracking off; calibrating does not

    def _note_extended(self, status: Status, before: Status | None) -> None:
        if status.tracking:
            self.manual = False
        # Frames have no checksum, so it takes two to end a parking.
        if before is not None and before.frequency:
            self.parked = self.resumed = False
            self.last_frequency = status.frequency
            self.manual |= before.tracking and not status.tracking
