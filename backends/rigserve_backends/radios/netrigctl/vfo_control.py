"""Frequency, mode, VFO and split, read without making the far end switch VFOs."""

import contextlib
import functools
from collections.abc import Callable, Iterator

from ...driver import Driver
from ...errors import NotAvailable, Rejected, Unimplemented
from ...hamlib_words import MODE_WORD, VFO_BY_WORD, VFO_WORD
from ...items import FREQ, MEMORY_TX_FREQ, MODE, PTT, SPLIT, VFO, WIDTH, AnyItem, Item
from ...state import State
from ...vocabulary import Mode, Ptt, Split, Vfo
from . import codec
from .capabilities import Capabilities
from .codec import CURRENT, Command, Event, Reply, parse_bool, parse_int
from .protocol import NetProtocol

DIAL = Item[None]("frequencies in use")
MODES = Item[None]("modes in use")

POLLS: dict[AnyItem, float] = {VFO: 0.5, SPLIT: 0.5, DIAL: 0.2, MODES: 0.5}
OTHER_VFO_EVERY = 1.0
SWITCHING_READ_EVERY = 5.0
"""Seconds between readings of a split frequency that the far end may switch VFOs to get."""

_KEEP_WIDTH = -1
_LACKING = (NotAvailable, Unimplemented)


def tx_item(vfo: Vfo) -> Item[int]:
    return MEMORY_TX_FREQ if vfo is Vfo.MEM else FREQ[vfo]


