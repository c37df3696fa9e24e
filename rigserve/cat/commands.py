"""Cutting a client's bytes into commands. No I/O."""

import re
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Read:
    name: str


@dataclass(frozen=True)
class Set:
    name: str
    value: str = ""


@dataclass(frozen=True)
class Malformed:
    """Unknown, too long, or with parameters of the wrong shape."""


Command = Read | Set | Malformed

UNKEY = Set("RX")

# What may follow each name in a read, and in a set. None where there is no such form.
_SHAPES: dict[str, tuple[str | None, str | None]] = {
    "AG": ("0", "0[0-9]{3}"),  # given an answer to `AG1;`, Hamlib uses that from then on
    "AI": ("", "[0-3]"),
    "FA": ("", "[0-9]{11}"),
    "FB": ("", "[0-9]{11}"),
    "FR": ("", "[0-2]"),
    "FT": ("", "[0-2]"),
    "FW": ("", "[0-9]{4}"),
    "ID": ("", None),
    "IF": ("", None),
    "KS": ("", "[0-9]{3}"),
    "KY": ("", "0| [ -~]*"),
    "MD": ("", "[1-79]"),
    "PC": ("", "[0-9]{3}"),
    "PS": ("", "[01]"),
    "RC": (None, ""),
    "RD": (None, "|[0-9]{5}"),
    "RT": ("", "[01]"),
    "RU": (None, "|[0-9]{5}"),
    "RX": (None, ""),
    "SA": ("", "0"),
    "SH": ("", "[0-9]{2}"),
    "SL": ("", "[0-9]{2}"),
    "SM": ("0?", None),
    "TX": (None, "[01]?"),
    "VX": ("", "0"),
    "XT": ("", "[01]"),
}

_PADDING = bytes([*range(0x21), 0xFF])
"""Line ends from a terminal, and what a serial line gives as a port opens."""


def parse(frame: bytes) -> Command:
    """Read one frame, without its `;`."""
    text = frame.upper().decode("latin-1")
    name, rest = text[:2], text[2:]
    as_read, as_set = _SHAPES.get(name, (None, None))
    if as_read is not None and re.fullmatch(as_read, rest):
        return Read(name)
    if as_set is not None and re.fullmatch(as_set, rest):
        return Set(name, rest)
    return Malformed()


class Framer:
    """Bytes go in and commands come out. A frame over `longest` bytes is one `Malformed`."""

    def __init__(self, longest: int, on_unkey: Callable[[], None] = lambda: None) -> None:
        self._longest = longest
        self._on_unkey = on_unkey
        self._commands: deque[tuple[Command, int]] = deque()
        self._queued = 0
        self._partial = b""
        self._skipping = False

    def feed(self, data: bytes) -> None:
        *ends, rest = data.split(b";")
        for end in ends:
            self._extend(end)
            # Answering an echo of our own `?;` would go on for ever.
            if self._partial not in (b"", b"?"):
                self._queue(parse(self._partial), len(self._partial) + 1)
            self._partial, self._skipping = b"", False
        self._extend(rest)

    def _extend(self, data: bytes) -> None:
        if self._skipping:
            return
        self._partial = (self._partial + data).lstrip(_PADDING)
        if len(self._partial) > self._longest:
            self._partial, self._skipping = b"", True
            self._queue(Malformed(), self._longest)

    def _queue(self, command: Command, size: int) -> None:
        self._commands.append((command, size))
        self._queued += size
        if command == UNKEY:
            self._on_unkey()

    def take(self) -> Command | None:
        if not self._commands:
            return None
        command, size = self._commands.popleft()
        self._queued -= size
        return command

    @property
    def backlog(self) -> int:
        return self._queued + len(self._partial)

    def holds_unkey(self) -> bool:
        return any(command == UNKEY for command, _ in self._commands)

    def holds_goodbye(self) -> bool:
        return False  # the dialect has none
