"""The knobs and switches of the panel, and which of them a radio has. No I/O.

Only what is listed here can be set over HTTP. That is what keeps the page from keying: left out
are the tone burst and the tone encoder (which is the burst on some radios), the switches that
send Morse or a voice memory, and the VOX's gain, anti-trip and delay.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from rigserve.station.radio import Radio
from rigserve_backends.errors import InvalidArgument, NotAvailable, Rejected
from rigserve_backends.items import ANTENNA, FUNC, LEVEL, RIT, XIT, AnyItem
from rigserve_backends.specs import Span, Specs
from rigserve_backends.vocabulary import FLOAT_LEVELS, Func, Level

from .fields import Fields


@dataclass(frozen=True)
class Control:
    """One setting of a radio, as the page and the API offer it."""

    name: str
    label: str
    item: AnyItem

    def is_offered(self, radio: Radio) -> bool:
        return radio.can_read(self.item) or radio.can_write(self.item)

    def describe(self, radio: Radio) -> dict[str, Any]:
        """What the page needs to draw it."""
        return {"label": self.label, "settable": radio.can_write(self.item)}

    def show(self, reading: float | None) -> float | None:
        """A value of the radio's as the API gives it."""
        return reading

    def parse(self, radio: Radio, fields: Fields) -> float:
        """The value that a request asks for. Raises if the control is not to be set to it."""
        raise NotImplementedError


@dataclass(frozen=True)
class Switch(Control):
    """On or off."""

    allowed: tuple[bool, ...] = (False, True)
    """Less than both for a switch that could put the radio on the air."""

    def describe(self, radio: Radio) -> dict[str, Any]:
        settable = radio.can_write(self.item) and bool(self.allowed)
        only_off = self.allowed == (False,)
        return {"kind": "switch", "label": self.label, "settable": settable, "only_off": only_off}

    def show(self, reading: float | None) -> float | None:
        """Some radios count several kinds of on."""
        return None if reading is None else bool(reading)

    def parse(self, radio: Radio, fields: Fields) -> float:
        on = fields.flag("value")
        if on not in self.allowed:
            change = "switched on" if self.allowed else "switched"
            raise Rejected(f"{self.name} is not {change} from here: that could key the transmitter")
        return on


@dataclass(frozen=True)
class Slider(Control):
    """A level that is set anywhere between two limits."""

    level: Level
    unit: str
    usual: Span
    """The limits where the radio states none, and the finest step worth offering."""

    def describe(self, radio: Radio) -> dict[str, Any]:
        span = self._span(radio.specs)
        limits = {"min": span.low, "max": span.high, "step": max(span.step, self.usual.step)}
        return {"kind": "slider", **super().describe(radio), "unit": self.unit, **limits}

    def parse(self, radio: Radio, fields: Fields) -> float:
        span = self._span(radio.specs)
        return fields.number("value", span.low, span.high, whole=self.level not in FLOAT_LEVELS)

    def _span(self, specs: Specs) -> Span:
        span = specs.spans.get(self.level)
        return span if span and span.low < span.high else self.usual


@dataclass(frozen=True)
class Offset(Control):
    """The hertz by which RIT or XIT moves the frequency."""

    reach: Callable[[Specs], int]

    def is_offered(self, radio: Radio) -> bool:
        return super().is_offered(radio) and self.reach(radio.specs) > 0

    def describe(self, radio: Radio) -> dict[str, Any]:
        reach = self.reach(radio.specs)
        limits = {"min": -reach, "max": reach}
        return {"kind": "offset", **super().describe(radio), "unit": "Hz", **limits}

    def parse(self, radio: Radio, fields: Fields) -> float:
        reach = self.reach(radio.specs)
        return fields.number("value", -reach, reach, whole=True)


@dataclass(frozen=True)
class Selector(Control):
    """One of a few positions, each a number with a label."""

    positions: Callable[[Specs], Mapping[int, str]]

    def is_offered(self, radio: Radio) -> bool:
        return len(self._choices(radio)) > 1

    def describe(self, radio: Radio) -> dict[str, Any]:
        choices = [{"value": n, "label": label} for n, label in self._choices(radio).items()]
        return {"kind": "selector", **super().describe(radio), "choices": choices}

    def parse(self, radio: Radio, fields: Fields) -> float:
        return fields.position("value", self._choices(radio))

    def _choices(self, radio: Radio) -> dict[int, str]:
        positions = self.positions(radio.specs).items()
        return {number: label for number, label in positions if radio.accepts(self.item, number)}


def _slider(name: str, label: str, level: Level, unit: str = "", *usual: float) -> Slider:
    """Without a unit it is a fraction of full scale."""
    return Slider(name, label, LEVEL[level], level, unit, Span(*usual or (0, 1, 0.01)))


def _decibels(steps: tuple[int, ...]) -> dict[int, str]:
    return {0: "Off"} | {step: f"{step} dB" for step in sorted(steps) if step}


