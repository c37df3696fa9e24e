"""Feeding the Orion's keyer, which neither tells how full it is nor can be stopped."""

import anyio

from ...errors import InvalidArgument
from ...morse import sending_time
from .protocol import OrionProtocol

KEYER_STARTS = 0.1
LEAD = 1.5
"""Seconds of Morse to keep in the radio: enough to bridge a busy port, and soon over. At the top
speed that is at most 19 characters, and the radio holds about 20."""
MAX_AT_ONCE = 6


def check_text(text: str) -> None:
    """Refuse all but printable ASCII: a CR would make a command of the text after it."""
    for character in text:
        if not " " <= character <= "~":
            raise InvalidArgument(f"{character!r} cannot be sent in Morse")


class Keyer:
    """Hands Morse to the radio a few characters at a time, timed so as not to overrun it."""

    def __init__(self, protocol: OrionProtocol) -> None:
        self._protocol = protocol
        self._busy_until = float("-inf")

    @property
    def idle(self) -> bool:
        return self._busy_until < anyio.current_time()

    async def send(self, text: str, wpm: float) -> int:
        """Send as much of the text as there is room for. Gives the number of characters sent."""
        if text and self.idle:
            await self._protocol.do("*CK1", what="to turn its keyer on", rest=KEYER_STARTS)
        now = anyio.current_time()
        lines: list[str] = []
        for character in text[:MAX_AT_ONCE].upper():
            if self._busy_until > now + LEAD:
                break
            lines.append(f"/{character}")
            lasts = sending_time(character, max(wpm, 1))
            self._busy_until = max(self._busy_until, now) + lasts
        if lines:
            await self._protocol.do(*lines, what=f"to send {text[: len(lines)]!r}")
        return len(lines)
