"""How often to poll. A poll on the wire delays a key, so polls take about half of it at most."""

from dataclasses import dataclass

FREQUENCY_BYTES = 17
SHORT_BYTES = 13
"""A query with its answer: for the frequency, and for the mode or the status."""

BACKSTOP = 1.8
"""Seconds between frequency polls where they only prove that the radio is there."""
ABSENT_PAUSE = 2.0
"""Seconds left to the other radios on a port between calls to one that does not answer."""


@dataclass(frozen=True)
class Intervals:
    """Seconds from the end of one poll to the start of the next."""

    frequency: float
    mode: float
    status: float


def intervals(byte_time: float, radios: int, has_status: bool, broadcasts: bool) -> Intervals:
    def taking(share: float, size: int, shortest: float) -> float:
        return max(shortest * radios, size * byte_time * (radios / share - 1))

    frequency = taking(0.35 if has_status else 0.40, FREQUENCY_BYTES, 0.1)
    mode = taking(0.05 if has_status else 0.10, SHORT_BYTES, 0.4)
    status = taking(0.11, SHORT_BYTES, 0.2)
    if broadcasts:
        frequency, mode = BACKSTOP, max(mode, BACKSTOP)
    return Intervals(min(frequency, BACKSTOP), mode, status)
