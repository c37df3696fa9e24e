"""Each model's driver against its simulator, which was written apart from it."""

import pytest

from rigserve_backends import items
from rigserve_backends.items import FREQ, LEVEL, MODE, PTT, SPLIT, VFO, WIDTH
from rigserve_backends.radios.kenwood import MODELS
from rigserve_backends.vocabulary import MemoryChannel, Mode, Ptt, Scan, Split, Vfo
from tests.conformance.settings import MODE_FOR
from tests.support.driver import wired_driver

pytestmark = pytest.mark.parametrize("name", [model.name for model in MODELS])


async def round_trip(rig, item, value):
    await rig.driver.write(item, value)
    truth = rig.device.observe(item)
    assert truth == value, item
    assert rig.driver.state.get(item) == truth, item


async def test_tuning(name, autojump_clock, caplog):
    async with wired_driver(name) as rig:
        specs = rig.driver.specs
        assert not caplog.records
        for band in specs.receive:
            await round_trip(rig, FREQ[Vfo.A], band.low)
            await round_trip(rig, FREQ[Vfo.B], band.high)
        for mode in sorted(specs.modes, key=lambda mode: mode.value):
            await round_trip(rig, MODE[Vfo.A], mode)
            if WIDTH[Vfo.A] in rig.driver.setters:
                assert rig.driver.state.get(WIDTH[Vfo.A]) == rig.device.observe(WIDTH[Vfo.A])
                for width in specs.filters[mode]:
                    await round_trip(rig, WIDTH[Vfo.A], width)
        await round_trip(rig, VFO, Vfo.B)
        if specs.transmit:
            await round_trip(rig, SPLIT, Split(True, Vfo.B))
            await round_trip(rig, MODE[Vfo.B], Mode.CW)
            await round_trip(rig, PTT, Ptt.ON)
            for item in (VFO, SPLIT, FREQ[Vfo.A], FREQ[Vfo.B], MODE[Vfo.A], MODE[Vfo.B]):
                assert rig.driver.state.get(item) == rig.device.observe(item), item
            await round_trip(rig, PTT, Ptt.OFF)
            await round_trip(rig, SPLIT, Split(False, Vfo.A))


async def test_settings(name, autojump_clock):
    async with wired_driver(name) as rig:
        specs = rig.driver.specs
        values = {item: [True, False] for item in items.FUNC.values()}
        values |= {LEVEL[level]: [span.low, span.high] for level, span in specs.spans.items()}
        values |= dict.fromkeys(
            [items.CTCSS_TONE, items.CTCSS_SQUELCH], specs.ctcss_tones[::-9] + specs.ctcss_tones[:1]
        )
        values |= {items.ANTENNA: [2, 1], items.MEMORY: specs.memories[-1:]}
        values |= {
            items.FUNC[func]: [*range(top, -1, -1)] for func, top in specs.func_states.items()
        }
        values |= {items.RIT: [120, -40], items.XIT: [0]}
        for item in values.keys() & rig.driver.setters.keys():
            await rig.driver.write(MODE[Vfo.A], MODE_FOR.get(item, Mode.USB))
            for value in values[item]:
                await round_trip(rig, item, value)
        for item in values.keys() & rig.driver.getters.keys():
            await rig.driver.write(MODE[Vfo.A], MODE_FOR.get(item, Mode.USB))
            assert await rig.driver.read(item) == pytest.approx(rig.device.observe(item)), item


async def test_meters(name, autojump_clock):
    async with wired_driver(name) as rig:
        spans = rig.driver.specs.spans
        meters = {LEVEL[level]: span for level, span in spans.items() if LEVEL[level].meter}
        assert meters.keys() == {i for i in rig.driver.getters if i.meter} - {items.DCD}
        for ptt in (Ptt.OFF, Ptt.ON) if meters else ():
            await rig.driver.write(PTT, ptt)
            for item, span in meters.items():
                for share in (0.03, 0.4, 1):
                    rig.device.operate(item, span.low + share * (span.high - span.low))
                    truth = rig.device.observe(item)
                    assert await rig.driver.read(item) == pytest.approx(truth), item


async def test_memory_channels(name, autojump_clock):
    async with wired_driver(name) as rig:
        driver, fields = rig.driver, rig.driver.specs.channel_fields
        assert bool(fields) == (items.WRITE_CHANNEL in driver.actions)
        channels = [
            MemoryChannel(7, 7_030_000, Mode.CW, tx_frequency=7_035_000, tx_mode=Mode.LSB),
            MemoryChannel(7, 29_600_000, Mode.FM, tone=885 * ("tone" in fields), skip=True),
            MemoryChannel(7),
        ]
        if name == "ts890s":  # no command is known to erase
            channels.pop()
        for channel in channels["tx_frequency" not in fields :] if fields else ():
            await driver.perform(items.WRITE_CHANNEL, channel)
            assert rig.device.panel.read_channel(7) == channel
            assert await driver.perform(items.READ_CHANNEL, 7) == channel


async def test_a_scan_starts_and_stops(name, autojump_clock):
    start, stop = items.SCAN[Scan.VFO], items.SCAN[Scan.STOP]
    async with wired_driver(name) as rig:
        assert (start in rig.driver.actions) == (stop in rig.driver.actions)
        for action, scanning in ((start, True), (stop, False)):
            if action in rig.driver.actions:
                await rig.driver.perform(action, 0)
                assert rig.device.panel.scanning is scanning
