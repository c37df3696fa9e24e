"""Turns what the radio says, asked or not, into state."""

from functools import partial

from ...errors import QueryFailed
from ...items import (
    FREQ,
    MEMORY,
    MEMORY_TX_FREQ,
    MODE,
    PTT,
    RIT,
    SPLIT,
    VFO,
    WIDTH,
    XIT,
    Item,
)
from ...state import State
from ...vocabulary import Mode, Ptt, Split, Vfo
from . import codec
from .codec import Query, Status, number, vfo_of
from .cross_check import CrossCheck
from .passbands import Passband
from .profile import Profile
from .protocol import KenwoodProtocol
from .read_back import Answer
from .rows import Setting
from .scales import Scale

DIAL = Item[None]("dial")
"""The frequency of whichever VFO is shown. It has no value of its own, only an age."""

_KEYED = Query("TX", r"TX\d?")
_UNKEYED = Query("RX", r"RX\d?")
_CHANNEL = Query("MC", r"MC[ \d]+")
_SOME_MODE = Query("OM", r"OM\d\w")


def split_from(receive: Vfo, on: bool) -> Split:
    """Split as these radios have it: on the other VFO, or within a memory channel."""
    return Split(on, receive.other if on and receive is not Vfo.MEM else receive)


class StateTracker:
    """Stores the radio's answers and reports in the driver's `State`.

    Its own attributes follow the radio even during a detour to the other VFO, which `State` hides.
    """

    def __init__(self, profile: Profile, protocol: KenwoodProtocol, state: State) -> None:
        self.vfo = Vfo.A
        self.split = Split(False, Vfo.A)
        self.transmitting = False
        self.ever_transmitted = False
        """`IF` has at some time shown transmit, which some radios' never does."""
        self.reported = False
        """The radio is sending its changes, so all this can be trusted between polls."""
        self.scanning = False
        self.on_detour = False
        self.seen: set[Vfo] = set()
        """The VFOs whose mode was read since the last outage, reset or raw command."""
        self.data_sent: set[Vfo] = set()
        """The VFOs for which an unreadable data switch was set, and has not been in doubt since."""
        self.positions: dict[str, str] = {}
        """Of the filter knobs, as read since the mode or VFO last changed."""
        self.modes = profile.modes
        """By `MD` code, which a radio that imitates the model may use otherwise."""
        self.cross_check = CrossCheck(protocol, lambda: self.shown)
        self._profile = profile
        self._state = state
        self._menus: dict[Query, int] = {}
        self._codes: dict[Vfo, str] = {}
        self._data_flags: dict[Vfo, bool] = {}

        protocol.on_spoilt = self.doubt
        protocol.listen(codec.STATUS, self._status)
        protocol.listen(codec.MODE_CODE, self._mode_code)
        protocol.listen(codec.DATA_FLAG, self._data_flag)
        protocol.listen(codec.RECEIVE_VFO, self._receive_vfo)
        protocol.listen(codec.TRANSMIT_VFO, self._transmit_vfo)
        protocol.listen(codec.OFFSET, lambda answer: self._store_offset(codec.offset_in(answer)))
        if codec.CONTROL_BAND in profile.status:
            protocol.listen(codec.CONTROL_BAND, self._control_band)
            protocol.listen(codec.TRANSMIT_BAND, self._transmit_vfo)
        elif profile.mode_queries:
            protocol.listen(_SOME_MODE, lambda answer: state.expire(*MODE.values()))
        for vfo, query in profile.mode_queries.items():
            protocol.listen(query, partial(self._mode_of, vfo))
        protocol.listen(_KEYED, lambda answer: self.note_keying(True))
        protocol.listen(_UNKEYED, lambda answer: self.note_keying(False))
        protocol.listen(_CHANNEL, lambda answer: self._channel_changed())
        for vfo, query in codec.FREQUENCY.items():
            protocol.listen(query, partial(self._frequency, vfo))
        bands = [*profile.passbands.values(), *(profile.sub_passbands or {}).values()]
        for query in {band.menu for band in bands if band.menu}:
            protocol.listen(query, partial(self._menu, query))
        for query in {knob.query for band in bands for knob in band.knobs}:
            protocol.listen(query, partial(self._knob, query.text))
        if any(band.numbered for band in profile.passbands.values()):
            protocol.listen(codec.NUMBERED_FILTER, partial(self._knob, codec.NUMBERED_FILTER.text))
        for setting in profile.rows.values():
            protocol.listen(setting.query, partial(self._setting, setting))

    @property
    def shown(self) -> Vfo | None:
        """The VFO that mode and filter commands reach just now. None if that is uncertain."""
        if self.transmitting and self.split.on:
            return self.split.tx if self._profile.shows_tx_vfo else None
        return self.vfo

    @property
    def status(self) -> tuple[Query, ...]:
        """The queries that together tell the VFO, split and keying just now."""
        return self._profile.status

    @property
    def sees_keying(self) -> bool:
        """Whether the status can be counted on to show a key."""
        return self.ever_transmitted

    @property
    def trusts_mode_answer(self) -> bool:
        """`MD` names no VFO, and in split an unreported keying changes which one it means."""
        return self._profile.reports_keying or not self.split.on

    def passband(self, vfo: Vfo) -> Passband | None:
        mode = self._state.get(MODE[vfo])
        bands = (vfo is Vfo.B and self._profile.sub_passbands) or self._profile.passbands
        return None if mode is None else bands[mode].as_set(self._menus)

    def code_for(self, vfo: Vfo, mode: Mode) -> str:
        """Of several codes for one mode, the one that the VFO has already."""
        codes = [code for code, known in self.modes.items() if known is mode]
        return self._codes[vfo] if self._codes.get(vfo) in codes else codes[0]

    def applies(self, setting: Setting) -> bool:
        """Whether a setting's command means that setting in the present mode."""
        mode = self._state.get(MODE[self.shown or self.vfo])
        return mode is None or mode in setting.modes

    def scale_of(self, setting: Setting) -> Scale:
        if setting.scale_when is None:
            return setting.scale
        item, value, scale = setting.scale_when
        return scale if self._state.get(item) == value else setting.scale

    def note_keying(self, transmitting: bool) -> None:
        self._place(self.vfo, self.split, transmitting)

    def doubt(self) -> None:
        """A report may have been missed: have the display and both VFOs read again."""
        self._state.expire(PTT, VFO, SPLIT, *FREQ.values(), MODE[self.vfo], WIDTH[self.vfo])

    def lose_status(self, why: QueryFailed) -> None:
        """`IF` does not work, so nothing tells whether the radio transmits."""
        self.transmitting = False
        self._state.lose(PTT, why)

    def _place(self, vfo: Vfo, split: Split, transmitting: bool | None = None) -> None:
        before = self.shown
        self.vfo, self.split = vfo, split
        if transmitting is not None:
            self.transmitting = transmitting
        if self.shown is not before:
            self.positions.clear()
        self.publish()
        if transmitting is not None:
            self._state.store(PTT, Ptt.ON if transmitting else Ptt.OFF)

    def publish(self) -> None:
        """A detour stays hidden unless the radio goes on the air in the middle of it."""
        if self.transmitting or not self.on_detour:
            self._state.store(VFO, self.vfo)
            self._state.store(SPLIT, self.split)

    def _status(self, answer: Answer) -> None:
        status, state = Status.parse(answer[0]), self._state
        vfo, shown = status.vfo, status.vfo
        crossed = status.transmitting and status.split
        check = self.cross_check
        check.offset = status.offset
        believed = crossed or check.believes(codec.STATUS, shown, status.frequency)
        if codec.STATUS.name in check.stuck:
            return
        if crossed and self._profile.shows_tx_vfo:
            vfo = self.vfo if shown is Vfo.MEM else shown.other
            split = Split(True, shown)
        elif status.split and vfo is self.vfo and self.split.on:
            split = self.split  # it may be a memory, which only `FT` tells
        else:
            split = split_from(vfo, status.split)
        # The VFO's contents go first, so that whoever hears of a change of VFO finds them.
        if self._profile.shows_tx_vfo or not crossed:
            in_channel = crossed and shown is Vfo.MEM
            if status.frequency and believed:
                state.store(MEMORY_TX_FREQ if in_channel else FREQ[shown], status.frequency)
            if not in_channel:
                self._store_mode(shown, status.mode_code)
        self._store_offset(status.offset)
        self.scanning = status.scanning
        self.ever_transmitted |= status.transmitting
        state.touch(DIAL)
        self._place(vfo, split, status.transmitting)

    def _store_offset(self, hertz: int) -> None:
        if self._profile.max_offset:
            self._state.store(RIT, hertz)
            self._state.store(XIT, hertz)

    def _frequency(self, vfo: Vfo, answer: Answer) -> None:
        hertz = number(answer[1])
        if self.cross_check.believes(codec.FREQUENCY[vfo], vfo, hertz):
            self._state.store(FREQ[vfo], hertz)

    def _store_mode(self, vfo: Vfo, code: str) -> None:
        mode = self.modes.get(code)
        if mode is None:  # an empty channel, or the tune mode
            return
        if self._profile.data_switch and code != self._codes.get(vfo):
            self._data_flags.pop(vfo, None)
            self.data_sent.discard(vfo)
        self._codes[vfo] = code
        self.seen.add(vfo)
        if self._data_flags.get(vfo):
            mode = self._profile.data_modes.get(mode, mode)
        if mode is not self._state.get(MODE[vfo]):
            self.positions.clear()
            self._state.forget(WIDTH[vfo])
        self._state.store(MODE[vfo], mode)

    def _mode_of(self, vfo: Vfo, answer: Answer) -> None:
        self._store_mode(vfo, answer[1])

    def _mode_code(self, answer: Answer) -> None:
        if self.shown and self.trusts_mode_answer:
            self._store_mode(self.shown, answer[1])
        else:
            self.doubt()

    def _data_flag(self, answer: Answer) -> None:
        if self.shown and self._profile.data_flag:
            self.store_data_flag(self.shown, answer[1] == "1")

    def store_data_flag(self, vfo: Vfo, on: bool) -> None:
        self._data_flags[vfo] = on
        self._store_mode(vfo, self._codes.get(vfo, ""))

    def forget_data_switch(self, *vfos: Vfo) -> None:
        """Go back to the voice mode, which is all the radio tells. With no arguments, for all."""
        if self._profile.data_switch:
            for vfo in vfos or list(self._data_flags):
                self.data_sent.discard(vfo)
                if self._data_flags.pop(vfo, False):
                    self._state.store(MODE[vfo], self.modes[self._codes[vfo]])

    def _menu(self, query: Query, answer: Answer) -> None:
        if self._menus.get(query) != int(answer[1]):
            self._menus[query] = int(answer[1])
            self.positions.clear()
            self._state.expire(*WIDTH.values())

    def _knob(self, name: str, answer: Answer) -> None:
        self.positions[name] = answer[1]
        self.store_width()

    def store_width(self) -> None:
        if self.shown and (band := self.passband(self.shown)):
            width = band.width(self.positions)
            if width is None:
                self._state.expire(WIDTH[self.shown])
            else:
                self._state.store(WIDTH[self.shown], width)

    def _receive_vfo(self, answer: Answer) -> None:
        vfo = vfo_of(answer[1])
        if vfo is not self.vfo:
            self._state.expire(MODE[vfo], WIDTH[vfo])
            if vfo is Vfo.MEM:
                self._channel_changed()
            self._place(vfo, split_from(vfo, self.split.on and vfo is not Vfo.MEM))

    def _control_band(self, answer: Answer) -> None:
        """Unlike `FR`, `CB` leaves the transmitter where it is."""
        vfo = vfo_of(answer[1])
        self._place(vfo, Split(vfo is not self.split.tx, self.split.tx))

    def _transmit_vfo(self, answer: Answer) -> None:
        vfo = vfo_of(answer[1])
        self._place(self.vfo, Split(vfo is not self.vfo, vfo))

    def _channel_changed(self) -> None:
        """Only `IF` tells what a channel holds."""
        self._state.expire(PTT, MEMORY, FREQ[Vfo.MEM], MODE[Vfo.MEM], MEMORY_TX_FREQ)

    def _setting(self, setting: Setting, answer: Answer) -> None:
        in_force = setting.in_transmit in (None, self.transmitting)
        value = self.scale_of(setting).decode(number(answer[1]) if in_force else 0)
        if value is None or not self.applies(setting):
            return
        if setting.item is MEMORY and value != self._state.get(MEMORY):
            self._state.expire(MEMORY_TX_FREQ)
        self._state.store(setting.item, value)
