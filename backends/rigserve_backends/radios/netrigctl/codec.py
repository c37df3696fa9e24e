"""The rigctld protocol without I/O: commands out; extended replies, events and errors back."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ... import errors
from ...errors import Garbled, PoweredOff, RigError
from ...hamlib_words import MODE_BY_WORD
from ...vocabulary import Mode

MAX_LINE = 16384
MAX_LINES = 4096

_NAME = r"(?:get|set|send|stop|dump|recv|vfo)_[a-z_]+|scan|reset|subscribe"
_HEADER = re.compile(rf"[^a-z]*({_NAME}):(.*)")
_REPORT = re.compile(r"RPRT (-?[0-9]{1,3})")
_VFO_MODE = re.compile(r"(?:ChkVFO:|CHKVFO) ([01])")
_FREE_FORM = frozenset({"send_cmd", "send_cmd_rx", "set_channel"})
_FENCE = re.compile(r"(.*?)(get_parm:(?: \w+[ :]| )SYNC\d+)")
_LAST_REPORT = re.compile(rf"(.*?)\n?{_REPORT.pattern}\n", re.DOTALL)
_EVENT = re.compile(r"EVENT((?: [a-z_]+=[A-Za-z0-9.-]+)+)")


@dataclass(frozen=True)
class Reply:
    """The far end's answer to one command, in the extended form."""

    name: str
    echo: str
    """The command's arguments, as the header repeats them."""
    lines: tuple[str, ...]
    code: int
    """0, or the number of the error without its sign."""

    @property
    def damaged(self) -> bool:
        return any("\ufffd" in line for line in self.lines)

    @property
    def values(self) -> list[str]:
        """The lines without their labels, whose spelling differs between versions."""
        return [line.split(": ", 1)[-1].strip() for line in self.lines if line.strip()]


@dataclass(frozen=True)
class Event:
    """A change of state that a far rigserve has pushed."""

    fields: Mapping[str, str]


Frame = Reply | Event


class ReplyFramer:
    """Cuts the far end's bytes into replies and events.

    Only a header opens a reply, so plain replies and the remains of cut ones are skipped.
    The reply to a raw command may hold any bytes and lack its report, so it lasts until the
    fence that is sent behind it.
    """

    def __init__(self) -> None:
        self.expects_events = True
        self.reset()

    def reset(self) -> None:
        self._unfinished = b""
        self._header: re.Match[str] | None = None
        self._lines: list[str] = []

    def feed(self, data: bytes) -> Iterator[Frame]:
        *lines, rest = (self._unfinished + data).split(b"\n")
        self._unfinished = rest[: MAX_LINE + 1]
        for line in lines:
            if len(line) > MAX_LINE:
                self._header = None
            elif self.expects_events and (found := _EVENT.fullmatch(line.decode("latin-1"))):
                yield Event(dict(pair.split("=") for pair in found[1].split()))
            elif self._header and self._header[1] in _FREE_FORM:
                yield from self._take_free(self._header, line.decode("latin-1"))
            elif frame := self._take(line.decode(errors="replace").removesuffix("\r")):
                yield frame

    def _take_free(self, header: re.Match[str], line: str) -> Iterator[Reply]:
        fence = _FENCE.fullmatch(line)
        if fence is None:
            self._lines += [line] * (len(self._lines) < MAX_LINES)
            return
        text, code = "\n".join([*self._lines, fence[1]]), 0
        if found := _LAST_REPORT.fullmatch(text):
            text, code = found[1], abs(int(found[2]))
        self._take(fence[2])
        yield Reply(header[1], header[2].strip(), tuple(text.split("\n")), code)

    def _take(self, line: str) -> Reply | None:
        if found := _VFO_MODE.fullmatch(line):  # the one reply with no header and no report
            self._header = None
            return Reply("chk_vfo", "", (found[1],), 0)
        if found := _HEADER.fullmatch(line):
            self._header, self._lines = found, []
        elif self._header and (found := _REPORT.fullmatch(line)):
            header, self._header = self._header, None
            return Reply(header[1], header[2].strip(), tuple(self._lines), abs(int(found[1])))
        elif self._header and len(self._lines) < MAX_LINES:
            self._lines.append(line)
        else:
            self._header = None
        return None


