"""Who goes next when several tasks want one wire."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from enum import IntEnum

import anyio
import anyio.lowlevel

MAX_READ_WAIT = 1.0
"""Seconds after which a waiting read ranks as a write, so that writers cannot starve it."""


class Priority(IntEnum):
    """The order in which waiting exchanges get the wire, lowest first."""

    UNKEY = 0
    KEY = 1
    WRITE = 2
    READ = 3
    POLL = 4


@dataclass
class Urgency:
    """A task's current priority, which a lock may raise while the task holds or awaits it."""

    priority: Priority
    overdue: bool = False
    """It ranks as a write only for having waited long."""


_urgency: ContextVar[Urgency | None] = ContextVar("urgency", default=None)


@contextlib.contextmanager
def urgency(priority: Priority) -> Iterator[None]:
    """Give every exchange inside the block this priority. Outside any, they rank as writes."""
    token = _urgency.set(Urgency(priority))
    try:
        yield
    finally:
        _urgency.reset(token)


def current_priority() -> Priority:
    mine = _urgency.get()
    return Priority.WRITE if mine is None else mine.priority


def only_watching() -> bool:
    """Whether this task is reading or polling, and holds up no write, key or unkey."""
    mine = _urgency.get()
    return mine is not None and (mine.priority >= Priority.READ or mine.overdue)


@dataclass(eq=False)
class _Waiter:
    urgency: Urgency
    since: float
    granted: anyio.Event

    def rank(self, now: float) -> Priority:
        priority = self.urgency.priority
        return min(priority, Priority.WRITE) if now - self.since > MAX_READ_WAIT else priority


class PriorityLock:
    """A lock that goes to the most urgent waiter, and among equals to the earliest.

    With `inherit`, the holder takes on the priority of whoever waits for it, so that a poll that
    delays keying is not itself kept waiting at another lock.
    """

    def __init__(self, *, inherit: bool = False) -> None:
        self._inherit = inherit
        self._holder: Urgency | None = None
        self._waiters: list[_Waiter] = []

    async def __aenter__(self) -> None:
        await self.acquire()

    async def __aexit__(self, *exc_info: object) -> None:
        self.release()

    async def acquire(self) -> None:
        await anyio.lowlevel.checkpoint_if_cancelled()
        mine = _urgency.get() or Urgency(Priority.WRITE)
        if self._holder is None:
            self._holder = mine
            return
        if self._inherit:
            self._holder.priority = min(self._holder.priority, mine.priority)
            self._holder.overdue &= mine.priority >= Priority.READ
        waiter = _Waiter(mine, anyio.current_time(), anyio.Event())
        self._waiters.append(waiter)
        try:
            await waiter.granted.wait()
        except BaseException:
            if waiter.granted.is_set():
                self.release()
            else:
                self._waiters.remove(waiter)
            raise

    def take_over(self) -> bool:
        """Become the holder at once, unless anybody as urgent waits. Gives whether it did.

        The caller must see to it that the former holder stops, and does not release the lock.
        """
        mine = _urgency.get() or Urgency(Priority.WRITE)
        if any(waiter.urgency.priority <= mine.priority for waiter in self._waiters):
            return False
        self._holder = mine
        return True

    def outranked(self) -> bool:
        """Whether somebody more urgent than the holder is waiting."""
        held = self._holder
        return held is not None and any(w.urgency.priority < held.priority for w in self._waiters)

    def release(self) -> None:
        if not self._waiters:
            self._holder = None
            return
        now = anyio.current_time()
        chosen = min(self._waiters, key=lambda waiter: waiter.rank(now))
        self._waiters.remove(chosen)
        if chosen.rank(now) < chosen.urgency.priority:
            chosen.urgency.priority = chosen.rank(now)
            chosen.urgency.overdue = all(w.urgency.priority >= Priority.READ for w in self._waiters)
        self._holder = chosen.urgency
        chosen.granted.set()
