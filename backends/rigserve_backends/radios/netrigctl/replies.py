"""Cutting what a rigctld sends into extended replies and pushed events, without I/O."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

MAX_LINE = 16384
MAX_LINES = 4096

_NAME = r"(?:get|set|send|stop|dump|recv|vfo)_[a-z_]+|scan|reset|subscribe"
_HEADER = re.compile(rf"[^a-z]*({_NAME}):(.*)")
_REPORT = re.compile(r"RPRT (-?[0-9]{1,3})")
_VFO_MODE = re.compile(r"(?:ChkVFO:|CHKVFO) ([01])")
_EVENT = re.compile(r"EVENT((?: [a-z_]+=[A-Za-z0-9.-]+)+)")


@dataclass(frozen=True)
class Reply:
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
    fields: Mapping[str, str]


Frame = Reply | Event


class ReplyFramer:
    """Only a header opens a reply, so plain replies and the remains of cut ones are passed over."""

    def __init__(self) -> None:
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
            elif frame := self._take(line.decode(errors="replace").removesuffix("\r")):
                yield frame

    def _take(self, line: str) -> Frame | None:
        if found := _EVENT.fullmatch(line):
            return Event(dict(pair.split("=") for pair in found[1].split()))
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
