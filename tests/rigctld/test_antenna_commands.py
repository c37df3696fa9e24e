"""The antenna commands, and keys that wait for an antenna."""

import pytest
import trio
from hypothesis import given
from hypothesis import strategies as st

from rigserve.rigctld.antenna_status import format_status, parse_status
from rigserve.station.antenna_contract import AntennaStatus
from rigserve_backends.simulators.steppir import SimulatedSteppir
from rigserve_backends.vocabulary import Direction
from tests.rigctld.talk import script
from tests.support.rigctld import OK, serving
from tests.support.station import build_rig
from tests.support.steppir import shack


async def statuses(client):
    await trio.sleep(1)
    count, *lines = (await client.ask("\\antenna_status")).splitlines()
    assert int(count) == len(lines)
    return [parse_status(line) for line in lines]


async def test_a_stack_moves_as_one(autojump_clock):
    stack = SimulatedSteppir(), SimulatedSteppir()
    async with shack(*stack) as station, serving(station.radio) as server:
        client = server.connect()
        for line, field, expected in (
            ("\\antenna_direction 180", "direction", Direction.REVERSE),
            ("\\antenna_follow 0", "following", False),
            ("\\antenna_home", "parked", True),
            ("\\antenna_resume", "parked", False),
            ("\\antenna_calibrate", "moving", True),
        ):
            await station.radio.changes.wait_for(
                lambda: not any(tower.antenna.status().moving for tower in station.towers)
            )
            assert await client.ask(line) == OK
            assert [getattr(status, field) for status in await statuses(client)] == [expected] * 2


async def test_one_that_fails_does_not_stop_the_other(autojump_clock):
    stack = SimulatedSteppir(), SimulatedSteppir()
    async with shack(*stack) as station, serving(station.radio) as server:
        client = server.connect()
        station.towers[0].wire.unplug()
        await script(client, "\\antenna_home -> RPRT -6\n\\antenna_direction up -> RPRT -1")
        broken, sound = await statuses(client)
        assert broken.last_error and not broken.online and sound.parked


@pytest.mark.parametrize("delay", [0, 1])
@pytest.mark.parametrize("key", ["T 1", "b TEST", "w TX;"])
async def test_an_unkey_behind_a_held_key_calls_it_off(autojump_clock, key, delay):
    async with shack() as station, serving(station.radio) as server:
        client = server.connect()
        await script(client, "M CW 0 -> RPRT 0\nF 28020000 -> RPRT 0")
        client.send(f"{key}\nf\n")
        await trio.sleep(delay)
        client.send("T 0\n")
        assert await client.replies(0.5) == ["RPRT -9\n", "28020000\n", OK]
        await trio.sleep(6)
        assert b"TX" not in station.rig.wire.sent() and b"TEST" not in station.rig.wire.sent()


@pytest.mark.parametrize("ending", ["close", "reset"])
async def test_a_disconnection_calls_a_held_key_off(autojump_clock, ending):
    async with shack() as station, serving(station.radio) as server:
        client = server.connect()
        client.send("F 28020000\nT 1\n")
        await trio.sleep(0.7)
        await script(server.connect(), "t -> 0")
        getattr(client, ending)()
        await trio.sleep(6)
        assert client.hung_up and b"TX" not in station.rig.wire.sent()


async def test_what_only_looks_like_an_unkey_leaves_a_held_key_alone(autojump_clock):
    async with shack() as station, serving(station.radio) as server:
        client = server.connect()
        client.send("F 28020000\nT 1\n# T 0\n\\nosuch T 0\nt\n")
        assert await client.replies(9) == [OK, OK, "RPRT -4\n", "1\n"]


@pytest.mark.parametrize("post_ptt_delay", [0, 0.5])
async def test_a_key_that_is_not_held_goes_through_before_its_unkey(autojump_clock, post_ptt_delay):
    made = build_rig(post_ptt_delay=post_ptt_delay)
    async with shack(made=made) as station, serving(station.radio) as server:
        client = server.connect()
        client.send("T 1\n\\pause 2\nT 0\n")
        assert await client.replies() == [OK] and station.rig.device.transmitting
        assert await client.replies(2) == [OK, OK] and not station.rig.device.transmitting


@given(
    st.builds(
        AntennaStatus,
        firmware=st.text(),
        last_error=st.text(),
        frequency=st.none() | st.integers(0),
    )
)
def test_any_status_is_one_line_that_reads_back(status):
    line = format_status(status)
    assert line.isascii() and line.isprintable() and parse_status(line) == status


@given(st.text())
def test_other_text_is_no_status(text):
    with pytest.raises(ValueError, match="not an antenna's status"):
        parse_status(text)
