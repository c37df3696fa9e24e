"""Serving reads from memory, and keeping that memory true."""

import contextlib
import logging
import math
from collections.abc import AsyncIterator, Callable, Iterator
from enum import Enum
from typing import TypeVar

import trio

from rigserve_backends.changes import Changes
from rigserve_backends.driver import Driver
from rigserve_backends.errors import (
    LinkDown,
    NoAnswer,
    NotAvailable,
    PortDenied,
    PoweredOff,
    RigError,
)
from rigserve_backends.items import PTT, AnyItem, Item
from rigserve_backends.link.priority import Priority, PriorityLock, urgency
from rigserve_backends.vocabulary import Ptt

from .logs import Throttle
from .settings import RadioSettings

T = TypeVar("T")

OFFLINE_AFTER = 3.0
"""Seconds of silence after which a radio is offline."""
SETTING_INTERVAL = 1.0
"""Seconds between polls of a knob or switch that somebody has asked for."""
INTEREST_LASTS = 5.0
"""Seconds for which one read keeps such an item, or a meter, polled."""
MISSED_POLLS = 2.5
"""How many intervals old its value may be and still be served."""

log = logging.getLogger(__name__)


class LinkState(Enum):
    """How rigserve stands with a radio. In every state but `ONLINE`, `Mirror.outage` says why."""

    STARTING = "starting"
    """The first attempt to reach it is under way, and requests wait for the outcome."""
    ONLINE = "online"
    OFFLINE = "offline"
    """It is being tried again and again."""
    IDLE = "idle"
    """Its port is closed until a client comes."""
    STOPPED = "stopped"


