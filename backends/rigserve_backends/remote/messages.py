"""What the two ends of a link say to each other, and the times that they keep to. No I/O.

A shack announces the link in its `\\dump_state`, and home asks for it with `\\rigserve_link`. From
then on each line is a JSON object: a `Report` from the shack, or a `Request` from home.

The shack keeps home's copy of a table up to date. It has an `Entry` under the name of each item,
and the keys below. Every report bears the shack's clock, which home echoes. That echo renews the
lease on home's over, and so shows that the link works both ways.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from types import NoneType
from typing import Any, Self, TypeVar

from .. import errors, items
from ..errors import RigError
from ..items import AnyAction, AnyItem
from ..specs import Specs
from ..vocabulary import MemoryChannel, Mode, Ptt, RawCommand, Shift, Split, Vfo
from .values import decode, encode

T = TypeVar("T")

COMMAND = "rigserve_link"
VERSION = "1"
"""Either end passes over fields and keys that it does not know. A change that the other end could
not pass over needs a new `COMMAND`, since home also sends that without having seen the offer."""

BEAT = 1.0
"""Seconds between reports when there is no news."""
KEYED_BEAT = 0.5
"""The same while home has an over."""
LEASE = 2.6
"""Seconds for which home's over outlasts the last report that home echoed. That leaves 0.4 s of
3 for the unkey, and covers a beat, a round trip of 0.4 s and a hiccup of 1 s."""
MAX_DELAY = 2.0
"""Seconds after which a key, or any other change, is too late to be carried out."""
MAX_LINE = 128 * 1024
MAX_TEXT = 500

RADIO = "radio"
"""The key of the `Description`."""
OUTAGE = "outage"
"""A `Failure` while the shack's radio is offline."""
ANTENNAS = "antennas"
HELD = "held"
"""There while home's key waits for an antenna."""
KEYED_BY = "keyed by"
"""Who has the over on the air, unless it was keyed at the radio."""
ENDED = "ended"
"""The `Ending` of the last of home's overs that was unkeyed."""

TUNING: Mapping[AnyItem, Any] = {
    **dict.fromkeys([*items.FREQ.values(), items.MEMORY_TX_FREQ, *items.WIDTH.values()], int),
    **dict.fromkeys(items.MODE.values(), Mode),
    items.VFO: Vfo,
    items.SPLIT: Split,
    items.PTT: Ptt,
}
"""The items that are reported unasked, with their types. Values come before what selects them."""
ITEMS: Mapping[AnyItem, Any] = {
    **dict.fromkeys([*items.LEVEL.values(), *items.PARM.values()], float),
    **dict.fromkeys(items.FUNC.values(), bool | int),
    **dict.fromkeys([items.POWER, items.DCD, items.TUNER_RUNNING], bool | int),
    **dict.fromkeys([items.RIT, items.XIT, items.STEP, items.MEMORY, items.BANK], int),
    **dict.fromkeys([items.ANTENNA, items.OFFSET, items.CTCSS_TONE, items.CTCSS_SQUELCH], int),
    **dict.fromkeys([items.DCS_CODE, items.DCS_SQUELCH], int),
    items.SHIFT: Shift,
    items.INFO: str,
    items.CLOCK: datetime,
    **TUNING,
}
ACTIONS: Mapping[AnyAction, tuple[Any, Any]] = {
    **dict.fromkeys([*items.VFO_OP.values(), *items.RESET.values()], (NoneType, Any)),
    **dict.fromkeys([items.STOP_MORSE, items.STOP_VOICE], (NoneType, Any)),
    **dict.fromkeys([*items.SCAN.values(), items.SEND_VOICE], (int, Any)),
    items.SEND_MORSE: (str, int),
    items.SEND_DTMF: (str, Any),
    items.RECEIVE_DTMF: (NoneType, str),
    items.READ_CHANNEL: (int, MemoryChannel),
    items.WRITE_CHANNEL: (MemoryChannel, Any),
    items.RAW: (RawCommand, bytes),
}
"""The types of each action's argument and result."""
ITEM_BY_NAME = {item.name: item for item in ITEMS}
ACTION_BY_NAME = {action.name: action for action in ACTIONS}

