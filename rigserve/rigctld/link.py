"""Serving a connection that has become a link to a rigserve at home."""

import math
from typing import Any

import trio

from rigserve.server.session import ClientSession
from rigserve.station.logs import Throttle
from rigserve.station.radio import Radio
from rigserve.station.remote.guest import Guest
from rigserve.station.remote.table import ShackTable
from rigserve_backends.changes import Changes
from rigserve_backends.errors import InvalidArgument, RigError
from rigserve_backends.remote.messages import (
    BEAT,
    KEYED_BEAT,
    Call,
    Failure,
    LineFramer,
    Reply,
    Report,
    Request,
    line_of,
    parse,
)

MAX_CALLS = 256
"""Under way or with their replies unsent. Home makes few at a time."""
MAX_SILENCE = 15.0
"""Seconds without a word from home, which gives up on a connection long before."""


class LinkSession:
    """Takes home's requests, and reports each change of the radio as it happens."""

    def __init__(self, radio: Radio, client_session: ClientSession, faults: Throttle) -> None:
        self._radio = radio
        self._client_session = client_session
        self._faults = faults
        self._news = Changes()
        self._guest = Guest(radio, client_session.client)
        self._table = ShackTable(radio, self._news)
        self._received = b""
        self._told: dict[str, Any] = {}
        self._told_at = -math.inf
        self._replies: list[Reply] = []
        self._calls = 0

    def feed(self, data: bytes) -> None:
        self._received += data

    async def run(self) -> None:
        async with trio.open_nursery() as nursery:
            with self._guest as guest:
                for job in (self._report, self._relay_changes, self._table.keep_fresh):
                    nursery.start_soon(job)
                nursery.start_soon(guest.enforce_lease)
                try:
                    await self._listen(nursery)
                except ValueError as error:
                    self._client_session.drop(f"it sent what makes no sense on a link: {error}")
            nursery.cancel_scope.cancel()

    async def _listen(self, nursery: trio.Nursery) -> None:
        framer, session, heard_at = LineFramer(), self._client_session, trio.current_time()
        while True:
            with trio.move_on_after(MAX_SILENCE) as wait:
                if not await session.fill():
                    return None
            if wait.cancelled_caught:
                return session.drop("the link has stalled")
            session.client.sent_at = self._radio.earliest_arrival(heard_at)
            data, self._received, heard_at = self._received, b"", trio.current_time()
            for line in framer.feed(data):
                request = parse(Request, line)
                self._guest.renew(request.t)
                if request.watch is not None:
                    self._table.watch(request.watch)
                    self._news.notify()
                if self._calls + len(self._replies) >= MAX_CALLS:
                    return session.drop(f"it has made over {MAX_CALLS} calls at once")
                if request.call is not None:
                    await nursery.start(self._answer, request.call)

    async def _answer(self, call: Call, task_status: trio.TaskStatus[None]) -> None:
        task_status.started()  # so that calls begin in the order in which they came
        self._calls += 1
        try:
            reply = Reply(call.number, await self._guest.carry_out(call))
        except RigError as error:
            reply = Reply(call.number, failure=Failure.of(error))
        except ValueError as error:
            reply = Reply(call.number, failure=Failure.of(InvalidArgument(str(error))))
        except Exception:
            self._faults.log("internal error serving a link", exc_info=True)
            reply = Reply(call.number, failure=Failure.of(RigError("internal error")))
        self._calls -= 1
        self._replies.append(reply)
        self._news.notify()

    async def _relay_changes(self) -> None:
        while True:
            self._news.notify()
            await self._radio.changes.wait()

    @property
    def _beat_due(self) -> float:
        return self._told_at + (KEYED_BEAT if self._guest.has_over else BEAT)

    def _changes(self) -> dict[str, Any]:
        table, told = self._table.now() | self._guest.table(), self._told
        return {key: table.get(key) for key in told | table if table.get(key) != told.get(key)}

    async def _report(self) -> None:
        while True:
            if self._replies or trio.current_time() >= self._beat_due or self._changes():
                if not await self._client_session.push(self._next_report):
                    return
            else:
                with trio.move_on_at(self._beat_due):
                    await self._news.wait()

    def _next_report(self) -> bytes:
        """Made only when there is room to send it, so that a stall queues little old news."""
        changes, replies, self._replies = self._changes(), tuple(self._replies), []
        self._told = {k: value for k, value in (self._told | changes).items() if value is not None}
        self._told_at = trio.current_time()
        return line_of(Report(self._guest.clock, changes or None, replies))