class Mirror:
    """One radio's state as clients see it, and the queue for using its driver."""

    def __init__(self, name: str, driver: Driver, settings: RadioSettings) -> None:
        self.name = name
        self.driver = driver
        self.state = driver.state
        self.cache_timeout = settings.cache_timeout
        self.poll_interval = settings.poll_interval
        self.outage: RigError | None = NoAnswer("the radio has not been asked yet")
        """Why the radio is offline; None while it is online."""
        self.link_state = LinkState.STARTING
        self.changes = Changes()
        """Notified on any change to the radio or to what surrounds it."""
        self.on_outage: list[Callable[[], None]] = []
        self._lock = PriorityLock(inherit=True)
        self._poll_under_way: trio.CancelScope | None = None
        self._asked_at: dict[AnyItem, float] = {}
        self._failed_at: dict[AnyItem, float] = {}
        self._schedule_changed = Changes()
        self._faults = Throttle(log, logging.ERROR, every=60)
        self._losses_logged: set[str] = set()
        self.state.listeners.append(self._changed)

    def _changed(self, item: AnyItem) -> None:
        self.changes.notify()
        self._schedule_changed.notify()  # a report may have put other items out of date

    @property
    def says_keyed(self) -> bool:
        """The radio's own last word on whether it transmits."""
        return self.state.get(PTT) not in (Ptt.OFF, None)

    @property
    def starting(self) -> bool:
        return self.link_state is LinkState.STARTING

    @property
    def wanted(self) -> bool:
        """Whether rigserve is, or is trying to be, in touch with the radio."""
        return self.link_state not in (LinkState.IDLE, LinkState.STOPPED)

    def go_online(self) -> None:
        if self.wanted:
            if self._losses_logged:
                log.warning("%s is back", self.name)
            self._losses_logged.clear()
            self._enter(LinkState.ONLINE, None)

    def go_offline(self, error: RigError) -> None:
        if self.wanted:
            if isinstance(self.outage, PoweredOff) and isinstance(error, NoAnswer):
                error = self.outage  # silence is what a radio that was switched off gives
            denied = isinstance(error, PortDenied)  # waiting will not mend it, so it is news
            if not self._losses_logged or (denied and str(error) not in self._losses_logged):
                log.warning("%s is offline: %s", self.name, error.quoted())
                self._losses_logged.add(str(error))
            self._enter(LinkState.OFFLINE, error)

    def start_again(self) -> None:
        self._enter(LinkState.STARTING, LinkDown("the port is being reopened"))

    def go_idle(self) -> None:
        self._enter(LinkState.IDLE, LinkDown("the port is closed while it is not needed"))

    def stop(self) -> None:
        self._enter(LinkState.STOPPED, LinkDown("rigserve is stopping"))

    def _enter(self, state: LinkState, outage: RigError | None) -> None:
        if self.link_state is LinkState.STOPPED:
            return
        was_online, self.link_state, self.outage = self.outage is None, state, outage
        if was_online and outage is not None:
            for listener in self.on_outage:
                listener()
        self.changes.notify()

    def require_online(self) -> None:
        if self.outage is not None:
            raise type(self.outage)(str(self.outage))

    async def ready(self) -> None:
        """Raise at once if the radio is offline, unless it is only just being reached."""
        await self.changes.wait_for(lambda: not self.starting)
        self.require_online()

    @contextlib.asynccontextmanager
    async def turn(
        self,
        priority: Priority,
        *,
        offline_too: bool = False,
        poll: trio.CancelScope | None = None,
    ) -> AsyncIterator[None]:
        """Have the driver alone. Only `RigError` comes out, whatever goes wrong in it.

        A key may cancel the `poll` scope and take the turn over, where the driver allows it.
        """
        if not offline_too:
            await self.ready()
        with urgency(priority):
            if not (priority is Priority.KEY and self._displace_poll()):
                await self._lock.acquire()
            self._poll_under_way = poll
            try:
                if not offline_too:
                    self.require_online()
                with self.containing_faults():
                    yield
            finally:
                if poll is None or not poll.cancel_called:
                    self._poll_under_way = None
                    self._lock.release()

    @contextlib.asynccontextmanager
    async def _reading(
        self, priority: Priority, poll: trio.CancelScope | None = None
    ) -> AsyncIterator[None]:
        """A turn, unless the radio is at a shack: there no read is to hold up a set or a key."""
        if self.driver.shack is None:
            async with self.turn(priority, poll=poll):
                yield
        else:
            await self.ready()
            with self.containing_faults():
                yield

    def _displace_poll(self) -> bool:
        poll = self._poll_under_way
        if poll is None or not self.driver.keys_during_polls or not self._lock.take_over():
            return False
        poll.cancel()
        return True

    @contextlib.contextmanager
    def containing_faults(self) -> Iterator[None]:
        try:
            yield
        except RigError:
            raise
        except Exception as error:
            self._faults.log("%s: internal error in the driver", self.name, exc_info=True)
            raise RigError(f"internal error: {error!r}") from error

    async def read(self, item: Item[T]) -> T | None:
        """From memory if that is fresh enough. None if the radio cannot tell just now."""
        if self.outage is not None:
            await self.ready()
        if item in self.state.unreadable and item in self.driver.polls:
            raise self.state.unreadable[item].again()  # its poll will notice a recovery
        if item in self.driver.getters:
            now = trio.current_time()
            oldest = now - self._longest_life(item, now)
            if self.state.learnt_at(item) <= oldest:
                async with self._reading(Priority.READ):
                    await self.refresh(item, since=oldest)
        elif item not in self.driver.remembered:
            raise NotAvailable(f"this radio cannot report its {item}")
        return self.state.get(item)

    def _longest_life(self, item: AnyItem, now: float) -> float:
        interval = self.driver.polls.get(item)
        if interval is not None:
            life = interval + OFFLINE_AFTER
        else:
            if item not in self._asked_at:
                self._schedule_changed.notify()
            self._asked_at[item] = now
            life = self._demand_interval(item) * MISSED_POLLS
        return life if self.cache_timeout is None else min(life, self.cache_timeout)

    async def refresh(self, *items: AnyItem, since: float | None = None) -> None:
        """Read those of the items that can be read and were not after `since` (default: now).

        Only for the holder of a turn.
        """
        if since is None:
            since = trio.current_time()
        for item in items:
            if item in self.driver.getters and self.state.learnt_at(item) <= since:
                await self.driver.read(item)
                self.state.touch(item)

    async def keep_fresh(self) -> None:
        """Poll until the radio goes offline."""
        async with trio.open_nursery() as nursery:
            nursery.start_soon(self._poll)
            nursery.start_soon(self._watch_for_silence)
            await self.changes.wait_for(lambda: self.outage)
            nursery.cancel_scope.cancel()

    def _demand_interval(self, item: AnyItem) -> float:
        meter = self.driver.meter_interval
        return meter if item.meter else max(meter, SETTING_INTERVAL)

    def _next_poll(self) -> tuple[AnyItem | None, float]:
        lapsed = trio.current_time() - INTEREST_LASTS
        self._asked_at = {item: at for item, at in self._asked_at.items() if at > lapsed}
        intervals = {item: self._demand_interval(item) for item in self._asked_at}
        for item, interval in self.driver.polls.items():
            intervals[item] = min(interval, self.poll_interval or math.inf)
        due = {
            item: max(self.state.learnt_at(item), self._failed_at.get(item, -math.inf)) + interval
            for item, interval in intervals.items()
        }
        return min(due.items(), key=lambda pair: pair[1], default=(None, math.inf))

    async def _poll(self) -> None:
        while True:
            item, due = self._next_poll()
            due = max(due, self.driver.poll_after())
            if item is None or due > trio.current_time():
                with trio.move_on_at(due):
                    await self._schedule_changed.wait()
                continue
            began = trio.current_time()
            try:
                with trio.CancelScope() as poll:
                    async with self._reading(Priority.POLL, poll):
                        await self.refresh(item, since=began)
            except (PoweredOff, LinkDown) as error:
                if self.outage is None:  # else the poll has only run into a known outage
                    self.go_offline(error)
            except RigError as error:
                log.debug("%s: polling %s failed: %s", self.name, item, error)
            if self.state.learnt_at(item) < began:
                self._failed_at[item] = trio.current_time()
            await trio.lowlevel.checkpoint()

    async def _watch_for_silence(self) -> None:
        health = self.driver.health
        while True:
            limit = health.answered_at + OFFLINE_AFTER
            # One miss is not silence: on a crowded bus it may be the only attempt so far.
            if trio.current_time() >= limit and health.unanswered > 1:
                self.go_offline(NoAnswer(health.last_error))
            await trio.sleep_until(max(limit, trio.current_time() + 0.25))
