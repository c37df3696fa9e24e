"""The commands for each of a radio's settings and meters, and values to try on it."""

from collections.abc import Callable
from dataclasses import dataclass

from rigserve_backends import items
from rigserve_backends.vocabulary import FLOAT_LEVELS, FLOAT_PARMS, Func, Level, Mode, Shift


@dataclass(frozen=True)
class Setting:
    get: str | None
    set: str | None = None
    """With `{}` for the value."""
    values: Callable = lambda specs: ()
    spell: Callable = lambda value: f"{value:d}" if isinstance(value, int) else value
    parse: Callable = float


def _ends(values):
    return [*values[-1:], *values[:1]]


def _level_values(level):
    def values(specs):
        if level in (Level.PREAMP, Level.ATT):
            return [*(specs.preamps if level is Level.PREAMP else specs.attenuators), 0]
        span = specs.spans.get(level)
        if span is None or span.low == span.high:
            return [2, 3] if level is Level.AGC else [1, 0]
        ends = [span.high, span.low]
        return ends if level in FLOAT_LEVELS else list(map(round, ends))

    return values


def _numbers(letters, values):
    return Setting(letters[1], f"{letters[0]} {{}}", values)


SETTINGS = {
    items.RIT: _numbers("Jj", lambda specs: [120, -40, 0]),
    items.XIT: _numbers("Zz", lambda specs: [-60, 0]),
    items.STEP: _numbers("Nn", lambda specs: _ends(specs.steps)),
    items.MEMORY: _numbers("Ee", lambda specs: _ends(specs.memories)),
    items.OFFSET: _numbers("Oo", lambda specs: [600_000, 0]),
    items.CTCSS_TONE: _numbers("Cc", lambda specs: _ends(specs.ctcss_tones)),
    items.DCS_CODE: _numbers("Dd", lambda specs: _ends(specs.dcs_codes)),
    items.CTCSS_SQUELCH: _numbers("\x90\x91", lambda specs: _ends(specs.ctcss_tones)),
    items.DCS_SQUELCH: _numbers("\x92\x93", lambda specs: _ends(specs.dcs_codes)),
    items.BANK: Setting(None, "B {}", lambda specs: [1, 0]),
    items.SHIFT: Setting("r", "R {}", lambda specs: Shift, lambda shift: shift.value, Shift),
    items.ANTENNA: Setting(
        "y 0", "Y {} 0", lambda specs: [specs.antennas, 1], parse=lambda text: int(text[3:])
    ),
    items.DCD: Setting("\\get_dcd"),
    **{
        item: Setting(f"l {level.name}", f"L {level.name} {{}}", _level_values(level))
        for level, item in items.LEVEL.items()
    },
    **{
        item: Setting(f"u {func.name}", f"U {func.name} {{}}", lambda specs: [True, False])
        for func, item in items.FUNC.items()
    },
    **{
        item: Setting(
            f"p {parm.name}",
            f"P {parm.name} {{}}",
            lambda specs, parm=parm: [0.25, 1] if parm in FLOAT_PARMS else [0, 1],
        )
        for parm, item in items.PARM.items()
    },
}

MODE_FOR = {items.FUNC[Func.SBKIN]: Mode.CW}
"""Settings that a radio may have only in this mode."""

ACTIONS = {
    **{action: f"G {op.name}" for op, action in items.VFO_OP.items()},
    **{action: f"g {scan.name} 0" for scan, action in items.SCAN.items()},
    **{action: f"\\reset {kind.value}" for kind, action in items.RESET.items()},
    items.SEND_MORSE: "b CQ",
    items.SEND_VOICE: "\\send_voice_mem 1",
    items.STOP_VOICE: "\\stop_voice_mem",
    items.SEND_DTMF: "\\send_dtmf 123",
    items.RECEIVE_DTMF: "\\recv_dtmf",
    items.READ_CHANNEL: "h 1 1",
    items.WRITE_CHANNEL: "H 1 7000000 CW",
    items.RAW: "w ID;",
}
