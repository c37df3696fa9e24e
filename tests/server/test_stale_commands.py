"""Commands that arrive late, or whose sender has gone."""

import socket

import pytest
import trio

from rigserve.rigctld.server import rigctld_service
from rigserve.server.access import AccessRules
from rigserve.server.connection import SocketConnection
from rigserve.server.listen import Gatekeeper, bind
from rigserve_backends.items import FREQ
from rigserve_backends.link.port import reset_on_close
from rigserve_backends.vocabulary import Vfo
from tests.support.driver import running
from tests.support.rigctld import OK, serving
from tests.support.station import rig
from tests.support.steppir import shack

A = FREQ[Vfo.A]
REFUSED = "RPRT -9\n"


async def hamlib_client(server):
    client = server.connect()
    await client.ask("\\chk_vfo")
    await client.ask("\\dump_state")
    return client


@pytest.mark.parametrize("held_for", [0, 13])
@pytest.mark.parametrize(("last_words", "closes"), [("q\n", False), ("q\n", True), ("", True)])
async def test_a_key_that_hamlib_has_given_up_on_is_never_sent(
    autojump_clock, caplog, held_for, last_words, closes
):
    async with rig() as r, serving(r.radio) as server:
        client = await hamlib_client(server)
        await trio.sleep(held_for)
        client.send("T 1\n" + last_words)
        if closes:
            client.close()
        assert await client.reply() == REFUSED
        assert b"TX" not in r.wire.sent() and "stale" in caplog.text


async def test_a_goodbye_just_behind_the_key_undoes_it(autojump_clock):
    async with rig() as r, serving(r.radio) as server:
        client = await hamlib_client(server)
        client.send("T 1\n")
        await r.wire.changes.wait_for(lambda: r.device.transmitting)
        client.send("q\n")
        assert await client.reply() == REFUSED
        assert not r.device.transmitting


async def test_rigctl_still_keys_and_quits(autojump_clock):
    async with rig() as r, serving(r.radio) as server:
        client = await hamlib_client(server)
        assert [await client.ask("T 1"), await client.ask("q")] == [OK, OK]
        await trio.sleep(5)
        assert r.device.transmitting


@pytest.mark.parametrize("text", ["T 1\nq\n", "\\chk_vfo\n\\dump_state\nT 1\nq\n"])
async def test_a_client_that_does_not_wait_for_replies_still_keys(autojump_clock, text):
    async with rig() as r, serving(r.radio) as server:
        server.connect().send(text)
        await trio.sleep(5)
        assert r.device.transmitting


@pytest.mark.parametrize("connected_before", [True, False])
@pytest.mark.parametrize("ahead", ["", "F 7074000\nF 7075000\n" * 20])
@pytest.mark.parametrize(("stall", "reply"), [(1.5, OK), (2.1, REFUSED)])
async def test_a_key_that_waited_through_a_stall(
    autojump_clock, connected_before, ahead, stall, reply
):
    async with rig() as r, serving(r.radio) as server:
        client = server.connect()
        if connected_before:
            await client.ask("f")
        client.send(ahead + "T 1\n")
        autojump_clock.jump(stall)
        for _ in ahead.splitlines():
            assert await client.reply() == OK
        assert await client.reply() == reply
        assert r.device.transmitting == (reply == OK)
        assert await client.ask("T 1") == OK


async def test_a_stall_spoils_a_key_that_waits_for_the_antenna(autojump_clock, caplog):
    async with shack() as s, serving(s.radio) as server:
        client = server.connect()
        await client.ask("F 18100000")
        client.send("T 1\n")
        await trio.sleep(0.5)
        autojump_clock.jump(2.5)
        assert await client.reply() == REFUSED
        assert b"TX" not in s.rig.wire.sent() and "was held up" in caplog.text


async def test_a_backlog_dies_with_its_connection_but_for_the_unkey(autojump_clock):
    async with rig() as r, serving(r.radio) as server:
        start = r.device.observe(A)
        client = server.connect()
        client.send("".join(f"F {start + 10 * n}\n" for n in range(1, 600)) + "T 0\n")
        await trio.sleep(0.2)
        client.reset()
        with trio.fail_after(0.3):
            await client.wait_hung_up()
        assert start < r.device.observe(A) < start + 100
        assert b"RX;" in r.wire.sent()


async def test_a_dropped_key_takes_its_unkey_with_it(autojump_clock):
    async with rig() as r, serving(r.radio) as server:
        owner, other = server.connect(), server.connect()
        assert await owner.ask("T 1") == OK
        other.send("L AF 0.5\nT 1\nT 0\n")
        other.reset()
        await other.wait_hung_up()
        assert r.device.transmitting


@pytest.mark.parametrize(
    ("lines", "closes_after", "stays_keyed"),
    [(["T 1"], 1.1, True), (["T 1"], 2.3, True), (["T 1"], 2.6, False), (["f", "T 1"], 1.1, False)],
)
async def test_a_script_sends_one_burst(autojump_clock, lines, closes_after, stays_keyed):
    async with rig() as r, serving(r.radio) as server:
        client = server.connect()
        for line in lines:
            await client.ask(line)
        await trio.sleep(closes_after)
        client.close()
        await trio.sleep(1)
        assert r.device.transmitting == stays_keyed


@pytest.mark.parametrize("ptt", [False, True])
@pytest.mark.parametrize(("ending", "whole"), [("close", True), ("reset", False)])
async def test_accepted_morse_outlasts_an_orderly_close(autojump_clock, ptt, ending, whole):
    text = "CQ TEST " * 10 + "K"
    async with rig("ts590s") as r, serving(r.radio) as server:
        client = server.connect()
        await trio.sleep(5)
        for line in ["M CW 0", *["T 1"] * ptt, f"b {text}"]:
            assert await client.ask(line) == OK
        getattr(client, ending)()
        await trio.sleep(60)
        assert (r.device.morse.split() == text.split()) == whole
        assert not (r.device.transmitting or r.radio.transmitting)


@pytest.mark.parametrize("reset", [False, True])
async def test_on_a_real_socket_the_end_is_seen_before_the_key(reset):
    async with rig("dummy") as r, running() as tasks:
        keyed = []
        r.radio.transmitter.on_end.append(keyed.append)
        service = rigctld_service(r.radio, Gatekeeper(AccessRules()))
        done = trio.Event()

        async def serve(sock, peer):
            with sock:
                await service.serve(SocketConnection(sock, peer))
            done.set()

        with bind("127.0.0.1", 0)[0] as listener:
            with socket.create_connection(listener.getsockname()) as client:
                await trio.lowlevel.wait_readable(listener)
                tasks.start_soon(serve, *listener.accept())
                client.sendall(b"\\dump_state\n")
                await trio.lowlevel.wait_readable(client)
                client.recv(65536)
                client.sendall(b"T 1\n")
                if reset:
                    reset_on_close(client)
            await done.wait()
        assert "keying" in r.radio.last_refusal.request
        assert not (keyed or r.radio.transmitting)
