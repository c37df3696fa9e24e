"""An antenna following a simulated radio, on the virtual clock."""

import pytest
import trio

from rigserve_backends.errors import LinkDown, Rejected
from rigserve_backends.items import FREQ, PTT
from rigserve_backends.simulators.steppir import Firmware, SimulatedSteppir
from rigserve_backends.vocabulary import Direction, Ptt, Vfo
from tests.support.steppir import commands, shack


def warnings(caplog):
    return [r.getMessage() for r in caplog.records if r.name.startswith("rigserve.station.antenna")]


def keyed_unnoticed(station):
    """The microphone's switch, with the radio's report of it lost."""
    station.rig.wire.faults.silent = True
    station.rig.device.operate(PTT, Ptt.ON)
    station.rig.wire.faults.silent = False


@pytest.mark.parametrize("firmware", Firmware)
async def test_it_follows_a_client_and_the_dial_and_keeps_the_direction(autojump_clock, firmware):
    async with shack(SimulatedSteppir(firmware)) as station:
        await station.tune(21_005_000)
        await trio.sleep(5)
        assert station.steppir.frequency == 21_005_000
        station.steppir.press_direction(Direction.REVERSE)
        await trio.sleep(2)
        station.dial(28_400_000)
        await trio.sleep(5)
        status = station.antenna.status()
        assert station.steppir.frequency == status.frequency == 28_400_000
        assert station.steppir.direction is status.direction is Direction.REVERSE
        assert status.online and status.following and not (status.moving or status.parked)
        assert commands(station.tower.wire) == "11"


async def test_in_split_it_follows_the_transmit_vfo(autojump_clock):
    async with shack() as station:
        await station.radio.set_frequency(station.client, 21_300_000, Vfo.B)
        await trio.sleep(2)
        assert station.steppir.moves == 0
        await station.radio.set_split(station.client, True, Vfo.B)
        await trio.sleep(2)
        assert station.steppir.frequency == 21_300_000


async def test_it_waits_for_the_dial_to_settle(autojump_clock):
    async with shack() as station:
        for step in range(1, 11):
            await station.tune(21_000_000 + step * 30_000)
            await trio.sleep(0.3)
        await trio.sleep(0.15)
        assert station.steppir.moves == 0
        await trio.sleep(0.4)
        assert (station.steppir.moves, station.steppir.frequency) == (1, 21_300_000)


@pytest.mark.parametrize("window", ["none", "rounds", "ignores"])
async def test_rocking_within_the_dead_band_moves_nothing(autojump_clock, window):
    async with shack(SimulatedSteppir(window=window)) as station:
        for frequency in (14_024_000, 14_026_000, 14_024_000, 14_049_000, 14_000_000):
            station.dial(frequency)
            await trio.sleep(3)
        assert commands(station.tower.wire) == "1"
        station.dial(14_049_010)
        await trio.sleep(3)
        assert commands(station.tower.wire) == "11"


async def test_a_controller_that_ignores_small_steps_is_not_pestered(autojump_clock):
    async with shack(SimulatedSteppir(window="ignores"), dead_band=5_000) as station:
        station.dial(14_220_000)
        await trio.sleep(15)
        assert commands(station.tower.wire) == "11"
        assert await station.key() < 0.3


async def test_nothing_is_sent_outside_the_range(autojump_clock):
    async with shack(range=(13_800_000, 22_000_000)) as station:
        for frequency in (7_100_000, 13_799_990, 22_000_010):
            station.dial(frequency)
            await trio.sleep(2)
        assert commands(station.tower.wire) == ""
        station.dial(22_000_000)
        await trio.sleep(2)
        assert station.steppir.frequency == 22_000_000


@pytest.mark.parametrize("interlock", ["hold", "off"])
async def test_a_retune_during_an_over_waits_for_its_end(autojump_clock, interlock):
    async with shack(interlock=interlock) as station:
        await station.key()
        await station.tune(14_300_000)
        await trio.sleep(4)
        assert station.steppir.moves == 0
        await station.unkey()
        await trio.sleep(2)
        assert station.steppir.frequency == 14_300_000


async def test_a_key_by_hand_that_no_poll_has_seen_stops_a_move(autojump_clock):
    async with shack() as station:
        await station.tune(21_200_000)
        await trio.sleep(0.49)
        keyed_unnoticed(station)
        await trio.sleep(4)
        assert commands(station.tower.wire) == ""
        station.rig.device.operate(PTT, Ptt.OFF)
        await trio.sleep(4)
        assert station.steppir.frequency == 21_200_000


async def test_a_missed_move_is_not_sent_again_into_a_key_by_hand(autojump_clock):
    async with shack() as station:
        station.steppir.refusals = 1
        await station.tune(21_200_000)
        await station.tower.wire.changes.wait_for(lambda: not station.steppir.refusals)
        await trio.sleep(0.95)
        keyed_unnoticed(station)
        await trio.sleep(4)
        assert commands(station.tower.wire) == "1"


@pytest.mark.parametrize("command", ["set_direction", "home", "calibrate", "resume"])
async def test_commands_are_refused_while_the_radio_transmits(autojump_clock, command):
    arguments = [Direction.REVERSE] if command == "set_direction" else []
    async with shack() as station:
        keyed_unnoticed(station)
        with pytest.raises(Rejected, match="while the radio transmits"):
            await getattr(station.antenna, command)(*arguments)
        assert commands(station.tower.wire) == ""


