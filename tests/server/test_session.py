"""How a client's going is judged, and how it shares the event loop."""

import socket

import pytest
import trio

from rigserve.rigctld.server import rigctld_service
from rigserve.server.access import AccessRules
from rigserve.server.connection import SocketConnection
from rigserve.server.listen import Gatekeeper
from rigserve.server.session import ONE_BURST, ONE_SHOT
from tests.support.driver import running
from tests.support.rigctld import OK, serving
from tests.support.station import rig


@pytest.mark.parametrize(
    ("after", "last_words", "ending", "stays_keyed"),
    [
        (ONE_SHOT - 0.2, "", "close", True),
        (ONE_SHOT - 0.2, "f\n", "close", True),
        (ONE_SHOT, "f\n", "close", False),
        (ONE_BURST - 0.2, "", "close", True),
        (ONE_BURST, "", "close", False),
        (0, "", "reset", False),
        (5, "\\pause 1\nq\n", "close", True),
        (5, "\\pause 1\n", "close", False),
    ],
)
async def test_disconnections(autojump_clock, after, last_words, ending, stays_keyed):
    async with rig() as r, serving(r.radio) as server:
        client = server.connect()
        assert await client.ask("T 1") == OK
        await trio.sleep(after)
        client.send(last_words)
        getattr(client, ending)()
        await trio.sleep(0.2)
        assert r.device.transmitting == stays_keyed


async def test_a_crash_is_seen_behind_reads_that_have_to_ask_the_radio(autojump_clock):
    async with rig(cache_timeout=0) as r, serving(r.radio) as server:
        client = server.connect()
        assert await client.ask("T 1") == OK
        client.send("f\n" * 1000)
        await trio.sleep(0.01)
        client.reset()
        await trio.sleep(0.2)
        assert not r.device.transmitting


async def test_a_client_that_sends_in_bulk_takes_turns():
    """On sockets, where a reply that fits the buffer is sent without yielding to other tasks."""
    async with rig("dummy") as r, running() as tasks:
        service = rigctld_service(r.radio, Gatekeeper(AccessRules()))
        (bulk, bulk_served), (other, other_served) = socket.socketpair(), socket.socketpair()
        with bulk, bulk_served, other, other_served:
            bulk.sendall(b"t\n" * 2000)
            tasks.start_soon(service.serve, SocketConnection(bulk_served, ("127.0.0.1", 1)))
            tasks.start_soon(service.serve, SocketConnection(other_served, ("127.0.0.1", 2)))
            await trio.lowlevel.wait_readable(bulk)
            other.sendall(b"t\n")
            await trio.lowlevel.wait_readable(other)
            assert bulk.recv(65536).count(b"\n") < 30
            tasks.cancel_scope.cancel()