CURRENT = "currVFO"
PASSWORD_NEEDED = 19
HARD_ERRORS = frozenset({2, 3, 5, 6, 7, 8, 13, 14, 15, 21, 22})
"""After one of these rigctld closes its radio and opens it again, which takes seconds."""

_ERRORS: dict[int, tuple[type[RigError], str]] = {
    1: (errors.InvalidArgument, "calls the value invalid"),
    4: (errors.Unimplemented, "does not implement it"),
    5: (errors.NoAnswer, "gets no answer from its radio"),
    6: (errors.LinkDown, "has lost its radio's port"),
    8: (Garbled, "gets garbled answers from its radio"),
    9: (errors.Rejected, "was refused, or refuses"),
    11: (errors.NotAvailable, "says its radio cannot do that"),
    12: (errors.NotAvailable, "cannot reach that VFO"),
    16: (errors.InvalidArgument, "says its radio has no such VFO"),
    17: (errors.InvalidArgument, "calls the value out of range"),
    20: (PoweredOff, "says its radio is switched off"),
}


@dataclass(frozen=True)
class Command:
    """A rigctld command to send, and how it may be sent."""

    name: str
    arguments: tuple[object, ...] = ()
    vfo: str | None = None
    """The word that goes first in VFO mode, if the command takes one."""
    varies: bool = False
    """Versions of rigctld disagree on whether it takes a VFO, so it goes outside VFO mode.
    `vfo` then follows the oldest, which cannot leave that mode."""
    once: bool = False
    """Doing it twice is not the same as doing it once."""
    vital: bool = False
    """It must reach the radio, whereas rigctld may answer others from memory."""
    routine: bool = False
    """It is a query that is polled at all times."""
    patient: bool = False
    """The far end may take long over it, and answer nothing meanwhile, without being gone."""
    timeout: float | None = None

    @property
    def free_form(self) -> bool:
        """Its reply has no sure end, so a fence must follow it."""
        return self.name in _FREE_FORM

    @property
    def label(self) -> str:
        """What tells this query from others, for the log."""
        vfo = [] if self.vfo in (None, CURRENT) else [str(self.vfo)]
        return " ".join([self.name, *vfo, *map(str, self.arguments)])

    def line(self, vfo_mode: bool) -> bytes:
        return self.spelt(f"+\\{self.name}", *[self.vfo] if vfo_mode and self.vfo else [])

    def spelt(self, *start: str) -> bytes:
        text = " ".join([*start, *map(str, self.arguments)])
        if not (text.isascii() and text.isprintable()):
            raise errors.InvalidArgument(f"{text!r} cannot be sent to rigctld")
        return f"{text}\n".encode()


FREQUENCY = Command("get_freq", vfo=CURRENT, vital=True)


def failure(reply: Reply, far_end: str) -> RigError | None:
    if not reply.code:
        if reply.name.startswith("get_") and not reply.lines:  # Hamlib 4.5 skips the command
            return PoweredOff(f"{far_end} {_ERRORS[PoweredOff.code][1]}")
        return None
    kind, meaning = _ERRORS.get(reply.code, (RigError, "reports an error"))
    error = kind(f"{far_end} {meaning} ({reply.name}: RPRT -{reply.code})")
    error.code = reply.code
    return error


def number(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise Garbled(f"{text!r} is not a number")
    return value


def parse_int(text: str) -> int:
    return round(number(text))


def parse_bool(text: str) -> bool:
    return parse_int(text) != 0


def mode(text: str) -> Mode | None:
    """None for a mode that has no name here, or that rigctld does not know either."""
    return MODE_BY_WORD.get(text)
