"""Frequency, mode, VFO and split, read without making the far end switch VFOs."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterator
from typing import TypeVar

import anyio

from ...driver import Driver
from ...errors import NotAvailable, QueryFailed, Rejected, Unimplemented
from ...hamlib_words import MODE_WORD, VFO_BY_WORD, VFO_WORD
from ...items import FREQ, MEMORY_TX_FREQ, MODE, PTT, SPLIT, VFO, WIDTH, AnyItem, Item
from ...link.priority import Priority, current_priority
from ...vocabulary import Mode, Ptt, Split, Vfo
from . import codec
from .capabilities import Capabilities
from .codec import CURRENT, Command, Event, Reply, parse_bool, parse_int
from .polling import DIAL, MODES, OTHER_VFO_EVERY, POLLS, TRANSMIT_SIDE_EVERY
from .protocol import Lacking, NetProtocol
from .ptt import LOOK_AFTER, SETTLING

T = TypeVar("T")

_KEEP_WIDTH = -1
_COARSEST_STEP = 100
"""Hertz. A smaller change may be lost in a radio's rounding."""


def tx_item(vfo: Vfo) -> Item[int]:
    return MEMORY_TX_FREQ if vfo is Vfo.MEM else FREQ[vfo]


class VfoControl:
    """Reads and sets the far radio's frequencies, modes, VFO and split."""

    def __init__(self, protocol: NetProtocol, driver: Driver, caps: Capabilities) -> None:
        self._protocol = protocol
        self._driver = driver
        self._state = driver.state
        self._caps = caps
        self._has_vfo_query = "get VFO" in caps.can
        self._tx_unknown = False
        """A far rigserve does not know the split frequency, and would give a guess if asked."""

    def add_to_driver(self) -> None:
        driver, can, part = self._driver, self._caps.can, functools.partial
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
            driver.polls[FREQ[vfo]] = OTHER_VFO_EVERY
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
        return self._state.get(PTT) is Ptt.ON or self._driver.known_keyed()

    @property
    def _tells_vfo(self) -> bool:
        return self._has_vfo_query and VFO not in self._state.unreadable

    def _by_name(self, vfo: Vfo, targetable: bool) -> bool:
        """Whether naming this VFO reaches it, and without a switch."""
        named = self._tells_vfo or vfo is not self._current
        return targetable and named and vfo is not Vfo.MEM and self._protocol.can_name_vfo

    # Reading

    async def _read_vfo(self) -> None:
        def store(word: str) -> None:
            self._state.store(VFO, VFO_BY_WORD.get(word, self._current))

        if self._has_vfo_query:
            try:
                await self._protocol.get(Command("get_vfo", routine=True), store)
            except Lacking:
                self._has_vfo_query = False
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
            with contextlib.suppress(Lacking):
                command = Command("get_split_vfo", vfo=CURRENT, routine=True)
                if await self._protocol.query(command, store) and self._split_tx:
                    await self._refresh(tx_item(self._split_tx))
                return
        tx = self._split_tx
        self._state.store(SPLIT, Split(tx is not None, tx or self._current))

    async def _refresh(self, *items: AnyItem) -> None:
        """Read these. One whose query fails is lost by itself."""
        for item in items:
            if item in self._driver.getters:
                with contextlib.suppress(QueryFailed):
                    await self._driver.read(item)

    async def _read_dial(self) -> None:
        await self._read_frequency(self._current)
        tx, lately = self._split_tx, anyio.current_time() - TRANSMIT_SIDE_EVERY
        if tx and self._caps.targets_frequency and self._state.learnt_at(tx_item(tx)) < lately:
            await self._refresh(tx_item(tx))

    async def _read_modes(self) -> None:
        in_use = dict.fromkeys([self._current, self._split_tx or self._current])
        await self._refresh(*(MODE[vfo] for vfo in in_use))

    async def _read_frequency(self, vfo: Vfo) -> None:
        in_use, transmits = vfo is self._current, vfo is self._split_tx
        if transmits and not in_use and self._tx_unknown:
            return
        if self._by_name(vfo, self._caps.targets_frequency):
            command = Command("get_freq", vfo=VFO_WORD[vfo], vital=in_use, routine=True)
            store = functools.partial(self._store_frequency, FREQ[vfo])
            try:
                await self._protocol.get(command, store)
            except QueryFailed:
                if in_use:
                    await self._read_in_use(vfo)
                elif transmits:
                    await self._read_split_frequency(FREQ[vfo])
                else:
                    raise
        elif in_use:
            with contextlib.suppress(NotAvailable, Unimplemented):
                await self._read_in_use(vfo)
        elif transmits and self._about_to_key:
            await self._read_split_frequency(FREQ[vfo])

    async def _read_in_use(self, vfo: Vfo) -> None:
        """The reply does not say whose frequency it is, so a new one has to be placed."""
        frequency = await self._protocol.frequency()
        if frequency != self._state.get(FREQ[vfo]):
            if self._transmitting and self._split_tx:
                return  # many radios now show the transmit side
            await self._refresh(VFO)
            if self._current is not vfo:
                vfo, frequency = self._current, await self._protocol.frequency()
        self._store_frequency(FREQ[vfo], str(frequency))

    async def _read_memory_split(self) -> None:
        if self._split_tx is Vfo.MEM and (self._caps.pushes or self._about_to_key):
            await self._read_split_frequency(MEMORY_TX_FREQ)

    @property
    def _about_to_key(self) -> bool:
        """The guard wants the transmit frequency. No other read is worth a switch of VFOs."""
        return current_priority() is Priority.KEY

    async def _read_split_frequency(self, item: Item[int]) -> None:
        """Hamlib may swap the VFOs for this, and swap them back."""
        if self._caps.pushes or not self._transmitting:
            store = functools.partial(self._store_frequency, item)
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
        with contextlib.suppress(Lacking):
            await self._protocol.query(Command("get_mode", vfo=word, routine=True), store)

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
        readable &= "get Frequency" in self._caps.can
        before = self._state.get(FREQ[vfo])

        def unchanged() -> bool:
            now = self._state.get(FREQ[vfo])
            return now is not None and now == before and abs(now - frequency) >= _COARSEST_STEP

        with self._changing(FREQ[vfo]):
            await self._protocol.do(command)
            if not (readable and await self._read_back(FREQ[vfo], unchanged)):
                self._state.store(FREQ[vfo], frequency)

    async def _read_back(self, item: AnyItem, is_stale: Callable[[], bool] = lambda: False) -> bool:
        """Read what was just set. Gives whether the far end told it.

        Hamlib's Kenwood drivers answer from a cache that no set clears, so that is waited out.
        """
        settled_at = anyio.current_time() + (0 if self._caps.pushes else SETTLING)
        while True:
            self._state.expire(item)
            await self._refresh(item)
            told = self._state.learnt_at(item) > -math.inf
            if not (told and is_stale() and anyio.current_time() < settled_at):
                return told
            await anyio.sleep(LOOK_AFTER)

    async def _write_mode(self, vfo: Vfo, mode: Mode, width: int = _KEEP_WIDTH) -> None:
        # Hamlib 3 lacks the newer spellings of the data modes, and 4 still reads the older.
        word = mode.name if mode in (Mode.PKTFM, Mode.PKTAM) else MODE_WORD[mode]
        before = self._state.get(MODE[vfo])

        def unchanged() -> bool:
            return mode is not before and self._state.get(MODE[vfo]) is before

        with self._changing(MODE[vfo], WIDTH[vfo]):
            await self._protocol.do(self._set("mode", vfo, self._caps.targets_mode, word, width))
            if not ("get Mode" in self._caps.can and await self._read_back(MODE[vfo], unchanged)):
                self._store_mode(vfo, word, None if width == _KEEP_WIDTH else width)
                return
        if unchanged():
            raise Rejected(f"{self._protocol.name} left the mode as it was")

    async def _write_width(self, vfo: Vfo, width: int) -> None:
        mode = self._state.get(MODE[vfo])
        told = await self._read_back(MODE[vfo])
        if (mode := self._state.get(MODE[vfo]) or mode) is None:
            raise Rejected("rigctld sets a passband only with a mode, and the mode is not known")
        if width != self._state.get(WIDTH[vfo]) or not told:
            await self._write_mode(vfo, mode, width)

    async def _write_vfo(self, vfo: Vfo) -> None:
        def unchanged() -> bool:
            return self._current is not vfo

        with self._changing(VFO, SPLIT, DIAL, MODES):
            await self._protocol.do(Command("set_vfo", (VFO_WORD[vfo],)))
            if not self._has_vfo_query or not await self._read_back(VFO, unchanged):
                self._assume(VFO, vfo)
            await self.read_all()
        if unchanged():
            raise Rejected(f"{self._protocol.name} left the VFO as it was")

    async def _write_split(self, split: Split) -> None:
        command = Command("set_split_vfo", (int(split.on), VFO_WORD[split.tx]), CURRENT)

        def unchanged() -> bool:
            return (self._split_tx is not None) != split.on

        with self._changing(VFO, SPLIT):
            await self._protocol.do(command)
            await self._refresh(VFO)
            told = await self._read_back(SPLIT, lambda: self._tells_split and unchanged())
            if not (told and self._tells_split):
                self._assume(SPLIT, split)
        if unchanged():
            raise Rejected(f"{self._protocol.name} left split as it was")
        if (tx := self._split_tx) and self._state.get(tx_item(tx)) is None:
            with contextlib.suppress(QueryFailed):
                await self._read_split_frequency(tx_item(tx))

    @property
    def _tells_split(self) -> bool:
        return "get Split VFO" in self._caps.can and self._protocol.queries.works("get_split_vfo")

    def _assume(self, item: Item[T], value: T) -> None:
        """Store what was set and cannot be read back. If its query fails, it stays unreadable."""
        why = self._state.unreadable.get(item)
        self._state.store(item, value)
        if why is not None:
            self._state.lose(item, why, keep_value=True)

    async def read_all(self) -> None:
        await self._refresh(VFO, SPLIT, DIAL, MODES)
