"""The controller and its driver against the simulator."""

import contextlib
from itertools import pairwise

import pytest
import trio

from rigserve_backends.errors import ConfigError, InvalidArgument, NoAnswer, Rejected
from rigserve_backends.items import FREQ
from rigserve_backends.simulators.steppir import Firmware, SimulatedSteppir
from rigserve_backends.vocabulary import Direction, Vfo
from tests.support.driver import Script, build_driver, wired_driver
from tests.support.steppir import commands

F = FREQ[Vfo.A]
every_firmware = pytest.mark.parametrize("firmware", Firmware)


@contextlib.asynccontextmanager
async def steppir(*arguments, baud=None, conf=None, **options):
    device = SimulatedSteppir(*arguments, **options)
    async with wired_driver("steppir", device=device, baud=baud, conf=conf) as made:
        yield made.driver.controller, made
    assert device.overruns == 0


async def come_to_rest(controller, device):
    with trio.fail_after(30):
        while not controller.proven_still:
            await controller.poll()
    assert not device.moving


async def test_the_makers_example_on_the_wire(autojump_clock):
    script = Script(
        (b"?A\r", bytes.fromhex("40 41 00 15 AA E0 00 44 30 35 0D")),
        (bytes.fromhex("40 41 00 20 92 AC 00 40 31 30 0D"), b""),
        (b"?A\r", bytes.fromhex("40 41 00 20 92 AC 1C 44 30 35 0D")),
    )
    async with wired_driver("steppir", device=script, start=False) as made:
        await made.driver.write(F, 21_347_000)
        assert made.driver.state.get(F) == 21_347_000


@every_firmware
@pytest.mark.parametrize("lag", [0, 1.0])
@pytest.mark.parametrize("data_in", [False, True])
async def test_a_tune_is_sent_once_and_waited_out(autojump_clock, firmware, lag, data_in):
    async with steppir(firmware, lag=lag, data_in=data_in) as (controller, made):
        await controller.tune(21_005_000)
        assert controller.moving
        await come_to_rest(controller, made.device)
        assert made.device.frequency == controller.known.tuned_to == 21_005_000
        assert controller.known.status.firmware == firmware.value.version.decode()
        assert commands(made.wire) == "1"


@pytest.mark.parametrize("baud", [1200, 19200])
async def test_commands_are_a_tenth_of_a_second_apart(autojump_clock, baud):
    async with steppir(baud=baud, tracking=False) as (controller, made):
        await controller.tune(28_000_000)
        await controller.home()
    sent = [entry for entry in made.wire.traffic if entry.direction == "to device"]
    gaps = [b.time - a.time - len(a.data) * made.wire.byte_time for a, b in pairwise(sent)]
    assert min(gaps) > 0.0999


@every_firmware
async def test_missed_sets_are_sent_again_three_times_at_most(autojump_clock, firmware):
    async with steppir(firmware) as (controller, made):
        made.device.refusals = 2
        await controller.tune(18_100_000)
        assert made.device.frequency == 18_100_000
        made.device.general_mode = False
        with pytest.raises(Rejected, match=r"24\.900 MHz.*General Frequency"):
            await controller.tune(24_900_000)
        assert commands(made.wire) == "111111"
        assert made.driver.state.get(F) == 18_100_000


@pytest.mark.parametrize(
    ("window", "missed", "shown"),
    [("rounds", 0, 14_050_000), ("ignores", 0, 14_030_000), ("none", 1, 14_070_000)],
)
async def test_a_step_within_the_tuning_window(autojump_clock, window, missed, shown):
    async with steppir(frequency=14_030_000, window=window) as (controller, made):
        made.device.refusals = missed
        await made.driver.write(F, 14_070_000)
        await come_to_rest(controller, made.device)
        assert (made.device.frequency, await made.driver.read(F)) == (shown, 14_070_000)


@every_firmware
@pytest.mark.parametrize("direction", Direction)
async def test_direction_is_set_and_survives_a_tune(autojump_clock, firmware, direction):
    async with steppir(firmware) as (controller, made):
        await controller.set_direction(direction)
        assert (made.device.direction, made.device.frequency) == (direction, 14_200_000)
        await controller.tune(21_200_000)
        assert made.device.direction is controller.known.status.direction is direction


@every_firmware
async def test_direction_with_tracking_switched_off(autojump_clock, firmware):
    async with steppir(firmware) as (controller, made):
        await controller.set_tracking(False)
        await controller.set_direction(Direction.REVERSE)
        assert (made.device.direction, made.device.tracking) == (Direction.REVERSE, False)
        with pytest.raises(Rejected, match="tracking is off"):
            await made.driver.write(F, 21_200_000)
        await controller.set_tracking(True)
        await made.driver.write(F, 21_200_000)
        assert made.device.frequency == 21_200_000


@every_firmware
async def test_home_parks_until_resumed(autojump_clock, firmware):
    async with steppir(firmware) as (controller, made):
        made.device.refusals = 1
        await controller.home()
        assert controller.known.parked
        await come_to_rest(controller, made.device)
        assert await made.driver.read(F) == 0
        for refused in (
            lambda: made.driver.write(F, 14_200_000),
            lambda: controller.set_direction(Direction.REVERSE),
        ):
            with pytest.raises(Rejected, match="parked"):
                await refused()
        await controller.set_tracking(True)
        await controller.resume()
        await made.driver.write(F, 21_000_000)
        assert (made.device.frequency, commands(made.wire)) == (21_000_000, "SSR1")


