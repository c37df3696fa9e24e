"""How much of a 1200 baud wire the polls take, for one radio and for five."""

import contextlib
import functools
import statistics

import pytest
import trio

from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve.station.settings import RadioSettings
from rigserve.station.station import run_radios
from rigserve_backends.catalogue import find_model
from rigserve_backends.errors import InvalidArgument
from rigserve_backends.items import FREQ, RAW
from rigserve_backends.link.link import Link
from rigserve_backends.model import Options
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.wire import Wire
from rigserve_backends.vocabulary import RawCommand, Vfo
from tests.support.driver import running, unwrapped

BYTE_TIME = 10 / 1200
DIAL = FREQ[Vfo.A]
FIVE = ("argonaut2", "delta2", "omni6", "omni6", "delta2")


@contextlib.asynccontextmanager
async def shared_bus(*names):
    confs = [{"civaddr": str(address)} for address, _ in enumerate(names, 1)]
    devices = [make_simulator(name, conf) for name, conf in zip(names, confs, strict=True)]
    wire = Wire(*devices, byte_time=BYTE_TIME)
    wire.echoes = False  # so that each byte is counted once
    link = Link("bus", wire.open, byte_time=BYTE_TIME)
    radios = [
        Radio(m.name, m, m.create(link, Options(m.timing, conf)), link, RadioSettings())
        for m, conf in zip(map(find_model, names), confs, strict=True)
    ]
    with unwrapped():
        async with run_radios(radios, [wire.run, link.run]):
            for radio in radios:
                await radio.frequency()
            yield wire, devices, radios


async def busy_share(wire, seconds):
    carried = wire.bytes_carried
    await trio.sleep(seconds)
    return (wire.bytes_carried - carried) * BYTE_TIME / seconds


async def time_to_see(device, radio, hertz):
    began = trio.current_time()
    device.operate(DIAL, hertz)
    await radio.changes.wait_for(lambda: radio.snapshot().frequency == hertz)
    return trio.current_time() - began


async def logger(radio):
    while True:
        await radio.frequency()
        await radio.mode_and_width()
        await radio.split()
        await trio.sleep(0.1)


@pytest.mark.parametrize(("name", "longest"), [("delta2", 0.6), ("omni6", 0.8)])
async def test_one_radio_shows_its_dial_promptly_on_half_the_wire(autojump_clock, name, longest):
    async with (
        shared_bus(name) as (wire, [device], [radio]),
        running(*[functools.partial(logger, radio)] * 4),
    ):
        share = await busy_share(wire, 10)
        lags = []
        for step in range(1, 21):
            await trio.sleep(0.057 * step)
            lags.append(await time_to_see(device, radio, 14_074_000 + 100 * step))
        assert share < 0.52
        assert statistics.mean(lags) < 0.45 and max(lags) < longest


async def test_five_radios_share_one_port(autojump_clock):
    async with shared_bus(*FIVE) as (wire, devices, radios):
        share = await busy_share(wire, 20)
        assert share < 0.55
        wanted = [7_010_000 + 1000 * n for n in range(5)]
        async with trio.open_nursery() as nursery:
            for radio, hertz in zip(radios, wanted, strict=True):
                nursery.start_soon(radio.set_frequency, Client("test", "test"), hertz, Vfo.B)
        assert [device.observe(FREQ[Vfo.B]) for device in devices] == wanted
        for device, radio in zip(devices, radios, strict=True):
            assert await time_to_see(device, radio, 14_000_000 + 1000 * device.address) < 4
            assert radio.driver.health.retries == 0


async def test_a_radio_that_is_off_leaves_the_wire_to_the_others(autojump_clock):
    async with shared_bus("delta2", "omni6") as (wire, devices, radios):
        devices[0].switch_power(False)
        await radios[0].changes.wait_for(lambda: not radios[0].snapshot().online)
        wire.traffic.clear()
        await trio.sleep(20)
        assert wire.sent().count(b"\xfe\x01\xe0") < 10
        assert radios[1].snapshot().online
        devices[0].switch_power(True)
        with trio.fail_after(4):
            await radios[0].changes.wait_for(lambda: radios[0].snapshot().online)


async def test_a_raw_frame_cannot_reach_a_neighbour(autojump_clock):
    async with shared_bus("delta2", "omni6") as (_, devices, radios):
        with pytest.raises(InvalidArgument, match="0x01"):
            await radios[0].driver.perform(RAW, RawCommand(bytes.fromhex("FEFE 02 E0 16 01 FD")))
        assert not devices[1].transmitting
