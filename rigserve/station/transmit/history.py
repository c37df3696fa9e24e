"""The latest transmissions, kept for the operator to look at."""

from collections import deque
from datetime import UTC, datetime, timedelta

import trio

from ..snapshot import PastTransmission
from .state import Over
from .transmitter import Transmitter

MAX_KEPT = 100


class TxHistory:
    """Records each over as it ends."""

    def __init__(self, transmitter: Transmitter) -> None:
        self._records: deque[PastTransmission] = deque(maxlen=MAX_KEPT)
        transmitter.on_end.append(self._record)

    @property
    def newest_first(self) -> tuple[PastTransmission, ...]:
        return tuple(self._records)

    def _record(self, over: Over) -> None:
        seconds, client = trio.current_time() - over.started, over.keyed_by
        self._records.appendleft(
            PastTransmission(
                time=datetime.now(UTC) - timedelta(seconds=seconds),
                program=None if client is None else client.app or str(client),
                frequency=over.first_frequency,
                mode=over.mode,
                seconds=seconds,
                max_swr=over.max_swr,
                reason=over.end_reason,
            )
        )