def _sockets(specs: Specs) -> dict[int, str]:
    return {number: f"ANT {number}" for number in range(1, specs.antennas + 1)}


def _agc_speeds(specs: Specs) -> dict[int, str]:
    """By Hamlib's numbers, in order of speed."""
    return {0: "Off", 1: "Fastest", 2: "Fast", 5: "Medium", 3: "Slow", 4: "User", 6: "Auto"}


_ONLY_OFF = (False,)

SECTIONS: dict[str, tuple[Control, ...]] = {
    "offsets": (
        Switch("rit", "RIT", FUNC[Func.RIT]),
        Switch("xit", "XIT", FUNC[Func.XIT]),
        Offset("rit_offset", "RIT offset", RIT, lambda specs: specs.max_rit),
        Offset("xit_offset", "XIT offset", XIT, lambda specs: specs.max_xit),
    ),
    "receiver": (
        _slider("af_gain", "AF gain", Level.AF),
        _slider("rf_gain", "RF gain", Level.RF),
        _slider("squelch", "Squelch", Level.SQL),
        _slider("if_shift", "IF shift", Level.IF, "Hz", -1200, 1200, 10),
        _slider("inner_passband", "Inner PBT", Level.PBT_IN),
        _slider("outer_passband", "Outer PBT", Level.PBT_OUT),
        _slider("notch_frequency", "Notch", Level.NOTCHF, "Hz", 0, 3200, 10),
        _slider("noise_blanker_level", "NB level", Level.NB),
        _slider("noise_reduction_level", "NR level", Level.NR),
        Selector("preamp", "Preamp", LEVEL[Level.PREAMP], lambda s: _decibels(s.preamps)),
        Selector("attenuator", "Attenuator", LEVEL[Level.ATT], lambda s: _decibels(s.attenuators)),
        Selector("agc", "AGC", LEVEL[Level.AGC], _agc_speeds),
        Switch("noise_blanker", "Noise blanker", FUNC[Func.NB]),
        Switch("noise_reduction", "Noise reduction", FUNC[Func.NR]),
        Switch("auto_notch", "Auto notch", FUNC[Func.ANF]),
        Switch("manual_notch", "Manual notch", FUNC[Func.MN]),
        Switch("beat_cancel", "Beat cancel", FUNC[Func.BC]),
        Switch("peak_filter", "Peak filter", FUNC[Func.APF]),
        Switch("aip", "AIP", FUNC[Func.AIP]),
        Switch("mute", "Mute", FUNC[Func.MUTE]),
        Switch("lock", "Dial lock", FUNC[Func.LOCK]),
    ),
    "transmitter": (
        _slider("rf_power", "RF power", Level.RFPOWER),
        _slider("mic_gain", "Mic gain", Level.MICGAIN),
        _slider("compression", "Compression", Level.COMP),
        _slider("monitor_gain", "Monitor gain", Level.MONITOR_GAIN),
        Switch("processor", "Processor", FUNC[Func.COMP]),
        Switch("monitor", "Monitor", FUNC[Func.MON]),
        Switch("vox", "VOX", FUNC[Func.VOX], _ONLY_OFF),
        # Switching a tuner in may start it, and switching it out would leave no way back.
        Switch("tuner", "Tuner", FUNC[Func.TUNER], allowed=()),
    ),
    "cw": (
        _slider("keyer_speed", "Speed", Level.KEYSPD, "WPM", 5, 60, 1),
        _slider("cw_pitch", "Pitch", Level.CWPITCH, "Hz", 300, 1000, 10),
        _slider("break_in_delay", "Break-in delay", Level.BKIN_DLYMS, "ms", 0, 1000, 10),
        Switch("semi_break_in", "Semi break-in", FUNC[Func.SBKIN], _ONLY_OFF),
        Switch("full_break_in", "Full break-in", FUNC[Func.FBKIN], _ONLY_OFF),
    ),
    "antenna": (Selector("antenna_socket", "Socket", ANTENNA, _sockets),),
}

CONTROLS = {control.name: control for section in SECTIONS.values() for control in section}


def offered(radio: Radio, section: str) -> list[Control]:
    """Asked afresh each time, as a radio behind another server tells what it has on connecting."""
    return [control for control in SECTIONS[section] if control.is_offered(radio)]


def find_control(radio: Radio, name: str) -> Control:
    """The control of this name, if the radio lets it be set."""
    settable = [
        control.name
        for section in SECTIONS
        for control in offered(radio, section)
        if radio.can_write(control.item)
    ]
    if name in settable:
        return CONTROLS[name]
    others = f"this radio has {', '.join(settable) or 'none'}"
    if name in CONTROLS:
        raise NotAvailable(f"{name} cannot be set; of the controls that can, {others}")
    raise InvalidArgument(f"there is no control named {name!r}; {others}")
