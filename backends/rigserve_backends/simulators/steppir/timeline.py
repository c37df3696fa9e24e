"""The antenna's past, which lagging status shows, and its future, which motors bring about."""

import math
from dataclasses import dataclass, replace
from typing import Any

_MEMORY = 10.0
"""Seconds of the past that are kept."""


@dataclass(frozen=True)
class Phase:
    """The antenna's state during one stretch of time."""

    hertz: int
    pattern: int = 0
    """The top three bits of the `dir` byte."""
    updates: bool = True
    motors: bool = False
    setup: bool = False


class Timeline:
    """The antenna's phases in order, so that its state at any moment can be looked up."""

    def __init__(self, first: Phase) -> None:
        self._phases = [(-math.inf, first)]

    def at(self, time: float) -> Phase:
        begun = [phase for start, phase in self._phases if start <= time]
        return begun[-1] if begun else self._phases[0][1]

    @property
    def final(self) -> Phase:
        return self._phases[-1][1]

    def plan(self, now: float, *steps: tuple[float, Phase]) -> None:
        """Replace the future by these phases, each with its duration. The last one stays."""
        self._phases = [
            (-math.inf, self.at(now - _MEMORY)),
            *(entry for entry in self._phases if now - _MEMORY < entry[0] <= now),
        ]
        for duration, phase in steps:
            self._phases.append((now, phase))
            now += duration

    def amend(self, now: float, **changes: Any) -> None:
        """Change something from now on, without disturbing a movement."""
        future = [(now, self.at(now)), *(entry for entry in self._phases if entry[0] > now)]
        self.plan(now)
        self._phases += [(start, replace(phase, **changes)) for start, phase in future]
