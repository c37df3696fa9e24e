"""Keeping a fault that repeats from flooding the log."""

import logging
import math

import trio


class Throttle:
    """Logs a line at most once in `every` seconds, and at most `burst` different ones."""

    def __init__(self, logger: logging.Logger, level: int, every: float, burst: int = 20) -> None:
        self._logger = logger
        self._level = level
        self._every = every
        self._burst = burst
        self._seen: set[str] = set()
        self._resets_at = -math.inf

    def log(self, message: str, *args: object, exc_info: bool = False) -> None:
        now = trio.current_time()
        if now >= self._resets_at:
            self._seen.clear()
            self._resets_at = now + self._every
        line = message % args
        fresh = line not in self._seen and len(self._seen) < self._burst
        if fresh:
            self._seen.add(line)
        self._logger.log(self._level if fresh else logging.DEBUG, "%s", line, exc_info=exc_info)
