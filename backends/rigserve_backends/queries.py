"""Telling a query that does not work from a radio that is not there."""

import logging
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import anyio

from .errors import Garbled, NoAnswer, QueryFailed, QueryRefused, Rejected, RigError
from .link.exchanger import Exchanger
from .link.priority import Priority, current_priority

T = TypeVar("T")

Attempt = Callable[[], Awaitable[T]]
"""Sends a query once. Raises `NoAnswer`, `Garbled` or `Rejected` if that gives nothing usable."""

MAX_LATENESS = 1.1
"""Seconds beyond its time-out for which a query may keep a radio busy."""
MIN_PAUSE = 1.0
"""Seconds before a query that has failed is tried again."""
PAUSE_FACTORS = (16, 32, 64, 128, 256)
"""After each failure in a row, the pause is this many times what the attempt cost the line."""
QUICK = 0.1
"""Seconds. A query that takes longer to fail is not tried again while it could delay an unkey."""

_FAILURES = (NoAnswer, Garbled, Rejected)

log = logging.getLogger(__name__)


@dataclass
class _SetAside:
    error: QueryFailed
    cost: float
    due: float
    failures: int


class Queries:
    """Asks a radio's queries, and sets aside each that fails while the radio tells its frequency.

    Such a query is logged once. From then on it raises `QueryFailed` without touching the line,
    but for one attempt now and then. A driver catches that to fall back on another query, or lets
    it out of a getter, which costs that one item.
    """

    def __init__(
        self,
        exchanger: Exchanger[Any],
        witnesses: Mapping[str, Attempt[object]],
        *,
        busy_time: float = 0.0,
        max_lateness: float = MAX_LATENESS,
    ) -> None:
        """`witnesses` are the queries that tell a frequency, by name, the quickest first.

        `busy_time` is the seconds to wait after a refusal before asking again.
        """
        self.on_the_air: Callable[[], bool] = lambda: False
        self._exchanger = exchanger
        self._witnesses = witnesses
        self._proven: str | None = None
        """The witness that last showed a busy radio to be there."""
        self._busy_time = busy_time
        self._max_lateness = max_lateness
        self._set_aside: dict[str, _SetAside] = {}
        self._worked: set[str] = set()
        self._missed: set[str] = set()
        """The queries whose last attempt failed. One of them may be what keeps the radio busy."""
        self._logged: set[str] = set()

    @property
    def failures(self) -> dict[str, QueryFailed]:
        """The queries that are set aside, each with what was sent and what was heard."""
        return {name: entry.error for name, entry in self._set_aside.items()}

    @property
    def witness(self) -> str:
        """The name of a frequency query that works."""
        names = self._witnesses_for("")
        return self._proven if self._proven in names else names[0]

    def works(self, name: str) -> bool:
        """As far as is known: a query that was never asked does."""
        return name not in self._set_aside

    def has_worked(self, name: str) -> bool:
        return name in self._worked

    def start_over(self) -> None:
        """Give every query another attempt, as after an outage."""
        for entry in self._set_aside.values():
            entry.due = 0

    async def ask(self, name: str, attempt: Attempt[T], *, retries: int | None = None) -> T:
        """The query's answer. Raises `QueryFailed`, or the attempt's error if the radio is gone.

        After silence a frequency is asked for before the query is repeated, so that a radio that
        is slow to answer it is not given a backlog.
        """
        retries = self._exchanger.timing.retries if retries is None else retries
        if entry := self._set_aside.get(name):
            if not self._is_due(entry):
                raise entry.error.again()
            retries = 0
        elif not retries and name not in self._missed:
            self._missed.add(name)  # one miss proves nothing, even where retries are off
            answer = await attempt()
            self._note_answer(name)
            return answer
        while True:
            began = anyio.current_time()
            try:
                answer = await attempt()
            except _FAILURES as error:
                cost = anyio.current_time() - began
                self._missed.add(name)
                if isinstance(error, NoAnswer) or not retries:
                    cost += await self.require_radio(name, error)
                if not retries:
                    raise self.set_aside(name, error, cost) from error
                retries -= 1
                self._exchanger.health.retries += 1
                if isinstance(error, Rejected):
                    await anyio.sleep(self._busy_time)
            else:
                self._note_answer(name)
                return answer

    def _note_answer(self, name: str) -> None:
        self._worked.add(name)
        self._missed.discard(name)
        if self._set_aside.pop(name, None):
            log.info("%s: the query %s works again", self._exchanger.link.name, name)

    def set_aside(self, name: str, cause: RigError, cost: float = QUICK) -> QueryFailed:
        """Stop using a query. `cost` is the seconds for which an attempt takes up the line."""
        kind = QueryRefused if isinstance(cause, Rejected) else QueryFailed
        error = kind(f"the query {name} does not work on this radio: {cause.quoted()}")
        error.sent, error.heard = cause.sent, cause.heard
        error.ever_worked = name in self._worked
        failures = self._set_aside[name].failures + 1 if name in self._set_aside else 0
        pause = max(MIN_PAUSE, cost * PAUSE_FACTORS[min(failures, len(PAUSE_FACTORS) - 1)])
        self._set_aside[name] = _SetAside(error, cost, anyio.current_time() + pause, failures)
        if name not in self._logged:
            self._logged.add(name)
            log.warning("%s: %s; carrying on without it", self._exchanger.link.name, error)
        return error.again()

    def _is_due(self, entry: _SetAside) -> bool:
        urgent = current_priority() <= Priority.KEY or (entry.cost > QUICK and self.on_the_air())
        return anyio.current_time() >= entry.due and not urgent

    def _witnesses_for(self, name: str) -> list[str]:
        others = [other for other in self._witnesses if other != name and self.works(other)]
        return (
            [other for other in others if other not in self._missed]
            or others
            or list(self._witnesses)
        )

    async def require_radio(self, name: str, error: RigError) -> float:
        """After a query has failed, raise unless the radio tells a frequency, however late.

        Gives the seconds that it was late by.
        """
        began, health = anyio.current_time(), self._exchanger.health
        may_be_busy = isinstance(error, NoAnswer)
        names = self._witnesses_for(name)
        # Only one is repeated: if another is what takes so long, each asking would add to that.
        steady = self._proven if self._proven in names else None
        untried = [other for other in names if other != steady]
        witness, is_first = steady, True
        while True:
            now = anyio.current_time()
            # An answer to another caller, such as an unkey, starts the wait afresh.
            since = min(max(began, health.answered_at), began + 2 * self._max_lateness)
            is_patient = is_first or (may_be_busy and now < since + self._max_lateness)
            is_first = False
            if untried and not (steady and is_patient):
                witness = untried.pop(0)
            elif not is_patient or witness is None:
                raise error
            try:
                await self._witnesses[witness]()
            except _FAILURES as failure:
                may_be_busy &= isinstance(failure, NoAnswer)
                if failure.heard and not error.heard and not isinstance(failure, Rejected):
                    error = failure
            else:
                self._proven = witness
                return now - began