@pytest.mark.parametrize("loss", ["power", "cable", "adapter"])
async def test_it_recovers_with_one_line_for_loss_and_one_for_return(autojump_clock, caplog, loss):
    async with shack() as station:
        wire = station.tower.wire
        switch = {
            "power": station.steppir.switch_power,
            "cable": lambda on: setattr(wire.faults, "silent", not on),
            "adapter": lambda on: wire.plug() if on else wire.unplug(),
        }[loss]
        switch(False)
        station.dial(18_100_000)
        await trio.sleep(15)
        status = station.antenna.status()
        assert not status.online and status.last_error and status.frequency is None
        switch(True)
        await trio.sleep(4)
        assert station.steppir.frequency == 18_100_000
        assert station.antenna.status().last_error == ""
    lost, back = warnings(caplog)
    assert lost.startswith("antenna is offline") and back == "antenna is back"


async def test_commands_to_an_absent_controller_fail_at_once(autojump_clock):
    async with shack() as station:
        station.tower.wire.unplug()
        await trio.sleep(0.1)
        with trio.fail_after(0.01), pytest.raises(LinkDown):
            await station.antenna.home()


async def test_a_loss_in_mid_move_advises_calibration(autojump_clock, caplog):
    async with shack() as station:
        await station.tune(28_000_000)
        await trio.sleep(2)
        station.steppir.switch_power(False)
        await trio.sleep(4)
    assert station.steppir.needs_calibration and "calibrate it" in warnings(caplog)[0]


async def test_with_the_radio_off_it_stays_put_and_can_be_parked(autojump_clock):
    async with shack() as station:
        station.rig.device.switch_power(False)
        await trio.sleep(6)
        station.steppir.operate(FREQ[Vfo.A], 21_200_000)
        await trio.sleep(4)
        assert station.steppir.frequency == 21_200_000
        await station.antenna.home()
        assert commands(station.tower.wire) == "S"


@pytest.mark.parametrize("firmware", [Firmware.OF_2005, Firmware.SDA_2000])
@pytest.mark.parametrize("how", ["command", "panel", "found", "found tracking"])
async def test_parked_stays_parked_until_resumed(autojump_clock, firmware, how):
    found = how.startswith("found")
    device = SimulatedSteppir(
        firmware, frequency=0 if found else 14_200_000, tracking=how != "found"
    )
    async with shack(device) as station:
        if how == "command":
            await station.antenna.home()
        elif how == "panel":
            device.press_home()
        station.dial(21_200_000)
        await trio.sleep(8)
        device.switch_power(False)
        await trio.sleep(3)
        device.switch_power(True)
        await station.antenna.set_following(True)
        await trio.sleep(3)
        status = station.antenna.status()
        assert status.parked and status.frequency is None and device.frequency == 0
        await station.antenna.resume()
        await station.key()
        assert device.frequency == 21_200_000 and not station.antenna.status().parked


async def test_resumed_outside_the_range_it_comes_out_when_needed(autojump_clock):
    async with shack(SimulatedSteppir(frequency=0)) as station:
        await station.tune(7_100_000)
        await station.antenna.resume()
        await trio.sleep(3)
        assert station.steppir.moves == 0 and not station.antenna.status().parked
        await station.tune(21_200_000)
        await trio.sleep(2)
        assert station.steppir.frequency == 21_200_000


async def test_a_calibration_is_left_to_finish(autojump_clock):
    async with shack(SimulatedSteppir(full_travel=2)) as station:
        await station.antenna.calibrate()
        await station.tune(14_300_000)
        await station.key()
        assert station.steppir.frequency == 14_300_000
        assert commands(station.tower.wire) == "V1"


@pytest.mark.parametrize("where", ["command", "panel"])
async def test_following_is_switched_off_and_on(autojump_clock, where):
    async with shack() as station:
        if where == "command":
            await station.antenna.set_following(False)
        else:
            station.steppir.press_tracking(False)
        await trio.sleep(1)
        station.dial(21_200_000)
        await trio.sleep(3)
        assert station.steppir.moves == 0 and not station.antenna.status().following
        await station.antenna.set_following(True)
        await trio.sleep(3)
        assert station.steppir.frequency == 21_200_000 and station.antenna.status().following


async def test_a_controller_found_with_tracking_off_is_followed(autojump_clock):
    async with shack(SimulatedSteppir(Firmware.SDA_100, tracking=False)) as station:
        station.dial(21_200_000)
        await trio.sleep(3)
        assert (station.steppir.frequency, commands(station.tower.wire)) == (21_200_000, "R1")


async def test_a_controller_that_will_not_tune_is_reported_once(autojump_clock, caplog):
    async with shack() as station:
        station.steppir.general_mode = False
        station.dial(21_200_000)
        await trio.sleep(20)
        assert "General Frequency" in station.antenna.status().last_error
        station.steppir.general_mode = True
        await trio.sleep(8)
        assert station.steppir.frequency == 21_200_000
        assert station.antenna.status().last_error == ""
    assert len(warnings(caplog)) == 1


async def test_a_calibration_ends_where_the_radio_has_gone(autojump_clock):
    async with shack(settle=20) as station:
        await station.tune(21_200_000)
        await station.antenna.calibrate()
        await trio.sleep(30)
        assert (station.steppir.frequency, commands(station.tower.wire)) == (21_200_000, "V")


async def test_firmware_from_before_2005_follows_and_holds_the_key(autojump_clock):
    async with shack(SimulatedSteppir(Firmware.EARLY, takes_commands=False)) as station:
        await station.tune(21_200_000)
        assert await station.key() > 1
        assert station.steppir.frequency == 21_200_000
