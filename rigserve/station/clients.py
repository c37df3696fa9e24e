"""Who is using a radio."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum

import trio


class DisconnectKind(Enum):
    POLITE = "polite"
    """It said goodbye, or was a one-shot script. What it keyed stays keyed."""
    ABRUPT = "abrupt"


@dataclass(eq=False)
class Client:
    name: str
    """Its address, or whatever else tells it from the others."""
    dialect: str
    may_control: bool = True
    app: str = ""
    """What it calls itself. The client wrote this, so treat it as text."""
    since: float = field(default_factory=trio.current_time)
    disconnect_kind: DisconnectKind | None = None
    on_over: Callable[[bool], None] = lambda owns: None
    """Told when it comes to own an over, and when that ends."""

    def __str__(self) -> str:
        return f"{self.dialect} client {self.name}"
