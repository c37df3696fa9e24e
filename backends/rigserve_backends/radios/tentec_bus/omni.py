"""The Omni VI's further commands: status, PTT, offset, filters and the voice board."""

import contextlib
from functools import partial
from typing import Any

import anyio
import anyio.lowlevel

from ...errors import Garbled, InvalidArgument, QueryFailed, Rejected
from ...items import (
    FREQ,
    FUNC,
    MODE,
    PARM,
    PTT,
    RIT,
    SPLIT,
    VFO,
    WIDTH,
    XIT,
    AnyAction,
    AnyItem,
    Item,
)
from ...link.exchanger import Timing
from ...link.link import Link
from ...specs import Specs
from ...verify import PttVerifier
from ...vocabulary import Func, Mode, Parm, Ptt, Vfo
from . import codec
from .codec import Status
from .driver import BusDriver, nearest_ten
from .pacing import MIN_OMNI_GAP
from .protocol import BusSettings
from .vfo_control import DIAL_STEP, VFOS, PerVfo

_PACE = Item[None]("pace of the polls")
"""Its poll asks the radio nothing, but has `poll_after` called while the real ones are far off."""
_SWITCHES = (FUNC[Func.RIT], FUNC[Func.XIT], FUNC[Func.VOX], FUNC[Func.LOCK])


def _showing(status: Status) -> Vfo | None:
    """Whose frequency and mode the radio reports, if that is certain."""
    return None if status.transmitting and status.split else status.vfo


