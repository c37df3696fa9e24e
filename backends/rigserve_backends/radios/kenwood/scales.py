"""How the numbers in commands map to the values of items."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from ...specs import Span


class Scale(ABC):
    """Converts between the number in a command and the value of an item."""

    @abstractmethod
    def decode(self, code: int) -> float | None:
        """None for a code that means nothing."""

    def encode(self, value: float) -> int | None:
        """None for a value that the radio does not take."""
        return None

    @property
    @abstractmethod
    def span(self) -> Span: ...


@dataclass(frozen=True)
class Fraction(Scale):
    """From 0 to 1. A value under the radio's least gives its least."""

    top: int
    least: int = 0
    step: int = 1
    origin: int = 0
    """The code for 0."""

    def decode(self, code: int) -> float:
        return max(0.0, min(1.0, (code - self.origin) / self.top))

    def encode(self, value: float) -> int | None:
        return max(self.least, round(value * self.top)) + self.origin if 0 <= value <= 1 else None

    @property
    def span(self) -> Span:
        return Span(self.least / self.top, 1, self.step / self.top)


@dataclass(frozen=True)
class Count(Scale):
    """Whole values from `low` to `high`, sent as `(value - origin) * per_unit`."""

    low: int
    high: int
    step: int = 1
    per_unit: float = 1
    origin: int = 0

    def decode(self, code: int) -> int:
        return round(code / self.per_unit) + self.origin

    def encode(self, value: float) -> int | None:
        if not self.low <= value <= self.high:
            return None
        nearest = self.low + round((value - self.low) / self.step) * self.step
        return round((nearest - self.origin) * self.per_unit)

    @property
    def span(self) -> Span:
        return Span(self.low, self.high, self.step)


@dataclass(frozen=True)
class Choice(Scale):
    """A few values, each with its code."""

    codes: Mapping[float, int]
    nearest: bool = False
    """The panel can set the codes in between, which read as the nearest listed."""

    def decode(self, code: int) -> float | None:
        value = min(self.codes, key=lambda value: abs(self.codes[value] - code))
        return value if self.nearest or self.codes[value] == code else None

    def encode(self, value: float) -> int | None:
        return self.codes.get(value)

    @property
    def span(self) -> Span:
        values = sorted(self.codes)
        return Span(values[0], values[-1], min(b - a for a, b in pairwise(values)))


@dataclass(frozen=True)
class Curve(Scale):
    """A meter, read by straight lines between known points."""

    points: Mapping[int, float]
    whole: bool = False

    def decode(self, code: int) -> float:
        for (left, low), (right, high) in pairwise(self.points.items()):
            if code <= right:
                value = low + (high - low) * (code - left) / (right - left)
                return round(value) if self.whole else value
        return self.span.high

    @property
    def span(self) -> Span:
        return Span(min(self.points.values()), max(self.points.values()), int(self.whole))


@dataclass(frozen=True)
class States(Scale):
    """A switch with more than one way of being on, such as two noise reducers."""

    highest: int

    def decode(self, code: int) -> int:
        return code if code > 1 else bool(code)

    def encode(self, value: float) -> int | None:
        return int(value) if 0 <= value <= self.highest else None

    @property
    def span(self) -> Span:
        return Span(0, self.highest, 1)


SWITCH = Choice({False: 0, True: 1}, nearest=True)
"""Any code above 0 is on."""


def tone_scale(tones: tuple[int, ...], first: int) -> Choice:
    return Choice({tone: code for code, tone in enumerate(tones, first)})


# fmt: off
TONES_39 = (
    670, 719, 744, 770, 797, 825, 854, 885, 915, 948, 974, 1000, 1035, 1072, 1109, 1148, 1188,
    1230, 1273, 1318, 1365, 1413, 1462, 1514, 1567, 1622, 1679, 1738, 1799, 1862, 1928, 2035,
    2107, 2181, 2257, 2336, 2418, 2503, 17500,
)
# fmt: on
TONES_42 = tuple(sorted((*TONES_39[:-1], 693, 2065, 2291, 2541)))
TONES_50 = tuple(sorted((*TONES_42, 1598, 1655, 1713, 1773, 1835, 1899, 1966, 1995)))
