"""Reading meters and settings for the page, so that one that fails costs only itself."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

import trio

from rigserve.station.radio import Radio
from rigserve_backends.changes import Changes
from rigserve_backends.errors import Garbled, NoAnswer, RigError
from rigserve_backends.items import AnyItem, Item

T = TypeVar("T")

READ_TIMEOUT = 1.0
"""Seconds for which a request waits for the radio, before it makes do with what has been read."""
METER_LASTS, SETTING_LASTS = 2.0, 10.0
"""Seconds for which a reading is shown, unless the radio's meter is slower than that."""
FIRST_PAUSE, MAX_PAUSE = 2.0, 120.0
"""Seconds for which an item that got no answer is left alone. Each failure in a row doubles it."""


@dataclass(frozen=True)
class _Outcome:
    """How the last read of an item ended."""

    at: float
    error: str | None = None
    pause: float = 0


class Readings:
    """Reads items of one radio when they are asked for, and tells which values are fresh.

    `run` does the reading, so a request that stops waiting does not cut a read short.
    """

    def __init__(self, radio: Radio) -> None:
        self._radio = radio
        self._outcomes: dict[AnyItem, _Outcome] = {}
        self._due: dict[AnyItem, float] = {}
        """In the order they were asked for, each with the time of the latest asking."""
        self._changes = Changes()

    def value(self, item: Item[T]) -> T | None:
        """None unless the item was read just now."""
        outcome = self._outcomes.get(item)
        if outcome is None or outcome.error or self._radio.outage is not None:
            return None
        life = max(METER_LASTS if item.meter else SETTING_LASTS, 2 * self._radio.meter_interval)
        return self._radio.known(item) if trio.current_time() < outcome.at + life else None

    def error(self, item: AnyItem) -> str | None:
        """Why the last read of the item failed."""
        outcome = self._outcomes.get(item)
        return outcome.error if outcome else None

    def forget_values(self) -> None:
        """What has been read no longer holds. What failed is still left alone."""
        self._outcomes = {
            item: outcome for item, outcome in self._outcomes.items() if outcome.error
        }

    async def refresh(self, items: Iterable[AnyItem]) -> None:
        """Have the items read, and wait a short while for that."""
        wanted = [item for item in items if self._is_worth_asking(item)]
        self._due |= dict.fromkeys(wanted, trio.current_time())
        self._changes.notify()
        with trio.move_on_after(READ_TIMEOUT):
            await self._changes.wait_for(lambda: self._due.keys().isdisjoint(wanted))

    async def run(self) -> None:
        while True:
            await self._changes.wait_for(lambda: self._due)
            item, asked_at = next(iter(self._due.items()))
            if trio.current_time() - asked_at < SETTING_LASTS and self._is_worth_asking(item):
                self._outcomes[item] = await self._read(item)
            del self._due[item]
            self._changes.notify()

    def _is_worth_asking(self, item: AnyItem) -> bool:
        outcome = self._outcomes.get(item)
        paused = outcome is not None and trio.current_time() < outcome.at + outcome.pause
        return self._radio.outage is None and self._radio.can_read(item) and not paused

    async def _read(self, item: AnyItem) -> _Outcome:
        try:
            await self._radio.read(item)
        except (NoAnswer, Garbled) as error:  # these hold up the line for everybody
            before = self._outcomes[item].pause if item in self._outcomes else 0
            pause = min(MAX_PAUSE, 2 * before or FIRST_PAUSE)
            return _Outcome(trio.current_time(), str(error), pause)
        except RigError as error:
            return _Outcome(trio.current_time(), str(error))
        return _Outcome(trio.current_time())
