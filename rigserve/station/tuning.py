"""Where a radio is tuned, as clients should see it. All from memory."""

from typing import Any

from rigserve_backends.driver import Driver
from rigserve_backends.errors import InvalidArgument, QueryFailed
from rigserve_backends.items import (
    FREQ,
    FUNC,
    MEMORY_TX_FREQ,
    MODE,
    RIT,
    SPLIT,
    VFO,
    WIDTH,
    XIT,
    AnyItem,
    Item,
)
from rigserve_backends.vocabulary import VOICE_MODE_OF, Func, Mode, Split, Vfo


class TuningView:
    """The driver's state with a transverter's offset added, and data modes where it has none."""

    def __init__(self, driver: Driver, lo_freq: int) -> None:
        self.lo_freq = lo_freq
        self._driver = driver
        self._state = driver.state
        self._data_modes: dict[AnyItem, Mode] = {}
        self._state.listeners.append(self._drop_outdated_data_mode)

    def _drop_outdated_data_mode(self, item: AnyItem) -> None:
        asked = self._data_modes.get(item)
        if asked and self._state.get(item) not in (VOICE_MODE_OF[asked], None):
            del self._data_modes[item]

    def with_data_modes(self, modes: frozenset[Mode]) -> frozenset[Mode]:
        return modes | {data for data, voice in VOICE_MODE_OF.items() if voice in modes}

    def real_mode(self, mode: Mode) -> Mode:
        """The radio's own mode that stands for this one."""
        return mode if mode in self._driver.specs.modes else VOICE_MODE_OF.get(mode, mode)

    def note_mode(self, vfo: Vfo, asked: Mode) -> None:
        """The radio has taken `real_mode(asked)`. Read it back as asked while it stays so."""
        if self.real_mode(asked) is asked:
            self._data_modes.pop(MODE[vfo], None)
        else:
            self._data_modes[MODE[vfo]] = asked

    @property
    def vfo(self) -> Vfo:
        return self._state.get(VFO) or Vfo.A

    @property
    def split(self) -> Split:
        split = self._state.get(SPLIT)
        return split if split and split.on else Split(False, self.vfo)

    def frequency(self, vfo: Vfo) -> int | None:
        return self.on_air(FREQ[vfo])

    def on_air(self, item: Item[int]) -> int | None:
        own = self._state.get(item)
        return None if own is None else own + self.lo_freq

    def own_frequency(self, on_air: int) -> int:
        """What the radio itself has to be tuned to."""
        if on_air <= self.lo_freq:
            raise InvalidArgument(f"the frequency must be above {self.lo_freq} Hz")
        return on_air - self.lo_freq

    def mode(self, vfo: Vfo) -> Mode | None:
        return self._data_modes.get(MODE[vfo]) or self._state.get(MODE[vfo])

    def width(self, vfo: Vfo, mode: Mode) -> int:
        known = self._state.get(WIDTH[vfo])
        return known or self._driver.specs.normal_width(self.real_mode(mode))

    @staticmethod
    def tx_item(split: Split) -> Item[int]:
        """The item that holds the transmit frequency."""
        return MEMORY_TX_FREQ if split == Split(True, Vfo.MEM) else FREQ[split.tx]

    @property
    def tx_frequency(self) -> int | None:
        """Where the radio would transmit. None if that is not known: it is never guessed."""
        frequency = self.on_air(self.tx_item(self.split))
        return None if frequency is None or self.tx_doubt else frequency + self._xit

    @property
    def tx_doubt(self) -> QueryFailed | None:
        """The failed query, if any, without which the transmit frequency cannot be known."""
        needed: tuple[AnyItem, ...] = (VFO, SPLIT, self.tx_item(self.split))
        return next(filter(None, map(self._state.unreadable.get, needed)), None)

    def tx_frequency_after(self, item: AnyItem, value: Any) -> int | None:
        """What `tx_frequency` would or might be once this was written to the radio."""
        split, xit = self.split, self._xit
        if item is self.tx_item(split):
            return int(value) + self.lo_freq + xit
        if item is VFO:
            stays_split = split.on and value is not Vfo.MEM
            split = Split(True, value.other) if stays_split else Split(False, value)
        elif item is SPLIT:
            split = value if value.on else Split(False, self.vfo)
        elif item is FUNC[Func.XIT]:
            xit = (self._state.get(XIT) or 0) if value else 0
        elif item is XIT or (item is RIT and self._rit_may_be_xit):
            xit = value  # some radios switch XIT on with its offset
        frequency = self.on_air(self.tx_item(split))
        return None if frequency is None else frequency + xit

    @property
    def _xit_on(self) -> bool:
        """A radio with no XIT switch applies whatever offset it has."""
        return bool(self._state.get(FUNC[Func.XIT])) or not self._driver.can_read(FUNC[Func.XIT])

    @property
    def _xit(self) -> int:
        return (self._state.get(XIT) or 0) if self._xit_on else 0

    @property
    def _rit_may_be_xit(self) -> bool:
        """Many radios have one offset for both, and none says so."""
        offset = self._state.get(XIT)
        return self._xit_on and offset is not None and offset == self._state.get(RIT)
