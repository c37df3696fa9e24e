"""Radios that are run as a Kenwood, and give themselves away by their `ID`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...vocabulary import Mode
from .profile import Profile


@dataclass(frozen=True)
class LookAlike:
    """How a radio differs from whichever model it is run as."""

    maker: str
    modes: Mapping[str, Mode]
    """The `MD` codes that mean something else to it."""


_FLEX = LookAlike("FlexRadio", {"6": Mode.PKTLSB, "9": Mode.PKTUSB})
LOOK_ALIKES = {str(identity): _FLEX for identity in range(900, 910)}


def as_found(profile: Profile, identity: str) -> Profile:
    """The profile for a radio that gave this `ID`."""
    found = LOOK_ALIKES.get(identity)
    if found is None or profile.data_modes:
        return profile
    return replace(profile, modes={**profile.modes, **found.modes})
