"""The guard's finer rules."""

import pytest
import trio

from rigserve.station.clients import DisconnectKind
from rigserve.station.transmit.morse import MAX_QUEUED
from rigserve_backends.errors import Rejected, RigError
from rigserve_backends.items import ANTENNA, FREQ, MEMORY, PTT, RAW, SEND_VOICE
from rigserve_backends.link.port import ModemLine
from rigserve_backends.vocabulary import Mode, Ptt, RawCommand, Vfo
from tests.support.driver import running
from tests.support.station import rig
from tests.support.steppir import shack

A = FREQ[Vfo.A]


async def test_a_crash_ends_the_wait_for_a_turn(autojump_clock):
    async with rig() as r, running() as tasks:
        client = r.client()

        async def crash():
            await trio.sleep(0.01)
            r.radio.leave(client)

        r.wire.faults.lost_replies = 2
        tasks.start_soon(r.radio.set_frequency, r.client(), 7_000_000)
        await trio.sleep(0.001)
        tasks.start_soon(crash)
        with trio.fail_after(0.1), pytest.raises(Rejected, match="called off"):
            await r.radio.set_ptt(client, Ptt.ON)


async def test_a_key_left_behind_by_a_client_that_crashed_is_not_sent(autojump_clock):
    async with rig() as r:
        client = r.client()
        r.radio.part(client, DisconnectKind.ABRUPT)
        with pytest.raises(Rejected, match="has gone"):
            await r.radio.set_ptt(client, Ptt.ON)
        assert b"TX" not in r.wire.sent()


async def test_nothing_is_keyed_until_the_last_unkey_is_confirmed(autojump_clock):
    async with rig() as r:
        client = r.client()
        await r.radio.set_ptt(client, Ptt.ON)
        r.device.refusals = 1000
        with pytest.raises(Rejected):
            await r.radio.set_ptt(client, Ptt.OFF)
        with pytest.raises(Rejected, match="not confirmed the last unkey"):
            await r.radio.set_ptt(client, Ptt.ON)
        r.device.refusals = 0
        await trio.sleep(1)
        assert not r.device.transmitting


async def test_no_raw_command_is_sent_once_rigserve_is_stopping(autojump_clock):
    async with rig() as r:
        r.radio.guard.close()
        with pytest.raises(Rejected, match="stopping"):
            await r.radio.perform(r.client(), RAW, RawCommand(b"FA;"))


async def test_a_set_that_changes_nothing_is_not_sent_during_an_over(autojump_clock):
    async with rig() as r:
        await r.radio.set_ptt(r.client(), Ptt.ON)
        r.wire.traffic.clear()
        await r.radio.set_frequency(r.client(), r.device.observe(A))
        assert b"FA0" not in r.wire.sent()


@pytest.mark.parametrize("item", [MEMORY, ANTENNA])
async def test_memory_and_antenna_socket_are_the_owners(autojump_clock, item):
    async with rig() as r:
        await r.radio.set_ptt(r.client("owner"), Ptt.ON)
        with pytest.raises(Rejected, match="owner is transmitting"):
            await r.radio.write(r.client(), item, 2)


async def test_with_ranges_an_unknown_transmit_frequency_is_refused(autojump_clock):
    ranges = ((100_000, 30_000_000),)
    async with rig("delta2", ptt_line=ModemLine.RTS, tx_ranges=ranges) as r:
        client = r.client()
        await r.radio.set_split(client, True)
        r.radio.mirror.state.forget(FREQ[Vfo.B])
        with pytest.raises(Rejected, match="not known"):
            await r.radio.set_ptt(client, Ptt.ON)


async def test_an_unkey_goes_ahead_of_the_exchanges_that_wait(autojump_clock):
    async with rig(timing={"guard": 0.2}) as r, running() as tasks:
        client = r.client()
        await r.radio.set_ptt(client, Ptt.ON)
        r.wire.traffic.clear()
        tasks.start_soon(r.radio.set_frequency, client, 14_080_000)
        await trio.sleep(0.05)
        await r.radio.set_ptt(client, Ptt.OFF)
        assert r.wire.sent().startswith(b"RX;")


async def test_a_lost_unkey_keeps_everything_else_off_the_wire(autojump_clock):
    async with rig() as r:
        client = r.client()
        await r.radio.set_ptt(client, Ptt.ON)
        r.wire.faults.silent = True
        with pytest.raises(RigError):
            await r.radio.set_ptt(client, Ptt.OFF)
        r.wire.traffic.clear()
        r.wire.faults.silent = False
        with pytest.raises(RigError):
            await r.radio.set_frequency(client, 7_000_000)
        await trio.sleep(1)
        assert r.wire.sent().startswith(b"RX;")


async def test_an_unkey_stops_a_message_that_rx_does_not(autojump_clock):
    async with rig() as r:
        r.device.rx_stops_everything = False
        client = r.client()
        await r.radio.perform(client, SEND_VOICE, 1)
        r.radio.driver.setters[PTT].__self__._stop = ""  # leave it to the guard alone
        await r.radio.set_ptt(client, Ptt.OFF)
        assert not r.device.transmitting


async def test_switching_off_unkeys_first(autojump_clock):
    async with rig() as r:
        await r.radio.set_ptt(r.client(), Ptt.ON)
        await r.radio.set_power(r.client(), False)
        assert b"RX;" in r.wire.sent().partition(b"PS0;")[0]


async def test_morse_does_not_queue_without_end(autojump_clock):
    async with rig() as r:
        client = r.client()
        await r.radio.set_mode(client, Mode.CW)
        await r.radio.send_morse(client, "E" * MAX_QUEUED)
        with pytest.raises(Rejected, match="would be waiting"):
            await r.radio.send_morse(client, "E" * 100)


async def test_a_key_does_not_wait_for_the_antenna_on_behalf_of_a_script(autojump_clock):
    async with shack() as s:
        await s.tune(21_200_000)
        s.radio.part(s.client, DisconnectKind.POLITE)
        with pytest.raises(Rejected, match="left while"):
            await s.key()


async def test_an_unkey_is_never_overtaken_by_a_line_that_is_slow_to_rise(autojump_clock):
    async with rig(ptt_line=ModemLine.DTR) as r, running() as tasks:
        set_line = r.radio.link.set_line

        async def slowly(line, high):
            with trio.CancelScope(shield=True):  # as in a thread
                await trio.sleep(0.1 * high)
                await set_line(line, high)

        async def key():
            with pytest.raises(Rejected, match="called off"):
                await r.radio.set_ptt(r.client(), Ptt.ON)

        r.radio.link.set_line = slowly
        tasks.start_soon(key)
        await trio.sleep(0.05)
        await r.radio.set_ptt(r.client(), Ptt.OFF)
        await trio.sleep(1)
        assert not r.device.transmitting
