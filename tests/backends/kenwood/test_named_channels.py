"""Memory channels that have a name. The frames are built from the makers' tables."""

from dataclasses import replace

import pytest

from rigserve_backends.errors import InvalidArgument
from rigserve_backends.items import READ_CHANNEL, WRITE_CHANNEL
from rigserve_backends.vocabulary import MemoryChannel, Mode
from tests.support.driver import wired_driver

FT8 = MemoryChannel(5, 14_074_000, Mode.PKTUSB)
REPEATER = MemoryChannel(12, 145_600_000, Mode.FM, 0, 145_000_000, Mode.FM, tone=885)
TEN_METRES = MemoryChannel(7, 29_600_000, Mode.FM, tone=885, skip=True)
STORED = [
    ("ts590s", "MW000500014074000210000000000000000000000FT8", FT8),
    ("ts590sg", "MW000700029600000402000800000000000000011TO TX", TEN_METRES),
    ("ts480", "MW000700029600000411080000000000000000000", TEN_METRES),
    ("ts2000", "MW001200145600000401080800002000600000030RPT", REPEATER),
    ("ts890s", "MA000500014074000D000000000000000000000FT8", FT8),
]


@pytest.mark.parametrize(("model", "frame", "channel"), STORED)
async def test_a_channel_is_read_and_keeps_its_name_if_rewritten(
    model, frame, channel, autojump_clock
):
    async with wired_driver(model) as r:
        r.device.receive(f"{frame};".encode())
        assert await r.driver.perform(READ_CHANNEL, channel.number) == channel
        changed = replace(channel, skip=not channel.skip)
        await r.driver.perform(WRITE_CHANNEL, changed)
        assert await r.driver.perform(READ_CHANNEL, channel.number) == changed
        assert r.device.panel.read_channel(channel.number) == changed
        stored = r.device.panel.channels[channel.number, 0].frame
        name_at = 39 if model == "ts890s" else 41
        assert (stored[name_at - 6 :], stored[13:18]) == (frame[name_at:], frame[19:24])


@pytest.mark.parametrize(
    ("model", "channel", "frame"),
    [
        ("ts590s", FT8, "MW000500014074000210000000000000000000000"),
        ("ts590s", TEN_METRES, "MW000700029600000401080800000000000000001"),
        ("ts480", TEN_METRES, "MW000700029600000411080800000000000000000"),
        ("ts2000", MemoryChannel(5), "MW000500000000000000010100000000000000000"),
        ("ts890s", TEN_METRES, "MA0007000296000004010808000000000000001"),
    ],
)
async def test_the_frame_that_is_written(model, channel, frame, autojump_clock):
    async with wired_driver(model) as r:
        await r.driver.perform(WRITE_CHANNEL, channel)
        assert f"{frame};".encode() in r.wire.sent()


async def test_the_end_of_a_scan_range_is_no_transmit_frequency(autojump_clock):
    async with wired_driver("ts590s") as r:
        for side, kilohertz in enumerate((7000, 7200)):
            r.device.receive(f"MW{side}100{kilohertz * 1000:011}3{'0' * 23};".encode())
        channel = MemoryChannel(100, 7_000_000, Mode.CW)
        assert await r.driver.perform(READ_CHANNEL, 100) == channel
        with pytest.raises(InvalidArgument, match="scan range"):
            await r.driver.perform(WRITE_CHANNEL, replace(channel, tx_frequency=7_010_000))


async def test_a_ts890s_says_that_it_cannot_erase(autojump_clock):
    async with wired_driver("ts890s") as r:
        with pytest.raises(InvalidArgument, match="erased only at the radio"):
            await r.driver.perform(WRITE_CHANNEL, MemoryChannel(0))
