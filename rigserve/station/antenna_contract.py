"""What the guard and the dialects know of a tunable antenna."""

from dataclasses import dataclass
from typing import Protocol

from rigserve_backends.vocabulary import Direction


@dataclass(frozen=True)
class AntennaStatus:
    """An antenna at one moment, for those who show it."""

    name: str
    online: bool
    frequency: int | None
    """In hertz; None while it is unknown or the elements are retracted."""
    direction: Direction | None
    moving: bool
    parked: bool
    following: bool
    firmware: str = ""
    last_error: str = ""


class Antenna(Protocol):
    """An antenna with motors. It notifies its radio's `changes` whenever its status changes.

    The commands raise `RigError`. Dialects call them inside `Radio.request`.
    """

    def status(self) -> AntennaStatus: ...

    def holds_key(self) -> bool:
        """Whether a key must wait. Starts a move that is due; raises if waiting cannot help."""

    def check_motors(self) -> None:
        """Raise if the radio would transmit into this antenna, and its motors are seen to run."""

    def check_retune(self, first: int | None, frequency: int | None) -> None:
        """Raise if an over that began on `first` must not be moved there. None is anywhere."""

    async def set_direction(self, direction: Direction) -> None: ...

    async def home(self) -> None: ...

    async def calibrate(self) -> None: ...

    async def resume(self) -> None: ...

    async def set_following(self, on: bool) -> None: ...

    async def run(self) -> None: ...
