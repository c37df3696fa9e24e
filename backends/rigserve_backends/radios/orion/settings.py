"""The radios' knobs and switches, a row each. Those of a receiver are the main receiver's."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...errors import InvalidArgument
from ...items import FUNC, LEVEL, RIT, STEP, XIT, AnyItem
from ...specs import Span
from ...vocabulary import Func, Level

MAX_OFFSET = 8000
MAX_SHIFT = 2500
STEPS = (1, 10, 100, 1000, 5000, 10_000, 100_000)
ATTENUATORS = (6, 12, 18)
PREAMP = 20
EAGLE_ATTENUATOR, EAGLE_PREAMP = 12, 10
NUMBER = r"[-+]?\d{1,6}"
SWITCHED_ON_AT = "4"
"""The blanker, noise reduction, notch and processor have a level and no switch."""


@dataclass(frozen=True)
class Setting:
    """One knob or switch. `*<code><value>` sets it, and `?<code>` is answered `@<code><value>`."""

    code: str
    pattern: str
    decode: Callable[[str], Any]
    encode: Callable[[Any], str]
    """Raises `InvalidArgument` for a value that the radio does not have."""
    span: Span | None = None
    slow: bool = False
    """The first firmware garbles whatever follows it closely."""
    answered_as: str = ""
    """A pattern for the code in the answer, where that may be another."""


def _within(value: float, span: Span) -> float:
    if not span.low <= value <= span.high:
        raise InvalidArgument(f"{value:g} is not between {span.low:g} and {span.high:g}")
    return value


def _whole(code: str, low: int, high: int, *, slow: bool = False) -> Setting:
    span = Span(low, high, 1)
    return Setting(code, NUMBER, int, lambda value: str(round(_within(value, span))), span, slow)


def _fraction(code: str, low: int, high: int) -> Setting:
    span = Span(0, 1, 1 / (high - low))
    return Setting(
        code,
        NUMBER,
        lambda text: (min(int(text), high) - low) / (high - low),
        lambda value: str(low + round(_within(value, span) * (high - low))),
        span,
    )


def _tenths(code: str, high: int) -> Setting:
    """A time that clients give in tenths of a second, and the radio in seconds."""
    span = Span(0, high, 1)
    return Setting(
        code,
        r"\d{1,2}\.\d{1,2}",
        lambda text: round(float(text) * 10),
        lambda value: f"{round(_within(value, span)) / 10:.2f}",
        span,
    )


def _choice(code: str, texts: Mapping[Any, str]) -> Setting:
    values = {text: value for value, text in texts.items()}

    def encode(value: Any) -> str:
        if value not in texts:
            raise InvalidArgument(f"{value:g} is not one of {', '.join(map(str, texts))}")
        return texts[value]

    pattern = f"0*(?:{'|'.join(values)})"
    return Setting(code, pattern, lambda text: values[text.lstrip("0") or "0"], encode)


def _switch(code: str, on: str = "1") -> Setting:
    return Setting(code, NUMBER, lambda text: int(text) != 0, lambda value: on if value else "0")


ORION: dict[AnyItem, Setting] = {
    RIT: _whole("RMR", -MAX_OFFSET, MAX_OFFSET),
    XIT: _whole("RMX", -MAX_OFFSET, MAX_OFFSET),
    STEP: _choice("RMI", {step: str(step) for step in STEPS}),
    LEVEL[Level.RFPOWER]: _fraction("TP", 0, 100),
    LEVEL[Level.KEYSPD]: _whole("CS", 10, 60),
    LEVEL[Level.CWPITCH]: _whole("CT", 300, 1200),
    LEVEL[Level.AF]: _fraction("UM", 0, 255),
    LEVEL[Level.RF]: _fraction("RMG", 0, 100),
    LEVEL[Level.MICGAIN]: _fraction("TM", 0, 100),
    LEVEL[Level.ATT]: _choice("RMT", {db: str(db // 6) for db in (0, *ATTENUATORS)}),
    LEVEL[Level.PREAMP]: _choice("RME", {0: "0", PREAMP: "1"}),
    LEVEL[Level.AGC]: _choice("RMA", {0: "O", 2: "F", 3: "S", 4: "P", 5: "M"}),
    LEVEL[Level.IF]: _whole("RMP", -MAX_SHIFT, MAX_SHIFT, slow=True),
    LEVEL[Level.SQL]: _fraction("RMS", -127, 0),
    LEVEL[Level.NB]: _fraction("RMNB", 0, 9),
    LEVEL[Level.COMP]: _fraction("TS", 0, 9),
    LEVEL[Level.NR]: _fraction("RMNN", 0, 9),
    LEVEL[Level.VOXGAIN]: _fraction("TG", 0, 100),
    LEVEL[Level.ANTIVOX]: _fraction("TA", 0, 100),
    LEVEL[Level.VOXDELAY]: _tenths("TH", 50),
    FUNC[Func.NR]: _switch("RMNN", SWITCHED_ON_AT),
    FUNC[Func.ANF]: _switch("RMNA", SWITCHED_ON_AT),
    FUNC[Func.NB]: _switch("RMNB", SWITCHED_ON_AT),
    FUNC[Func.COMP]: _switch("TS", SWITCHED_ON_AT),
    FUNC[Func.VOX]: _switch("TV"),
    FUNC[Func.TUNER]: _switch("TT"),
}

ORION_INDICATORS: dict[AnyItem, Setting] = {
    FUNC[Func.RIT]: _switch("RMR"),
    FUNC[Func.XIT]: _switch("RMX"),
}
"""An offset is on whenever it is not 0."""

EAGLE: dict[AnyItem, Setting] = {
    LEVEL[Level.RFPOWER]: ORION[LEVEL[Level.RFPOWER]],
    LEVEL[Level.ATT]: _choice("RMT", {0: "0", EAGLE_ATTENUATOR: "1"}),
    LEVEL[Level.PREAMP]: _choice("RME", {0: "0", EAGLE_PREAMP: "1"}),
    LEVEL[Level.AGC]: _choice("RMA", {2: "F", 3: "S", 5: "M"}),
    FUNC[Func.ANF]: _switch("RMNA"),
    # The maker's guide prints the answer with the notch's code.
    LEVEL[Level.NR]: replace(ORION[LEVEL[Level.NR]], answered_as="RMN[NA]"),
    FUNC[Func.NR]: replace(ORION[FUNC[Func.NR]], answered_as="RMN[NA]"),
}

EAGLE_INDICATORS: dict[AnyItem, Setting] = {LEVEL[Level.RF]: ORION[LEVEL[Level.RF]]}
