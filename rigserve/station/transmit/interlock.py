"""Whether the station is fit to transmit: the frequency is allowed and the antennas are still."""

import contextlib

import trio

from rigserve_backends.errors import QueryFailed, Rejected, RigError
from rigserve_backends.items import FUNC, SPLIT, VFO, XIT
from rigserve_backends.vocabulary import Func

from ..antenna_contract import Antenna
from ..mirror import Mirror
from ..tuning import TuningView

BAND_CHANGE = 100_000
"""Hertz beyond which a retune counts as a change of band."""


class TxInterlock:
    """Judges the transmit frequency by `--tx-ranges` and by the antennas, whoever is asking."""

    def __init__(
        self, mirror: Mirror, tuning: TuningView, ranges: tuple[tuple[int, int], ...]
    ) -> None:
        self.antennas: list[Antenna] = []
        self._mirror = mirror
        self._tuning = tuning
        self._ranges = ranges

    async def look(self) -> None:
        """Read the transmit frequency, as the dial may have moved. Only for a turn's holder."""
        if self._ranges or self.antennas:
            now = trio.current_time()
            for item in (VFO, SPLIT):
                with contextlib.suppress(QueryFailed):  # the tuning view then has its doubts
                    await self._mirror.refresh(item, since=now)
            with contextlib.suppress(QueryFailed):
                await self._mirror.refresh(self._tuning.tx_item(self._tuning.split), since=now)
            if self._ranges:  # XIT can cross a band edge, but is too small for an antenna to mind
                with contextlib.suppress(RigError):
                    await self._mirror.refresh(FUNC[Func.XIT], since=now)
                    if self._mirror.state.get(FUNC[Func.XIT]) is not False:
                        await self._mirror.refresh(XIT, since=now)

    @property
    def antenna_moves(self) -> bool:
        return any(antenna.status().moving for antenna in self.antennas)

    def antenna_holds(self) -> bool:
        """Whether a key must wait for an antenna. Raises if waiting cannot help."""
        holds = [antenna.holds_key() for antenna in self.antennas]  # each must start its move
        return any(holds)

    def check_motors(self) -> None:
        """Raise if the antenna that the radio transmits into is seen to move."""
        for antenna in self.antennas:
            antenna.check_motors()

    def check_retune(self, first: int | None, frequency: int | None) -> None:
        """Raise unless the antennas can take an over that began on `first` to this frequency."""
        if frequency is not None:
            for antenna in self.antennas:
                antenna.check_retune(first, frequency)

    def check_blind_retune(self) -> None:
        """Raise unless an over may be moved to a frequency that is not known beforehand."""
        if self._ranges:
            raise Rejected("this could move the transmitter outside --tx-ranges")
        for antenna in self.antennas:
            antenna.check_retune(None, None)

    def check_tx_frequency(self) -> None:
        """Raise if it is out of range, or is in doubt while anything depends on it."""
        if doubt := self._tuning.tx_doubt:
            try:
                self.check_blind_retune()
            except Rejected:
                needs = "--tx-ranges" if self._ranges else "the antenna"
                raise Rejected(
                    f"{needs} needs the transmit frequency, which is not known: {doubt}"
                ) from None
        self.check_range(self._tuning.tx_frequency)

    def check_range(self, frequency: int | None) -> None:
        if not self._ranges:
            return
        if frequency is None:
            raise Rejected("the transmit frequency is not known, so --tx-ranges cannot be met")
        if not any(low <= frequency <= high for low, high in self._ranges):
            raise Rejected(f"{frequency / 1e6:.6f} MHz is outside --tx-ranges")
        reach = self._unknown_xit_reach
        if not any(low + reach <= frequency <= high - reach for low, high in self._ranges):
            raise Rejected("the radio does not tell its XIT, which could reach outside --tx-ranges")

    @property
    def _unknown_xit_reach(self) -> int:
        """Hertz by which an XIT that cannot be read may be moving the transmitter."""
        state, switch = self._mirror.state, FUNC[Func.XIT]
        in_doubt = XIT in state.unreadable or switch in state.unreadable
        may_be_on = state.get(switch) is not False
        return self._mirror.driver.specs.max_xit if in_doubt and may_be_on else 0