_ERRORS = {
    name: kind
    for name, kind in vars(errors).items()
    if isinstance(kind, type) and issubclass(kind, RigError)
}


def in_use(vfo: Vfo | None, split: Split | None) -> frozenset[AnyItem]:
    """The items that the shack keeps fresh unasked."""
    vfo = vfo or Vfo.A
    tx = split.tx if split and split.on else vfo
    sides = (table[side] for table in (items.FREQ, items.MODE) for side in (vfo, tx))
    memory = [items.MEMORY_TX_FREQ] * (split == Split(True, Vfo.MEM))
    return frozenset([items.VFO, items.SPLIT, items.PTT, items.WIDTH[vfo], *sides, *memory])


def printable(text: str) -> str:
    """The other end's text, fit for a log."""
    return "".join(filter(str.isprintable, text[:MAX_TEXT]))


@dataclass(frozen=True)
class Failure:
    """A `RigError` on its way home."""

    kind: str
    code: int
    reason: str

    @classmethod
    def of(cls, error: RigError) -> Self:
        kind = next(base for base in type(error).__mro__ if base in _ERRORS.values())
        return cls(kind.__name__, error.code, str(error))

    def error(self, kind: type[RigError] | None = None) -> RigError:
        error = (kind or _ERRORS.get(self.kind, RigError))(at_the_shack(self.reason))
        error.code = self.code
        return error


def at_the_shack(reason: str) -> str:
    return f"at the shack: {printable(reason)}"


@dataclass(frozen=True)
class Description:
    """The shack's radio, as the shack's own clients see it. Items and actions go by name."""

    maker: str
    label: str
    specs: Specs
    readable: tuple[str, ...]
    writable: tuple[str, ...]
    actions: tuple[str, ...]


@dataclass(frozen=True)
class Entry:
    """What the shack knows of one item."""

    value: Any = None
    failure: Failure | None = None
    watched: bool = False
    """It has been read since home asked to watch it, and is being kept fresh."""


@dataclass(frozen=True)
class Ending:
    """Why an over was unkeyed. The number tells it from an earlier one with the same reason."""

    number: int
    reason: str


class Verb(Enum):
    """What a `Call` does."""

    PING = auto()
    WRITE = auto()
    """Its value maps the names of items to their new values."""
    KEY = auto()
    PERFORM = auto()
    """The action named."""
    ANTENNA = auto()
    """The command named. Its value is the antenna's name and the command's argument."""
    UNKEY = auto()
    """Home's own over only."""
    STOP_TX = auto()


@dataclass(frozen=True)
class Call:
    """Something for the shack to do. Calls run side by side, so an unkey waits for none."""

    number: int
    verb: Verb
    deadline: int
    """In milliseconds by the shack's clock."""
    name: str = ""
    value: Any = None
    program: str = ""
    app: str = ""
    bystander: bool = False
    """Another program at home owns the over."""


@dataclass(frozen=True)
class Reply:
    """What came of the `Call` with this number."""

    number: int
    value: Any = None
    failure: Failure | None = None


@dataclass(frozen=True)
class Report:
    """One line from the shack. Its changes are applied before its replies."""

    t: int
    """The shack's clock, in milliseconds since the link began."""
    changes: Mapping[str, Any] | None = None
    """None as a value removes the key."""
    replies: tuple[Reply, ...] = ()


@dataclass(frozen=True)
class Request:
    """One line from home."""

    t: int
    """That of the last `Report` heard."""
    watch: tuple[str, ...] | None = None
    """All the items that the shack is to keep fresh and report from now on."""
    call: Call | None = None


def line_of(message: Report | Request) -> bytes:
    return json.dumps(encode(message), separators=(",", ":")).encode() + b"\n"


def parse(kind: type[T], line: bytes) -> T:
    """Raises `ValueError`."""
    try:
        message: T = decode(kind, json.loads(line))
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    return message


class LineFramer:
    """Cuts a byte stream into lines."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> Iterator[bytes]:
        """Raises `ValueError` for a line that is too long."""
        *lines, self._unfinished = (self._unfinished + data).split(b"\n")
        if len(self._unfinished) > MAX_LINE:
            self._unfinished = b""
            raise ValueError(f"a line is over {MAX_LINE} bytes long")
        return filter(None, lines)
