"""Noticing a frequency query whose answer never changes."""

from ...vocabulary import Vfo
from .codec import FREQUENCY, STATUS, Query

_MAX_DIFFERENCE = 1000
"""Hertz by which the display may differ from its VFO, beyond RIT: by the pitch in CW, say."""


def rival(source: Query, vfo: Vfo) -> Query:
    return FREQUENCY[vfo] if source is STATUS else STATUS


class CrossCheck:
    """Compares the two queries that tell a VFO's frequency, `IF` and `FA` or `FB`.

    One that repeats itself after the other has moved away is not believed.
    """

    def __init__(self, stuck: set[str]) -> None:
        self.stuck = stuck
        """The names of the queries found to be constant. Each is taken out when it changes."""
        self.disputed: tuple[Query, Vfo] | None = None
        """The last answer that was not believed, until somebody has asked both again."""
        self.offset = 0
        self._last: dict[tuple[Query, Vfo], int] = {}
        self._left_behind: dict[Vfo, Query] = {}

    def is_behind(self, source: Query, vfo: Vfo) -> bool:
        return self._left_behind.get(vfo) is source

    def forget(self, vfo: Vfo) -> None:
        """Drop a dispute that cannot be settled."""
        self._left_behind.pop(vfo, None)

    def believes(self, source: Query, vfo: Vfo, hertz: int) -> bool:
        if vfo not in FREQUENCY:
            self.stuck.discard(source.name)
            return True
        before, other = self._last.get((source, vfo)), rival(source, vfo)
        self._last[source, vfo] = hertz
        if before != hertz:
            self.stuck.discard(source.name)
        if abs(self._last.get((other, vfo), hertz) - hertz) <= _MAX_DIFFERENCE + abs(self.offset):
            self._left_behind.pop(vfo, None)
        elif before != hertz:
            self._left_behind[vfo] = other
        elif self.is_behind(source, vfo):
            self.disputed = source, vfo
        return not (self.is_behind(source, vfo) or source.name in self.stuck)
