"""Raw commands, slow radios, stuck ports and rigserve's own faults."""

import pytest
import trio

from rigserve_backends.errors import LinkDown, NoAnswer, Rejected
from rigserve_backends.items import FREQ, PTT, RAW
from rigserve_backends.link.port import ModemLine
from rigserve_backends.vocabulary import Ptt, RawCommand, Vfo
from tests.support.driver import running
from tests.support.station import build_rig, rig, run_rig
from tests.support.steppir import shack

B = FREQ[Vfo.B]
AT_ONCE = 0.15


async def key_unforeseen(r, client):
    r.radio.driver.raw_transmits = lambda data: False
    await r.radio.perform(client, RAW, RawCommand(b"TX;", count=0))


async def test_a_raw_key_during_an_over_by_line_is_undone_with_it(autojump_clock):
    async with rig(ptt_line=ModemLine.DTR) as r:
        owner = r.client()
        await r.radio.set_ptt(owner, Ptt.ON)
        await key_unforeseen(r, owner)
        await r.radio.set_ptt(owner, Ptt.OFF)
        assert not r.device.transmitting


async def test_a_raw_key_that_cannot_be_checked_is_undone(autojump_clock):
    async with rig() as r:

        async def deafen():
            await r.wire.changes.wait_for(lambda: r.device.transmitting)
            r.wire.faults.lost_replies = 1000

        async with running(deafen):
            await key_unforeseen(r, r.client())
        r.wire.faults.lost_replies = 0
        await trio.sleep(AT_ONCE)
        assert b"TX;" in r.wire.sent()
        assert not r.device.transmitting


async def test_a_raw_key_under_way_at_the_stop_is_undone(autojump_clock):
    made = build_rig("ts50s")
    async with running() as clients, run_rig(made) as r:
        clients.start_soon(key_unforeseen, r, r.client())
        await trio.sleep(0.001)
    assert b"TX;" in made.wire.sent()
    assert not made.device.transmitting


async def test_a_raw_key_into_a_moving_antenna_is_cut(autojump_clock):
    async with shack(clashes=["keyed while motors ran"]) as s:
        await s.tune(28_400_000)
        await trio.sleep(1)
        await key_unforeseen(s.rig, s.client)
        await trio.sleep(AT_ONCE)
        assert s.steppir.moving
        assert not s.rig.device.transmitting


async def test_a_raw_command_does_not_take_over_the_operators_transmission(autojump_clock):
    async with rig("ts50s", tx_timeout=5) as r:
        r.device.operate(PTT, Ptt.ON)
        client = r.client()
        await r.radio.perform(client, RAW, RawCommand(b"FA;"))
        r.radio.leave(client)
        await trio.sleep(10)
        assert b"RX" not in r.wire.sent()


async def test_a_radio_slow_to_change_over_reads_as_receiving_after_the_unkey(autojump_clock):
    async with rig(ptt_line=ModemLine.DTR) as r, running() as tasks:
        client, key_line = r.client(), r.device.key_line
        await r.radio.set_ptt(client, Ptt.ON)

        async def change_over(high):
            await trio.sleep(0.05)
            key_line(high)

        r.device.key_line = lambda high: tasks.start_soon(change_over, high)
        await r.radio.set_ptt(client, Ptt.OFF)
        assert not await r.radio.ptt()
        r.device.key_line = key_line


async def test_a_write_whose_answers_were_lost_is_read_again(autojump_clock):
    async with rig() as r:
        r.wire.faults.lost_replies = 1000
        with pytest.raises(NoAnswer):
            await r.radio.set_frequency(r.client(), 7_123_000, Vfo.B)
        r.wire.faults.lost_replies = 0
        assert await r.radio.frequency(Vfo.B) == r.device.observe(B) == 7_123_000


async def test_an_unkey_calls_off_a_key_that_waits_for_the_start(autojump_clock):
    async with rig(close_when_idle=True, ptt_line=ModemLine.DTR) as r:
        await trio.sleep(1)
        client = r.client()

        async def key():
            with pytest.raises(Rejected, match="called off"):
                await r.radio.set_ptt(client, Ptt.ON)

        async with running(key):
            await trio.sleep(0.001)
            await r.radio.set_ptt(client, Ptt.OFF)
            await trio.sleep(2)
        assert not r.device.transmitting


async def test_a_job_that_keeps_failing_ends_the_over_and_spares_the_unkeyer(autojump_clock):
    made = build_rig()

    async def broken():
        raise ZeroDivisionError

    made.radio.morse.run = broken
    async with run_rig(made) as r:
        await r.radio.set_ptt(r.client(), Ptt.ON)
        await trio.sleep(1 + AT_ONCE)
        assert not r.device.transmitting


async def test_a_port_that_hangs_in_opening_is_an_outage(autojump_clock):
    made = build_rig()
    made.radio.link._opener = trio.sleep_forever
    with trio.fail_after(3.5):
        async with run_rig(made) as r:
            with pytest.raises(LinkDown, match="slow to open"):
                await r.radio.frequency()


async def test_a_flood_of_unkeys_starves_nobody(autojump_clock):
    async with rig(timing={"guard": 0.05}) as r:

        async def flood():
            client = r.client()
            while True:
                await r.radio.set_ptt(client, Ptt.OFF)

        async with running(flood):
            await trio.sleep(0.1)
            with trio.fail_after(1):
                await r.radio.set_frequency(r.client(), 7_000_000)


async def test_a_key_held_back_by_the_handshake_is_not_sent_when_that_ends(autojump_clock):
    made, held_back = build_rig(), []

    async def open_port():
        port = await made.wire.open()
        port.discard_unsent = held_back.clear
        return port

    made.radio.link._opener = open_port
    async with run_rig(made) as r:
        write, r.wire.write = r.wire.write, held_back.append
        with pytest.raises(NoAnswer):
            await r.radio.set_ptt(r.client(), Ptt.ON)
        r.wire.write = write
        assert b"TX" not in b"".join(held_back)
