"""How many round trips and bytes the link takes, on the virtual clock."""

import pytest
import trio

from tests.support.internet import far_shack, remote, run_home
from tests.support.rigctld import OK
from tests.support.station import build_rig

TRIP = 0.4
CYCLE = ["v", "f", "m", "s", "i", "t"]


async def seconds_for(client, *commands):
    began = trio.current_time()
    for command in commands:
        assert not (await client.ask(command)).startswith("RPRT -"), command
    return trio.current_time() - began


@pytest.mark.parametrize(("paired", "trips"), [(True, 3), (False, 5)])
async def test_how_soon_home_is_ready(paired, trips, autojump_clock):
    async with far_shack() as both:
        began = trio.current_time()
        async with run_home(both.internet, paired=paired) as radio:
            assert await radio.frequency() == await both.rig.radio.frequency()
            assert await radio.mode_and_width() == await both.rig.radio.mode_and_width()
            assert trio.current_time() - began < (trips + 0.2) * TRIP


async def test_only_the_first_read_of_a_meter_takes_a_round_trip(autojump_clock):
    async with remote() as both:
        client = both.home.connect()
        assert await seconds_for(client, *CYCLE) == 0
        assert TRIP <= await seconds_for(client, "l STRENGTH") < 1.2 * TRIP
        for _ in range(20):
            await trio.sleep(1)
            assert await seconds_for(client, *CYCLE, "l STRENGTH") == 0


async def test_a_set_or_a_key_takes_one_round_trip_with_no_read_ahead_of_it(autojump_clock):
    async with remote(build_rig(baud=57600)) as both:
        client, reader = both.home.connect(), both.home.connect()
        reader.send("l AF\nl RF\nl SQL\nl STRENGTH\nl SWR\nl RFPOWER\nu NB\nu VOX\nj\nz\n")
        for command in ("F 7074000", "T 1", "T 0", "M CW 400", "S 1 VFOB", "I 7075000", "b CQ"):
            await trio.sleep(0.05)
            assert TRIP <= await seconds_for(client, command) < TRIP + 0.12, command


async def test_stop_tx_ends_an_over_at_the_shack_in_one_round_trip(autojump_clock):
    async with remote(build_rig(baud=57600)) as both:
        client = both.home.connect()
        await seconds_for(client, "T 1", "T 0")
        await seconds_for(both.shack.connect(), "T 1")
        assert await seconds_for(client, "\\stop_tx") < TRIP + 0.12
        assert not both.on_air


@pytest.mark.parametrize("keyed", [False, True])
@pytest.mark.parametrize("seconds", [2.5, 3.1, 3.5, 3.9, 4.1, 4.5, 6, 30])
async def test_service_is_back_within_2_s_of_a_stalls_end(seconds, keyed, autojump_clock):
    async with remote() as both:
        client = both.home.connect()
        await seconds_for(client, "T 1" if keyed else "f")
        both.internet.stall(seconds)
        await trio.sleep(seconds + 2)
        assert await seconds_for(client, *CYCLE) == 0
        assert await client.ask("T 1") == OK


async def test_an_idle_link_carries_under_100_bytes_a_second_tls_included(autojump_clock):
    async with remote() as both:
        client = both.home.connect()
        await seconds_for(client, *CYCLE, "l STRENGTH")
        await trio.sleep(20)
        before = both.internet.bytes_carried
        for _ in range(60):
            await seconds_for(client, *CYCLE)
            await trio.sleep(1)
        assert both.internet.bytes_carried - before < 60 * 100
