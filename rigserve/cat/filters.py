"""`FW`, `SH` and `SL`, all worked out from the one passband that rigserve knows."""

from dataclasses import dataclass

from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve_backends.errors import InvalidArgument, NotAvailable, RigError
from rigserve_backends.vocabulary import Mode

from .frames import mode_code
from .options import CatOptions


@dataclass(frozen=True)
class _Cuts:
    """The hertz that each number of `SL` and of `SH` stands for."""

    low: tuple[int, ...]
    high: tuple[int, ...]
    usual_low: int


_SSB = _Cuts((0, 50, *range(100, 1001, 100)), (*range(1400, 3001, 200), 3400, 4000, 5000), 4)
_AM = _Cuts((0, 100, 200, 500), (2500, 3000, 4000, 5000), 0)
_CUTS = {"1": _SSB, "2": _SSB, "5": _AM}
_NARROW_OR_WIDE = ("4", "5")
"""In FM and AM, `FW` is 0 or 1 rather than hertz."""


def _family(mode: Mode) -> str:
    return mode_code(mode, CatOptions())


class Filters:
    """Only the distance between the cuts reaches the radio. The low cut is kept per client."""

    def __init__(self, radio: Radio, client: Client) -> None:
        self._radio = radio
        self._client = client
        self._low = {cuts: cuts.usual_low for cuts in (_SSB, _AM)}

    async def _passband(self) -> tuple[Mode, int]:
        try:
            return await self._radio.mode_and_width()
        except NotAvailable:
            return Mode.USB, 0
        except RigError:
            self._radio.require_online()
            now = self._radio.snapshot()
            return now.mode or Mode.USB, now.width

    def _choices(self, mode: Mode) -> tuple[int, ...]:
        return self._radio.passbands(mode) or (0,)

    async def width(self) -> int:
        mode, width = await self._passband()
        if _family(mode) in _NARROW_OR_WIDE:
            return int(width >= max(self._choices(mode)))
        return width

    async def set_width(self, value: int) -> None:
        mode = await self._radio.mode()
        if _family(mode) in _NARROW_OR_WIDE:
            value = max(self._choices(mode)) if value else min(self._choices(mode))
        await self._radio.set_mode(self._client, mode, value)

    async def cuts(self) -> tuple[int, int]:
        """The numbers for `SL` and `SH`."""
        mode, width = await self._passband()
        cuts = _CUTS.get(_family(mode), _SSB)
        low = self._low[cuts]
        nearest = min(cuts.high, key=lambda hertz: abs(hertz - cuts.low[low] - width))
        return low, cuts.high.index(nearest)

    async def set_cuts(self, *, low: int | None = None, high: int | None = None) -> None:
        mode = await self._radio.mode()
        cuts = _CUTS.get(_family(mode))
        old_low, old_high = await self.cuts()
        low, high = old_low if low is None else low, old_high if high is None else high
        if cuts is None or low >= len(cuts.low) or high >= len(cuts.high):
            raise InvalidArgument(f"{mode.name} has no such low or high cut")
        await self._radio.set_mode(self._client, mode, cuts.high[high] - cuts.low[low])
        self._low[cuts] = low
