"""Freshness, load on the wire, outages and recovery."""

import logging

import pytest
import trio

from rigserve_backends.errors import LinkDown, NoAnswer, PoweredOff, Rejected, RigError
from rigserve_backends.items import FREQ, LEVEL, MODE, POWER, VFO
from rigserve_backends.vocabulary import Level, Mode, Vfo
from tests.support.driver import running
from tests.support.station import build_rig, rig, run_rig

A, B = FREQ[Vfo.A], FREQ[Vfo.B]
STRENGTH = LEVEL[Level.STRENGTH]


async def online(radio, within):
    with trio.fail_after(within):
        await radio.changes.wait_for(lambda: radio.snapshot().online)


@pytest.mark.parametrize(("model", "within"), [("ts870s", 0.03), ("ts50s", 0.6)])
async def test_the_dial_reaches_clients(autojump_clock, model, within):
    async with rig(model) as r:
        await trio.sleep(0.5)
        r.device.operate(A, 7_074_000)
        await trio.sleep(within)
        assert await r.radio.frequency() == 7_074_000


@pytest.mark.parametrize("vfo", [Vfo.A, Vfo.B])
async def test_a_polled_kenwoods_dial_is_watched_between_its_long_polls(autojump_clock, vfo):
    async with rig("ts50s") as r:
        r.device.operate(VFO, vfo)
        for step in range(1, 14):
            await trio.sleep(1 + step / 20)
            r.device.operate(FREQ[vfo], 7_000_000 + 10 * step)
            await trio.sleep(0.42)
            assert await r.radio.frequency() == 7_000_000 + 10 * step


async def test_reads_take_no_time_and_no_wire(autojump_clock):
    async with rig() as r:
        began, carried = trio.current_time(), r.wire.bytes_carried
        for _ in range(100):
            await r.radio.frequency()
            await r.radio.mode_and_width()
            await r.radio.split()
            await r.radio.ptt()
        assert (trio.current_time(), r.wire.bytes_carried) == (began, carried)


async def test_load_on_the_wire_does_not_grow_with_clients(autojump_clock):
    async def load(clients):
        async with rig() as r, running() as tasks:

            async def watch(phase):
                await trio.sleep(phase)
                while True:
                    await r.radio.read(STRENGTH)
                    await trio.sleep(0.2)

            for index in range(clients):
                tasks.start_soon(watch, 0.2 * index / clients)
            await trio.sleep(10)
            return r.wire.bytes_carried

    assert await load(50) <= 1.05 * await load(1)


async def test_a_meter_is_polled_only_while_somebody_asks(autojump_clock):
    async with rig() as r:
        await trio.sleep(10)
        assert b"SM" not in r.wire.sent()
        await r.radio.read(STRENGTH)
        await trio.sleep(10)
        polls = r.wire.sent().count(b"SM")
        assert polls > 10
        r.device.operate(STRENGTH, 18)
        await trio.sleep(10)
        assert r.wire.sent().count(b"SM") == polls
        assert await r.radio.read(STRENGTH) == 18


async def test_no_stale_read_after_a_write_whatever_poll_is_in_flight(autojump_clock):
    async with rig("ts50s") as r:
        client = r.client()
        for step in range(40):
            await trio.sleep(step * 0.013)
            await r.radio.set_frequency(client, 7_000_000 + step * 1000)
            for _ in range(5):
                assert await r.radio.frequency() == 7_000_000 + step * 1000
                await trio.sleep(0.03)


@pytest.mark.parametrize("fault", ["lost_replies", "garbled_replies", "lost_requests"])
async def test_one_bad_answer_is_unseen(autojump_clock, fault):
    async with rig() as r:
        setattr(r.wire.faults, fault, 1)
        for _ in range(100):
            assert await r.radio.frequency() == r.device.observe(A)
            await trio.sleep(0.05)
        assert getattr(r.wire.faults, fault) == 0


async def test_a_refused_write_leaves_the_mirror_true_and_is_noted(autojump_clock):
    async with rig() as r:
        before = await r.radio.frequency()
        r.device.refusals = 99
        with pytest.raises(Rejected):
            await r.radio.set_frequency(r.client(), 7_000_000)
        assert await r.radio.frequency() == before
        assert r.radio.last_refusal.request == "tuning to 7000000 Hz"


@pytest.mark.parametrize("model", ["ts870s", "ts50s"])
async def test_silence_is_an_outage_within_3_s_with_one_line_each_way(
    autojump_clock, caplog, model
):
    async with rig(model) as r:
        await trio.sleep(1)
        r.device.switch_power(False)
        await trio.sleep(3.01)
        for _ in range(100):
            began = trio.current_time()
            with pytest.raises(NoAnswer):
                await r.radio.frequency()
            with pytest.raises(NoAnswer):
                await r.radio.set_vfo(r.client(), Vfo.B)
            assert trio.current_time() == began
            await trio.sleep(0.3)
        r.device.switch_power(True)
        r.device.operate(A, 3_573_000)
        await online(r.radio, within=2)
        assert await r.radio.frequency() == 3_573_000
        lines = [x.getMessage() for x in caplog.records if x.levelno >= logging.INFO]
        assert lines == ["radio is offline: no answer on simulator", "radio is back"]


