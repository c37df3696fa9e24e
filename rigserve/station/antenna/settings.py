"""What a user may choose about how an antenna follows its radio."""

from dataclasses import dataclass
from typing import Literal

from rigserve_backends.radios.steppir.driver import STANDARD_RANGE

Interlock = Literal["hold", "refuse", "off"]


@dataclass(frozen=True)
class AntennaSettings:
    """The choices for one antenna."""

    name: str = "antenna"
    range: tuple[int, int] = STANDARD_RANGE
    """What it covers, in hertz with the ends included."""
    dead_band: int = 25_000
    """Hertz by which the radio may differ from the antenna without moving it."""
    settle: float = 0.5
    """Seconds for which the dial must rest, and the radio receive, before a move."""
    interlock: Interlock = "hold"
    """What becomes of a key while the antenna is not in place."""

    def covers(self, frequency: int) -> bool:
        return self.range[0] <= frequency <= self.range[1]
