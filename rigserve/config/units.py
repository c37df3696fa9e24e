"""The unit of each option that has one: for showing its value, and for doubting it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Unit:
    """The unit that an option is written in, and the values in that unit that are plausible."""

    name: str
    size: float
    """In hertz or seconds, as parsed values are."""
    low: float
    high: float

    def show(self, value: Any) -> str:
        ends = value if isinstance(value, tuple) else (value,)
        return f"{'-'.join(f'{end / self.size:.12g}' for end in ends)} {self.name}"

    def doubt(self, value: Any) -> str | None:
        """Zero is the same in every unit."""
        size = abs(value[0] if isinstance(value, tuple) else value) / self.size
        if size == 0 or self.low <= size <= self.high:
            return None
        how = "little" if size < self.low else "much"
        return f"{self.show(value)} is very {how}; this setting is in {self.name}"


def _milliseconds(low: float, high: float) -> Unit:
    return Unit("milliseconds", 1e-3, low, high)


UNITS: Mapping[str, Unit] = {
    "tx_timeout": Unit("seconds", 1, 11, 14_400),
    "tx_ranges": Unit("MHz", 1e6, 0.1, 1500),
    "retune_limit": Unit("kHz", 1e3, 0.01, 499),
    "range": Unit("MHz", 1e6, 1, 150),
    "dead_band": Unit("kHz", 1e3, 1, 499),
    "settle": Unit("seconds", 1, 0.01, 30),
    "timeout": _milliseconds(11, 60_000),
    "write_delay": _milliseconds(1, 500),
    "post_write_delay": _milliseconds(1, 5000),
    "post_ptt_delay": _milliseconds(1, 5000),
    "cache_timeout": _milliseconds(11, 600_000),
    "poll_interval": _milliseconds(11, 600_000),
    "lo_freq": Unit("Hz", 1, 1e6, 3e11),
}
"""By the option's key."""


def doubts(parsed: Mapping[str, Any], many: frozenset[str]) -> list[tuple[str, str]]:
    """Each key whose value looks as if it were in another unit, with the words for a warning."""
    return [
        (key, doubt)
        for key, found in parsed.items()
        if key in UNITS
        for value in (found if key in many else (found,))
        if (doubt := UNITS[key].doubt(value))
    ]
