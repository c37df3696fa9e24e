"""Who is using a radio."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum

import trio


class DisconnectKind(Enum):
    """How a client went, which decides what becomes of its over and of its last commands."""

    POLITE = "polite"
    """It said goodbye, or was a one-shot script. What it keyed stays keyed."""
    CLOSED = "closed"
    """It closed in order without a goodbye. PTT is released, but its Morse is finished."""
    ABRUPT = "abrupt"
    """It was reset, lost or dropped. Everything of its stops at once."""


@dataclass(frozen=True)
class PairedMachine:
    """Another machine that `rigserve pair` has let in."""

    name: str
    certificate: bytes = field(repr=False)
    read_only: bool = False
    paired_on: str = ""

    def __str__(self) -> str:
        return self.name


@dataclass(eq=False)
class Client:
    """One program, as the station knows it, whatever dialect it speaks."""

    name: str
    """Its address, or whatever else tells it from the others."""
    dialect: str
    may_control: bool = True
    app: str = ""
    """What it calls itself. The client wrote this, so treat it as text."""
    since: float = field(default_factory=trio.current_time)
    disconnect_kind: DisconnectKind | None = None
    sent_at: float | None = None
    """The earliest that the command being carried out can have reached this machine."""
    key_was_refused: bool = False
    """Its last key was refused, so its next unkey is only the other half of that key."""
    has_given_up: Callable[[], bool] = lambda: False
    """Whether it is known to have stopped waiting for the reply to the command under way."""
    on_over: Callable[[bool], None] = lambda owns: None
    """Told when it comes to own an over on the air, and when that ends."""
    paired: PairedMachine | None = None
    """The machine that it is on, if it came in by a remote port."""

    def __str__(self) -> str:
        return f"{self.dialect} client {self.name}"
