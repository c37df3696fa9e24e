"""The simulator's own faithfulness, in raw bytes."""

import pytest
import trio

from rigserve_backends.simulators.steppir import Firmware, SimulatedSteppir

TUNE = bytes.fromhex("40 41 00 20 92 AC 00 40 31 30 0D")
HOME = bytes.fromhex("40 41 00 00 00 00 00 00 53 30 0D")


async def statuses(device, seconds):
    """Bytes 4 to 8 of each different status that it gives in that time."""
    seen = []
    device.emit = lambda data: seen.append(data[3:8].hex(" "))
    for _ in range(seconds * 10):
        await trio.sleep(0.1)
        device.receive(b"?A\r")
    return list(dict.fromkeys(seen))


@pytest.mark.parametrize(
    ("firmware", "expected"),
    [
        (Firmware.OF_2005, ["15 aa e0 00 04", "20 92 ac 1c 44", "20 92 ac 00 44"]),
        (Firmware.SDA_100, ["15 aa e0 00 04", "20 92 ac 07 44", "20 92 ac 00 44"]),
        (Firmware.SDA_2000, ["00 00 00 ff 00", "20 92 ac 07 44", "20 92 ac 00 44"]),
    ],
)
async def test_status_lags_a_tune_and_the_motors_take_time(autojump_clock, firmware, expected):
    device = SimulatedSteppir(firmware)
    device.receive(TUNE)
    assert await statuses(device, 5) == expected


async def test_the_sequence_of_homing(autojump_clock):
    device = SimulatedSteppir(lag=0.05)
    device.receive(HOME)
    assert await statuses(device, 8) == ["00 00 00 00 08", "00 00 00 1c 08", "00 00 00 00 00"]


@pytest.mark.parametrize(
    ("firmware", "last"),
    [(Firmware.OF_2005, "15 aa e0 00 40"), (Firmware.SDA_100, "15 aa e0 00 00")],
)
async def test_a_set_with_tracking_off(autojump_clock, firmware, last):
    device = SimulatedSteppir(firmware, tracking=False)
    device.receive(TUNE)
    assert (await statuses(device, 2))[-1] == last


async def test_a_command_on_the_heels_of_another_is_lost(autojump_clock):
    device = SimulatedSteppir()
    device.receive(b"?A\r" + TUNE)
    assert (device.overruns, device.moves) == (1, 0)


@pytest.mark.parametrize(("firmware", "on"), [(Firmware.EARLY, False), (Firmware.OF_2005, True)])
async def test_a_power_cut_during_a_move(autojump_clock, firmware, on):
    device = SimulatedSteppir(firmware)
    device.receive(TUNE)
    device.switch_power(False)
    device.switch_power(True)
    assert (device.powered, device.moving, device.needs_calibration) == (on, False, True)
    device.press_power()
    assert device.powered
