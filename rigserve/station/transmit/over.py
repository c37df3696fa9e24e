"""One transmission that rigserve started, and what may happen to the radio during it."""

from dataclasses import dataclass
from typing import Any

from rigserve_backends.errors import Rejected
from rigserve_backends.items import (
    ANTENNA,
    BANK,
    FREQUENCIES,
    MEMORY,
    MODE,
    SPLIT,
    VFO,
    AnyAction,
    AnyItem,
)

from ..clients import Client

SMALL_RETUNE = 100_000
"""Hertz by which another client may move the radio during an over, as for Doppler."""

OWNERS_ITEMS = frozenset([*FREQUENCIES, *MODE.values(), VFO, SPLIT, MEMORY, BANK, ANTENNA])


@dataclass(eq=False)
class Over:
    keyed_by: str
    """Who keyed, for people to read. Empty for an unkey asked for when rigserve had not keyed."""
    started: float
    owner: Client | None = None
    held: bool = False
    """PTT is down until released. Morse, tuning and the like end by themselves."""
    by_line: bool = False
    by_cat: bool = False
    stop: AnyAction | None = None
    """What cuts short whatever the radio is playing."""
    lasts_until: float = 0.0
    """Before this time a radio found receiving is only between two sounds."""
    morse: str = ""
    """Text not yet handed to the radio."""

    def pass_to(self, owner: Client | None) -> None:
        if owner is not self.owner:
            for client, owns in ((self.owner, False), (owner, True)):
                if client is not None:
                    client.on_over(owns)
            self.owner = owner

    def is_anothers(self, client: Client) -> bool:
        return self.owner is not None and self.owner is not client

    def keep_for_owner(self, client: Client) -> None:
        if self.is_anothers(client):
            raise Rejected(f"{self.owner} is transmitting")


def disturbs(item: AnyItem, old: Any, new: Any) -> bool:
    """Whether only the owner of an over may make this change."""
    if item in FREQUENCIES and old is not None:
        return bool(abs(new - old) > SMALL_RETUNE)
    return item in OWNERS_ITEMS and new != old
