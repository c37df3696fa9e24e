"""How Hamlib spells things on the network, for both ends of a rigctld connection.

Levels, functions, parameters, VFO operations and scans go by the names of their members.
"""

import re
from collections.abc import Mapping

from .vocabulary import FLOAT_LEVELS, FLOAT_PARMS, Level, Mode, Parm, Vfo

MODE_WORD: Mapping[Mode, str] = {mode: mode.name for mode in Mode} | {
    Mode.PKTFM: "FM-D",
    Mode.PKTAM: "AM-D",
    Mode.DSTAR: "D-STAR",
    Mode.NXDN_VN: "NXDN-VN",
    Mode.NXDN_N: "NXDN-N",
}
"""What Hamlib 4 writes."""

MODE_BY_WORD: Mapping[str, Mode] = {word: mode for mode, word in MODE_WORD.items()} | {
    "PKTFM": Mode.PKTFM,
    "PKTAM": Mode.PKTAM,
    "USB-D": Mode.PKTUSB,
    "LSB-D": Mode.PKTLSB,
    "CW-R": Mode.CWR,
    "RTTY-R": Mode.RTTYR,
}
"""All that it reads."""

VFO_WORD: Mapping[Vfo, str] = {Vfo.A: "VFOA", Vfo.B: "VFOB", Vfo.C: "VFOC", Vfo.MEM: "MEM"}

VFO_BY_WORD: Mapping[str, Vfo] = {word: vfo for vfo, word in VFO_WORD.items()} | {
    "Main": Vfo.A,
    "MainA": Vfo.A,
    "MainB": Vfo.B,
    "MainC": Vfo.C,
    "Sub": Vfo.B,
    "SubA": Vfo.B,
    "SubB": Vfo.B,
    "SubC": Vfo.C,
}
"""The words that always mean the same VFO."""

RELATIVE_VFO_WORDS = frozenset({"currVFO", "otherVFO", "VFO", "TX", "RX", "None"})
"""The words whose meaning depends on the radio's state."""

METER_BY_WORD: Mapping[str, int] = {
    word: 1 << bit
    for bit, word in enumerate(("SWR", "COMP", "ALC", "IC", "DB", "PO", "VDD", "TEMP"))
}
"""The values of the level METER."""

_ESCAPE = re.compile(r"\\0x([0-9A-Fa-f]{2})")


def level_text(level: Level, value: float) -> str:
    return f"{value:g}" if level in FLOAT_LEVELS else str(round(value))


def parm_text(parm: Parm, value: float) -> str:
    return f"{value:f}" if parm in FLOAT_PARMS else str(round(value))


def raw_bytes(text: str) -> bytes:
    r"""The bytes of a raw command or answer, in which `\0xNN` stands for any byte."""
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text).encode("latin-1")


def raw_text(data: bytes, *, binary: bool = False) -> str:
    """The reverse of `raw_bytes`, in printable ASCII. With `binary`, every byte is escaped."""
    return "".join(
        chr(byte) if 0x20 <= byte < 0x7F and byte != 0x5C and not binary else f"\\0x{byte:02X}"
        for byte in data
    )
