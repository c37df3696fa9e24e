"""The record of recent transmissions."""

from datetime import UTC, datetime, timedelta

import pytest
import trio

from rigserve_backends.errors import KeyRefused, NoAnswer
from rigserve_backends.items import PTT
from rigserve_backends.vocabulary import Mode, Ptt
from tests.station.test_overs import two_programs
from tests.support.rigctld import OK


async def test_each_over_is_recorded_newest_first(autojump_clock):
    async with two_programs(tx_timeout=20) as (r, a, _):
        assert await a.ask("T 1") == OK
        await trio.sleep(25)
        assert await a.ask("F 7074000") == OK
        r.device.operate(PTT, Ptt.ON)
        await trio.sleep(5)
        r.device.operate(PTT, Ptt.OFF)
        await trio.sleep(3)
        by_hand, timed_out = r.radio.transmissions
        assert (by_hand.program, by_hand.frequency, by_hand.max_swr) == (None, 7_074_000, None)
        assert by_hand.seconds == pytest.approx(5, abs=1)
        assert by_hand.reason == "the radio went back to receive"
        assert timed_out.program == "rigctld client 127.0.0.1:50000"
        assert (timed_out.frequency, timed_out.mode) == (14_074_000, Mode.USB)
        assert timed_out.seconds == pytest.approx(20, abs=0.2)
        assert "--tx-timeout" in timed_out.reason
        assert timed_out.time <= datetime.now(UTC) - timedelta(seconds=20)


async def test_only_the_last_hundred_are_kept(autojump_clock):
    async with two_programs("dummy") as (r, a, _):
        for step in range(102):
            for command in (f"F {7_000_000 + step}", "T 1", "T 0"):
                assert await a.ask(command) == OK
        kept = [record.frequency - 7_000_000 for record in r.radio.transmissions]
        assert kept == list(range(101, 1, -1))


@pytest.mark.parametrize("error", [KeyRefused, NoAnswer])
async def test_a_key_that_never_reached_the_air_is_left_out(autojump_clock, error):
    async with two_programs() as (r, a, _):
        write = r.radio.driver.setters[PTT]

        async def fail_to_key(ptt):
            if ptt is not Ptt.OFF:
                raise error("no")
            await write(ptt)

        r.radio.driver.setters[PTT] = fail_to_key
        assert await a.ask("T 1") != OK
        assert await a.ask("T 0") == OK
        assert r.radio.transmissions == ()
