"""A radio at one moment, for those who show it or pass it on."""

from dataclasses import dataclass
from datetime import datetime

from rigserve_backends.vocabulary import Mode, Vfo

from .clients import Client


@dataclass(frozen=True)
class Snapshot:
    """The tuning and the PTT. Equal snapshots mean no news; offline, the values are old."""

    online: bool
    vfo: Vfo
    frequency: int | None
    mode: Mode | None
    width: int
    split: bool
    tx_vfo: Vfo
    tx_frequency: int | None
    """What the transmit VFO is tuned to, without XIT."""
    tx_mode: Mode | None
    transmitting: bool


@dataclass(frozen=True)
class Transmission:
    """rigserve's part in what is on the air."""

    keyed_by: str | None = None
    owner: Client | None = None
    time_limit: float = 0
    """Seconds; 0 for none."""
    unkeying: bool = False


@dataclass(frozen=True)
class PastTransmission:
    """An over that has ended."""

    time: datetime
    """When it began, in UTC."""
    program: str | None
    """None if it was keyed at the radio or by VOX. A client may have written this."""
    frequency: int | None
    """Where it began, in hertz."""
    mode: Mode | None
    seconds: float
    max_swr: float | None
    """None if the SWR was not read."""
    reason: str
    """Why it ended."""


@dataclass(frozen=True)
class Refusal:
    """A request that failed, kept so that the operator can see why."""

    at: float
    """By the event loop's clock."""
    client: str
    request: str
    reason: str
