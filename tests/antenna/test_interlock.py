"""Keying with an antenna about. `shack` itself checks that key and motors never overlap."""

import pytest
import trio

from rigserve.station.clients import DisconnectKind
from rigserve_backends.errors import Rejected
from rigserve_backends.items import FREQ
from rigserve_backends.link.port import ModemLine
from rigserve_backends.simulators.steppir import Firmware, SimulatedSteppir
from rigserve_backends.vocabulary import Direction, Mode, Ptt, Vfo
from tests.support.station import build_rig
from tests.support.steppir import commands, shack

AT_ONCE = 0.3
"""Seconds, most of them for the exchanges with the radio."""


async def refused_at_once(station, reason):
    with trio.fail_after(AT_ONCE), pytest.raises(Rejected, match=reason):
        await station.key()
    assert not station.rig.device.transmitting


@pytest.mark.parametrize("firmware", Firmware)
@pytest.mark.parametrize(("lag", "missed"), [(0, 0), (1.0, 0), (0.4, 2)])
async def test_a_key_starts_the_move_and_waits_for_it(autojump_clock, firmware, lag, missed):
    async with shack(SimulatedSteppir(firmware, lag=lag), settle=60) as station:
        station.steppir.refusals = missed
        await station.tune(21_200_000)
        assert await station.key() < 2.4 + lag + missed * 1.3 + 0.8
        assert station.rig.device.transmitting and station.steppir.frequency == 21_200_000


@pytest.mark.parametrize("delay", [0.3, 0.4, 0.45, 0.5, 0.52, 0.55, 0.6, 0.7, 1.0, 1.6])
async def test_a_key_at_any_moment_of_a_move(autojump_clock, delay):
    """Going back first leaves no move due, so only the one already decided on can hold it."""
    async with shack(SimulatedSteppir(lag=0.9)) as station:
        await station.tune(18_100_000)
        await trio.sleep(delay)
        await station.tune(14_200_000)
        await station.key()
        await trio.sleep(2)
        assert station.steppir.frequency == 14_200_000


async def test_a_modem_line_is_held_too(autojump_clock):
    async with shack(made=build_rig(ptt_line=ModemLine.DTR)) as station:
        await station.tune(21_200_000)
        assert await station.key() > 2


async def test_morse_is_held_too(autojump_clock):
    async with shack() as station:
        await station.radio.set_mode(station.client, Mode.CW)
        await station.tune(21_020_000)
        await station.radio.send_morse(station.client, "TEST")
        assert station.steppir.frequency == 21_020_000 and not station.steppir.moving


async def test_fake_it_neither_moves_nor_delays(autojump_clock):
    async with shack() as station:
        for _ in range(3):
            await station.tune(14_201_500)
            assert await station.key() < AT_ONCE
            await trio.sleep(2)
            await station.unkey()
            await station.tune(14_200_000)
            await trio.sleep(1.1)
        assert commands(station.tower.wire) == ""


async def test_a_long_move_ends_in_a_refusal_that_is_logged(autojump_clock, caplog):
    async with shack(SimulatedSteppir(full_travel=30)) as station:
        await station.tune(28_000_000)
        began = trio.current_time()
        with pytest.raises(Rejected):
            await station.key()
        assert trio.current_time() - began == pytest.approx(8, abs=0.1)
        await trio.sleep(10)
        assert not station.steppir.moving and not station.rig.device.transmitting
    assert "antenna was still not in place" in caplog.text


@pytest.mark.parametrize("end", ["unkey", "disconnect"])
async def test_others_are_served_and_a_held_key_can_be_called_off(autojump_clock, end):
    async def key():
        with pytest.raises(Rejected):
            await station.key()

    async with shack() as station:
        other = station.rig.client("other")
        await station.tune(28_000_000)
        with trio.fail_after(1.5):
            async with trio.open_nursery() as nursery:
                nursery.start_soon(key)
                await trio.sleep(1)
                await station.radio.set_frequency(other, 28_001_000)
                assert await station.radio.frequency() == 28_001_000
                if end == "unkey":
                    await station.radio.set_ptt(other, Ptt.OFF)
                else:
                    station.radio.part(station.client, DisconnectKind.ABRUPT)
        await trio.sleep(5)
        assert not station.steppir.moving and not station.rig.device.transmitting


async def test_a_parked_antenna_refuses(autojump_clock):
    async with shack() as station:
        await station.antenna.home()
        await refused_at_once(station, "parked")


