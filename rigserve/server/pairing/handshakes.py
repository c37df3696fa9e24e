"""Places for connections that have not yet shown who they are."""

import contextlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import trio

from ..access import IPAddress

MAX_HANDSHAKES = 48
HANDSHAKE_TIMEOUT = 5.0
_MAX_REMEMBERED = 64


@dataclass(eq=False)
class Place:
    """One unfinished handshake."""

    source: bytes
    scope: trio.CancelScope
    heard: bool = False


class Handshakes:
    """Limits unfinished handshakes in number and in time.

    It is never full, since whoever filled it would lock the paired machines out. A newcomer ousts
    one from the source that has the most: a stranger's before that of a source from which a paired
    machine has come, a silent one before one that has spoken, and the oldest first.
    """

    def __init__(self) -> None:
        self._places: list[Place] = []
        self._familiar: dict[bytes, None] = {}

    @contextlib.contextmanager
    def place(self, address: IPAddress) -> Iterator[Place]:
        """The block is cancelled when its time is up, or when it is ousted."""
        if len(self._places) >= MAX_HANDSHAKES:
            self._oust()
        source = address.packed[:8]  # one IPv6 subscriber has a whole /64
        place = Place(source, trio.CancelScope(relative_deadline=HANDSHAKE_TIMEOUT))
        self._places.append(place)
        try:
            with place.scope:
                yield place
        finally:
            if place in self._places:
                self._places.remove(place)

    def note_success(self, place: Place) -> None:
        self._familiar.pop(place.source, None)
        self._familiar[place.source] = None
        if len(self._familiar) > _MAX_REMEMBERED:
            del self._familiar[next(iter(self._familiar))]

    def _oust(self) -> None:
        crowds = Counter(place.source for place in self._places)
        ousted = max(
            self._places,
            key=lambda p: (crowds[p.source], p.source not in self._familiar, not p.heard),
        )
        self._places.remove(ousted)
        ousted.scope.cancel()
