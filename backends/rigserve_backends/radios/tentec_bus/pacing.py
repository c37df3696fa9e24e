"""How often to poll. A poll on the wire delays a key, so polls take about half of it at most."""

import math
from dataclasses import dataclass

import anyio

from ...link.priority import only_watching

FREQUENCY_BYTES = 17
SHORT_BYTES = 13
"""A query with its answer: for the frequency, and for the mode or the status."""

BACKSTOP = 1.8
"""Seconds between frequency polls where they only prove that the radio is there."""
ABSENT_PAUSE = 2.0
"""Seconds left to the other radios on a port between calls to one that does not answer."""
MIN_OMNI_GAP, MAX_OMNI_GAP = 0.2, 2.0
"""Seconds between polls of an Omni VI. Brisk polling has hung the processor of early ones."""
_LOOK_EVERY = 0.01


@dataclass(frozen=True)
class Intervals:
    """Seconds from the end of one poll to the start of the next."""

    frequency: float
    mode: float
    status: float


def intervals(
    byte_time: float, radios: int, has_status: bool, broadcasts: bool, gap: float
) -> Intervals:
    """With a `gap` between any two polls, the frequency has half of them, the status a third."""

    def taking(share: float, size: int, shortest: float) -> float:
        return max(shortest * radios, size * byte_time * (radios / share - 1))

    frequency = taking(0.35 if has_status else 0.40, FREQUENCY_BYTES, 0.1)
    mode = taking(0.05 if has_status else 0.10, SHORT_BYTES, 0.4)
    status = taking(0.11, SHORT_BYTES, 0.2)
    if broadcasts:
        frequency, mode = BACKSTOP, max(mode, BACKSTOP)
    frequency = min(frequency, BACKSTOP)
    return Intervals(max(frequency, 1.5 * gap), max(mode, 6 * gap), max(status, 2.5 * gap))


class PollLimiter:
    """Keeps the queries that only watch a radio `gap` seconds apart.

    Those of a write, a key or an unkey never wait, and put the next poll off instead.
    """

    def __init__(self, gap: float) -> None:
        self.gap = gap
        self._asked_at = -math.inf

    @property
    def next_at(self) -> float:
        return self._asked_at + self.gap

    async def wait(self) -> None:
        """Call before each query. A poll stops waiting as soon as it holds up a write or key."""
        while anyio.current_time() < self.next_at and only_watching():
            await anyio.sleep_until(min(self.next_at, anyio.current_time() + _LOOK_EVERY))
        self._asked_at = anyio.current_time()
