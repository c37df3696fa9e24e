"""A radio at one moment, for those who show it or pass it on."""

from dataclasses import dataclass

from rigserve_backends.vocabulary import Mode, Vfo


@dataclass(frozen=True)
class Snapshot:
    """Equal snapshots mean nothing worth announcing has changed. Offline, values are old."""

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
class Refusal:
    at: float
    """By the event loop's clock."""
    client: str
    request: str
    reason: str
