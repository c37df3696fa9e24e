"""`--swr-limit`, judged by when the simulated radio leaves the air."""

import pytest
import trio

from rigserve_backends.errors import ConfigError
from rigserve_backends.items import LEVEL, PTT, TUNER_RUNNING
from rigserve_backends.vocabulary import Level, Ptt
from tests.station.test_overs import REFUSED, two_programs
from tests.support.rigctld import OK
from tests.support.station import build_rig

SWR = LEVEL[Level.SWR]
WITH_METER = ["ts870s", "ts590s", "ts2000", "orion"]


async def seconds_until_unkeyed(r):
    began = trio.current_time()
    with trio.fail_after(30):
        while r.device.transmitting:
            await trio.sleep(0.001)
    return trio.current_time() - began


@pytest.mark.parametrize("model", WITH_METER)
@pytest.mark.parametrize("after", [0, 2.01, 2.1, 2.19])
async def test_a_high_swr_ends_the_over_within_a_second(autojump_clock, caplog, model, after):
    async with two_programs(model, swr_limit=2.5) as (r, a, _):
        assert await a.ask("T 1") == OK
        await trio.sleep(after)
        r.device.operate(SWR, 3)
        assert await seconds_until_unkeyed(r) < 1
        await r.radio.wait_unkeyed()
        assert "unkeying radio: SWR 3.0 is above --swr-limit 2.5" in caplog.text
        (record,) = r.radio.transmissions
        assert record.max_swr == pytest.approx(3) and "--swr-limit" in record.reason


async def test_a_flood_of_sets_does_not_hide_it(autojump_clock):
    async with two_programs(swr_limit=2.5) as (r, a, b):
        assert await a.ask("T 1") == OK
        b.send("L AF 0.2\nL AF 0.4\n" * 200)
        r.device.operate(SWR, 3)
        assert await seconds_until_unkeyed(r) < 1


@pytest.mark.parametrize("model", WITH_METER)
async def test_spikes_do_not_trip_it(autojump_clock, model):
    async with two_programs(model, swr_limit=2.5) as (r, a, _):
        assert await a.ask("T 1") == OK
        for swr, seconds in [(3, 0.3), (1.5, 0.43)] * 5 + [(3, 0.3), (1, 2.5)] * 3:
            r.device.operate(SWR, swr)
            await trio.sleep(seconds)
        assert r.device.transmitting


async def test_gaps_in_the_signal_do_not_hide_it(autojump_clock):
    async with two_programs(swr_limit=2.5) as (r, a, _):
        assert await a.ask("T 1") == OK
        for swr in [3, 1] * 3:
            r.device.operate(SWR, swr)
            await trio.sleep(0.25)
        assert not r.device.transmitting


@pytest.mark.parametrize("model", WITH_METER)
async def test_a_clients_tuning_cycle_runs_to_its_end(autojump_clock, caplog, model):
    async with two_programs(model, swr_limit=2.5) as (r, a, _):
        r.device.operate(SWR, 3)
        assert await a.ask("G TUNE") == OK
        assert await seconds_until_unkeyed(r) > 1.2
        await trio.sleep(1)
        assert "--swr-limit" not in caplog.text


async def test_tuning_at_the_panel_is_waited_out(autojump_clock):
    async with two_programs(swr_limit=2.5) as (r, a, _):
        assert await a.ask("T 1") == OK
        r.device.operate(TUNER_RUNNING, True)
        r.device.operate(SWR, 3)
        await trio.sleep(1.8)
        assert r.device.observe(TUNER_RUNNING) and r.radio.transmission.owner
        r.device.operate(TUNER_RUNNING, False)  # with no match found
        assert await seconds_until_unkeyed(r) < 1


async def test_the_operators_own_over_is_left_alone(autojump_clock):
    async with two_programs(swr_limit=2.5) as (r, _, _):
        r.device.operate(SWR, 3)
        r.device.operate(PTT, Ptt.ON)
        await trio.sleep(3)
        assert not any(b"RX" in sent.data or b"RM" in sent.data for sent in r.wire.traffic)


async def test_an_unkey_waits_for_at_most_the_exchange_under_way(autojump_clock):
    async with two_programs(swr_limit=2.5) as (r, a, _):
        for offset in range(0, 200, 7):
            assert await a.ask("T 1") == OK
            await trio.sleep(0.2 + offset / 1000)
            before = len(r.wire.traffic)
            assert await a.ask("T 0") == OK
            later = list(r.wire.traffic)[before:]
            assert next(e.data for e in later if e.direction == "to device").startswith(b"RX")


async def test_a_radio_with_no_meter_is_an_error_at_start():
    with pytest.raises(ConfigError, match="reports no SWR, so --swr-limit cannot be met"):
        build_rig("ts50s", swr_limit=3)


@pytest.mark.parametrize("has_meter", [True, False])
async def test_a_far_radio_is_keyed_only_if_it_has_a_meter(autojump_clock, caplog, has_meter):
    async with two_programs("net", swr_limit=3) as (r, a, _):
        if not has_meter:
            del r.radio.driver.getters[SWR]
        assert await a.ask("T 1") == (OK if has_meter else REFUSED)
        await trio.sleep(1)
        assert r.device.transmitting == has_meter
        assert caplog.text.count("will not be keyed") == (not has_meter)
