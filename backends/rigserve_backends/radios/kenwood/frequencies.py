"""Reading and setting the frequency of each VFO."""

import contextlib
from collections.abc import Sequence

from ...errors import QueryFailed
from ...items import FREQ
from ...state import State
from ...vocabulary import Split, Vfo
from .codec import (
    FREQUENCY,
    STATUS,
    SUB_FREQUENCY,
    number,
)
from .protocol import KenwoodProtocol
from .read_back import Answer, Ignored
from .selection import Selection
from .state_tracker import StateTracker

_ROUNDING = 10
"""Radios drop or round the last digit of a frequency."""
_QUERIES = FREQUENCY | {Vfo.C: SUB_FREQUENCY}


class FrequencyControl:
    """Tunes by `FA` and `FB`, and falls back on the display where their answers fail."""

    def __init__(
        self,
        protocol: KenwoodProtocol,
        tracker: StateTracker,
        selection: Selection,
        state: State,
    ) -> None:
        self.has_split_fault = False
        self._protocol = protocol
        self._tracker = tracker
        self._selection = selection
        self._state = state

    async def read_frequency(self, vfo: Vfo) -> None:
        try:
            await self._tracker.cross_check.ask(_QUERIES[vfo])
        except QueryFailed:
            await self._selection.read_if_shown(vfo)
            if vfo is not self._tracker.shown or STATUS not in self._tracker.status:
                raise

    async def read_dial(self) -> None:
        """`FA` takes under half as long as `IF`. Only `IF` shows a memory channel."""
        if (shown := self._tracker.shown) in FREQUENCY and self._protocol.works(FREQUENCY[shown]):
            await self.read_frequency(shown)

    async def write_frequency(self, vfo: Vfo, hertz: int) -> None:
        await self._tune(vfo, hertz)
        if self.has_split_fault and self._tracker.split == Split(True, vfo):
            with contextlib.suppress(QueryFailed):
                await self.read_frequency(vfo.other)
                await self._tune(vfo.other, self._state.get(FREQ[vfo.other]) or 0)

    async def _tune(self, vfo: Vfo, hertz: int) -> None:
        protocol, query = self._protocol, _QUERIES[vfo]
        command = f"{query.text}{hertz:011}"

        def took(answers: Sequence[Answer]) -> bool:
            return abs(number(answers[0][1]) - hertz) < _ROUNDING

        def is_shown() -> bool:
            return abs((self._state.get(FREQ[vfo]) or 0) - hertz) < _ROUNDING

        try:
            await protocol.set(command, query, took=took)
        except QueryFailed as failure:
            if vfo is self._tracker.shown and STATUS in self._tracker.status:
                with contextlib.suppress(QueryFailed):
                    await protocol.set(command, STATUS, took=took)
                    return
            await protocol.tell(command)
            self._state.lose(FREQ[vfo], failure)
        except Ignored:  # or else the answer is constant, which the display will show
            with contextlib.suppress(QueryFailed):
                await self._selection.read_if_shown(vfo)
                await self.read_frequency(vfo)
            if not is_shown():
                raise
        else:
            if not is_shown():  # the cross-check doubts the answer
                await self.read_frequency(vfo)
                if not is_shown():
                    raise Ignored(f"the radio did not carry out {command};")
