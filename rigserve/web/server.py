"""HTTP on the connections that the gatekeeper lets in.

Hypercorn's own accept loop has no limit on connections, and cannot be cancelled while a peer is
not reading. So the gatekeeper accepts, and hands Hypercorn's trio worker each connection.
"""

import contextlib
import logging
import re
import socket
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, cast

import trio
from hypercorn.app_wrappers import ASGIWrapper
from hypercorn.config import Config
from hypercorn.trio.tcp_server import TCPServer
from hypercorn.trio.worker_context import WorkerContext
from hypercorn.typing import ConnectionState

from rigserve.server.access import IPAddress
from rigserve.server.connection import Connection, Gone
from rigserve.server.listen import Gatekeeper, Service
from rigserve.station.radio import Radio

from .app import build_app
from .feed import Feed

MAX_CONNECTIONS = 200
"""Well below the limit on clients, so that the web cannot crowd out the station's programs."""
MAX_PER_ADDRESS = 50
MAX_REQUEST = 32 * 1024
"""Bytes read from a connection. Each carries one request."""
MAX_SILENCE = 20.0
"""Seconds for which a connection may go without a word from us. Streams speak every second."""

log = logging.getLogger(__name__)


def _plain_reply(status: str, text: str) -> bytes:
    head = f"HTTP/1.1 {status}\r\nContent-Type: text/plain\r\nConnection: close\r\n"
    return f"{head}Content-Length: {len(text)}\r\n\r\n{text}".encode()


NOT_ALLOWED = _plain_reply("403 Forbidden", "this address may not connect; see --allow\n")
TOO_MANY = _plain_reply("503 Service Unavailable", "rigserve has too many connections\n")
STOP_TX = re.compile(rb"POST /api/stop[ ?].*", re.DOTALL)


async def serve_web(
    radios: Sequence[Radio],
    listeners: Sequence[socket.socket],
    gatekeeper: Gatekeeper,
    host_names: Sequence[str],
) -> None:
    """Serve on sockets that are listening already, until cancelled. The caller closes them."""
    site = Site(radios, gatekeeper, host_names)
    async with trio.open_nursery() as nursery:
        nursery.start_soon(site.feed.run)
        await gatekeeper.listen(listeners, Service(site.serve, NOT_ALLOWED, TOO_MANY, STOP_TX))


class Site:
    """Answers HTTP on each connection that it is given, within the web's own limits."""

    def __init__(
        self, radios: Sequence[Radio], gatekeeper: Gatekeeper, host_names: Sequence[str]
    ) -> None:
        self.feed = Feed(radios)
        self._app = ASGIWrapper(cast(Any, build_app(self.feed, gatekeeper, host_names)))
        self._gatekeeper = gatekeeper
        self._open = Counter[IPAddress]()
        self._config = config = Config()
        config.errorlog = log
        config.include_server_header = False
        config.keep_alive_max_requests = config.h2_max_concurrent_streams = 1
        # Hypercorn deadlocks if this queue fills behind a request that was refused unread.
        config.max_app_queue_size = 2 * MAX_REQUEST

    async def serve(self, connection: Connection) -> None:
        address = connection.address
        if self._open.total() >= MAX_CONNECTIONS or self._open[address] >= MAX_PER_ADDRESS:
            service = Service(self._answer, NOT_ALLOWED, TOO_MANY, STOP_TX)
            await self._gatekeeper.turn_away(connection, service)
            return
        self._open += Counter([address])
        try:
            await self._answer(connection)
        finally:
            self._open -= Counter([address])

    async def _answer(self, connection: Connection) -> None:
        async with trio.open_nursery() as nursery:
            stream = _Stream(connection, nursery.cancel_scope)
            nursery.start_soon(stream.close_when_cancelled)
            context, state = WorkerContext(None), ConnectionState({})
            await TCPServer(self._app, self._config, context, state, cast(Any, stream)).run()
            nursery.cancel_scope.cancel()


@dataclass
class _Ends:
    """As much of a socket as Hypercorn looks at."""

    peer: IPAddress
    family = socket.AF_INET

    def getpeername(self) -> tuple[str, int]:
        return str(self.peer), 0

    def getsockname(self) -> tuple[str, int]:
        return "localhost", 0


class _Stream:
    """A connection as the stream Hypercorn expects, bounded in bytes and in time."""

    def __init__(self, connection: Connection, life: trio.CancelScope) -> None:
        self.socket = _Ends(connection.address)
        self._connection = connection
        self._life = life
        self._received = 0
        self._closed = False
        self._waits: set[trio.CancelScope] = set()
        life.relative_deadline = MAX_SILENCE

    @contextlib.contextmanager
    def _until_closed(self) -> Iterator[None]:
        if self._closed:
            raise trio.ClosedResourceError
        with trio.CancelScope() as wait:
            self._waits.add(wait)
            try:
                yield
            except Gone as error:
                self._close()
                raise trio.BrokenResourceError from error
            finally:
                self._waits.remove(wait)
        if wait.cancelled_caught:
            raise trio.ClosedResourceError

    async def receive_some(self, max_bytes: int) -> bytes:
        with self._until_closed():
            if self._received >= MAX_REQUEST:
                await trio.sleep_forever()  # rather than hang up before the refusal is out
            data = await self._connection.receive()
        self._received += len(data)
        return data

    async def send_all(self, data: bytes) -> None:
        with self._until_closed():
            await self._connection.send(data)
        self._life.relative_deadline = MAX_SILENCE

    async def send_eof(self) -> None:
        """The gatekeeper closes the socket."""

    async def aclose(self) -> None:
        self._close()

    async def close_when_cancelled(self) -> None:
        """Hypercorn shields its sends, so they are interrupted from here."""
        try:
            await trio.sleep_forever()
        finally:
            self._close()

    def _close(self) -> None:
        self._closed = True
        for wait in self._waits:
            wait.cancel()
