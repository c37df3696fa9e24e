"""Limits, broken peers and stopping."""

import contextlib
import logging
from functools import partial
from ipaddress import ip_address, ip_network

import pytest
import trio
import trio.testing

from rigserve.server.access import AccessRules
from rigserve.server.listen import Gatekeeper, bind
from rigserve.web import server
from rigserve.web.app import MAX_VIEWERS
from tests.support.driver import running
from tests.support.station import rig
from tests.web.site import Call, web

POST = b"POST /api/tune HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
GET = b"GET /api/state HTTP/1.1\r\nHost: localhost\r\n"


async def everything(stream):
    return b"".join([data async for data in stream])


@pytest.mark.parametrize(
    ("sent", "status"),
    [
        (b"", b""),
        (GET, b""),
        (b"T 1\n\n", b"400"),
        (b"\x16\x03\x01\x02\x00\x01", b"400"),
        (b"GET / HTTP/1.0\r\n\r\n", b"400"),
        (GET + b"X: " + b"x" * 100_000, b"431"),
        (GET + b"\r\n" + (GET + b"\r\n") * 100, b"200"),
        (POST + b"Content-Length: 10\r\n\r\n{", b"408"),
        (POST + b"Content-Length: 1000000\r\n\r\n" + b" " * 1_000_000, b"413"),
        (POST + b"Transfer-Encoding: chunked\r\n\r\n" + b"64\r\n%s\r\n" % bytes(100) * 999, b"413"),
        (
            GET + b"Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
            b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n",
            b"403",
        ),
    ],
    ids=range(11),
)
async def test_an_odd_request_gets_one_answer_at_most(autojump_clock, caplog, sent, status):
    async with web() as site:
        stream = site.connect()
        await stream.send_all(sent)
        with trio.fail_after(server.MAX_SILENCE + 1):
            reply = await everything(stream)
        assert reply[9:12] == status
        assert reply.count(b"HTTP/1.1 ") == bool(status)
        assert (await site.get("/")).status == 200
    assert not [record for record in caplog.records if record.levelno >= logging.ERROR]


async def test_viewers_are_limited_and_leave_room_for_stop(autojump_clock):
    async with web() as site:
        viewers = [await site.watch() for _ in range(MAX_VIEWERS)]
        assert (await site.get("/api/events")).status == 503
        assert (await site.post("stop")).status == 200
        await viewers[0].stream.aclose()
        await trio.sleep(0.1)
        await site.watch()


async def test_connections_are_limited_by_address_and_in_all(autojump_clock, monkeypatch):
    monkeypatch.setattr(server, "MAX_PER_ADDRESS", 2)
    monkeypatch.setattr(server, "MAX_CONNECTIONS", 3)
    async with web() as site:
        idle = [site.connect("10.0.0.1") for _ in range(2)]
        await trio.sleep(0.1)
        assert (await site.get("/", address="10.0.0.1")).status == 503
        assert (await site.get("/")).status == 200
        await trio.sleep(0.1)
        idle.append(site.connect("10.0.0.2"))
        await trio.sleep(0.1)
        assert (await site.get("/")).status == 503
        await trio.sleep(10)
        assert (await site.get("/", address="10.0.0.1")).status == 200


async def test_a_viewer_that_stops_reading_is_dropped_and_one_that_reads_is_not(autojump_clock):
    async with web() as site:
        await site.watch(pair=trio.testing.lockstep_stream_pair, address="10.0.0.1")
        await site.watch(address="10.0.0.2")
        await trio.sleep(server.MAX_SILENCE + 5)
        assert [client.name for client in site.radio.clients] == ["10.0.0.2"]


async def test_a_stalled_viewer_does_not_delay_stopping(autojump_clock):
    async with web() as site:
        async with trio.open_nursery() as nursery:
            stalled = type(site)(site.site, site.rigs, nursery)
            await stalled.watch(pair=trio.testing.lockstep_stream_pair)
            await trio.sleep(1)
            began = trio.current_time()
            nursery.cancel_scope.cancel()
        assert trio.current_time() == began
        assert site.radio.clients == []


@contextlib.asynccontextmanager
async def on_sockets(gatekeeper):
    (listener,) = bind("127.0.0.1", 0)

    async def call(path):
        made = Call(await trio.open_tcp_stream(*listener.getsockname()))
        await made.send("GET", path, {}, b"")
        return made

    with listener:
        async with (
            rig() as made,
            running(partial(server.serve_web, [made.radio], [listener], gatekeeper, [])),
        ):
            yield call
        assert listener.fileno() != -1


async def test_real_sockets_share_the_doors_limit_and_are_let_go():
    async with on_sockets(Gatekeeper(AccessRules(), most_clients=1)) as call:
        viewer = await call("/api/events")
        assert (await viewer.head()).status == 200
        assert (await viewer.event())["radios"][0]["online"]
        assert (await (await call("/")).reply()).status == 503
    async with viewer.stream:
        await everything(viewer.stream)


async def test_an_address_that_the_door_turns_away_is_told_why(monkeypatch):
    monkeypatch.setattr("rigserve.server.connection.peer_address", lambda _: ip_address("10.0.0.1"))
    async with on_sockets(Gatekeeper(AccessRules(allow=(ip_network("192.168.0.0/24"),)))) as call:
        reply = await (await call("/")).reply()
    assert reply.status == 403
    assert b"--allow" in reply.body
