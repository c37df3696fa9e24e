"""The driver under the station, which merges writes, keys the line and watches for silence."""

import pytest
import trio

from rigserve_backends.errors import Rejected
from rigserve_backends.items import FREQ, LEVEL, MEMORY
from rigserve_backends.link.port import ModemLine
from rigserve_backends.vocabulary import Level, Ptt, Vfo
from tests.support.station import rig

RX = FREQ[Vfo.A]
SCRATCH = {"scratch_channel": "F"}


async def test_a_burst_is_merged(autojump_clock):
    async with rig("trx4s", conf=SCRATCH) as r:
        async with trio.open_nursery() as nursery:
            for step in range(40):
                nursery.start_soon(r.radio.write, r.client(), RX, 435_000_000 + 12_500 * step)
                await trio.sleep(0.05)
        assert r.device.observe(RX) == 435_487_500
        assert r.device.eeprom_writes <= 4


@pytest.mark.parametrize("line", [ModemLine.RTS, ModemLine.DTR])
async def test_it_is_keyed_by_a_line_and_not_retuned_meanwhile(autojump_clock, line):
    async with rig("trx4s", conf=SCRATCH, ptt_line=line) as r:
        client = r.client()
        await r.radio.set_ptt(client, Ptt.ON)
        assert r.device.transmitting
        for change in ((RX, 433_025_000), (MEMORY, 1)):
            with pytest.raises(Rejected):
                await r.radio.write(client, *change)
        await r.radio.set_ptt(client, Ptt.OFF)
        assert (r.device.transmitting, r.device.eeprom_writes) == (False, 0)


async def test_watching_wears_nothing_and_follows_the_panel(autojump_clock):
    async with rig("trx4s") as r:
        for channel in range(16):
            r.device.operate(MEMORY, channel)
            r.device.operate(LEVEL[Level.STRENGTH], -channel)
            for _ in range(3):
                await r.radio.read(LEVEL[Level.TEMP_METER])
                await r.radio.read(LEVEL[Level.STRENGTH])
                await trio.sleep(1)
            assert await r.radio.read(RX) == 433_000_000 + 25_000 * channel
            assert await r.radio.read(LEVEL[Level.STRENGTH]) == -channel
        assert (r.device.eeprom_writes, r.device.lost_bytes) == (16, 0)


@pytest.mark.parametrize("away", [6 + tenths / 10 for tenths in range(0, 26, 2)])
@pytest.mark.parametrize("fault", ["power", "cable"])
async def test_service_resumes_within_two_seconds(autojump_clock, fault, away):
    async with rig("trx4s") as r:
        r.device.switch_power(False) if fault == "power" else r.wire.unplug()
        await trio.sleep(away)
        assert r.radio.mirror.outage
        r.device.preset(0, b"0434.2125 W 2 0434.2125")
        r.device.switch_power(True) if fault == "power" else r.wire.plug()
        with trio.fail_after(2):
            await r.radio.changes.wait_for(lambda: not r.radio.mirror.outage)
            assert await r.radio.read(RX) == 434_212_500
