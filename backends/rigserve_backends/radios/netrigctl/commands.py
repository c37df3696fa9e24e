"""Spelling commands for a rigctld, and reading the values and errors that come back."""

import math
from dataclasses import dataclass

from ... import errors
from ...errors import Garbled, PoweredOff, RigError
from ...hamlib_words import MODE_BY_WORD
from ...vocabulary import Mode
from .replies import Reply

CURRENT = "currVFO"
PASSWORD_NEEDED = 19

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
    timeout: float | None = None

    def line(self, vfo_mode: bool) -> bytes:
        words = [self.vfo] if vfo_mode and self.vfo else []
        text = " ".join([f"+\\{self.name}", *words, *map(str, self.arguments)])
        if not (text.isascii() and text.isprintable()):
            raise errors.InvalidArgument(f"{text!r} cannot be sent to rigctld")
        return f"{text}\n".encode()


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


def whole(text: str) -> int:
    return round(number(text))


def switch(text: str) -> bool:
    return whole(text) != 0


def mode(text: str) -> Mode | None:
    """None for a mode that has no name here, or that rigctld does not know either."""
    return MODE_BY_WORD.get(text)
