"""Word gaps for a keyer that takes the blanks at either end of a text for padding."""

import math
from collections.abc import Awaitable, Callable

import anyio

from .morse import sending_time

ASSUMED_WPM = 20


class WordGaps:
    """Turns the blanks at either end of Morse text into silence, by holding back what follows.

    Loggers send a macro a letter or a word at a time, so a blank often comes alone, first or last.
    `send` hands text to the keyer and gives the number of characters taken. `wpm` gives the keyer's
    speed, if that is known.
    """

    def __init__(
        self, send: Callable[[str], Awaitable[int]], wpm: Callable[[], float | None]
    ) -> None:
        self._send = send
        self._wpm = wpm
        self.reset()

    def reset(self) -> None:
        """The keyer has been stopped, so there is nothing to wait for."""
        self._piece = ""
        """What the keyer took last. It is timed only when needed: the speed is known by then."""
        self._piece_starts = -math.inf
        self._blanks = 0

    async def send(self, text: str) -> int:
        """The `SEND_MORSE` action. Gives the number of characters taken, which may be none."""
        words = text.strip(" ")
        leading = len(text) - len(text.lstrip(" "))
        self._blanks += leading
        wpm = self._wpm() or ASSUMED_WPM
        free_at = self._piece_starts + sending_time(self._piece + " " * self._blanks, wpm)
        if not words or (self._blanks and anyio.current_time() < free_at):
            return leading
        taken = await self._send(words)
        if taken:
            self._piece, self._piece_starts = words[:taken], max(free_at, anyio.current_time())
            self._blanks = len(text) - leading - taken if taken == len(words) else 0
        return leading + taken + (self._blanks if taken else 0)
