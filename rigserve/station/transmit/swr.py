"""`--swr-limit`: ending a client's over when the SWR stays high."""

import contextlib
import logging

import trio

from rigserve_backends.errors import ConfigError, RigError
from rigserve_backends.items import TUNER_RUNNING
from rigserve_backends.link.priority import Priority

from ..mirror import Mirror
from .guard import NO_SWR_METER, TransmitGuard
from .state import Keyed
from .transmitter import SWR, Transmitter

READ_EVERY = 0.2
HIGH_READINGS = 3
"""So many readings above the limit, with no good one between them, are more than a spike."""
HIGH_WITHIN = 2.0
"""Seconds within which they must come."""
NO_POWER = 1.0
"""What a meter shows between syllables and between dits, however bad the antenna."""
MAX_TUNING = 20.0
"""Seconds allowed for a tuning cycle on a radio that does not tell when it is over."""

log = logging.getLogger(__name__)


class SwrCutoff:
    """Reads the SWR meter all through each over that rigserve has keyed.

    An unkey never waits for its turn at the driver, so it overtakes these readings.
    """

    def __init__(
        self, mirror: Mirror, transmitter: Transmitter, guard: TransmitGuard, limit: float
    ) -> None:
        self._mirror = mirror
        self._transmitter = transmitter
        self._guard = guard
        self._limit = limit
        # A radio behind another server tells its bands and its meters only once it answers.
        if mirror.driver.specs.transmit and not self._has_meter:
            raise ConfigError(f"{mirror.name}: {NO_SWR_METER}")

    @property
    def _has_meter(self) -> bool:
        return SWR in self._mirror.driver.getters

    async def report_missing_meter(self) -> None:
        mirror = self._mirror
        while True:
            await mirror.changes.wait_for(lambda: mirror.outage is None and not self._has_meter)
            log.error("%s will not be keyed: %s", mirror.name, NO_SWR_METER)
            await mirror.changes.wait_for(lambda: self._has_meter)

    async def run(self) -> None:
        while True:
            await self._mirror.changes.wait_for(lambda: self._transmitter.keyed)
            if (keyed := self._transmitter.keyed) is not None:
                await self._watch(keyed)

    async def _watch(self, keyed: Keyed) -> None:
        high_at: list[float] = []
        warned = False
        while self._transmitter.keyed is keyed:
            began = trio.current_time()
            try:
                async with self._mirror.turn(Priority.WRITE):  # so that no flood of sets starves it
                    if self._transmitter.keyed is keyed:
                        high_at = await self._judge(keyed, high_at)
            except RigError as error:
                if not warned and self._transmitter.keyed is keyed:
                    log.warning("%s: cannot read the SWR: %s", self._mirror.name, error)
                    warned = True
            with trio.move_on_at(began + READ_EVERY):
                await self._mirror.changes.wait_for(lambda: self._transmitter.keyed is not keyed)
            await trio.lowlevel.checkpoint()

    async def _judge(self, keyed: Keyed, high_at: list[float]) -> list[float]:
        """Take one reading. Gives the times of the high readings that still count."""
        swr = await self._mirror.driver.read(SWR)
        if swr is None or self._transmitter.keyed is not keyed:
            return high_at
        self._transmitter.note_swr()
        if swr <= NO_POWER:
            return high_at
        if swr <= self._limit or await self._is_tuning(keyed):
            return []
        now = trio.current_time()
        high_at = [*(at for at in high_at if now - at <= HIGH_WITHIN), now]
        if len(high_at) >= HIGH_READINGS and self._transmitter.keyed is keyed:
            self._guard.end(f"SWR {swr:.1f} is above --swr-limit {self._limit:g}")
        return high_at

    async def _is_tuning(self, keyed: Keyed) -> bool:
        if TUNER_RUNNING in self._mirror.driver.getters:
            with contextlib.suppress(RigError):
                return bool(await self._mirror.driver.read(TUNER_RUNNING))
        return trio.current_time() < keyed.tuner_started + MAX_TUNING
