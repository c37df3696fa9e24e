"""The dummy's driver. Its `state` is the whole radio."""

from collections.abc import Awaitable, Callable, Container
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any

from ... import items
from ...checks import require
from ...driver import Driver
from ...errors import PoweredOff, Rejected
from ...items import FREQ, LEVEL, MEMORY, MODE, PTT, SPLIT, VFO, WIDTH, AnyAction, AnyItem
from ...vocabulary import (
    METERS,
    Level,
    MemoryChannel,
    Mode,
    Parm,
    Ptt,
    Shift,
    Split,
    Vfo,
    VfoOp,
)
from .specs import SPECS

_SETTINGS: dict[AnyItem, object] = {
    **dict.fromkeys(FREQ.values(), 145_000_000),
    FREQ[Vfo.B]: 146_000_000,
    **dict.fromkeys(MODE.values(), Mode.FM),
    **dict.fromkeys(WIDTH.values(), 15_000),
    VFO: Vfo.A,
    SPLIT: Split(False, Vfo.A),
    PTT: Ptt.OFF,
    items.POWER: True,
    items.SHIFT: Shift.NONE,
    **dict.fromkeys((items.RIT, items.XIT, items.STEP, items.OFFSET), 0),
    **dict.fromkeys((MEMORY, items.BANK, items.ANTENNA), 0),
    **dict.fromkeys((items.CTCSS_TONE, items.CTCSS_SQUELCH, items.DCS_CODE, items.DCS_SQUELCH), 0),
    **{item: 0 for level, item in LEVEL.items() if level not in METERS},
    **dict.fromkeys(items.FUNC.values(), False),
    **{item: 0 for parm, item in items.PARM.items() if parm is not Parm.BAT},
}
_READINGS: dict[AnyItem, object] = {
    **{LEVEL[meter]: 0 for meter in METERS},
    LEVEL[Level.STRENGTH]: -12,
    LEVEL[Level.SWR]: 1,
    LEVEL[Level.VD_METER]: 13.8,
    items.PARM[Parm.BAT]: 0,
    items.DCD: False,
    items.INFO: "Nothing much (dummy)",
}
_ALLOWED: dict[AnyItem | AnyAction, Container[int]] = {
    **dict.fromkeys((items.CTCSS_TONE, items.CTCSS_SQUELCH), (0, *SPECS.ctcss_tones)),
    **dict.fromkeys((items.DCS_CODE, items.DCS_SQUELCH), (0, *SPECS.dcs_codes)),
}
_UNLIMITED = {*FREQ.values(), *MODE.values()}
"""Like rigctld's dummy, this one takes any frequency and any mode."""


def _at_once(work: Callable[..., object]) -> Callable[..., Awaitable[object]]:
    async def run(*argument: object) -> object:
        return work(*argument)

    return run


class DummyDriver(Driver):
    """A radio with no port, which remembers whatever it is told."""

    selects_meters = False

    def __init__(self) -> None:
        super().__init__(SPECS)
        self._channels: dict[int, MemoryChannel] = {}
        self._clock_error = timedelta()
        self._zone: Any = UTC
        for item, value in (_SETTINGS | _READINGS).items():
            self.state.assume(item, value)
            self.remembered.add(item)
        setters: dict[AnyItem, Callable[[Any], object]] = {
            **{item: partial(self.state.store, item) for item in _SETTINGS},
            PTT: self._set_ptt,
            items.CLOCK: self._set_clock,
        }
        without_effect: tuple[AnyAction, ...] = (
            *items.SCAN.values(),
            *items.RESET.values(),
            *(items.STOP_MORSE, items.SEND_VOICE, items.STOP_VOICE, items.SEND_DTMF),
        )
        actions: dict[AnyAction, Callable[[Any], object]] = {
            **dict.fromkeys(without_effect, lambda _: None),
            **{items.VFO_OP[op]: partial(self._operate, op) for op in VfoOp},
            items.SEND_MORSE: len,
            items.RECEIVE_DTMF: lambda _: "0123456789ABCDEF",
            items.READ_CHANNEL: self._channel,
            items.WRITE_CHANNEL: self._store_channel,
            items.RAW: lambda _: b"",
        }
        self.getters[items.CLOCK] = _at_once(self._read_clock)
        self.setters = {item: _at_once(work) for item, work in setters.items()}
        self.actions = {action: _at_once(work) for action, work in actions.items()}

    async def start(self) -> None:
        if not self.state.get(items.POWER):
            raise PoweredOff("the radio is switched off")

    def check(self, key: AnyItem | AnyAction, value: Any) -> None:
        if key in _ALLOWED:
            require(value in _ALLOWED[key], f"this radio's {key} cannot be {value}")
        elif key is items.WRITE_CHANNEL:
            super().check(MEMORY, value.number)
        elif key not in _UNLIMITED:
            super().check(key, value)

    def _set_ptt(self, ptt: Ptt) -> None:
        keyed = ptt is not Ptt.OFF
        power = (self.state.get(LEVEL[Level.RFPOWER]) or 0) if keyed else 0
        self.state.store(PTT, Ptt.ON if keyed else Ptt.OFF)
        self.state.store(LEVEL[Level.RFPOWER_METER], power)
        self.state.store(LEVEL[Level.RFPOWER_METER_WATTS], power * SPECS.transmit[0].max_watts)

    def _set_clock(self, time: datetime) -> None:
        self._clock_error, self._zone = time - datetime.now(UTC), time.tzinfo
        self.state.store(items.CLOCK, time)

    def _read_clock(self) -> None:
        self.state.store(items.CLOCK, datetime.now(self._zone) + self._clock_error)

    def _channel(self, number: int) -> MemoryChannel:
        return self._channels.get(number, MemoryChannel(number))

    def _store_channel(self, channel: MemoryChannel) -> None:
        self._channels[channel.number] = channel

    def _contents(self, vfo: Vfo) -> tuple[Any, ...]:
        return self.state.get(FREQ[vfo]), self.state.get(MODE[vfo]), self.state.get(WIDTH[vfo])

    def _tune(self, vfo: Vfo, frequency: int, mode: Mode, width: int) -> None:
        self.state.store(FREQ[vfo], frequency)
        self.state.store(MODE[vfo], mode)
        self.state.store(WIDTH[vfo], width)

    def _operate(self, op: VfoOp, _: None) -> None:
        vfo, number = self.state.get(VFO) or Vfo.A, self.state.get(MEMORY) or 0
        here, there = self._contents(vfo), self._contents(vfo.other)
        match op:
            case VfoOp.CPY:
                self._tune(vfo.other, *here)
            case VfoOp.XCHG:
                self._tune(vfo.other, *here)
                self._tune(vfo, *there)
            case VfoOp.TOGGLE:
                self.state.store(VFO, vfo.other)
            case VfoOp.UP | VfoOp.DOWN:
                step = self.state.get(items.STEP) or 0
                self.state.store(FREQ[vfo], max(1, here[0] + (step if op is VfoOp.UP else -step)))
            case VfoOp.FROM_VFO:
                self._store_channel(MemoryChannel(number, *here))
            case VfoOp.TO_VFO:
                channel = self._channel(number)
                if not channel.frequency:
                    raise Rejected(f"memory channel {number} is empty")
                self._tune(vfo, channel.frequency, channel.mode or here[1], channel.width)
            case VfoOp.MCL:
                self._channels.pop(number, None)
