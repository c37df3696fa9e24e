"""What a user may choose about how a radio is shared."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class RadioSettings:
    """The choices for one radio. Times are in seconds and frequencies in hertz."""

    tx_timeout: float = 600
    """Seconds after which an over is ended; 0 for never."""
    tx_ranges: tuple[tuple[int, int], ...] = ()
    """Where keying is allowed, in hertz with the ends included; empty for anywhere."""
    retune_limit: int | None = None
    """How far others may move an owned over; None for the Doppler allowance of its band."""
    unkey_by: Literal["anyone", "owner"] = "anyone"
    """Whose `T 0` ends an owned over."""
    swr_limit: float | None = None
    """A client's over is ended when the SWR stays above this."""
    cat_ptt: bool = True
    """Key by command where no modem line does it. Off, a key sends nothing, as for VOX."""
    post_ptt_delay: float = 0
    lo_freq: int = 0
    """A transverter's offset: the frequency on the air less the radio's own."""
    cache_timeout: float | None = None
    """Seconds beyond which a value is read from the radio again before it is served."""
    poll_interval: float | None = None
    """Poll at least this often."""
    auto_power_on: bool = False
    auto_power_off: bool = False
    close_when_idle: bool = False
    keyed_marker: Path | None = None
    """A file that exists while the radio is keyed, for whoever clears up after a crash."""
