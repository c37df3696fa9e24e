"""Noticing that rigserve itself has not been running: stopped, starved of CPU, or asleep."""

import math
import sys
import time
from collections.abc import Callable

import trio

MAX_STALL = 2.0
"""Seconds for which rigserve may be held up before what clients sent meanwhile is stale."""
CATCH_UP = 0.5
"""Seconds after a stall in which whatever is read may have been waiting all through it."""
TICK_EVERY = 0.25


def seconds_asleep() -> float:
    """How long the computer has slept, where the event loop's clock leaves that out."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME) - time.monotonic()
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC_RAW) - time.monotonic()
    return 0.0


class StallWatch:
    """Ticks steadily, and takes a gap between two ticks for a stall."""

    def __init__(self) -> None:
        self.on_wake: list[Callable[[], None]] = []
        """Each is called when the computer is found to have slept."""
        self._ticked_at = math.inf
        self._slept = math.inf
        self._ended = -math.inf

    async def run(self) -> None:
        self._ticked_at, self._slept = trio.current_time(), seconds_asleep()
        while True:
            await trio.sleep(TICK_EVERY)
            self.last_ended()

    def last_ended(self) -> float:
        """When the latest stall ended, by the event loop's clock.

        It looks for itself, since after a stall any task may be the first to run.
        """
        now, slept = trio.current_time(), seconds_asleep()
        woke = slept - self._slept > MAX_STALL
        if woke or now - self._ticked_at > MAX_STALL:
            self._ended = now
        if self._ticked_at < math.inf:
            self._ticked_at, self._slept = now, slept
        if woke:
            for listener in self.on_wake:
                listener()
        return self._ended

    def earliest_arrival(self, last_drained: float) -> float:
        """Since when bytes read now may have lain in a socket last emptied at that time."""
        now = trio.current_time()
        return last_drained if now < self.last_ended() + CATCH_UP else now
