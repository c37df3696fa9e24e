"""What differs between the radios that speak the Orion's language."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...items import AnyAction, AnyItem
from ...specs import Band, Specs
from ...vocabulary import Mode
from .settings import Setting


@dataclass(frozen=True)
class Profile:
    """One model's figures, controls and quirks."""

    specs: Specs
    coverage: tuple[Band, ...]
    """What may be sent to either VFO. The radio itself may keep one within narrower bands."""
    modes: tuple[Mode, ...]
    """In the order of their codes. Of a mode's two codes, the higher is the one to send."""
    widest: int
    """The widest passband, in hertz."""
    settings: Mapping[AnyItem, Setting]
    indicators: Mapping[AnyItem, Setting]
    """These can only be read."""
    lacks: frozenset[AnyItem | AnyAction] = frozenset()
    """What the driver offers besides those, and this radio does not have."""
    has_sub_receiver: bool = True
    """Without one, it receives on VFO A, and both VFOs have one mode and filter."""
    frequency_digits: int = 1
    """A frequency is sent with zeros in front to make up so many."""
    locks_bandwidth_knob: bool = False
    """Setting a passband disables the panel's knob, until a passband of 0 is sent."""
    change_over: float = 0.05
    """Seconds for it to go over to transmit or receive, if it had not when first asked."""
