"""The controller presented as a radio, so that any Hamlib client can tune the antenna."""

import re
from typing import Any

from ...driver import Driver
from ...errors import ConfigError, InvalidArgument, Rejected
from ...items import FREQ, MODE, SPLIT, VFO, AnyAction, AnyItem
from ...link.link import Link
from ...model import Options
from ...specs import Band, Specs
from ...vocabulary import Mode, Split, Vfo
from .antenna_state import ALL_MOTORS
from .codec import HIGHEST
from .controller import LOWEST, POLL_EVERY, Controller

STANDARD_RANGE = (13_800_000, 54_000_000)
"""In hertz, of a Yagi without the 40 and 30 m dipole."""

CONF_KEYS = {
    "range": "what the antenna covers, as LOW-HIGH in MHz (13.8-54)",
    "busy_mask": "the motor flags that mean movement (0xFF)",
}

_FREQUENCY = FREQ[Vfo.A]


def check_range(low: int, high: int) -> None:
    if not LOWEST <= low < high <= HIGHEST:
        raise ConfigError(
            f"an antenna's range must run upward, between {LOWEST // 10**6} and "
            f"{HIGHEST // 10**6} MHz, not {low / 1e6:g}-{high / 1e6:g}"
        )


def _parse_range(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d{1,9}(?:\.\d+)?)-(\d{1,9}(?:\.\d+)?)", text)
    if not found:
        raise ConfigError(f"range={text!r}: write LOW-HIGH in MHz, such as 6.8-54")
    low, high = (round(float(end) * 1e6) for end in found.groups())
    check_range(low, high)
    return low, high


def _parse_mask(text: str) -> int:
    try:
        if 0 < (mask := int(text, 0)) <= ALL_MOTORS:
            return mask
    except ValueError:
        pass
    raise ConfigError(f"busy_mask={text!r}: write a number from 0x01 to 0xFF")


class SteppirDriver(Driver):
    """Presents the antenna as a radio with one VFO, whose frequency is where it is tuned."""

    def __init__(self, link: Link, options: Options) -> None:
        conf = options.conf
        low, high = _parse_range(conf["range"]) if "range" in conf else STANDARD_RANGE
        mask = _parse_mask(conf["busy_mask"]) if "busy_mask" in conf else ALL_MOTORS
        self.controller = Controller(link, options.timing, mask)
        self.controller.listeners.append(self._store)
        # An antenna has no mode, but loggers ask for one and give up on an error.
        specs = Specs(receive=(Band(low, high, frozenset({Mode.USB})),))
        super().__init__(specs, self.controller.health)
        self.state.assume(MODE[Vfo.A], Mode.USB)
        self.state.assume(VFO, Vfo.A)
        self.state.assume(SPLIT, Split(False, Vfo.A))
        self.remembered = {MODE[Vfo.A], VFO, SPLIT}
        self.getters[_FREQUENCY] = self.controller.poll
        self.setters[_FREQUENCY] = self._tune
        self.polls[_FREQUENCY] = POLL_EVERY

    async def start(self) -> None:
        await self.controller.poll()

    def check(self, key: AnyItem | AnyAction, value: Any) -> None:
        band = self.specs.receive[0]
        if key is _FREQUENCY and value not in band:
            raise InvalidArgument(
                f"{value / 1e6:g} MHz is outside the antenna's range, "
                f"{band.low / 1e6:g}-{band.high / 1e6:g} MHz"
            )

    async def _tune(self, frequency: int) -> None:
        known = self.controller.known
        if known.manual:
            raise Rejected("tracking is off; `rigserve antenna follow on` switches it on")
        if known.parked or known.tuned_to != frequency:
            await self.controller.tune(frequency)

    def _store(self) -> None:
        known = self.controller.known
        if known.status is not None:
            self.state.store(_FREQUENCY, known.tuned_to or 0)
