"""Whether the station is fit to transmit: the frequency is allowed and the antennas are still."""

import trio

from rigserve_backends.errors import Rejected
from rigserve_backends.items import SPLIT, VFO

from ..antenna_contract import Antenna
from ..mirror import Mirror
from ..tuning import TuningView


class TxInterlock:
    def __init__(
        self, mirror: Mirror, tuning: TuningView, ranges: tuple[tuple[int, int], ...]
    ) -> None:
        self.antennas: list[Antenna] = []
        self._mirror = mirror
        self._tuning = tuning
        self._ranges = ranges

    async def look(self) -> None:
        """The dial may have moved since the last poll. Only for the holder of a turn."""
        if self._ranges or self.antennas:
            now = trio.current_time()
            await self._mirror.refresh(VFO, SPLIT, since=now)
            await self._mirror.refresh(self._tuning.tx_item(self._tuning.split), since=now)

    def antenna_holds(self) -> bool:
        """Raises if waiting cannot help."""
        holds = [antenna.holds_key() for antenna in self.antennas]  # each must start its move
        return any(holds)

    def check_retune(self, frequency: int | None) -> None:
        """Raise unless a radio that is on the air may move there."""
        self.check_range(frequency)
        if frequency is not None:
            for antenna in self.antennas:
                antenna.check_retune(frequency)

    def check_range(self, frequency: int | None) -> None:
        if not self._ranges:
            return
        if frequency is None:
            raise Rejected("the transmit frequency is not known, so --tx-ranges cannot be met")
        if not any(low <= frequency <= high for low, high in self._ranges):
            raise Rejected(f"{frequency / 1e6:.6f} MHz is outside --tx-ranges")
