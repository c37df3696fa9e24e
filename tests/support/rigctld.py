"""A rigctld client in memory, for tests on the virtual clock.

async with rig("dummy") as made, serving(made.radio) as server:
    client = server.connect()
    assert await client.ask("f") == "145000000\\n"
"""

import contextlib
import itertools
from collections import deque
from ipaddress import ip_address

import trio

from rigserve.rigctld.options import RigctldOptions
from rigserve.rigctld.server import rigctld_service
from rigserve.server.access import AccessRules
from rigserve.server.connection import RECEIVE_SIZE, Connection, Gone
from rigserve.server.listen import Gatekeeper
from rigserve_backends.changes import Changes
from tests.support.driver import running

OK = "RPRT 0\n"
TIMEOUT = 30


class MemoryClient:
    """Text is Latin-1. Each write of the server is kept apart, so one `reply` is one write."""

    def __init__(self, room):
        self.room = room
        """How many writes may lie unread before the server has to wait."""
        self.unread = deque()
        self.hung_up = False
        """The server has ended the connection."""
        self.sent = bytearray()
        self.ending = None
        self.changes = Changes()

    def send(self, text):
        """Exactly this, with no newline added."""
        self.sent += text if isinstance(text, bytes) else text.encode("latin-1")
        self.changes.notify()

    async def reply(self, patience=TIMEOUT):
        """The next reply or event; empty once the server has hung up. Raises TooSlowError."""
        with trio.fail_after(patience):
            await self.changes.wait_for(lambda: self.unread or self.hung_up)
        self.changes.notify()
        return self.unread.popleft() if self.unread else ""

    async def ask(self, line):
        self.send(line + "\n")
        return await self.reply()

    async def replies(self, within=1):
        """All that comes in so many seconds."""
        found = []
        with trio.move_on_after(within):
            while reply := await self.reply(within + 1):
                found.append(reply)
        return found

    def close(self):
        """End in order. Replies can still be read."""
        self.ending = self.ending or "close"
        self.changes.notify()

    def reset(self):
        """Break off, as a crashed program does."""
        self.ending = "reset"
        self.changes.notify()

    async def wait_hung_up(self):
        with trio.fail_after(TIMEOUT):
            await self.changes.wait_for(lambda: self.hung_up)


class MemoryConnection(Connection):
    """The server's end of a `MemoryClient`."""

    def __init__(self, client, name, address):
        super().__init__(name, ip_address(address))
        self._client = client

    async def receive(self):
        client = self._client
        await trio.lowlevel.checkpoint()
        await client.changes.wait_for(lambda: client.sent or client.ending)
        return self.receive_nowait()

    def receive_nowait(self):
        client = self._client
        if not (client.sent or client.ending):
            return None
        if client.ending == "reset" and not client.sent:
            raise Gone("reset")
        data = bytes(client.sent[:RECEIVE_SIZE])
        del client.sent[:RECEIVE_SIZE]
        return data

    async def _wait_until_unread_below(self, most):
        client = self._client
        await client.changes.wait_for(lambda: len(client.unread) < most or client.ending == "reset")

    async def _wait_for_room(self):
        # Like a socket, it counts as writable only while well short of full.
        await self._wait_until_unread_below(self._client.room / 2)

    async def _send_all(self, data):
        await self._wait_until_unread_below(self._client.room)
        if self._client.ending == "reset":
            raise Gone("reset")
        self._client.unread.append(data.decode("latin-1"))
        self._client.changes.notify()


class MemoryServer:
    """Serves any dialect's `Service`. Turning an address away is the real `Gatekeeper`'s job."""

    def __init__(self, service, tasks):
        self._service = service
        self._tasks = tasks
        self._ports = itertools.count(50_000)

    def connect(self, address="127.0.0.1", *, room=10_000):
        client = MemoryClient(room)
        connection = MemoryConnection(client, f"{address}:{next(self._ports)}", address)
        self._tasks.start_soon(self._serve, client, connection)
        return client

    async def _serve(self, client, connection):
        await self._service.serve(connection)
        client.hung_up = True
        client.changes.notify()


@contextlib.asynccontextmanager
async def serving(radio, rules=None, **options):
    """`rules` are AccessRules; `options` are those of RigctldOptions."""
    service = rigctld_service(radio, Gatekeeper(rules or AccessRules()), RigctldOptions(**options))
    async with running() as tasks:
        yield MemoryServer(service, tasks)
