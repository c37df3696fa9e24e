"""The rigserve at the shack, as a driver at home uses it."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import anyio

from .. import items
from ..errors import FarRefusal, Garbled, LinkDown, QueryFailed, RigError
from ..items import AnyAction, AnyItem
from ..link.link import Link
from ..vocabulary import Level, Ptt
from . import messages
from .connection import NotOffered, ShackConnection
from .messages import ACTIONS, ITEMS, TUNING, Description, Ending, Entry, Failure, Reply, Verb
from .values import decode

if TYPE_CHECKING:
    from ..driver import Driver

WATCH_LASTS = 5.0
"""Seconds for which the shack goes on reporting an item that nobody here has read again."""
_UNKNOWN = Entry()


class Shack:
    """Fills a driver's state from the shack's reports, and its tables with calls to the shack.

    Only the first read of a knob or a meter waits for the shack, which then reports each change.
    """

    def __init__(
        self, link: Link, driver: "Driver", login: Callable[[], bytes], on_gone: Callable[[], None]
    ) -> None:
        """`login` gives the line with the password. `on_gone`: the far end offers no link now."""
        self.description: Description | None = None
        self.outage: RigError | None = None
        """Why the shack's radio cannot be used, though the connection is open."""
        self.ending: Ending | None = None
        self.table: dict[str, Any] = {}
        """What the shack has reported on this connection, undecoded."""
        self._link = link
        self._driver = driver
        self._login = login
        self._on_gone = on_gone
        self._entries: dict[AnyItem, Entry] = {}
        self._watched: dict[AnyItem, float] = {}
        self._connection = self._connect()
        link.receivers.append(lambda data: self._connection.receive(data))
        link.on_close.append(self._closed)
        link.while_open.append(self._run)

    @property
    def in_reach(self) -> bool:
        return self._connection.is_linked and not self._connection.is_silent

    def _connect(self) -> ShackConnection:
        return ShackConnection(self._link, self._driver.health, self._take)

    def _closed(self, error: LinkDown) -> None:
        self._connection.close(error)
        self._connection = self._connect()
        self.table, self._entries, self._watched = {}, {}, {}
        self.outage = self.ending = None
        self._tell()

    async def _run(self) -> None:
        async with anyio.create_task_group() as tasks:
            tasks.start_soon(self._drop_lapsed_watches)
            try:
                await self._connection.run(self._note_silence)
            except LinkDown as error:  # which must not be wrapped in a group
                failure = error
            tasks.cancel_scope.cancel()
        raise failure

    def _note_silence(self) -> None:
        if self._connection.is_linked:
            self.outage = self._connection.silence()
            self._driver.health.last_error = str(self.outage)
            self._tell()

    def _tell(self) -> None:
        for listener in self._driver.on_shack_news:
            listener()

    async def _open(self) -> ShackConnection:
        if not self._link.is_open:
            error = self._link.error or LinkDown(f"{self._link.name} is not open yet")
            raise type(error)(str(error))
        connection = self._connection
        try:
            await connection.open(self._login)
        except NotOffered:
            self._on_gone()
            self._tell()
            raise
        return connection

    async def start(self) -> None:
        """Raises `NotOffered`, or why the shack's radio is offline."""
        connection = await self._open()
        await connection.confirm()
        await connection.wait_for(lambda: messages.RADIO in self.table)
        self._take({})
        if self.outage is not None:
            raise self.outage
        self._store(TUNING)

    # What the shack reports

    def _take(self, changes: Mapping[str, Any]) -> None:
        table = self.table
        table |= changes
        for key in [key for key, value in changes.items() if value is None]:
            del table[key]
        if changes.get(messages.RADIO):
            self._adopt(decode(Description, changes[messages.RADIO]))
        changed = [item for item in ITEMS if item.name in changes]
        self._entries |= {item: decode(Entry, table.get(item.name, {})) for item in changed}
        failure = decode(Failure | None, table.get(messages.OUTAGE))
        self.outage = failure and failure.error()
        self.ending = decode(Ending | None, table.get(messages.ENDED))
        self._tell()  # first, so that an over is ended for the shack's reason
        self._store(changed)

    def _adopt(self, description: Description) -> None:
        self.description, driver = description, self._driver
        driver.specs, driver.polls = description.specs, {}
        driver.getters = {
            item: partial(self._read, item) for item in ITEMS if item.name in description.readable
        }
        driver.setters = {
            item: self.set_ptt if item is items.PTT else partial(self._write_one, item)
            for item in ITEMS
            if item.name in description.writable
        }
        driver.actions = {
            action: partial(self._perform, action)
            for action in ACTIONS
            if action.name in description.actions
        }

    def _store(self, changed: Iterable[AnyItem]) -> None:
        state = self._driver.state
        for item in changed:
            entry = self._entries.get(item, _UNKNOWN)
            error = entry.failure and entry.failure.error()
            if entry.value is not None:
                state.store(item, decode(ITEMS[item], entry.value))
            elif item in TUNING or item.name in self.table:
                state.forget(item)
            else:
                state.expire(item)
            if isinstance(error, QueryFailed):
                state.lose(item, error, keep_value=entry.value is not None)

    async def _read(self, item: AnyItem) -> None:
        connection = await self._open()
        state = self._driver.state
        if item not in messages.in_use(state.get(items.VFO), state.get(items.SPLIT)):
            self._watch(item)
            await connection.wait_for(lambda: self._entries.get(item, _UNKNOWN).watched)
        if failure := self._entries.get(item, _UNKNOWN).failure:
            raise failure.error()
        self._store([item])

    def _watch(self, item: AnyItem) -> None:
        is_new = item not in self._watched
        self._watched[item] = anyio.current_time()
        if is_new:
            self._connection.send(watch=tuple(each.name for each in self._watched))

    async def _drop_lapsed_watches(self) -> None:
        while True:
            await anyio.sleep(WATCH_LASTS)
            lapsed = anyio.current_time() - WATCH_LASTS
            kept = {item: at for item, at in self._watched.items() if at > lapsed}
            if len(kept) < len(self._watched):
                self._watched = kept
                self._connection.send(watch=tuple(each.name for each in kept))

    # What it is told to do

    async def call(self, verb: Verb, name: str = "", value: object = None) -> Any:
        return _result(await (await self._open()).call(verb, name, value))

    async def _key(self, verb: Verb, name: str, value: object) -> Any:
        return _result(await (await self._open()).call(verb, name, value, keys=True), FarRefusal)

    async def write(self, writes: Iterable[tuple[AnyItem, object]]) -> None:
        """Make these changes in order, in one round trip."""
        if changes := {item.name: value for item, value in writes}:
            await self.call(Verb.WRITE, value=changes)

    async def _write_one(self, item: AnyItem, value: object) -> None:
        await self.write([(item, value)])

    async def set_ptt(self, ptt: Ptt) -> None:
        await (self.unkey() if ptt is Ptt.OFF else self._key(Verb.KEY, "", ptt))

    async def unkey(self) -> None:
        """End home's over, of whatever kind. One of an earlier connection ends with its lease."""
        if (await self._open()).may_have_keyed:
            await self.call(Verb.UNKEY)

    async def _perform(self, action: AnyAction, argument: Any) -> Any:
        if action is items.SEND_MORSE and items.LEVEL[Level.KEYSPD] in self._driver.getters:
            await self._open()
            self._watch(items.LEVEL[Level.KEYSPD])  # it is needed as soon as the reply comes
        if action.transmits or (action is items.RAW and self._driver.raw_transmits(argument.data)):
            result = await self._key(Verb.PERFORM, action.name, argument)
        else:
            result = await self.call(Verb.PERFORM, action.name, argument)
        try:
            return decode(ACTIONS[action][1], result)
        except ValueError as error:
            raise Garbled(f"{self._link.name} gave a bad answer to {action}: {error}") from None


def _result(reply: Reply, kind: type[RigError] | None = None) -> Any:
    if reply.failure:
        raise reply.failure.error(kind)
    return reply.value
