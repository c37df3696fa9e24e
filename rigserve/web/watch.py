"""What the page shows of a radio that the radio itself keeps no record of."""

import trio

from rigserve.station.radio import Radio
from rigserve_backends.items import LEVEL
from rigserve_backends.vocabulary import Level, Mode, Vfo

from .bands import AmateurBand, band_at
from .readings import Readings

STRENGTH = LEVEL[Level.STRENGTH]
TRANSMIT_METERS = {
    "power": LEVEL[Level.RFPOWER_METER],
    "watts": LEVEL[Level.RFPOWER_METER_WATTS],
    "swr": LEVEL[Level.SWR],
    "alc": LEVEL[Level.ALC],
}


class Watch:
    """Follows one radio for the page: its time on the air, its readings and the bands it visits."""

    def __init__(self, radio: Radio) -> None:
        self.radio = radio
        self.meters = Readings(radio)
        self.settings = Readings(radio)
        """Apart from the meters, which then keep moving while a setting is slow to answer."""
        self._keyed_at: float | None = None
        self._earlier_overs = 0.0
        self._last_visits: dict[AmateurBand, tuple[int, Mode]] = {}

    def note_change(self) -> None:
        """Call on every change. This also times what the operator keys at the radio."""
        now = self.radio.snapshot()
        if now.transmitting != (self._keyed_at is not None):
            self.meters.forget_values()
            self._earlier_overs = self.total_on_air
            self._keyed_at = trio.current_time() if now.transmitting else None
        if (band := band_at(now.frequency)) and now.frequency and now.vfo is not Vfo.MEM:
            self._last_visits[band] = now.frequency, now.mode or band.mode

    def place_on(self, band: AmateurBand) -> tuple[int, Mode]:
        """The frequency and mode last used on a band, or else its usual ones."""
        return self._last_visits.get(band, (1000 * band.start, band.mode))

    @property
    def on_air(self) -> float:
        """Seconds since the radio was last receiving."""
        return 0.0 if self._keyed_at is None else trio.current_time() - self._keyed_at

    @property
    def total_on_air(self) -> float:
        return self._earlier_overs + self.on_air

    @property
    def strength(self) -> float | None:
        """In dB over S9, if it was read just now."""
        return None if self.radio.transmitting else self.meters.value(STRENGTH)

    @property
    def output(self) -> dict[str, float | None]:
        """The meters of a transmitting radio, each if it was read just now."""
        keyed = self.radio.transmitting
        return {
            name: self.meters.value(item) if keyed else None
            for name, item in TRANSMIT_METERS.items()
        }

    async def read_meters(self) -> None:
        """Only those that mean something at this moment."""
        keyed = self.radio.transmitting
        await self.meters.refresh(TRANSMIT_METERS.values() if keyed else [STRENGTH])
