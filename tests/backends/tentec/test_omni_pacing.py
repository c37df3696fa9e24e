"""How often an Omni VI is asked, counted on the wire, and the transmit rules at that pace."""

import functools
from itertools import count, pairwise

import pytest
import trio

from rigserve_backends.errors import ConfigError
from rigserve_backends.items import FREQ, PTT, VFO
from rigserve_backends.link.port import ModemLine
from rigserve_backends.vocabulary import Ptt, Vfo
from tests.support.driver import build_driver, running
from tests.support.rigctld import OK, serving
from tests.support.station import build_rig, rig
from tests.support.steppir import shack

DIAL = FREQ[Vfo.A]
SLOWEST = {"poll_gap": "2000"}
IN_BAND = ((14_000_000, 14_350_000),)


def gaps(wire):
    times = [entry.time for entry in wire.traffic if entry.direction == "to device"]
    return [later - earlier for earlier, later in pairwise(times)]


async def watch(server, command):
    client = server.connect()
    while True:
        assert not (await client.ask(command)).startswith("RPRT"), command
        await trio.sleep(0.1)


async def work_the_panel(device):
    for step in count(1):
        await trio.sleep(0.3)
        device.operate(DIAL, 14_074_000 + 100 * step)
        if step % 20 == 0:
            device.operate(VFO, device.observe(VFO).other)


@pytest.mark.parametrize(
    ("gap", "options"),
    [
        (0.2, {}),
        (0.2, {"baud": 1200}),
        (0.2, {"poll_interval": 0.02}),
        (0.2, {"cache_timeout": 0}),
        (1, {"conf": {"poll_gap": "1000"}}),
        (2, {"conf": SLOWEST}),
        (2, {"conf": SLOWEST, "cache_timeout": 0}),
    ],
    ids=str,
)
async def test_no_two_queries_are_closer_than_the_gap(autojump_clock, gap, options):
    async with rig("omni6", **options) as made, serving(made.radio) as server:
        commands = ("f", "m", "t", "s", "j", "u LOCK")
        watchers = (functools.partial(watch, server, command) for command in commands)
        async with running(*watchers, functools.partial(work_the_panel, made.device)):
            await trio.sleep(6 + 10 * gap)
        assert min(gaps(made.wire)) > gap - 1e-6
        assert made.radio.outage is None and len(gaps(made.wire)) > 6 / gap


async def test_poll_interval_still_quickens_a_poll_within_the_limit(autojump_clock):
    async with rig("omni6", poll_interval=0.6) as made:
        await trio.sleep(20)
        assert made.wire.sent().count(b"\x04\xfd") > 20  # the mode, otherwise under once a second


@pytest.mark.parametrize("conf", [{}, SLOWEST], ids=str)
async def test_keying_never_waits_for_the_gap(autojump_clock, conf):
    async with rig("omni6", conf=conf) as made, serving(made.radio) as server:
        client = server.connect()
        for step in range(20):
            made.device.operate(DIAL, 14_000_000 + 1000 * step)
            await trio.sleep(0.13 * step)
            began = trio.current_time()
            assert await client.ask(f"T {1 - step % 2}") == OK
            assert trio.current_time() - began < 0.1


async def test_a_key_is_judged_by_the_dial_as_it_is_now(autojump_clock):
    async with rig("omni6", conf=SLOWEST, tx_ranges=IN_BAND) as made, serving(made.radio) as server:
        made.device.operate(DIAL, 14_400_000)
        assert await server.connect().ask("T 1") == "RPRT -9\n"
        assert b"\x16\x01" not in made.wire.sent()


@pytest.mark.parametrize("line", [None, ModemLine.RTS])
@pytest.mark.parametrize("moment", [0, 0.3, 1.7, 5])
async def test_a_dial_turned_out_of_range_ends_the_over_at_full_pace(autojump_clock, line, moment):
    options = {"conf": SLOWEST, "tx_ranges": IN_BAND, "ptt_line": line}
    async with rig("omni6", **options) as made, serving(made.radio) as server:
        client = server.connect()
        assert await client.ask("T 1") == OK
        await trio.sleep(moment)
        made.device.operate(DIAL, 14_400_000)
        await trio.sleep(1)
        assert not made.device.transmitting
        made.wire.traffic.clear()
        await trio.sleep(10)
        assert min(gaps(made.wire)) > 1.99


async def test_the_operators_own_over_is_polled_slowly_and_holds_the_antenna(autojump_clock):
    async with shack(made=build_rig("omni6", conf=SLOWEST), settle=3) as station:
        station.dial(21_200_000)
        await station.radio.changes.wait_for(lambda: station.radio.known(DIAL) == 21_200_000)
        await trio.sleep(2.9)
        station.rig.device.operate(PTT, Ptt.ON)
        await trio.sleep(5)
        station.rig.wire.traffic.clear()
        await trio.sleep(10)
        assert station.steppir.moves == 0 and min(gaps(station.rig.wire)) > 1.99


@pytest.mark.parametrize("text", ["199", "2001", "0.5", "", "slow"])
def test_a_gap_outside_its_range_is_refused(text):
    with pytest.raises(ConfigError, match="poll_gap must be 200 to 2000 milliseconds"):
        build_driver("omni6", conf={"poll_gap": text})
