"""Knowing which VFO the display shows, and getting to the other one and back."""

import contextlib
from collections.abc import AsyncIterator, Iterator, Mapping
from functools import partial
from typing import Any

import anyio

from ...driver import Driver
from ...errors import Garbled, NoAnswer, QueryFailed, Rejected, RigError
from ...items import FREQ, MODE, PTT, SPLIT, VFO, WIDTH, AnyItem
from ...link.exchanger import Timing
from ...link.link import Link
from ...specs import Specs
from ...vocabulary import Mode, Ptt, Split, Vfo
from . import codec
from .pacing import ABSENT_PAUSE, intervals
from .protocol import BusProtocol, BusSettings

VFOS = (Vfo.A, Vfo.B)
DIAL_STEP = 500
"""Hertz. A change no larger is taken for a turn of the dial; a larger may be a change of VFO."""

PerVfo = Mapping[Vfo, AnyItem]
_DISPLAY: tuple[PerVfo, ...] = (FREQ, MODE)


class VfoControlDriver(Driver):
    """The part of the driver that tracks the selected VFO, and makes detours to the other.

    Only the selected VFO can be read or set, and these radios do not say which that is. It is taken
    to be A until a client selects one, or the display jumps to the very frequency that the other is
    known to hold.
    """

    def __init__(self, specs: Specs, link: Link, timing: Timing, settings: BusSettings) -> None:
        self._protocol = BusProtocol(link, timing, settings, self._on_broadcast)
        super().__init__(specs, self._protocol.exchanger.health, self._protocol.queries)
        self.bus_address = settings.address
        self._home: Vfo | None = None
        """The VFO to go back to, from the moment the radio may have left it."""
        self._writing = False
        self._write_failed = False
        """The display may show what a failed write left there."""
        self._broadcasts = False
        for vfo in VFOS:
            self.getters[FREQ[vfo]] = partial(self._read, FREQ, vfo)
            self.getters[MODE[vfo]] = partial(self._read, MODE, vfo)
        self.remembered = {VFO, SPLIT}
        self.state.assume(VFO, Vfo.A)
        self.state.assume(SPLIT, Split(False, Vfo.A))
        self._plan_polls()

    async def start(self) -> None:
        self._broadcasts = False
        self._plan_polls()
        absent = self.health.unanswered > self._protocol.exchanger.timing.retries
        if absent and self._protocol.radios > 1:
            await anyio.sleep(ABSENT_PAUSE)
        await self._protocol.frequency(retries=0 if absent else None)
        await self._go_home()

    async def stop(self) -> None:
        await self._go_home()

    def poll_after(self) -> float:
        return self._protocol.limiter.next_at

    def _plan_polls(self) -> None:
        has_status = VFO in self.getters
        byte_time, gap = self._protocol.exchanger.link.byte_time, self._protocol.limiter.gap
        every = intervals(byte_time, self._protocol.radios, has_status, self._broadcasts, gap)
        self.meter_interval = max(Driver.meter_interval, 5 * gap)
        self.polls = {
            **dict.fromkeys((VFO, SPLIT, PTT) if has_status else (), every.status),
            **{FREQ[vfo]: every.frequency for vfo in VFOS},
            **{MODE[vfo]: every.mode for vfo in VFOS},
        }

    # What the radio shows

    @property
    def _vfo(self) -> Vfo:
        return self.state.get(VFO) or Vfo.A

    @property
    def _split(self) -> bool:
        split = self.state.get(SPLIT)
        return split is not None and split.on

    @property
    def _transmitting(self) -> bool:
        return self.state.get(PTT) is Ptt.ON or self.known_keyed()

    @property
    def _display_in_doubt(self) -> bool:
        """Nothing says which VFO counts as selected while the radio transmits in split."""
        return self._transmitting and self._split

    def _store(self, items: PerVfo, vfo: Vfo, value: object) -> None:
        if items is MODE and self.state.get(MODE[vfo]) is not value:
            self.state.forget(WIDTH[vfo])
        if value is None and (failure := self._protocol.failure(codec.READ_MODE)):
            self.state.lose(items[vfo], failure)
        else:
            self.state.store(items[vfo], value)

    def _store_selection(self, vfo: Vfo, split: bool) -> None:
        self.state.store(VFO, vfo)
        self.state.store(SPLIT, Split(split, vfo.other if split else vfo))
        if failure := self._protocol.failure(codec.READ_STATUS):  # the radio has not said so
            self._lose(VFO, failure)
            self._lose(SPLIT, failure)

    def _store_display(self, vfo: Vfo, frequency: int, mode: Mode | None, split: bool) -> None:
        """The VFO goes last, so that whoever hears of it finds its frequency and mode."""
        self._store(FREQ, vfo, frequency)
        self._store(MODE, vfo, mode)
        self._store_selection(vfo, split)

    async def _ask(self, items: PerVfo) -> Any:
        return await (self._protocol.frequency() if items is FREQ else self._protocol.mode())

    async def _mode(self) -> Mode | None:
        """None from a radio that does not tell it."""
        with contextlib.suppress(QueryFailed):
            return await self._protocol.mode()
        return None

    async def _locate(self) -> None:
        """Make sure, as far as the radio allows, that it is on the VFO that `state` names."""
        await self._go_home()

    async def _look(self, vfo: Vfo) -> None:
        """Read the display, which should be this VFO's."""
        frequency = await self._protocol.frequency()
        self._store_display(vfo, frequency, await self._mode(), self._split)

    def _vfo_showing(self, frequency: int) -> Vfo:
        vfo, last = self._vfo, self.state.get(FREQ[self._vfo])
        jumped = last is not None and abs(frequency - last) > DIAL_STEP and not self._write_failed
        return vfo.other if jumped and frequency == self.state.get(FREQ[vfo.other]) else vfo

    async def _read(self, items: PerVfo, vfo: Vfo) -> None:
        if vfo is not self._vfo:
            return
        await self._go_home()
        value = await self._ask(items)
        last = self.state.get(items[vfo])
        if last is None or value == last:
            self._store(items, vfo, value)
        elif not self._display_in_doubt:
            self._note_broadcasts(False)
            frequency = value if items is FREQ else await self._protocol.frequency()
            showing = self._vfo_showing(frequency)
            if items is MODE:
                self._store_display(showing, frequency, value, self._split)
            elif abs(frequency - last) > DIAL_STEP:
                self._store_display(showing, frequency, await self._mode(), self._split)
            else:
                self._store(FREQ, vfo, frequency)
        self._write_failed &= items is not FREQ

    # Matrix mode

    def _note_broadcasts(self, working: bool) -> None:
        if working != self._broadcasts:
            self._broadcasts = working
            self._plan_polls()

    def _on_broadcast(self, sender: int, news: int | Mode) -> None:
        items: PerVfo = MODE if isinstance(news, Mode) else FREQ
        if sender != self._protocol.address:
            if self._broadcasts:  # this radio is in matrix mode too, and follows without a word
                self.state.expire(items[self._vfo])
            return
        self._note_broadcasts(True)
        if self._writing or self._home is not None or self._display_in_doubt:
            self.state.expire(items[self._vfo])
        else:
            self._take_broadcast(items, news)

    def _take_broadcast(self, items: PerVfo, news: int | Mode) -> None:
        vfo = self._vfo if isinstance(news, Mode) else self._vfo_showing(news)
        self._store(items, vfo, news)
        if vfo is not self._vfo:
            self.state.expire(MODE[vfo])
            self._store_selection(vfo, self._split)

    # Reaching a VFO

    async def _select(self, vfo: Vfo) -> None:
        await self._protocol.command(codec.SELECT[vfo], f"to select VFO {vfo.name}")

    async def _leave_for(self, vfo: Vfo) -> None:
        self._home = self._vfo
        try:
            await self._select(vfo)
        except Rejected:
            self._home = None
            raise

    async def _go_home(self) -> None:
        """End a detour. If the radio cannot be reached, the next call of any kind tries again."""
        home = self._home
        if home is None:
            return
        for _ in range(self._protocol.exchanger.timing.retries + 1):
            with contextlib.suppress(Rejected):
                await self._select(home)
                self._home = None
                return
        await self._look(home.other)
        self._home = None
        raise Rejected(f"the radio refused to go back to VFO {home.name}")

    @contextlib.contextmanager
    def _changing(self) -> Iterator[None]:
        """Around commands that change the display, whose broadcasts are not the operator's."""
        self._writing = True
        try:
            with anyio.CancelScope(shield=True):
                yield
        except RigError:
            self._write_failed = True
            self.state.expire(FREQ[self._vfo], MODE[self._vfo])
            raise
        finally:
            self._writing = False

    @contextlib.asynccontextmanager
    async def _at(self, vfo: Vfo) -> AsyncIterator[None]:
        """Have this VFO selected for the length of a block."""
        await self._locate()
        away = vfo is not self._vfo
        if self._display_in_doubt or (away and self._transmitting):
            raise Rejected(f"VFO {vfo.name} cannot be reached while the radio transmits")
        with self._changing():
            try:
                if away:
                    await self._leave_for(vfo)
                    for items in _DISPLAY:
                        if self.state.get(items[vfo]) is None:
                            with contextlib.suppress(QueryFailed):
                                self._store(items, vfo, await self._ask(items))
                yield
            except RigError:
                with contextlib.suppress(RigError):
                    await self._go_home()
                raise
            with contextlib.suppress(NoAnswer, Garbled):  # worth more tries than any other command
                await self._go_home()
            await self._go_home()
