"""Both ends of a TLS connection, against what the transmit rules ask of any connection."""

import contextlib
import socket
from types import SimpleNamespace

import pytest
import trio
import trio.testing

from rigserve.rigctld.stop_tx import STOP_TX
from rigserve.server.connection import RECEIVE_SIZE, Gone
from rigserve.server.listen import Service, bind
from rigserve.server.pairing import gatekeeper
from rigserve.server.pairing.roster import Roster
from rigserve.server.pairing.store import PairingStore
from rigserve_backends.errors import LinkDown
from rigserve_backends.link import tls_port
from tests.support.pairing import pair, pairing_at, revoke


@contextlib.asynccontextmanager
async def shack(state):
    """`connect` gives home's port, and `accepted` the shack's end of each that is served."""
    file, roster = pair(state), Roster(PairingStore(state))
    roster.load()
    arrivals, accepted = trio.open_memory_channel(10)

    async def serve(connection):
        await arrivals.send(connection)
        await trio.sleep_forever()

    (listener,) = bind("127.0.0.1", 0)
    link = tls_port.paired_link(pairing_at(file, listener.getsockname()[1]))
    service = Service(serve, b"", b"full", STOP_TX)
    with listener:
        async with trio.open_nursery() as nursery, contextlib.AsyncExitStack() as ports:

            async def connect():
                return await ports.enter_async_context(await link._opener())

            nursery.start_soon(gatekeeper.RemoteGatekeeper(roster).listen, [listener], service)
            yield SimpleNamespace(connect=connect, accepted=accepted.receive, roster=roster)
            nursery.cancel_scope.cancel()


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(tls_port, "HANDSHAKE_TIMEOUT", 30)


@pytest.fixture
async def ends(tmp_path):
    async with shack(tmp_path / "state") as made:
        yield await made.connect(), await made.accepted()


async def take(receive, count):
    data = b""
    while len(data) < count:
        data += await receive()
    return data


async def test_what_has_come_is_taken_without_waiting(ends):
    home, connection = ends
    assert connection.receive_nowait() is None
    for line in (b"T 1\n", b"q\n"):
        await home.send(line)
    await home.aclose()
    data = b""
    while (more := connection.receive_nowait()) != b"":
        data += more or b""
        await trio.lowlevel.checkpoint()
    assert data == b"T 1\nq\n"
    assert await connection.receive() == b""


async def test_a_record_larger_than_one_read_is_not_left_in_the_codec(ends):
    home, connection = ends
    await home.send(b"f\n" * 2 * RECEIVE_SIZE)
    assert [len(await connection.receive()) for _ in range(4)] == [RECEIVE_SIZE] * 4


@pytest.mark.parametrize("how", ["cut", "discarded", "garbled"])
async def test_any_end_but_tls_s_own_is_a_reset(ends, how):
    home, connection = ends
    await home.send(b"T 0\n")
    assert await connection.receive() == b"T 0\n"
    if how == "cut":
        await home._tcp.aclose()
    elif how == "garbled":
        await home._tcp.send(b"\x17\x03\x03\x00\x20" + bytes(32))
    else:
        home.discard_unsent()
        await home.aclose()
    for _ in range(2):
        with pytest.raises(Gone):
            await connection.receive()


async def test_an_unkey_just_before_a_cut_is_not_lost(ends):
    home, connection = ends
    await home.send(b"T 0\n")
    await home._tcp.aclose()
    assert await connection.receive() == b"T 0\n"


async def test_a_cancelled_send_leaves_the_stream_readable(ends):
    home, connection = ends
    bulk = bytes(2_000_000)
    async with trio.open_nursery() as nursery:
        nursery.start_soon(connection.send, bulk)
        await trio.testing.wait_all_tasks_blocked()
        nursery.cancel_scope.cancel()
    async with trio.open_nursery() as nursery:
        nursery.start_soon(connection.push, lambda: b"news")
        assert await take(home.receive, len(bulk) + 4) == bulk + b"news"
    with trio.CancelScope() as scope:
        scope.cancel()
        await home.send(b"T 1\n")
    await home.send(b"f\n")
    assert await connection.receive() == b"f\n"


@pytest.mark.skipif(not hasattr(socket, "TCP_USER_TIMEOUT"), reason="Linux's option")
async def test_a_keyed_machine_is_watched_closely(ends):
    _, connection = ends
    connection.watch_closely(True)
    assert connection._socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT) == 7000


async def test_beyond_its_limit_a_machine_can_still_stop_the_transmitter(tmp_path, monkeypatch):
    monkeypatch.setattr(gatekeeper, "MAX_CONNECTIONS", 0)
    async with shack(tmp_path / "state") as made:
        home = await made.connect()
        await home.send(b"T 1\n")
        assert await home.receive() == b"full"
        await (await made.connect()).send(b"\\stop_tx\n")
        guest = await made.accepted()
        assert (guest.paired.name, await guest.receive()) == ("laptop", b"\\stop_tx\n")


async def test_a_handshake_begun_before_a_revocation_is_not_admitted(tmp_path, monkeypatch):
    async with shack(tmp_path / "state") as made:
        flush = tls_port.TlsPort._flush

        async def revoke_before_the_last_flight(port):
            if port._codec.handshake():
                revoke(tmp_path / "state")
                await made.roster.refresh()
            await flush(port)

        with monkeypatch.context() as patch:
            patch.setattr(tls_port.TlsPort, "_flush", revoke_before_the_last_flight)
            home = await made.connect()
        with pytest.raises(LinkDown, match="closed the connection"):
            await home.receive()
