"""The K2's four filters a mode. Their owner sets their widths, and only the one in use is told."""

import contextlib

from ...errors import Rejected, RigError
from ...vocabulary import Mode
from .codec import NUMBERED_FILTER
from .protocol import KenwoodProtocol

_FILTERS = (1, 2, 3, 4)


class FilterBank:
    """Sets a passband on the K2 by choosing the nearest of its numbered filters."""

    def __init__(self, protocol: KenwoodProtocol) -> None:
        self._protocol = protocol
        self._widths: dict[Mode, dict[int, int | None]] = {}
        """By filter, as last seen. None for one that the radio would not select."""

    async def read(self) -> tuple[int, int]:
        """The filter in use and its width."""
        answer = await self._protocol.in_extended_form("", NUMBERED_FILTER, lambda answers: True)
        return int(answer[2]), int(answer[1])

    async def choose(self, mode: Mode, width: int, *, may_search: bool) -> None:
        """Select the nearest filter, first trying those whose width is not known."""
        first, hertz = await self.read()
        if hertz == width:
            return
        widths = self._widths.setdefault(mode, {})
        if widths.get(first, hertz) != hertz:  # the filters have been set up anew
            widths.clear()
        widths[first] = hertz
        unknown = [number for number in _FILTERS if number not in widths]
        if unknown and not may_search:
            raise Rejected("the radio's filters cannot be tried while it transmits")
        try:
            for number in unknown:
                try:
                    widths[number] = await self._select(number)
                except Rejected:
                    widths[number] = None
            usable = {number: hertz for number, hertz in widths.items() if hertz}
            best = min(usable, key=lambda n: (abs(usable[n] - width), -usable[n]), default=first)
            if unknown or best != first:
                hertz = await self._select(best)
                if hertz != widths[best]:
                    widths.clear()
        except RigError:
            widths.clear()
            with contextlib.suppress(RigError):
                await self._select(first, retries=0)
            raise

    async def _select(self, number: int, retries: int | None = None) -> int:
        answer = await self._protocol.in_extended_form(
            f"FW0000{number}",
            NUMBERED_FILTER,
            lambda answers: int(answers[0][2]) == number,
            retries,
        )
        return int(answer[1])
