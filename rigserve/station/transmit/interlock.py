"""Whether the station is fit to transmit: the frequency is allowed and the antennas are still."""

import contextlib

import trio

from rigserve_backends.errors import QueryFailed, Rejected, RigError
from rigserve_backends.items import FUNC, OFFSET, SHIFT, SPLIT, VFO, XIT
from rigserve_backends.vocabulary import Func, Mode, Shift

from ..antenna_contract import Antenna
from ..mirror import Mirror
from ..tuning import TuningView

BAND_CHANGE = 100_000
"""Hertz beyond which a retune counts as a change of band."""

_REPEATER_MODES = frozenset(
    [
        *(Mode.FM, Mode.FMN, Mode.PKTFM, Mode.PKTFMN, Mode.DSTAR, Mode.C4FM),
        *(Mode.P25, Mode.DPMR, Mode.NXDN_N, Mode.NXDN_VN, Mode.DCR),
    ]
)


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
            if self._ranges and self._in_repeater_mode:
                with contextlib.suppress(RigError):
                    await self._mirror.refresh(SHIFT, since=now)
                    if self._shift is not Shift.NONE:
                        await self._mirror.refresh(OFFSET, since=now)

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
        if not self._in_range(frequency):
            raise Rejected(f"{frequency / 1e6:.6f} MHz is outside --tx-ranges")
        if not self._in_range(frequency, margin=self._unknown_xit_reach):
            raise Rejected("the radio does not tell its XIT, which could reach outside --tx-ranges")
        if self._shift is not Shift.NONE:
            self._check_shifted(frequency)

    def _check_shifted(self, frequency: int) -> None:
        offset = self._mirror.state.get(OFFSET)
        if offset is None or OFFSET in self._mirror.state.unreadable:
            raise Rejected("the repeater offset is not known, so --tx-ranges cannot be met")
        frequency += offset if self._shift is Shift.PLUS else -offset
        if not self._in_range(frequency):
            raise Rejected(
                f"with the repeater shift, {frequency / 1e6:.6f} MHz is outside --tx-ranges"
            )

    def _in_range(self, frequency: int, margin: int = 0) -> bool:
        return any(low + margin <= frequency <= high - margin for low, high in self._ranges)

    @property
    def _in_repeater_mode(self) -> bool:
        """In other modes most radios ignore their shift, and some refuse to tell it."""
        return self._tuning.mode(self._tuning.split.tx) in _REPEATER_MODES

    @property
    def _shift(self) -> Shift:
        shift = self._mirror.state.get(SHIFT) if self._in_repeater_mode else None
        return shift or Shift.NONE

    @property
    def _unknown_xit_reach(self) -> int:
        """Hertz by which an XIT that cannot be read may be moving the transmitter."""
        state, switch = self._mirror.state, FUNC[Func.XIT]
        in_doubt = XIT in state.unreadable or switch in state.unreadable
        may_be_on = state.get(switch) is not False
        return self._mirror.driver.specs.max_xit if in_doubt and may_be_on else 0
