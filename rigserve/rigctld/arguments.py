"""The kinds of argument that commands take, each with its check."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from enum import Enum
from typing import TypeVar

from rigserve_backends.errors import InvalidArgument
from rigserve_backends.hamlib_words import (
    METER_BY_WORD,
    MODE_BY_WORD,
    RELATIVE_VFO_WORDS,
    VFO_BY_WORD,
    raw_bytes,
)
from rigserve_backends.vocabulary import (
    Direction,
    Func,
    Level,
    Parm,
    Ptt,
    Reset,
    Scan,
    Shift,
    VfoOp,
)

from .command import Argument

T = TypeVar("T")

MAX_NUMBER = 10**12
MAX_PAUSE = 3600

VFO_WORDS = frozenset(VFO_BY_WORD) | RELATIVE_VFO_WORDS

_NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_BYTE = re.compile(r"0x[0-9A-Fa-f]{1,2}")
_HEX_BYTES = re.compile(r"(0?x[0-9A-Fa-f]{2}[ :;,]?)+")
_TERMINATORS = {"CR": b"\r", "LF": b"\n", "ICOM": b"\xfd"}


def number(word: str, low: float = -MAX_NUMBER, high: float = MAX_NUMBER) -> float:
    """Clients that format by their locale send a decimal comma."""
    if not _NUMBER.fullmatch(word):
        raise InvalidArgument(f"{word!r} is not a number")
    value = float(word.replace(",", "."))
    if not low <= value <= high:
        raise InvalidArgument(f"{word} is not between {low:g} and {high:g}")
    return value


def whole(word: str, low: float = -MAX_NUMBER, high: float = MAX_NUMBER) -> int:
    value = number(word, low, high)
    if not value.is_integer():
        raise InvalidArgument(f"{word} is not a whole number")
    return int(value)


def integer(name: str, low: float = 0, high: float = MAX_NUMBER) -> Argument:
    return Argument(name, lambda word: whole(word, low, high))


def one_of(name: str, meanings: Mapping[str, T]) -> Argument:
    def parse(word: str) -> T:
        if word not in meanings:
            raise InvalidArgument(f"{word!r} is not a valid {name}")
        return meanings[word]

    return Argument(name, parse)


def _by_value(name: str, members: type[Enum]) -> Argument:
    return one_of(name, {str(member.value): member for member in members})


def text(name: str, *, rest: bool = False) -> Argument:
    return Argument(name, str, rest=rest)


def _clock(word: str) -> datetime:
    if word in ("local", "utc"):
        return datetime.now(UTC).astimezone(UTC if word == "utc" else None)
    try:
        time = datetime.fromisoformat(word)
    except ValueError:
        time = None
    if time is None or time.tzinfo is None or not 1970 <= time.year < 3000:
        raise InvalidArgument(f"{word!r} is not a time like 2025-06-28T18:00+02")
    return time


def _separator(word: str) -> str:
    if _BYTE.fullmatch(word):
        return chr(int(word, 16))
    if len(word) != 1:
        raise InvalidArgument(f"{word!r} is neither one character nor like 0xa")
    return word


def _ending(word: str) -> int | bytes:
    """How the answer to a raw command ends: after so many bytes, or at this one."""
    if word.isascii() and word.isdigit():
        return whole(word, 0, 4096)
    terminator = _TERMINATORS.get(word) or raw_bytes(_separator(word) if word[:1] != "\\" else word)
    if len(terminator) != 1:
        raise InvalidArgument(f"{word!r} is neither a count of bytes nor a terminator")
    return terminator


def _raw_or_hex(line: str) -> bytes:
    if _HEX_BYTES.fullmatch(line):
        return bytes.fromhex("".join(re.findall("x(..)", line)))
    return raw_bytes(line)


def _morse(line: str) -> str:
    """Any kind of blank parts words. Some clients send a C string's NUL."""
    return re.sub("[\t\v\f]", " ", line.replace("\0", ""))


def numbered(name: str, meanings: Mapping[int, T]) -> Argument:
    """A choice by number, however that is written: `1`, `01`, `+1` or `1.0`."""

    def parse(word: str) -> T:
        if not _NUMBER.fullmatch(word) or (value := whole(word)) not in meanings:
            raise InvalidArgument(f"{word!r} is not a valid {name}")
        return meanings[value]

    return Argument(name, parse)


def switch(name: str) -> Argument:
    return numbered(name, {0: False, 1: True})


VFO = one_of("VFO", {word: word for word in VFO_WORDS} | {"1": "VFOA"})
FREQUENCY = Argument("Hz", lambda word: int(number(word, 1)))
MODE = one_of("mode", MODE_BY_WORD)
PASSBAND = integer("passband", -1)
OFFSET = integer("Hz", -MAX_NUMBER)
PTT = numbered("0-3", {ptt.value: ptt for ptt in Ptt})
LEVEL = one_of("level", Level.__members__)
LEVEL_VALUE = Argument("value", lambda word: METER_BY_WORD.get(word) or number(word))
FUNC = one_of("function", Func.__members__)
FUNC_STATE = integer("0/1")
PARM = one_of("parameter", Parm.__members__)
PARM_VALUE = Argument("value", number)
VFO_OP = one_of("operation", VfoOp.__members__)
SCAN = one_of("kind", Scan.__members__)
RESET = numbered("kind", {kind.value: kind for kind in Reset})
SHIFT = one_of("shift", {shift.value: shift for shift in Shift} | dict.fromkeys("0=", Shift.NONE))
POWER = numbered("0-2", {0: False, 1: True, 2: False, 4: True})
"""Hamlib's off, on, standby and operate."""
FRACTION = Argument("0..1", lambda word: number(word, 0, 1))
SECONDS = Argument("seconds", lambda word: number(word, 0, MAX_PAUSE))
SOCKET = Argument("socket", lambda word: whole(word, 0), default="0")
CLOCK = Argument("time", _clock)
SEPARATOR = Argument("character", _separator)
MORSE = Argument("text", _morse, rest=True, may_be_blank=True)
RAW_WORD = Argument("bytes", raw_bytes)
RAW_LINE = Argument("bytes", raw_bytes, rest=True)
RAW_OR_HEX = Argument("bytes", _raw_or_hex, rest=True)
ENDING = Argument("ending", _ending)
DIRECTION = _by_value("direction", Direction)
PASSWORD = Argument("password", lambda line: line.encode("latin-1").strip(), rest=True, secret=True)
