"""RIT and XIT as a TS-2000 has them: two switches and one offset."""

from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve_backends.errors import NotAvailable
from rigserve_backends.items import FUNC, RIT, XIT
from rigserve_backends.vocabulary import Func

from .reading import read_or

STEP = 10
"""Hertz that a bare `RU` or `RD` moves."""

_OFFSETS = {Func.RIT: RIT, Func.XIT: XIT}


class Offsets:
    """The radio behind may have two offsets, or no switch to set: an offset of 0 is then off."""

    def __init__(self, radio: Radio, client: Client) -> None:
        self._radio = radio
        self._client = client
        self._armed: set[Func] = set()
        """Those this client has turned on without a switch, and `move` should act on."""

    async def freshen(self) -> None:
        for func, item in _OFFSETS.items():
            await read_or(self._radio, FUNC[func], False)
            await read_or(self._radio, item, 0)

    def _hertz(self, func: Func) -> int:
        return self._radio.known(_OFFSETS[func]) or 0

    def is_on(self, func: Func) -> bool:
        if func in self._armed and not self._hertz(func):
            return True
        if self._radio.can_read(FUNC[func]):
            return bool(self._radio.known(FUNC[func]))
        return self._hertz(func) != 0

    def _in_use(self) -> list[Func]:
        on = [func for func in _OFFSETS if self.is_on(func)]
        return [func for func in on if self._radio.can_read(_OFFSETS[func])] or [Func.RIT]

    @property
    def offset(self) -> int:
        return self._hertz(self._in_use()[0])

    async def switch(self, func: Func, on: bool) -> None:
        await self.freshen()
        offset, adjustable = self.offset, self._radio.can_write(_OFFSETS[func])
        if self._radio.can_write(FUNC[func]):
            if on and adjustable:
                await self._put(func, offset)
            await self._radio.write(self._client, FUNC[func], on)
        elif on != self.is_on(func):
            if not adjustable:
                raise NotAvailable(f"this radio has no {func.name} that can be switched")
            await self._put(func, offset if on else 0)
            self._armed = self._armed | {func} if on else self._armed - {func}
            await self.freshen()
            if on and not self.is_on(func):
                raise NotAvailable(f"this radio's {func.name} is switched on at its panel")

    async def clear(self) -> None:
        await self.freshen()
        for func in _OFFSETS:
            await self._put(func, 0)

    async def move(self, hertz: int) -> None:
        await self.freshen()
        wanted = self.offset + hertz
        for func in self._in_use():
            await self._put(func, wanted)

    async def _put(self, func: Func, hertz: int) -> None:
        specs = self._radio.specs
        if limit := specs.max_rit if func is Func.RIT else specs.max_xit:
            hertz = min(max(hertz, -limit), limit)
        if hertz != self._hertz(func):
            await self._radio.write(self._client, _OFFSETS[func], hertz)
