"""What the page shows of a radio that the radio itself keeps no record of."""

import math

import trio

from rigserve.station.radio import Radio
from rigserve_backends.errors import RigError
from rigserve_backends.items import LEVEL
from rigserve_backends.vocabulary import Level

STRENGTH = LEVEL[Level.STRENGTH]
READING_LASTS = 2.0
"""Seconds for which an S-meter reading is shown, unless the radio's meter is slower than that."""


class Watch:
    def __init__(self, radio: Radio) -> None:
        self.radio = radio
        self._keyed_at: float | None = None
        self._earlier_overs = 0.0
        self._strength: float | None = None
        self._strength_expires = -math.inf

    def note_keying(self) -> None:
        """Call on every change. This also times what the operator keys at the radio."""
        if not self.radio.transmitting:
            self._earlier_overs, self._keyed_at = self.total_on_air, None
        elif self._keyed_at is None:
            self._keyed_at = trio.current_time()

    @property
    def on_air(self) -> float:
        """Seconds since the radio was last receiving."""
        return 0.0 if self._keyed_at is None else trio.current_time() - self._keyed_at

    @property
    def total_on_air(self) -> float:
        return self._earlier_overs + self.on_air

    @property
    def has_meter(self) -> bool:
        return self.radio.can_read(STRENGTH)

    @property
    def strength(self) -> float | None:
        """In dB over S9, if it was read just now."""
        fresh = trio.current_time() < self._strength_expires
        return self._strength if fresh and self._receiving else None

    @property
    def _receiving(self) -> bool:
        return self.radio.outage is None and not self.radio.transmitting

    async def read_meter(self) -> None:
        try:
            wanted = self.has_meter and self._receiving
            self._strength = await self.radio.read(STRENGTH) if wanted else None
        except RigError:
            self._strength = None
        life = max(READING_LASTS, 2 * self.radio.meter_interval)
        self._strength_expires = trio.current_time() + life
