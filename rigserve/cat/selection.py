"""`FR` and `FT`. An `FR` is held back until what follows shows what it means.

It may be half of a pair (`FR0;FT1;`), which is applied as one net change; the start of N1MM's
peek at VFO B (`FR1;IF;FR0;`), which is not applied at all; or a choice of VFO by itself.
"""

from enum import Enum, auto

from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve_backends.errors import InvalidArgument
from rigserve_backends.vocabulary import Vfo

from .commands import Command, Read, Set
from .frames import VFO_OF_CODE

WAIT_AFTER_FR = 0.3
"""Seconds of silence after which a held `FR` is applied. A delayed TCP ACK takes 0.2."""
WAIT_IN_PEEK = 0.75
"""The same once `FR1;IF;` has come, since the client may first want to read the answer."""
MAX_WAIT = 3.0
"""Seconds for which bytes that complete no command can put that off."""


class _Stage(Enum):
    CHOSEN = auto()
    LOOKED = auto()
    RETURNED = auto()


class Selection:
    """Turns one client's `FR` and `FT` commands into a choice of VFO and split."""

    def __init__(self, radio: Radio, client: Client) -> None:
        self.held: Vfo | None = None
        """The VFO named by an `FR` that has not been applied."""
        self._radio = radio
        self._client = client
        self._stage = _Stage.CHOSEN

    @property
    def patience(self) -> float:
        return WAIT_IN_PEEK if self._stage is _Stage.LOOKED else WAIT_AFTER_FR

    def goes_on_with(self, command: Command) -> bool:
        """Whether the command belongs with the held `FR`. If not, `settle` that first."""
        match command:
            case Set("FT"):
                return True
            case Read("IF"):
                return self.held is Vfo.B and self._stage is _Stage.CHOSEN
            case Set("FR", "0"):
                return self._stage is _Stage.LOOKED
        return False

    def hold(self, code: str) -> None:
        self._stage = _Stage.RETURNED if self._stage is _Stage.LOOKED else _Stage.CHOSEN
        self.held = VFO_OF_CODE[code]

    def look(self) -> Vfo:
        self._stage = _Stage.LOOKED
        return Vfo.B

    def _release(self) -> Vfo | None:
        held, self.held, self._stage = self.held, None, _Stage.CHOSEN
        return held

    async def settle(self) -> None:
        """No `FT` is coming. Naming the VFO already in use leaves split as it is."""
        was_peek = self._stage is _Stage.RETURNED
        vfo = self._release()
        if vfo is not None and not was_peek and vfo is not await self._radio.vfo():
            await self._apply(vfo, vfo)

    async def choose_transmitter(self, code: str) -> None:
        await self._apply(self._release() or await self._radio.vfo(), VFO_OF_CODE[code])

    async def _apply(self, rx: Vfo, tx: Vfo) -> None:
        radio, client = self._radio, self._client
        current, split = await radio.vfo(), await radio.split()
        if (rx, tx) == (current, split.tx):
            return
        if rx is tx:
            if rx is not current:
                await radio.set_vfo(client, rx)
            if (await radio.split()).on:
                await radio.set_split(client, False)
        elif Vfo.MEM in (rx, tx):
            raise InvalidArgument("split is between VFO A and VFO B")
        else:
            if current not in (rx, tx):
                await radio.set_vfo(client, rx)
            await radio.set_split(client, True, tx)  # which leaves `tx` if that is the VFO in use
