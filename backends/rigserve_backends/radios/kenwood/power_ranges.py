"""The K2's output power, which has a low range and, with the amplifier, a high one."""

from ...items import LEVEL
from ...state import State
from ...vocabulary import Level
from .codec import Query
from .protocol import KenwoodProtocol
from .read_back import answered

_POWER = Query("PC", r"PC(\d{3})([01])")
_CODES = {"0": (0, 150), "1": (11, 100)}
"""The least and the full power of each range: in tenths of a watt, and in watts."""


class PowerRanges:
    """Treats the power as a share of the range in use, so it never switches the amplifier in."""

    def __init__(self, protocol: KenwoodProtocol, state: State) -> None:
        self._protocol = protocol
        protocol.listen(
            _POWER,
            lambda answer: state.store(
                LEVEL[Level.RFPOWER], min(1.0, int(answer[1]) / _CODES[answer[2]][1])
            ),
        )

    async def read(self) -> str:
        """Gives the range in use."""
        return (await self._protocol.in_extended_form("", _POWER, answered))[2]

    async def write(self, share: float) -> None:
        in_use = await self.read()
        least, full = _CODES[in_use]
        command = f"PC{max(least, round(share * full)):03}{in_use}"
        await self._protocol.in_extended_form(
            command, _POWER, lambda answers: answers[0][0] == command
        )
