"""What a probe reports."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ..model import Model

Progress = Callable[[str], None]
"""Is told what is being tried."""


@dataclass(frozen=True)
class Finding:
    """A device that answered a probe, and the settings that reach it."""

    models: tuple[Model, ...]
    """Those that fit, the likeliest first. Empty for a device that has no driver here."""
    evidence: str
    """What it answered, in words."""
    baud: int | None = None
    """None where the speed is set at the far end of a network connection."""
    address: int | None = None
    conf: Mapping[str, str] = field(default_factory=dict)
    """The `-C` keys that it needs."""
