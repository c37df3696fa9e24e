"""What a run has gathered, and the arithmetic on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from .footprint import Alone, Endurance, Idle
from .radios import Radio
from .workload import Outcome

FEWEST = {50: 3, 95: 20}
"""Samples below which a percentile is not given."""


@dataclass
class Results:
    """Everything that a run measured. Each innermost table is by the server's name."""

    loads: dict[tuple[Radio, int], dict[str, Outcome]] = field(default_factory=dict)
    alone: dict[Radio, dict[str, Alone]] = field(default_factory=dict)
    idle: dict[Radio, dict[str, Idle]] = field(default_factory=dict)
    endurance: Endurance | None = None


def percentile(samples: Sequence[float], percent: int) -> float | None:
    """By nearest rank, so it is always a value that was measured."""
    if len(samples) < FEWEST[percent]:
        return None
    return sorted(samples)[math.ceil(len(samples) * percent / 100) - 1]


def ratio(ours: float | None, theirs: float | None) -> float | None:
    """None unless both were measured and rigctld got there at all."""
    if ours is None or not theirs or math.isinf(theirs):
        return None
    return ours / theirs


def both(pair: dict[str, Outcome], measure: str, percent: int) -> tuple[float | None, float | None]:
    """rigserve's figure and rigctld's."""
    ours, theirs = (pair[name].samples.get(measure, ()) for name in ("rigserve", "rigctld"))
    return percentile(ours, percent), percentile(theirs, percent)
