"""What tells one model of the family from another."""

from dataclasses import dataclass

from ...specs import Specs
from ...vocabulary import Mode
from . import codec
from .meters import Meter
from .settings import Settings

FM_WIDTH = 15_000
"""Hertz. No filter is chosen in FM."""


@dataclass(frozen=True, kw_only=True)
class Profile:
    """One model's commands and figures."""

    specs: Specs
    modes: tuple[Mode, ...]
    """In the order of their digits."""
    widths: tuple[int, ...]
    """In hertz, in the order of their numbers."""
    split: str
    """The letter of the split command."""
    split_data: tuple[bytes, bytes] = (b"\0", b"\1")
    """For off and for on."""
    key: bytes
    unkey: bytes
    meters: tuple[Meter, ...]
    settings: Settings
    number: str | None = None
    """The maker's model number, if the radio's version is known to hold it."""
    acknowledges: bool = False
    """It sends `G` after every set and every reply."""
    selects_vfo: bool = False
    """Otherwise it always receives on VFO A."""
    am_width_factor: int = 1
    key_repeat: float | None = None
    """Seconds between repeats of the key, for a radio that may need them."""
    second_cr: str = ""
    """The letters whose sets some firmware takes only with a second CR."""

    @property
    def set_sizes(self) -> dict[str, int]:
        """The number of data bytes for each letter that can be set."""
        sizes = {"A": 4, "B": 4, "M": 2, "W": 1, self.split: 1}
        sizes |= {"E": 2} if self.selects_vfo else {}
        return sizes | {setting.letter: setting.size for setting in self.settings.values()}

    @property
    def reply_sizes(self) -> dict[str, int]:
        sizes = self.set_sizes | ({codec.DONE.name: 0} if self.acknowledges else {})
        return sizes | {name: size for meter in self.meters for name, size in meter.replies.items()}
