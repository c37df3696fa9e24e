"""Building and reading the RadioInfo datagram. No I/O."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat
from xml.sax.saxutils import escape

MAX_DATAGRAM = 8192
"""Bytes. N1MM's own are under 1000."""
FREQUENCY_UNIT = 10
"""Hertz."""

APP = "rigserve"

_ROOT = "RadioInfo"
_NUMBER = re.compile(r"[0-9]{1,11}")


@dataclass(frozen=True)
class RadioInfo:
    """What one datagram says of one radio."""

    radio_number: int
    frequency: int
    """In hertz, as is `tx_frequency`. 0 when the sender does not know it."""
    tx_frequency: int
    mode: str = ""
    """As the sender names it: `CW`, `USB`, `RTTY` and so on. Treat it as text."""
    split: bool = False
    transmitting: bool = False
    connected: bool = True
    """Whether the sender is in touch with its radio. N1MM's "Manual" radio never is."""
    app: str = field(default=APP, compare=False)
    """The program that sent it."""


def build(info: RadioInfo, station_name: str = "", radio_name: str = "") -> bytes:
    """Every element of N1MM's, in its order, since some listeners go by position."""
    fields = {
        "app": APP,
        "StationName": station_name,
        "RadioNr": info.radio_number,
        "Freq": _in_units(info.frequency),
        "TXFreq": _in_units(info.tx_frequency),
        "Mode": info.mode,
        "OpCall": "",
        "IsRunning": False,
        "FocusEntry": 0,
        "EntryWindowHwnd": 0,
        "Antenna": -1,  # 0 to 15 would select an antenna
        "Rotors": "",
        "FocusRadioNr": info.radio_number,
        "IsStereo": False,
        "IsSplit": info.split,
        "ActiveRadioNr": info.radio_number,
        "IsTransmitting": info.transmitting,
        "FunctionKeyCaption": "",
        "RadioName": radio_name,
        "AuxAntSelected": -1,
        "AuxAntSelectedName": "",
        "IsConnected": info.connected,
    }
    lines = [
        '<?xml version="1.0" encoding="utf-8"?>',
        f"<{_ROOT}>",
        *(f"\t<{name}>{_as_text(str(value))}</{name}>" for name, value in fields.items()),
        f"</{_ROOT}>",
    ]
    return "\r\n".join(lines).encode()


def _in_units(hertz: int) -> int:
    return (hertz + FREQUENCY_UNIT // 2) // FREQUENCY_UNIT


def _as_text(value: str) -> str:
    """XML has no way to write most control codes."""
    return escape("".join(filter(str.isprintable, value)))


def parse(data: bytes) -> RadioInfo | None:
    """None for anything but a sound RadioInfo datagram. Only `Freq` has to be there."""
    if len(data) > MAX_DATAGRAM:
        return None
    try:
        fields = _read_fields(data.rstrip(b"\0").decode("utf-8-sig", errors="replace"))
        frequency = _number(fields.get("Freq", ""))
        return RadioInfo(
            radio_number=_number(fields.get("RadioNr") or "1"),
            frequency=frequency * FREQUENCY_UNIT,
            tx_frequency=(_number(fields.get("TXFreq") or "0") or frequency) * FREQUENCY_UNIT,
            mode=fields.get("Mode", ""),
            split=_truth(fields.get("IsSplit") or "False"),
            transmitting=_truth(fields.get("IsTransmitting") or "False"),
            connected=_truth(fields.get("IsConnected") or "True"),
            app=fields.get("app", ""),
        )
    except (ValueError, expat.ExpatError):
        return None


def _number(text: str) -> int:
    if not _NUMBER.fullmatch(text):
        raise ValueError(text)
    return int(text)


def _truth(text: str) -> bool:
    return bool(("false", "true").index(text.lower()))


def _read_fields(document: str) -> dict[str, str]:
    """The text of each child of the root."""
    fields: dict[str, str] = {}
    path: list[str] = []

    def refuse_dtd(*_: object) -> None:
        raise ValueError("a DTD, which could define entities")

    def begin(name: str, _attributes: object) -> None:
        path.append(name)
        if path[0] != _ROOT or (len(path) == 2 and name in fields):
            raise ValueError("another kind of document, or one that says a thing twice")
        if len(path) == 2:
            fields[name] = ""

    def add(text: str) -> None:
        if len(path) == 2:
            fields[path[1]] += text

    parser = expat.ParserCreate("utf-8")
    parser.StartDoctypeDeclHandler = refuse_dtd
    parser.StartElementHandler = begin
    parser.EndElementHandler = lambda name: path.pop()
    parser.CharacterDataHandler = add
    parser.Parse(document, True)
    return {name: text.strip() for name, text in fields.items()}