@every_firmware
async def test_a_calibration_is_not_over_at_its_turning_point(autojump_clock, firmware):
    async with steppir(firmware) as (controller, made):
        await controller.calibrate()
        while made.device.moving:
            assert controller.moving and not controller.known.parked
            await controller.poll()
        await come_to_rest(controller, made.device)
        assert (controller.known.tuned_to, commands(made.wire)) == (14_200_000, "V")


async def test_a_damaged_status_does_not_end_a_parking(autojump_clock):
    async with steppir(frequency=0) as (controller, made):
        made.wire.faults.garbled_replies = 2
        await controller.poll()
        made.wire.faults.noise = bytes.fromhex("40 41 00 15 00 00 00 00 30 35 0D")
        await controller.poll()
        assert controller.known.parked


@pytest.mark.parametrize("fault", ["lost_requests", "lost_replies", "truncated_replies"])
async def test_two_lost_answers_pass_unseen_and_three_are_an_outage(autojump_clock, fault):
    async with steppir() as (controller, made):
        setattr(made.wire.faults, fault, 2)
        assert await made.driver.read(F) == 14_200_000
        setattr(made.wire.faults, fault, 3)
        with pytest.raises(NoAnswer):
            await controller.poll()
        assert controller.outage and not controller.proven_still
        await controller.poll()
        assert controller.outage is None and controller.proven_still


async def test_the_busy_mask_leaves_out_flags(autojump_clock):
    stuck = bytes.fromhex("40 41 00 15 AA E0 01 04 31 30 0D")
    for conf, moving in (({}, True), ({"busy_mask": "0xfe"}, False)):
        script = Script((b"?A\r", stuck))
        async with wired_driver("steppir", device=script, conf=conf, start=False) as made:
            await made.driver.start()
            assert made.driver.controller.moving is moving


async def test_nothing_is_sent_outside_the_range(autojump_clock):
    async with steppir(conf={"range": "6.8-30"}) as (_, made):
        with pytest.raises(InvalidArgument, match=r"6\.8-30 MHz"):
            await made.driver.write(F, 50_100_000)
        assert commands(made.wire) == ""
        await made.driver.write(F, 7_074_000)
        assert made.device.frequency == 7_074_000


@pytest.mark.parametrize(
    "conf", [{"range": "54-14"}, {"range": "20m"}, {"range": "14-500"}, {"busy_mask": "0"}]
)
def test_bad_options_are_named(conf):
    with pytest.raises(ConfigError, match=next(iter(conf))):
        build_driver("steppir", conf=conf)


@pytest.mark.parametrize(("firmware", "sent"), [(Firmware.OF_2005, "1"), (Firmware.SDA_100, "R1U")])
@pytest.mark.parametrize("by_hand", [False, True])
async def test_a_direction_leaves_tracking_off(autojump_clock, firmware, sent, by_hand):
    async with steppir(firmware, tracking=False) as (controller, made):
        controller.known.manual = by_hand
        await controller.set_direction(Direction.REVERSE)
        assert (made.device.direction, made.device.tracking) == (Direction.REVERSE, False)
        assert (commands(made.wire), controller.known.manual) == (sent, by_hand)


@pytest.mark.parametrize("cause", ["ignored", "gate", "cancelled"])
async def test_so_does_a_direction_that_fails(autojump_clock, cause):
    async with steppir(Firmware.SDA_100) as (controller, made):
        await controller.set_tracking(False)

        @contextlib.asynccontextmanager
        async def gate():
            if made.device.tracking and cause == "gate":
                raise Rejected("the radio transmits")
            made.device.refusals = int(made.device.tracking)
            yield

        with trio.move_on_after(0.3 if cause == "cancelled" else 30), pytest.raises(Rejected):
            await controller.set_direction(Direction.REVERSE, gate)
        assert commands(made.wire).startswith("UR")
        assert (made.device.tracking, controller.known.manual) == (False, True)


async def test_firmware_that_takes_only_frequency_and_direction(autojump_clock):
    async with steppir(Firmware.EARLY, takes_commands=False) as (controller, made):
        await made.driver.write(F, 21_200_000)
        await controller.set_direction(Direction.REVERSE)
        await come_to_rest(controller, made.device)
        assert (made.device.frequency, made.device.direction) == (21_200_000, Direction.REVERSE)
        for command in (controller.home, controller.calibrate):
            with pytest.raises(Rejected, match="before 2005"):
                await command()
        await controller.set_tracking(False)
        await controller.poll()
        with pytest.raises(Rejected, match="tracking is off"):
            await made.driver.write(F, 14_200_000)
        await controller.set_tracking(True)
        made.device.press_home()
        await trio.sleep(10)
        await controller.poll()
        assert controller.known.parked
        await controller.resume()
        await controller.poll()
        await made.driver.write(F, 14_200_000)
        assert made.device.frequency == 14_200_000


async def test_early_firmware_found_with_tracking_off_is_still_tuned(autojump_clock):
    async with steppir(Firmware.EARLY, tracking=False) as (_, made):
        await made.driver.write(F, 21_200_000)
        assert made.device.frequency == 21_200_000


@every_firmware
@pytest.mark.parametrize("start", [0, 14_200_000])
@pytest.mark.parametrize("end", [None, 21_200_000])
async def test_calibrating_at_home_or_to_a_frequency(autojump_clock, firmware, start, end):
    async with steppir(firmware, frequency=start) as (controller, made):
        await controller.calibrate(frequency=end)
        await come_to_rest(controller, made.device)
        assert (made.device.frequency, commands(made.wire)) == (end or start, "V")
        assert controller.known.parked == (not made.device.frequency)
