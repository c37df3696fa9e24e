"""What a user may choose about a rigctld port."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from rigserve_backends.errors import NotAvailable


def _cannot_halt() -> None:
    raise NotAvailable("this server cannot be stopped by a client")


@dataclass(frozen=True)
class RigctldOptions:
    """The settings of one rigctld port."""

    vfo_mode: bool = False
    """Whether connections start in VFO mode."""
    separator: str = "\n"
    """What connections start with between the values of a reply."""
    conf: Mapping[str, str] = field(default_factory=dict)
    """The `-C` keys in effect, for clients to read."""
    halt: Callable[[], None] = _cannot_halt
    """Starts an orderly stop of the process."""
