"""Everything a radio can hold (an `Item`) or be told to do (an `Action`).

These are the keys of a driver's tables and of its `State`. Frequencies are in hertz.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic, TypeVar

from .vocabulary import (
    METERS,
    Func,
    Level,
    MemoryChannel,
    Mode,
    Parm,
    Ptt,
    RawCommand,
    Reset,
    Scan,
    Shift,
    Split,
    Vfo,
    VfoOp,
)

T = TypeVar("T")
A = TypeVar("A")


@dataclass(frozen=True, eq=False, repr=False)
class Item(Generic[T]):
    """A value of type T in the radio. A driver may make private ones for its own polls."""

    name: str
    meter: bool = False
    """It changes by itself, so an old reading is worthless."""

    def __repr__(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False, repr=False)
class Action(Generic[A, T]):
    """A one-off command that takes an A and gives a T."""

    name: str
    transmits: bool = False
    retunes: bool = False
    """It may change frequency, mode, VFO or split."""

    def __repr__(self) -> str:
        return self.name


AnyItem = Item[Any]
AnyAction = Action[Any, Any]

FREQ = {vfo: Item[int](f"frequency of VFO {vfo.name}") for vfo in Vfo}
MODE = {vfo: Item[Mode](f"mode of VFO {vfo.name}") for vfo in Vfo}
WIDTH = {vfo: Item[int](f"passband of VFO {vfo.name}") for vfo in Vfo}
VFO = Item[Vfo]("VFO")
"""The one the radio receives by, even while it transmits in split."""
SPLIT = Item[Split]("split")
MEMORY_TX_FREQ = Item[int]("transmit frequency of the memory channel")
"""Where a split memory channel transmits: the case `Split(True, Vfo.MEM)`."""
PTT = Item[Ptt]("PTT")
POWER = Item[bool]("power switch")
DCD = Item[bool]("carrier detect", meter=True)
TUNER_RUNNING = Item[bool]("tuning cycle")
"""The antenna tuner is searching for a match, whoever started it."""
RIT = Item[int]("RIT offset")
XIT = Item[int]("XIT offset")
STEP = Item[int]("tuning step")
MEMORY = Item[int]("memory channel")
BANK = Item[int]("memory bank")
ANTENNA = Item[int]("antenna socket")
"""Counted from 1; 0 when the radio names none."""
SHIFT = Item[Shift]("repeater shift")
OFFSET = Item[int]("repeater offset")
CTCSS_TONE = Item[int]("CTCSS tone")
"""In tenths of a hertz, as is CTCSS_SQUELCH."""
CTCSS_SQUELCH = Item[int]("CTCSS squelch")
DCS_CODE = Item[int]("DCS code")
DCS_SQUELCH = Item[int]("DCS squelch")
INFO = Item[str]("radio information")
CLOCK = Item[datetime]("clock")
LEVEL = {level: Item[float](f"level {level.name}", meter=level in METERS) for level in Level}
FUNC = {func: Item[int](f"function {func.name}") for func in Func}
"""False or True for off and on, and 2 or more only for a further state: see `Specs.func_states`."""
PARM = {parm: Item[float](f"parameter {parm.name}") for parm in Parm}

FREQUENCIES = frozenset([*FREQ.values(), MEMORY_TX_FREQ])

VFO_OP = {
    op: Action[None, None](
        f"operation {op.name}",
        transmits=op is VfoOp.TUNE,
        retunes=op not in (VfoOp.TUNE, VfoOp.FROM_VFO),
    )
    for op in VfoOp
}
SCAN = {
    scan: Action[int, None](f"scan {scan.name}", retunes=scan is not Scan.STOP) for scan in Scan
}
RESET = {kind: Action[None, None](f"reset {kind.name}", retunes=True) for kind in Reset}
SEND_MORSE = Action[str, int]("Morse", transmits=True)
"""Hands the radio the start of the text, in an exchange or two, and gives the number of
characters it took: 0 while its buffer is full. The caller comes back with the rest."""
STOP_MORSE = Action[None, None]("stopping Morse")
SEND_VOICE = Action[int, None]("voice memory", transmits=True)
STOP_VOICE = Action[None, None]("stopping a voice memory")
SEND_DTMF = Action[str, None]("sending DTMF", transmits=True)
RECEIVE_DTMF = Action[None, str]("receiving DTMF")
READ_CHANNEL = Action[int, MemoryChannel]("reading a channel")
WRITE_CHANNEL = Action[MemoryChannel, None]("writing a channel", retunes=True)
RAW = Action[RawCommand, bytes]("raw command", retunes=True)
"""Gives whatever the radio answered, which may be nothing."""
