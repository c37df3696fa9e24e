"""How a channel record appears as two VFOs, a passband and a power level."""

from dataclasses import dataclass, replace
from typing import Any, Self

from ...items import FREQ, LEVEL, SPLIT, WIDTH, AnyItem
from ...vocabulary import Level, Split, Vfo
from .codec import WATTS, Record

NARROW, WIDE = 30_000, 300_000
RFPOWER = LEVEL[Level.RFPOWER]
TUNING_ITEMS = (FREQ[Vfo.A], FREQ[Vfo.B], SPLIT, WIDTH[Vfo.A], WIDTH[Vfo.B], RFPOWER)


def passband(wide: bool) -> int:
    return WIDE if wide else NARROW


def is_wide(width: int) -> bool:
    return abs(width - WIDE) < abs(width - NARROW)


def watts_for(level: float) -> int:
    """The highest step that gives no more than was asked for, or else the lowest."""
    asked = round(level * WATTS[-1], 2)
    return max((watts for watts in WATTS if watts <= asked), default=WATTS[0])


@dataclass(frozen=True)
class VfoPair:
    """A channel record seen as VFOs A and B.

    It also keeps what a record cannot: VFO B while split is off, and split with B equal to A.
    """

    a: int
    b: int
    split: bool
    wide: bool
    watts: int

    @classmethod
    def of(cls, record: Record) -> Self:
        return cls(record.rx, record.tx, record.rx != record.tx, record.wide, record.watts)

    @property
    def record(self) -> Record:
        return Record(self.a, self.b if self.split else self.a, self.wide, self.watts)

    def values(self) -> dict[AnyItem, object]:
        split = Split(self.split, Vfo.B if self.split else Vfo.A)
        width = passband(self.wide)
        values = (self.a, self.b, split, width, width, self.watts / WATTS[-1])
        return dict(zip(TUNING_ITEMS, values, strict=True))

    def changed(self, item: AnyItem, value: Any) -> Self:
        if item is FREQ[Vfo.A]:
            return replace(self, a=value)
        if item is FREQ[Vfo.B]:
            return replace(self, b=value)
        if item is SPLIT:
            return replace(self, split=value.on)
        if item is RFPOWER:
            return replace(self, watts=watts_for(value))
        if item in WIDTH.values():
            return replace(self, wide=is_wide(value))
        return self
