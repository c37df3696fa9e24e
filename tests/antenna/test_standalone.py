"""An antenna served in place of a radio, on the virtual clock."""

import contextlib

import pytest
import trio

from rigserve.station.antenna import Standalone
from rigserve_backends.errors import NoAnswer, Rejected
from rigserve_backends.items import FREQ
from rigserve_backends.vocabulary import Direction, Vfo
from tests.support.station import build_rig, run_rig
from tests.support.steppir import commands


@contextlib.asynccontextmanager
async def alone():
    made = build_rig("steppir")
    antenna = Standalone(made.radio, made.radio.driver.controller)
    made.radio.antennas.append(antenna)
    async with run_rig(made):
        yield made, antenna, made.client()
    assert made.device.overruns == 0


async def test_clients_and_the_panel_tune_it(autojump_clock):
    async with alone() as (made, antenna, client):
        await antenna.set_direction(Direction.BIDIRECTIONAL)
        for _ in range(3):
            await made.radio.set_frequency(client, 21_005_000)
        assert await made.radio.frequency() == made.device.frequency == 21_005_000
        assert antenna.status().moving and commands(made.wire) == "11"
        made.device.operate(FREQ[Vfo.A], 18_100_000)
        await trio.sleep(3)
        assert await made.radio.frequency() == 18_100_000
        assert antenna.status().direction is Direction.BIDIRECTIONAL


async def test_resuming_returns_to_the_frequency_before_home(autojump_clock):
    async with alone() as (made, antenna, client):
        await trio.sleep(1)
        await antenna.home()
        with pytest.raises(Rejected, match="parked"):
            await made.radio.set_frequency(client, 21_005_000)
        await trio.sleep(8)
        assert await made.radio.frequency() == 0 and antenna.status().parked
        await antenna.resume()
        assert await made.radio.frequency() == made.device.frequency == 14_200_000


async def test_resuming_on_the_way_home(autojump_clock):
    async with alone() as (made, antenna, _):
        await trio.sleep(1)
        await antenna.home()
        await antenna.resume()
        await trio.sleep(15)
        assert made.device.frequency == 14_200_000 and not antenna.status().parked


async def test_following_is_the_controllers_tracking(autojump_clock):
    async with alone() as (made, antenna, _):
        for on in (False, True):
            await antenna.set_following(on)
            assert made.device.tracking is antenna.status().following is on


async def test_loss_and_return_are_a_line_each(autojump_clock, caplog):
    async with alone() as (made, antenna, _):
        made.device.switch_power(False)
        await trio.sleep(10)
        assert not antenna.status().online
        with pytest.raises(NoAnswer):
            await made.radio.frequency()
        made.device.switch_power(True)
        await trio.sleep(3)
        assert await made.radio.frequency() == 14_200_000
    assert len(caplog.records) == 2
