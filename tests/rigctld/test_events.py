"""`\\subscribe`."""

import socket

import trio

from rigserve.rigctld.server import rigctld_service
from rigserve.server.access import AccessRules
from rigserve.server.listen import Gatekeeper, bind
from rigserve_backends.items import FREQ, MODE
from rigserve_backends.vocabulary import Vfo
from tests.rigctld.talk import script, talking
from tests.support.driver import running
from tests.support.rigctld import OK
from tests.support.station import rig


def fields(event):
    kind, *words = event.split()
    assert kind == "EVENT" and event.count("\n") == 1
    return dict(word.split("=") for word in words)


async def test_the_state_comes_first_and_then_each_change(autojump_clock):
    async with talking() as (_, server, client):
        other = server.connect()
        assert await client.ask("\\subscribe") == OK
        assert await client.reply() == (
            "EVENT online=1 vfo=VFOA freq=145000000 mode=FM width=15000 split=0 tx_vfo=VFOA "
            "tx_freq=145000000 tx_mode=FM ptt=0\n"
        )
        for line, expected in (
            ("F 7074000", {"freq": "7074000", "tx_freq": "7074000"}),
            ("M PKTUSB 3000", {"mode": "PKTUSB", "width": "3000"}),
            ("S 1 VFOB", {"split": "1", "tx_vfo": "VFOB", "tx_freq": "146000000"}),
            ("T 1", {"ptt": "1"}),
            ("T 0", {"ptt": "0"}),
        ):
            assert await other.ask(line) == OK
            [event] = await client.replies()
            assert expected.items() <= fields(event).items()
        await script(other, "L AF 0.5 -> RPRT 0\nF 7074000 -> RPRT 0")
        assert await client.replies() == []


async def test_the_dial_and_the_cable(autojump_clock):
    async with talking("ts870s") as (made, _, client):
        client.send("\\subscribe\n")
        await client.replies()
        made.device.operate(FREQ[Vfo.A], 21_074_000)
        assert fields((await client.replies())[-1])["freq"] == "21074000"
        made.wire.unplug()
        assert await client.replies() == ["EVENT online=0\n"]
        made.wire.plug()
        assert fields((await client.replies(3))[0])["online"] == "1"


async def test_unknown_values_are_left_out(autojump_clock):
    async with talking() as (made, _, client):
        made.radio.driver.state.forget(MODE[Vfo.A])
        await client.ask("\\subscribe")
        assert not {"mode", "width", "tx_mode"} & fields(await client.reply()).keys()


async def test_unsubscribing_and_subscribing_again(autojump_clock):
    async with talking() as (_, _, client):
        client.send("\\subscribe\n\\unsubscribe\n")
        assert (await client.replies())[-1] == OK
        client.send("F 7000000\n")
        assert await client.replies() == [OK]
        for _ in range(2):
            client.send("\\subscribe\n")
            reply, event = await client.replies()
            assert reply == OK and fields(event)["freq"] == "7000000"


async def test_no_event_is_older_than_a_reply_before_it(autojump_clock):
    async with talking() as (_, server, _):
        client = server.connect(room=4)
        client.send("\\subscribe\n" + "".join(f"F {n}\nf\n" for n in range(200000000, 200000050)))
        answered = [0]
        while len(answered) <= 50:
            await trio.sleep(0.01)
            line = await client.reply()
            if line.startswith("EVENT"):
                assert int(fields(line)["freq"]) >= answered[-1]
            elif line != OK:
                answered.append(int(line))
        assert fields((await client.replies())[-1])["freq"] == "200000049"


async def test_a_slow_subscriber_gets_the_latest_and_can_still_ask(autojump_clock):
    async with talking() as (_, server, other):
        slow = server.connect(room=4)
        slow.send("\\subscribe\n")
        for frequency in range(7_000_000, 7_000_100):
            assert await other.ask(f"F {frequency}") == OK
            await trio.sleep(1)
        slow.send("v\n")
        await trio.sleep(60)
        lines = await slow.replies()
        assert not slow.hung_up and len(lines) == 4 and lines[-2] == "VFOA\n"
        assert fields(lines[-1])["freq"] == "7000099"


async def test_a_slow_subscriber_on_a_real_socket_has_a_small_backlog():
    [listener] = bind("127.0.0.1", 0)
    gatekeeper = Gatekeeper(AccessRules())
    async with rig("dummy") as made, running() as tasks:
        tasks.start_soon(gatekeeper.listen, [listener], rigctld_service(made.radio, gatekeeper))
        with trio.socket.socket() as sock, trio.fail_after(60):
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
            await sock.connect(listener.getsockname())
            await sock.send(b"\\subscribe\n")
            seen = await sock.recv(7)
            for frequency in range(7_000_000, 7_002_001):
                made.radio.driver.state.store(FREQ[Vfo.A], frequency)
                for _ in range(4):
                    await trio.lowlevel.checkpoint()
            await sock.send(b"v\n")
            while b"\nVFOA\n" not in seen or b"freq=7002000" not in seen:
                seen += await sock.recv(65536)
    listener.close()
    assert seen.count(b"EVENT") < 500
