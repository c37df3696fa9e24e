"""Reading all that a driver offers, and leaving the radio as it was found."""

import contextlib
import dataclasses
from collections.abc import Awaitable, Callable, Iterable, Iterator
from enum import Enum
from functools import partial

import anyio

from .. import items
from ..driver import Driver
from ..errors import LinkDown, NoAnswer, NotAvailable, QueryFailed, Rejected, RigError
from ..items import LEVEL, READ_CHANNEL, AnyItem, Item
from ..link.link import Link
from ..vocabulary import Level
from .recorder import Recorder
from .recording import START, STOP, Step, one_line

OPEN_TIMEOUT = 70.0
"""Seconds. Hamlib waits out all its own questions to a silent radio before it lets us in."""
LOST_AFTER = 2
"""Items in a row without any answer, after which the radio counts as gone."""
CHANNEL = "contents of the first memory channel"

ITEMS: dict[str, AnyItem] = {
    item.name: item
    for entry in vars(items).values()
    for item in (entry.values() if isinstance(entry, dict) else [entry])
    if isinstance(item, Item)
}
"""Those that clients can ask for, by name. A driver's private ones are read only as its polls."""

_SHOWN_METER = LEVEL[Level.METER]
_SELECTED_METERS = {LEVEL[level] for level in (Level.SWR, Level.COMP_METER, Level.ALC, Level.COMP)}
"""Where reading these changes the display, they are read only if it can be changed back.
COMP is no meter, but Hamlib selects one to read it from a TS-870S."""


def describe(value: object) -> str:
    """A value in words. Recordings hold these, so they must not change."""
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, Enum):
        return str(value.name)
    if isinstance(value, float):
        return f"{value + 0:g}"
    if dataclasses.is_dataclass(value):
        fields = [f for f in dataclasses.fields(value) if getattr(value, f.name) != f.default]
        if [f.name for f in fields] == ["on", "tx"]:
            return "{}, transmitting by VFO {}".format(
                *(describe(getattr(value, f.name)) for f in fields)
            )
        return ", ".join(f"{f.name} {describe(getattr(value, f.name))}" for f in fields)
    return str(value).strip() or "(empty)"


class Examiner:
    """Takes one driver through its start, a reading of each item, and its stop.

    It writes nothing, except to put back the meter that the display showed. However it ends, even
    by being cancelled, the reading under way is finished and the driver is stopped.
    """

    def __init__(
        self, driver: Driver, link: Link, on_step: Callable[[Step], object] = lambda step: None
    ) -> None:
        """`on_step` is called with each item's step, once that has its outcome."""
        self.steps: list[Step] = []
        self.started = False
        self.outage: RigError | None = None
        """Why the radio was not reached, or was lost."""
        self.recorder = Recorder(link)
        self.driver = driver
        self._link = link
        self._on_step = on_step
        self._meter_found: float | None = None
        self._meter_moved = False

    async def run(
        self,
        find_speed: Callable[[RigError], Awaitable[bool]] | None = None,
        on_start: Callable[[], object] = lambda: None,
        names: Iterable[str] | None = None,
    ) -> None:
        """Examine the radio, whose link must be running. `names` chooses items and their order."""
        try:
            self.outage = await self._start()
            if self.outage and find_speed and await self._search(find_speed, self.outage):
                self.steps.clear()
                self.outage = await self._start()
            if self.outage is None:
                self.started = True
                on_start()
                await self._read_all(self._offered() if names is None else names)
        finally:
            if self._link.is_open:
                with anyio.CancelScope(shield=True):
                    await self._stop()

    @contextlib.contextmanager
    def _step(self, name: str) -> Iterator[Step]:
        step = self.recorder.step = Step(name)
        self.steps.append(step)
        began = anyio.current_time()
        try:
            yield step
        finally:
            step.took = anyio.current_time() - began

    def words_for(self, error: RigError) -> str:
        """The message, with the bytes that were not understood."""
        return self._tidy(error.quoted())

    def _tidy(self, text: str) -> str:
        return self.recorder.hide_passwords(one_line(text).encode()).decode()

    async def _start(self) -> RigError | None:
        with self._step(START) as step:
            try:
                with anyio.move_on_after(OPEN_TIMEOUT):
                    await self._link.tried()
                if not self._link.is_open:
                    raise self._link.error or LinkDown(f"{self._link.name} is slow to open")
                if self.driver.queries is not None:
                    self.driver.queries.start_over()
                await self.driver.start()
                for item in list(self.driver.polls):
                    with contextlib.suppress(Rejected, QueryFailed):
                        await self.driver.read(item)
            except RigError as error:
                step.failed = self.words_for(error)
                return error
        return None

    async def _search(
        self, find_speed: Callable[[RigError], Awaitable[bool]], error: RigError
    ) -> bool:
        with self._step("search for the speed"):
            return await find_speed(error)

    def _offered(self) -> list[str]:
        offered = [name for name, item in ITEMS.items() if self.driver.can_read(item)]
        offered.sort(key=lambda name: ITEMS[name] in _SELECTED_METERS)
        if READ_CHANNEL in self.driver.actions and self.driver.specs.memories:
            offered.append(CHANNEL)
        return offered

    async def _read_all(self, names: Iterable[str]) -> None:
        unanswered = 0
        for name in names:
            await anyio.lowlevel.checkpoint()
            with self._step(name) as step, anyio.CancelScope(shield=True):
                try:
                    await self._read(step)
                    unanswered = 0
                except RigError as error:
                    step.failed = self.words_for(error)
                    unanswered = unanswered + 1 if isinstance(error, NoAnswer) else 0
                    if unanswered == LOST_AFTER or isinstance(error, LinkDown):
                        self.outage = error
            self._on_step(step)
            if self.outage:
                return

    async def _read(self, step: Step) -> None:
        driver, item = self.driver, ITEMS.get(step.name)
        read: Callable[[], Awaitable[object]]
        if item is not None:
            read = partial(driver.read, item)
        elif step.name == CHANNEL and driver.specs.memories:
            read = partial(driver.perform, READ_CHANNEL, driver.specs.memories[0])
        else:
            step.skipped = "there is no such item"
            return
        if item in _SELECTED_METERS and driver.selects_meters:
            if self._meter_found is None or _SHOWN_METER not in driver.setters:
                step.skipped = "it might change the display"
                return
            self._meter_moved = True
        try:
            value = await read()
        except NotAvailable as error:
            if driver.shack is None or isinstance(error, QueryFailed):
                raise
            value = None  # which is how a shack passes on that its driver gave no value
        if item is _SHOWN_METER:
            self._meter_found = driver.state.get(_SHOWN_METER)
        if value is None:
            step.skipped = "not available just now"
        else:
            step.value = self._tidy(describe(value))

    async def _stop(self) -> None:
        with self._step(STOP) as step:
            try:
                try:
                    found = self._meter_found
                    if self._meter_moved and found is not None:
                        await self._put_meter_back(found)
                finally:
                    await self.driver.stop()
            except RigError as error:
                step.failed = self.words_for(error)

    async def _put_meter_back(self, found: float) -> None:
        with contextlib.suppress(RigError):
            if await self.driver.read(_SHOWN_METER) == found:
                return
        await self.driver.write(_SHOWN_METER, found)