@pytest.mark.parametrize("following", [True, False])
async def test_a_silent_antenna_refuses(autojump_clock, following):
    async with shack() as station:
        await station.antenna.set_following(following)
        station.steppir.switch_power(False)
        await trio.sleep(1.1)
        with pytest.raises(Rejected, match="not answering"):  # its last status is too old
            await station.key()
        await refused_at_once(station, "not answering")


async def test_a_controller_that_will_not_tune_refuses(autojump_clock):
    async with shack() as station:
        station.steppir.general_mode = False
        await station.tune(21_200_000)
        with trio.fail_after(5), pytest.raises(Rejected, match="General Frequency"):
            await station.key()


async def test_an_unknown_transmit_frequency_refuses(autojump_clock):
    async with shack() as station:
        station.radio.driver.state.forget(FREQ[Vfo.A])
        with pytest.raises(Rejected, match="not known"):
            station.antenna.holds_key()


@pytest.mark.parametrize("state", ["parked", "silent"])
async def test_outside_the_range_there_is_no_interlock(autojump_clock, state):
    async with shack(SimulatedSteppir(frequency=0)) as station:
        station.steppir.switch_power(state == "parked")
        await station.tune(7_074_000)
        await trio.sleep(4)
        assert await station.key() < AT_ONCE


@pytest.mark.parametrize("frequency", [0, 28_000_000])
async def test_with_following_off_still_motors_are_no_obstacle(autojump_clock, frequency):
    async with shack(SimulatedSteppir(frequency=frequency), settle=5) as station:
        await station.antenna.set_following(False)
        assert await station.key() < AT_ONCE
        assert station.steppir.moves == 0


@pytest.mark.parametrize("following", [True, False])
@pytest.mark.parametrize("cause", ["panel", "direction", "calibrate"])
async def test_motors_that_run_for_another_reason_hold(autojump_clock, following, cause):
    async with shack(SimulatedSteppir(full_travel=2)) as station:
        await station.antenna.set_following(following)
        if cause == "panel":
            station.steppir.press_calibrate()
            await trio.sleep(0.7)
        elif cause == "direction":
            await station.antenna.set_direction(Direction.REVERSE)
        else:
            await station.antenna.calibrate()
        assert await station.key() > AT_ONCE


async def test_refuse_starts_the_move_and_lets_a_later_key_pass(autojump_clock):
    async with shack(interlock="refuse", settle=60) as station:
        await station.tune(21_200_000)
        await refused_at_once(station, "not in place")
        await trio.sleep(4)
        assert await station.key() < AT_ONCE


async def test_off_keys_into_anything(autojump_clock):
    async with shack(interlock="off", clashes=["keyed while motors ran"]) as station:
        await station.tune(28_000_000)
        await trio.sleep(1)
        assert await station.key() < AT_ONCE


async def test_a_stack_moves_together_and_the_slowest_releases_the_key(autojump_clock):
    quick, slow = SimulatedSteppir(full_travel=6), SimulatedSteppir(full_travel=12)
    async with shack(quick, slow, settle=60) as station:
        await station.tune(21_200_000)
        assert 4.6 < await station.key() < 6
        assert quick.frequency == slow.frequency == 21_200_000


async def test_a_key_does_not_slip_in_between_a_missed_command_and_its_resend(autojump_clock):
    async with shack() as station, trio.open_nursery() as nursery:
        station.steppir.refusals = 2
        nursery.start_soon(station.antenna.set_direction, Direction.REVERSE)
        await station.tower.wire.changes.wait_for(lambda: station.steppir.refusals < 2)
        await station.key()
        assert station.steppir.direction is Direction.REVERSE


@pytest.mark.parametrize("keyed_on", [14_200_000, 7_100_000])
async def test_an_over_cannot_be_carried_to_where_the_antenna_is_not(autojump_clock, keyed_on):
    async with shack() as station:
        await station.tune(keyed_on)
        await station.key()
        with pytest.raises(Rejected, match="cannot move during an over"):
            await station.tune(21_200_000)
        for allowed in (keyed_on + 90_000, 3_600_000, 14_210_000):
            await station.tune(allowed)
        assert station.rig.device.observe(FREQ[Vfo.A]) == 14_210_000


async def test_an_over_cannot_be_carried_into_running_motors(autojump_clock):
    async with shack(clashes=["keyed while motors ran"]) as station:
        await station.tune(28_500_000)
        await station.tower.wire.changes.wait_for(lambda: station.steppir.moving)
        await station.tune(7_100_000)  # another antenna's band, so the key passes
        await station.key()
        with pytest.raises(Rejected, match="cannot move during an over"):
            await station.tune(28_500_000)
