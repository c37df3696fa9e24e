"""Noticing a frequency query whose answer never changes."""

from collections.abc import Callable

from ...errors import QueryFailed
from ...vocabulary import Vfo
from .codec import FREQUENCY, STATUS, Query
from .protocol import KenwoodProtocol

_MAX_DIFFERENCE = 1000
"""Hertz by which the display may differ from its VFO, beyond RIT: by the pitch in CW, say."""


def _rival(source: Query, vfo: Vfo) -> Query:
    return FREQUENCY[vfo] if source is STATUS else STATUS


class CrossCheck:
    """Compares the two queries that tell a VFO's frequency, `IF` and `FA` or `FB`.

    One that repeats itself after the other has moved away is not believed.
    """

    def __init__(self, protocol: KenwoodProtocol, shown: Callable[[], Vfo | None]) -> None:
        self._protocol = protocol
        self._shown = shown
        self.stuck = protocol.stuck
        """The names of the queries found to be constant. Each is taken out when it changes."""
        self._disputed: tuple[Query, Vfo] | None = None
        """The last answer that was not believed, until somebody has asked both again."""
        self.offset = 0
        self._last: dict[tuple[Query, Vfo], int] = {}
        self._left_behind: dict[Vfo, Query] = {}

    async def ask(self, query: Query) -> None:
        """Ask for a frequency, and if two queries disagree, find out which of them is constant."""
        protocol = self._protocol
        await protocol.ask(query)
        disputed, self._disputed = self._disputed, None
        if disputed is None or disputed[0].name in self.stuck:
            return
        source, vfo = disputed
        try:
            await protocol.ask(_rival(source, vfo))
        except QueryFailed:
            self._left_behind.pop(vfo, None)
        (answer,) = await protocol.ask(source)
        if self._is_behind(source, vfo) and vfo is not self._shown():
            del self._left_behind[vfo]  # `IF` has no say about this VFO now
            await protocol.ask(source)
        elif self._is_behind(source, vfo):
            failure = protocol.set_aside_as_constant(source, answer[0])
            if source is query:
                raise failure

    def start_over(self) -> None:
        """Forget what was heard, because `IF` now describes another receiver."""
        self._last.clear()
        self._left_behind.clear()
        self._disputed = None

    def _is_behind(self, source: Query, vfo: Vfo) -> bool:
        return self._left_behind.get(vfo) is source

    def believes(self, source: Query, vfo: Vfo, hertz: int) -> bool:
        if vfo not in FREQUENCY:
            self.stuck.discard(source.name)
            return True
        before, other = self._last.get((source, vfo)), _rival(source, vfo)
        self._last[source, vfo] = hertz
        if before != hertz:
            self.stuck.discard(source.name)
        if abs(self._last.get((other, vfo), hertz) - hertz) <= _MAX_DIFFERENCE + abs(self.offset):
            self._left_behind.pop(vfo, None)
        elif before != hertz:
            self._left_behind[vfo] = other
        elif self._is_behind(source, vfo):
            self._disputed = source, vfo
        return not (self._is_behind(source, vfo) or source.name in self.stuck)