@pytest.mark.parametrize("model", ["ts870s", "ts590s", "ts50s", "omni6", "delta2", "orion"])
async def test_service_resumes_within_2_s_whenever_the_radio_returns(autojump_clock, model):
    async with rig(model) as r:
        for step in range(8):
            r.device.switch_power(False)
            await trio.sleep(4 + step * 0.23)
            assert not r.radio.snapshot().online
            r.device.switch_power(True)
            await online(r.radio, within=2)


async def test_an_adapter_absent_at_the_start(autojump_clock):
    made = build_rig()
    made.wire.unplug()
    async with run_rig(made) as r:
        with pytest.raises(LinkDown, match="unplugged"):
            await r.radio.frequency()
        await trio.sleep(60)
        r.wire.plug()
        await online(r.radio, within=2)


async def test_reports_are_on_again_after_a_blink_of_the_power(autojump_clock):
    async with rig() as r:
        r.device.switch_power(False)
        r.device.switch_power(True)
        await trio.sleep(15)
        r.device.operate(A, 21_074_000)
        await trio.sleep(0.03)
        assert await r.radio.frequency() == 21_074_000


async def test_switching_off_and_on(autojump_clock):
    async with rig() as r:
        client = r.client()
        await r.radio.set_power(client, False)
        await trio.sleep(10)
        assert not await r.radio.powered()
        with pytest.raises(PoweredOff):
            await r.radio.frequency()
        await r.radio.set_power(client, True)
        assert await r.radio.frequency() == r.device.observe(A)


async def test_auto_power(autojump_clock):
    made = build_rig(auto_power_on=True, auto_power_off=True)
    async with running(made.wire.run):
        made.device.operate(POWER, False)
    async with run_rig(made) as r:
        await online(r.radio, within=10)
        assert r.device.observe(POWER)
    assert not r.device.observe(POWER)


async def test_a_fault_in_the_driver_is_one_error(autojump_clock):
    async with rig() as r:
        r.radio.driver.setters[A] = r.radio.driver.getters[B] = lambda *_: 1 / 0
        with pytest.raises(RigError, match="internal error"):
            await r.radio.set_frequency(r.client(), 7_000_000)
        await trio.sleep(30)
        await r.radio.set_mode(r.client(), Mode.CW)
        assert r.device.observe(MODE[Vfo.A]) is Mode.CW


async def test_a_data_mode_reads_back_until_the_radio_leaves_it(autojump_clock):
    async with rig() as r:
        await r.radio.set_mode(r.client(), Mode.PKTUSB)
        await trio.sleep(10)
        assert (r.device.observe(MODE[Vfo.A]), await r.radio.mode()) == (Mode.USB, Mode.PKTUSB)
        for mode in (Mode.CW, Mode.USB):
            r.device.operate(MODE[Vfo.A], mode)
            await trio.sleep(0.1)
            assert await r.radio.mode() is mode


async def test_the_panel_selects_the_vfo(autojump_clock):
    async with rig() as r:
        r.device.operate(B, 10_136_000)
        r.device.operate(VFO, Vfo.B)
        await trio.sleep(0.2)
        assert (await r.radio.vfo(), await r.radio.frequency()) == (Vfo.B, 10_136_000)


async def test_a_transverter_offset(autojump_clock):
    async with rig(lo_freq=116_000_000) as r:
        await r.radio.set_frequency(r.client(), 144_174_000)
        assert (r.device.observe(A), await r.radio.frequency()) == (28_174_000, 144_174_000)


async def test_a_cache_timeout_of_0_asks_the_radio(autojump_clock):
    async with rig("ts50s", cache_timeout=0) as r:
        r.device.operate(A, 7_074_000)
        assert await r.radio.frequency() == 7_074_000


async def test_an_idle_port_is_closed_and_opened_unseen(autojump_clock, caplog):
    async with rig(close_when_idle=True) as r:
        for frequency in (7_000_000, 7_100_000):
            await trio.sleep(5)
            assert not r.radio.link.is_open
            r.device.operate(A, frequency)
            client = r.client()
            assert await r.radio.frequency() == frequency
            r.radio.leave(client)
        assert not caplog.records


async def test_a_planned_stop_is_no_outage_even_with_a_poll_waiting(autojump_clock, caplog):
    for step in range(25):
        async with rig() as r:
            await r.radio.read(STRENGTH)
            await trio.sleep(step * 0.01)
    assert not caplog.records
