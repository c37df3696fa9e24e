"""The frames: `*` sets and `?` asks by one letter, and a reply is that letter, data and CR.

Data may hold any byte, CR included, so a frame is cut by the length that its letter gives.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

END = b"\r"

COMPLAINT = "Z"
RESTARTED = "RADIO START"
VERSION = "VER"
STEPPIR_FORM = "@AF"
"""Begins what an Omni VII answers while its menu has the port talk to a SteppIR."""

_TEXTS = {COMPLAINT: 1, VERSION: 32, STEPPIR_FORM: 8}
"""Frames that do end at the first CR, with the most bytes that come before it."""


@dataclass(frozen=True)
class Frame:
    """One message from the radio."""

    name: str
    """Its letter, or the word that begins a line of text."""
    data: bytes = b""


DONE = Frame("G")
"""How a radio that acknowledges ends everything that it understood."""


def query(letter: str) -> bytes:
    return b"?" + letter.encode() + END


def command(letter: str, data: bytes) -> bytes:
    return b"*" + letter.encode() + data + END


class Framer:
    """Cuts the radio's bytes into frames. `sizes` has the number of data bytes for each letter."""

    def __init__(self, sizes: Mapping[str, int]) -> None:
        self._sizes = sizes
        self._pending = b""

    def reset(self) -> None:
        self._pending = b""

    def feed(self, data: bytes) -> Iterator[Frame]:
        self._pending += data
        while self._pending:
            frame, used = self._first(self._pending)
            if not used:
                return
            self._pending = self._pending[used:]
            if frame:
                yield frame

    def _first(self, data: bytes) -> tuple[Frame | None, int]:
        """The frame at the start, and the bytes to drop: one of noise, or none to wait for more."""
        if data.startswith(RESTARTED.encode()):
            return Frame(RESTARTED), len(RESTARTED)
        for word, longest in _TEXTS.items():
            if data.startswith(word.encode()):
                text, ended, _ = data[len(word) : len(word) + longest + 1].partition(END)
                if ended:
                    return Frame(word, text), len(word) + len(text) + 1
                return None, len(text) > longest
        if any(word.encode().startswith(data) for word in (RESTARTED, *_TEXTS)):
            return None, 0
        letter = chr(data[0])
        size = self._sizes.get(letter)
        if size is None:
            return None, 1
        if letter == "S" and data[1:2] >= b"\x80":  # the Omni VII's meter, while it transmits
            size = 2
        if len(data) < size + 2:
            return None, 0
        if data[size + 1 : size + 2] != END:
            return None, 1
        return Frame(letter, data[1 : size + 1]), size + 2


def might_key(data: bytes, sizes: Mapping[str, int], unkey: bytes) -> bool:
    """True for all but queries, the unkey and whole sets of known letters.

    These radios act on half a command, and on one that the next bytes happen to complete.
    """
    sets = [rb"\*%b.{%d}" % (letter.encode(), size) for letter, size in sizes.items()]
    harmless = b"|".join([rb"\?[A-Z][0-9A-Z]{0,2}", *sets, re.escape(unkey.removesuffix(END))])
    return not re.fullmatch(rb"(?s)\r*(?:(?:%b)(?:\r+|\Z))*" % harmless, data)