class VfoControl:
    """Reads and sets the far radio's frequencies, modes, VFO and split."""

    def __init__(self, protocol: NetProtocol, state: State, caps: Capabilities) -> None:
        self._protocol = protocol
        self._state = state
        self._caps = caps
        self._tells_vfo = "get VFO" in caps.can
        self._keyed_by_line: Callable[[], bool] = lambda: False
        self._tx_unknown = False
        """A far rigserve does not know the split frequency, and would give a guess if asked."""

    def add_to(self, driver: Driver) -> None:
        can, part = self._caps.can, functools.partial
        self._keyed_by_line = lambda: driver.known_keyed()
        driver.getters |= {VFO: self._read_vfo, SPLIT: self._read_split}
        driver.getters |= {DIAL: self._read_dial, MODES: self._read_modes}
        driver.getters[MEMORY_TX_FREQ] = self._read_memory_split
        driver.polls |= POLLS
        if "set VFO" in can:
            driver.setters[VFO] = self._write_vfo
        if "set Split VFO" in can:
            driver.setters[SPLIT] = self._write_split
        for vfo in Vfo:
            if vfo not in self._caps.vfos | {Vfo.MEM if "set Mem" in can else Vfo.A}:
                continue
            driver.getters[FREQ[vfo]] = part(self._read_frequency, vfo)
            driver.getters[MODE[vfo]] = driver.getters[WIDTH[vfo]] = part(self._read_mode, vfo)
            direct = self._caps.targets_frequency
            driver.polls[FREQ[vfo]] = OTHER_VFO_EVERY if direct else SWITCHING_READ_EVERY
            if "set Frequency" in can:
                driver.setters[FREQ[vfo]] = part(self._write_frequency, vfo)
            if "set Mode" in can:
                driver.setters[MODE[vfo]] = part(self._write_mode, vfo)
                driver.setters[WIDTH[vfo]] = part(self._write_width, vfo)

    @property
    def _current(self) -> Vfo:
        return self._state.get(VFO) or Vfo.A

    @property
    def _split_tx(self) -> Vfo | None:
        split = self._state.get(SPLIT)
        return split.tx if split and split.on else None

    @property
    def _transmitting(self) -> bool:
        return self._state.get(PTT) is Ptt.ON or self._keyed_by_line()

    def _by_name(self, vfo: Vfo, targetable: bool) -> bool:
        """Whether naming this VFO reaches it, and without a switch."""
        named = self._tells_vfo or vfo is not self._current
        return targetable and named and vfo is not Vfo.MEM and self._caps.protocol > 0

    # Reading

    async def _read_vfo(self) -> None:
        def store(word: str) -> None:
            self._state.store(VFO, VFO_BY_WORD.get(word, self._current))

        if self._tells_vfo:
            try:
                await self._protocol.get(Command("get_vfo"), store)
            except _LACKING:
                self._tells_vfo = False
        self._state.store(VFO, self._current)

    async def _read_split(self) -> None:
        def store(reply: Reply) -> bool:
            on, word = reply.values
            current = self._current
            tx = VFO_BY_WORD.get(word, current) if parse_bool(on) else current
            if parse_bool(on) and tx is current and tx is not Vfo.MEM:
                tx = current.other  # Hamlib often names the VFO in use, or none
            is_new = parse_bool(on) and tx is not self._split_tx
            if is_new and not self._by_name(tx, self._caps.targets_frequency):
                self._state.forget(tx_item(tx))  # the last reading may be very old
            self._state.store(SPLIT, Split(parse_bool(on), tx))
            return is_new

        if "get Split VFO" in self._caps.can:
            with contextlib.suppress(*_LACKING):
                if await self._protocol.ask(Command("get_split_vfo", vfo=CURRENT), store):
                    await self._read_transmit_side()
                return
        tx = self._split_tx
        self._state.store(SPLIT, Split(tx is not None, tx or self._current))

    async def _read_transmit_side(self) -> None:
        if (tx := self._split_tx) is not None:
            await (self._read_memory_split() if tx is Vfo.MEM else self._read_frequency(tx))

    async def _read_dial(self) -> None:
        await self._read_frequency(self._current)
        if self._caps.targets_frequency:
            await self._read_transmit_side()

    async def _read_modes(self) -> None:
        for vfo in dict.fromkeys([self._current, self._split_tx or self._current]):
            await self._read_mode(vfo)

    async def _read_frequency(self, vfo: Vfo) -> None:
        def store(text: str) -> None:
            self._store_frequency(FREQ[vfo], text)

        if vfo is self._split_tx and vfo is not self._current and self._tx_unknown:
            return
        with contextlib.suppress(*_LACKING):
            if self._by_name(vfo, self._caps.targets_frequency):
                vital = vfo is self._current
                await self._protocol.get(Command("get_freq", vfo=VFO_WORD[vfo], vital=vital), store)
            elif vfo is self._current:
                await self._read_in_use(vfo)
            elif vfo is self._split_tx and not self._transmitting:
                await self._protocol.get(Command("get_split_freq", vfo=CURRENT), store)

    async def _read_in_use(self, vfo: Vfo) -> None:
        """The reply does not say whose frequency it is, so a new one has to be placed."""
        command = Command("get_freq", vfo=CURRENT, vital=True)
        frequency = await self._protocol.get(command, parse_int)
        if frequency != self._state.get(FREQ[vfo]):
            if self._transmitting and self._split_tx:
                return  # many radios now show the transmit side
            await self._read_vfo()
            if self._current is not vfo:
                vfo, frequency = self._current, await self._protocol.get(command, parse_int)
        self._store_frequency(FREQ[vfo], str(frequency))

    async def _read_memory_split(self) -> None:
        switches = not self._caps.pushes and self._transmitting
        if self._split_tx is Vfo.MEM and not switches:
            with contextlib.suppress(*_LACKING):
                store = functools.partial(self._store_frequency, MEMORY_TX_FREQ)
                await self._protocol.get(Command("get_split_freq", vfo=CURRENT), store)

    def _store_frequency(self, item: Item[int], text: str) -> None:
        if parse_int(text) > 0:
            self._state.store(item, parse_int(text))
        else:
            self._state.forget(item)

    def _mode_word(self, vfo: Vfo) -> str | None:
        """What to call the VFO when reading its mode; None if that would take a switch."""
        if self._by_name(vfo, self._caps.targets_mode):
            return VFO_WORD[vfo]
        return CURRENT if vfo is self._current else None

    async def _read_mode(self, vfo: Vfo) -> None:
        def store(reply: Reply) -> None:
            word, width = reply.values
            self._store_mode(vfo, word, parse_int(width))

        word = self._mode_word(vfo)
        if word is None or (word == CURRENT and self._transmitting and self._split_tx):
            return
        with contextlib.suppress(*_LACKING):
            await self._protocol.ask(Command("get_mode", vfo=word), store)

    def _store_mode(self, vfo: Vfo, word: str, width: int | None) -> None:
        if (mode := codec.mode(word)) is None:
            self._state.forget(MODE[vfo])
        else:
            self._state.store(MODE[vfo], mode)
        if width is not None:
            self._state.store(WIDTH[vfo], max(0, width))

    def take_event(self, event: Event) -> None:
        """Values go in before the VFO and split that bring them into use."""
        fields = event.fields
        vfo = VFO_BY_WORD.get(fields.get("vfo", ""), self._current)
        on = fields.get("split") == "1"
        tx = VFO_BY_WORD.get(fields.get("tx_vfo", ""), vfo.other) if on else vfo
        self._store_frequency(FREQ[vfo], fields.get("freq", "0"))
        self._store_mode(vfo, fields.get("mode", ""), parse_int(fields.get("width", "0")))
        self._tx_unknown = on and "tx_freq" not in fields
        if on:
            self._store_frequency(tx_item(tx), fields.get("tx_freq", "0"))
            self._store_mode(tx, fields.get("tx_mode", ""), None)
        self._state.store(VFO, vfo)
        self._state.store(SPLIT, Split(on, tx))

    # Writing

    @contextlib.contextmanager
    def _changing(self, *items: AnyItem) -> Iterator[None]:
        """Hamlib may have made a change that it reports as failed."""
        self._state.expire(*items)
        try:
            yield
        except BaseException:
            self._state.expire(*items)
            raise

    def _set(self, what: str, vfo: Vfo, targetable: bool, *arguments: object) -> Command:
        """`what` is "freq" or "mode"."""
        if self._by_name(vfo, targetable):
            return Command(f"set_{what}", arguments, VFO_WORD[vfo])
        if vfo is self._current:
            return Command(f"set_{what}", arguments, CURRENT)
        if vfo is Vfo.MEM:
            raise Rejected("the memory channel can be changed only while it is in use")
        if self._transmitting:
            raise Rejected("the far end would have to switch VFOs while the radio transmits")
        if vfo is self._split_tx:
            return Command(f"set_split_{what}", arguments, CURRENT)
        return Command(f"set_{what}", arguments, VFO_WORD[vfo])

    async def _write_frequency(self, vfo: Vfo, frequency: int) -> None:
        command = self._set("freq", vfo, self._caps.targets_frequency, frequency)
        readable = vfo is self._current or self._by_name(vfo, self._caps.targets_frequency)
        with self._changing(FREQ[vfo]):
            await self._protocol.do(command)
            if readable and "get Frequency" in self._caps.can:
                await self._read_frequency(vfo)
            else:
                self._state.store(FREQ[vfo], frequency)

    async def _write_mode(self, vfo: Vfo, mode: Mode, width: int = _KEEP_WIDTH) -> None:
        # Hamlib 3 lacks the newer spellings of the data modes, and 4 still reads the older.
        word = mode.name if mode in (Mode.PKTFM, Mode.PKTAM) else MODE_WORD[mode]
        before = self._state.get(MODE[vfo])
        with self._changing(MODE[vfo], WIDTH[vfo]):
            await self._protocol.do(self._set("mode", vfo, self._caps.targets_mode, word, width))
            if self._mode_word(vfo) is None or "get Mode" not in self._caps.can:
                self._store_mode(vfo, word, None if width == _KEEP_WIDTH else width)
                return
            await self._read_mode(vfo)
        if mode is not before and self._state.get(MODE[vfo]) is before:
            raise Rejected(f"{self._protocol.name} left the mode as it was")

    async def _write_width(self, vfo: Vfo, width: int) -> None:
        await self._read_mode(vfo)
        if (mode := self._state.get(MODE[vfo])) is None:
            raise Rejected("rigctld sets a passband only with a mode, and the mode is not known")
        if width != self._state.get(WIDTH[vfo]) or self._mode_word(vfo) is None:
            await self._write_mode(vfo, mode, width)

    async def _write_vfo(self, vfo: Vfo) -> None:
        with self._changing(VFO, SPLIT, DIAL, MODES):
            await self._protocol.do(Command("set_vfo", (VFO_WORD[vfo],)))
            if not self._tells_vfo:
                self._state.store(VFO, vfo)
            await self.read_all()
        if self._current is not vfo:
            raise Rejected(f"{self._protocol.name} left the VFO as it was")

    async def _write_split(self, split: Split) -> None:
        command = Command("set_split_vfo", (int(split.on), VFO_WORD[split.tx]), CURRENT)
        with self._changing(VFO, SPLIT):
            await self._protocol.do(command)
            if "get Split VFO" not in self._caps.can:
                self._state.store(SPLIT, split)
            await self._read_vfo()
            await self._read_split()
        if (self._split_tx is not None) != split.on:
            raise Rejected(f"{self._protocol.name} left split as it was")

    async def read_all(self) -> None:
        for read in (self._read_vfo, self._read_split, self._read_dial, self._read_modes):
            await read()