class OmniDriver(BusDriver):
    """Drives an Omni VI, whose status tells the VFO, split and PTT.

    A frequency or mode names no VFO, so a new one is believed only between two statuses that name
    the same VFO. A turn of the dial is shown without waiting for the second, and taken back if that
    differs.
    """

    def __init__(self, specs: Specs, link: Link, timing: Timing, settings: BusSettings) -> None:
        super().__init__(specs, link, timing, settings)
        self._last_showing: Vfo | None = None
        self._ptt = PttVerifier(self.state, timing.retries, lambda: self.known_keyed())
        self._owners_gap = settings.poll_gap
        self._keyed_from_here = False
        self._must_look = True
        self._before_broadcast: int | None = None
        """The frequency that a broadcast has replaced since the last status."""
        self.remembered -= {VFO, SPLIT}
        self.getters |= dict.fromkeys((VFO, SPLIT, PTT, *_SWITCHES), self._read_status)
        self.getters |= dict.fromkeys((RIT, XIT), self._read_offset)
        if settings.poll_gap > MIN_OMNI_GAP:
            self.getters[_PACE] = anyio.lowlevel.checkpoint
        self.setters |= dict.fromkeys((RIT, XIT), self._set_offset)
        self.setters |= {PTT: self._set_ptt, PARM[Parm.ANN]: self._announce}
        for vfo in VFOS:
            self.setters[WIDTH[vfo]] = partial(self._set_width, vfo)
            self.remembered.add(WIDTH[vfo])
        self._plan_polls()

    async def start(self) -> None:
        self._must_look = True
        await super().start()

    def check(self, key: AnyItem | AnyAction, value: Any) -> None:
        super().check(key, value)
        if key is PARM[Parm.ANN] and value not in (0, 1):
            raise InvalidArgument("ANN takes 1, to speak the frequency, or 0")

    def raw_transmits(self, data: bytes) -> bool:
        return codec.might_key(data)

    def poll_after(self) -> float:
        """Never far ahead, since a key by a modem line may shorten the gap at any moment."""
        self._choose_pace()
        return min(super().poll_after(), anyio.current_time() + MIN_OMNI_GAP)

    def _plan_polls(self) -> None:
        super()._plan_polls()
        if self._protocol.limiter.gap > MIN_OMNI_GAP:
            self.polls[_PACE] = MIN_OMNI_GAP

    def _choose_pace(self) -> None:
        """An over that a program began is watched at full pace, as the transmit rules need.

        Such an over is known of before the status shows it. The operator's own are left in peace.
        """
        unshown = self.state.get(PTT) is not Ptt.ON
        self._keyed_from_here = self.known_keyed() and (self._keyed_from_here or unshown)
        gap = MIN_OMNI_GAP if self._keyed_from_here else self._owners_gap
        if gap != self._protocol.limiter.gap:
            self._protocol.limiter.gap = gap
            self._plan_polls()

    # What the radio shows

    async def _status(self) -> Status:
        """Read the status, and store all but VFO and split, which wait for frequency and mode."""
        self._choose_pace()
        status = await self._protocol.status()
        self._last_showing = _showing(status)
        if self._home is None and self._last_showing is self._vfo.other:
            self.state.expire(VFO)
        self.state.store(PTT, Ptt.ON if status.transmitting else Ptt.OFF)
        switches = (status.rit, status.xit, status.vox, status.lock)
        for item, on in zip(_SWITCHES, switches, strict=True):
            self.state.store(item, on)
        return status

    async def _read_status(self) -> None:
        await self._go_home()
        await self._follow(await self._status())

    async def _locate(self) -> None:
        with contextlib.suppress(QueryFailed):
            await self._read_status()

    async def _look(self, vfo: Vfo) -> None:
        self._must_look = True
        try:
            await self._follow(await self._status())
        except QueryFailed:
            await super()._look(vfo)

    async def _follow(self, status: Status) -> None:
        """Bring `state` into line with a status that was just read."""
        for _ in range(4):
            known = self.state.get(FREQ[self._vfo]) is not None
            if known and _showing(status) is None:
                self._store_selection(self._vfo, status.split)
                return
            if known and status.vfo is self._vfo and not self._must_look:
                self._before_broadcast = None
                self._store_selection(status.vfo, status.split)
                return
            self._must_look = True
            frequency, mode = await self._protocol.frequency(), await self._mode()
            before, status = status, await self._status()
            if (before.vfo, _showing(before)) == (status.vfo, _showing(status)):
                if status.vfo is not self._vfo:
                    self._take_back_broadcast(frequency)
                self._must_look, self._before_broadcast = _showing(status) is None, None
                self._store_display(status.vfo, frequency, mode, status.split)
                return
        raise Garbled("the radio keeps changing VFO")

    async def _read(self, items: PerVfo, vfo: Vfo) -> None:
        """Without its status, an Omni is read like the radios that have none."""
        try:
            if not self._protocol.failure(codec.READ_STATUS):
                await self._read_between_statuses(items, vfo)
                return
        except QueryFailed:
            if not self._protocol.failure(codec.READ_STATUS):
                raise
        await super()._read(items, vfo)

    async def _read_between_statuses(self, items: PerVfo, vfo: Vfo) -> None:
        if vfo is not self._vfo:
            return
        if self._must_look or self._last_showing is not vfo or self._home is not None:
            self._must_look |= not self._display_in_doubt
            await self._read_status()
            return
        value = await self._ask(items)
        last = self.state.get(items[vfo])
        if value == last:
            self._store(items, vfo, value)
            return
        self._note_broadcasts(self._broadcasts and self._must_look)
        if early := self._is_turn(value, last):
            self._store(items, vfo, value)
        stands = False
        try:
            status = await self._status()
            stands = _showing(status) is vfo
        finally:
            if early and not stands:
                self._store(items, vfo, last)
        if stands and not early:
            self._store(items, vfo, value)
        await self._follow(status)

    def _is_turn(self, news: int | Mode, last: Any) -> bool:
        """Whether the dial explains a new reading, rather than a change of VFO."""
        near = isinstance(news, int) and last is not None and abs(news - last) <= DIAL_STEP
        return near and not self._must_look and news != self.state.get(FREQ[self._vfo.other])

    def _take_broadcast(self, items: PerVfo, news: int | Mode) -> None:
        """A broadcast names no VFO. Any but a turn of the dial waits for the next status."""
        vfo = self._vfo
        last = self.state.get(items[vfo])
        if news == last:
            return
        if self._is_turn(news, last):
            self._before_broadcast = last
            self._store(items, vfo, news)
        else:
            self._must_look = True
            self.state.expire(VFO, FREQ[vfo], MODE[vfo])

    def _take_back_broadcast(self, frequency: int) -> None:
        """What passed for a turn of the dial may have been the other VFO, tuned close by."""
        if self._before_broadcast is not None and self.state.get(FREQ[self._vfo]) == frequency:
            self.state.store(FREQ[self._vfo], self._before_broadcast)

    # Writes

    async def _select(self, vfo: Vfo) -> None:
        async def has_taken() -> bool:
            return (await self._status()).vfo is vfo

        await self._set_and_verify(codec.SELECT[vfo], f"to select VFO {vfo.name}", has_taken)

    async def _switch_split(self, on: bool) -> None:
        async def has_taken() -> bool:
            return (await self._status()).split == on

        await self._set_and_verify(codec.SET_SPLIT[on], "to switch split", has_taken)

    async def _set_width(self, vfo: Vfo, hertz: int) -> None:
        """The filter goes with the mode, in a byte that the manual does not mention."""
        async with self._at(vfo):
            mode = await self._protocol.mode()
            self._store(MODE, vfo, mode)
            widths = self.specs.filters.get(mode)
            if not widths:
                raise Rejected(f"this radio has no filters for {mode.name}")
            width = min(widths, key=lambda width: abs(width - hertz))
            if width in codec.FILTER_CODES:
                body = codec.SET_MODE + bytes([codec.MODE_CODES[mode], codec.FILTER_CODES[width]])
                await self._protocol.command(
                    body, f"the {width} Hz filter, which may not be fitted"
                )
            self.state.store(WIDTH[vfo], width)

    async def _read_offset(self) -> int:
        hertz = await self._protocol.offset()
        self.state.store(RIT, hertz)
        self.state.store(XIT, hertz)
        return hertz

    async def _set_offset(self, hertz: int) -> None:
        hertz = nearest_ten(hertz)

        async def has_taken() -> bool:
            return await self._read_offset() == hertz

        self.state.expire(RIT, XIT)
        body = codec.SET_OFFSET + codec.offset_data(hertz)
        await self._set_and_verify(body, f"to offset by {hertz} Hz", has_taken)

    async def _announce(self, value: float) -> None:
        if value:
            await self._go_home()
            await self._protocol.command(
                codec.ANNOUNCE, "to speak: it needs the optional voice board"
            )

    async def _set_ptt(self, ptt: Ptt) -> None:
        """Key or unkey. In CW the radio sends no `FB` for this, so only the status proves it."""

        async def transmits() -> bool:
            return (await self._status()).transmitting

        send = self._protocol.send_urgently
        if ptt is Ptt.OFF:
            failure = "the radio still transmits: its PTT switch, key or VOX may be holding it"
            await self._ptt.unkey(partial(send, codec.RECEIVE), transmits, failure=failure)
        else:
            await self._go_home()
            await self._ptt.key(
                partial(send, codec.TRANSMIT),
                transmits,
                failure="the radio refused to transmit",
                repeat_refused=False,
            )
