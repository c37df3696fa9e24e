"""How a client's going is judged, and how it shares the event loop."""

import pytest
import trio

from rigserve.net.visit import ONE_SHOT
from tests.support.rigctld import OK, serving
from tests.support.station import rig


@pytest.mark.parametrize(
    ("after", "last_words", "ending", "stays_keyed"),
    [
        (ONE_SHOT - 0.2, "", "close", True),
        (ONE_SHOT, "", "close", False),
        (0, "", "reset", False),
        (5, "\\pause 1\nq\n", "close", True),
        (5, "\\pause 1\n", "close", False),
    ],
)
async def test_partings(autojump_clock, after, last_words, ending, stays_keyed):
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


async def test_a_client_that_sends_in_bulk_takes_turns(autojump_clock):
    async with rig() as r, serving(r.radio) as server:
        bulk, other = server.connect(), server.connect()
        await bulk.ask("f"), await other.ask("f")
        bulk.send("f\n" * 2000)
        await other.ask("f")
        assert len(bulk.unread) < 20
