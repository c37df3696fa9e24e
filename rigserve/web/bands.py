"""The amateur bands, for the band buttons. No I/O."""

from dataclasses import dataclass

from rigserve.station.radio import Radio
from rigserve_backends.vocabulary import Mode


@dataclass(frozen=True)
class AmateurBand:
    """A band at its widest in any region, and where a first visit to it lands. In kilohertz."""

    name: str
    low: int
    high: int
    start: int
    mode: Mode

    def __contains__(self, hertz: int) -> bool:
        return 1000 * self.low <= hertz <= 1000 * self.high


BANDS = (
    AmateurBand("160m", 1_800, 2_000, 1_850, Mode.LSB),
    AmateurBand("80m", 3_500, 4_000, 3_750, Mode.LSB),
    AmateurBand("60m", 5_250, 5_450, 5_357, Mode.USB),
    AmateurBand("40m", 7_000, 7_300, 7_150, Mode.LSB),
    AmateurBand("30m", 10_100, 10_150, 10_120, Mode.CW),
    AmateurBand("20m", 14_000, 14_350, 14_200, Mode.USB),
    AmateurBand("17m", 18_068, 18_168, 18_130, Mode.USB),
    AmateurBand("15m", 21_000, 21_450, 21_300, Mode.USB),
    AmateurBand("12m", 24_890, 24_990, 24_950, Mode.USB),
    AmateurBand("10m", 28_000, 29_700, 28_400, Mode.USB),
    AmateurBand("6m", 50_000, 54_000, 50_150, Mode.USB),
    AmateurBand("4m", 70_000, 70_500, 70_200, Mode.USB),
    AmateurBand("2m", 144_000, 148_000, 144_300, Mode.USB),
    AmateurBand("1.25m", 222_000, 225_000, 223_500, Mode.FM),
    AmateurBand("70cm", 420_000, 450_000, 432_200, Mode.USB),
    AmateurBand("33cm", 902_000, 928_000, 903_100, Mode.USB),
    AmateurBand("23cm", 1_240_000, 1_300_000, 1_296_200, Mode.USB),
)


def band_at(hertz: int | None) -> AmateurBand | None:
    return next((band for band in BANDS if hertz and hertz in band), None)


def bands_of(radio: Radio) -> dict[str, AmateurBand]:
    """Those that the radio receives, by name."""
    ranges = radio.receive_bands
    return {band.name: band for band in BANDS if any(1000 * band.start in r for r in ranges)}
