"""The meters of `--simulate`, which give the page something to show."""

import pytest
import trio

from rigserve_backends.items import FREQ, LEVEL, PTT
from rigserve_backends.simulators.activity import animate_meters
from rigserve_backends.simulators.catalogue import all_simulators, make_simulator
from rigserve_backends.simulators.device import SimulatedRadio
from rigserve_backends.vocabulary import Level, Ptt, Vfo
from tests.support.driver import running


async def readings(device, meter, seconds):
    seen = set()
    for _ in range(seconds):
        await trio.sleep(1)
        seen.add(device.observe(LEVEL[meter]))
    return seen


async def test_signals_come_and_go_and_an_over_puts_out_the_power_set(autojump_clock):
    device = make_simulator("ts870s")
    device.operate(LEVEL[Level.RFPOWER], 0.5)
    async with running(lambda: animate_meters(device)):
        signals = await readings(device, Level.STRENGTH, 30)
        assert len(signals) > 5
        assert -54 < min(signals) < -30 < -12 < max(signals)
        assert (device.transmitting, device.observe(FREQ[Vfo.A])) == (False, 14_074_000)
        device.operate(PTT, Ptt.ON)
        assert all(0.4 <= each <= 0.5 for each in await readings(device, Level.RFPOWER_METER, 5))
        assert all(1.1 < each < 1.4 for each in await readings(device, Level.SWR, 5))
        assert all(await readings(device, Level.ALC, 5))
        assert device.transmitting


@pytest.mark.parametrize("model", all_simulators())
async def test_no_simulator_is_keyed_or_made_to_speak(autojump_clock, model):
    device, said = make_simulator(model), []
    device.emit = said.append
    with trio.move_on_after(1):
        await animate_meters(device)
    assert not said
    if isinstance(device, SimulatedRadio):
        assert not device.transmitting
        device.key_line(True)
        with trio.move_on_after(1) as moving:
            await animate_meters(device)
        assert moving.cancelled_caught
