"""The driver against the simulator, which loses any byte that breaks a guard time."""

import contextlib
import itertools
import math

import anyio
import pytest

from rigserve_backends.errors import (
    ConfigError,
    Garbled,
    InvalidArgument,
    NoAnswer,
    NotAvailable,
    Rejected,
    RigError,
)
from rigserve_backends.items import (
    FREQ,
    LEVEL,
    MEMORY,
    MODE,
    RAW,
    READ_CHANNEL,
    SPLIT,
    WIDTH,
    WRITE_CHANNEL,
)
from rigserve_backends.radios.trx4s.channel_manager import WRITE_INTERVAL
from rigserve_backends.radios.trx4s.driver import SURVEY
from rigserve_backends.simulators.trx4s import SimulatedTrx4s
from rigserve_backends.vocabulary import Level, MemoryChannel, Mode, RawCommand, Split, Vfo
from tests.support.driver import build_driver, wired_driver

RX, TX, POWER = FREQ[Vfo.A], FREQ[Vfo.B], LEVEL[Level.RFPOWER]
ON, OFF = Split(True, Vfo.B), Split(False, Vfo.A)


@contextlib.asynccontextmanager
async def surveyed(**options):
    """With channel F for scratch, and every channel known."""
    async with wired_driver("trx4s", **{"conf": {"scratch_channel": "F"}} | options) as b:
        await anyio.sleep(2)
        for _ in range(15):
            await b.driver.read(SURVEY)
        b.wire.traffic.clear()
        yield b
        assert b.device.lost_bytes == 0


def after_sending(b, ending, action):
    """Act once, just before the radio takes the last byte of a line that ends so."""
    receive, heard = b.device.receive, bytearray()

    def spy(data):
        heard.extend(data)
        if heard.endswith(ending):
            b.device.receive = receive
            action()
        receive(data)

    b.device.receive = spy


def both(b, item):
    assert b.driver.state.get(item) == b.device.observe(item)
    return b.device.observe(item)


async def test_a_stored_channel_is_selected_without_a_scratch_channel(autojump_clock):
    async with wired_driver("trx4s") as b:
        await b.driver.write(RX, 433_125_000)
        assert (both(b, MEMORY), both(b, RX), b.device.eeprom_writes) == (5, 433_125_000, 1)


async def test_without_a_scratch_channel_nothing_is_overwritten(autojump_clock, caplog):
    async with wired_driver("trx4s") as b:
        for _ in range(2):
            with pytest.raises(ConfigError, match="scratch_channel"):
                await b.driver.write(RX, 435_000_000)
        assert (both(b, RX), b.device.eeprom_writes) == (433_000_000, 0)
        assert caplog.text.count("-C scratch_channel=F") == 1


async def test_only_the_scratch_channel_is_written(autojump_clock):
    async with surveyed() as b:
        before = bytes(b.device.eeprom)
        await b.driver.write(RX, 435_012_500)
        assert b.wire.sent() == b"KX=?\rZF=0435.0125 N 1 0435.0125\rKX=F\r"
        assert (both(b, RX), both(b, MEMORY)) == (435_012_500, 15)
        assert b.device.eeprom[:0x168] == before[:0x168]


@pytest.mark.parametrize("text", ["G", "16", "", "-1", "FF"])
def test_a_bad_scratch_channel(text):
    with pytest.raises(ConfigError, match="0 to 9 and A to F"):
        build_driver("trx4s", conf={"scratch_channel": text})


async def test_what_changes_nothing_writes_nothing(autojump_clock):
    async with surveyed() as b:
        for item in b.driver.setters:
            await b.driver.write(item, b.device.observe(item))
        await b.driver.perform(WRITE_CHANNEL, await b.driver.perform(READ_CHANNEL, 4))
        assert b.device.eeprom_writes == 0


async def test_split(autojump_clock):
    async with surveyed() as b:
        await b.driver.write(TX, 431_000_000)
        await b.driver.read(MEMORY)
        assert (b.driver.state.get(TX), b.device.observe(TX)) == (431_000_000, 433_000_000)
        await b.driver.write(SPLIT, ON)
        await b.driver.write(RX, 438_600_000)
        assert (both(b, RX), both(b, TX), both(b, SPLIT)) == (438_600_000, 431_000_000, ON)
        await b.driver.write(SPLIT, OFF)
        assert (b.device.observe(TX), both(b, SPLIT)) == (438_600_000, OFF)
        assert b.driver.state.get(TX) == 431_000_000


async def test_split_may_be_turned_on_before_the_frequency_is_set(autojump_clock):
    async with surveyed() as b:
        await b.driver.write(SPLIT, ON)
        await b.driver.start()
        await b.driver.write(TX, 431_000_000)
        assert (both(b, RX), both(b, TX), b.device.eeprom_writes) == (433_000_000, 431_000_000, 2)


@pytest.mark.parametrize(
    ("item", "asked", "got"),
    [
        *[(POWER, watts / 25, watts / 25) for watts in (3, 6, 12, 25)],
        (POWER, 0, 0.12),
        (POWER, 0.2399999946, 0.24),
        (POWER, 0.9, 0.48),
        (WIDTH[Vfo.A], 15_000, 30_000),
        (WIDTH[Vfo.B], 230_000, 300_000),
    ],
)
async def test_power_steps_and_passbands(autojump_clock, item, asked, got):
    async with surveyed() as b:
        await b.driver.write(item, asked)
        assert both(b, item) == got


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        (RX, 433_010_000, "433.0000 and 433.0125"),
        (RX, 433_000_001, "433.000001 MHz is off"),
        (TX, 440_012_500, "outside"),
        (RX, 145_000_000, "outside"),
        (MODE[Vfo.A], Mode.USB, "FM only"),
        (POWER, math.nan, "0 to 1"),
        (MEMORY, 16, "0 to 15"),
        (SPLIT, Split(True, Vfo.A), "VFO B"),
        (WRITE_CHANNEL, MemoryChannel(1), "emptied"),
        (WRITE_CHANNEL, MemoryChannel(1, 433_000_000, tx_frequency=1), "outside"),
        (WRITE_CHANNEL, MemoryChannel(1, 433_000_000, tone=885), "no tone"),
        (RAW, RawCommand(b"VERS\rKX=1"), "one line"),
    ],
)
def test_bad_values_are_refused_without_io(key, value, cause):
    with pytest.raises(InvalidArgument, match=cause):
        build_driver("trx4s").driver.check(key, value)


async def test_merged_changes_apply_in_order_with_one_record(autojump_clock):
    async with surveyed() as b:
        await b.driver.write_merged({RX: 439_000_000, MEMORY: 2, POWER: 1.0})
        assert (both(b, RX), both(b, POWER), b.device.eeprom_writes) == (433_050_000, 1.0, 2)


async def test_lone_writes_keep_the_rate_limit(autojump_clock):
    async with surveyed() as b:
        await b.driver.write(RX, 435_000_000)
        earliest = anyio.current_time() + WRITE_INTERVAL
        assert b.driver.merge_after() == earliest
        b.wire.traffic.clear()
        await b.driver.write(RX, 436_000_000)
        assert next(entry.time for entry in b.wire.traffic if entry.data == b"Z") >= earliest


async def test_a_wrong_echo_is_written_again_before_it_is_selected(autojump_clock):
    async with surveyed() as b:
        b.device.spoilt_writes = 1
        await b.driver.write(RX, 435_000_000)
        assert (both(b, RX), b.device.eeprom_writes) == (435_000_000, 3)


async def test_a_record_that_will_not_store_is_never_selected(autojump_clock):
    async with surveyed() as b:
        b.device.spoilt_writes = 99
        with pytest.raises(Garbled, match="channel F holds"):
            await b.driver.write(RX, 435_000_000)
        assert b"KX=F" not in b.wire.sent()
        assert both(b, RX) == 433_000_000


@pytest.mark.parametrize("fault", ["lost_replies", "garbled_replies", "truncated_replies"])
async def test_a_spoilt_echo_costs_no_write_and_no_long_silence(autojump_clock, fault):
    async with surveyed() as b:
        after_sending(b, b"0435.0000\r", lambda: setattr(b.wire.faults, fault, 1))
        await b.driver.write(RX, 435_000_000)
        assert (both(b, RX), b.device.eeprom_writes) == (435_000_000, 2)
        times = [entry.time for entry in b.wire.traffic if entry.data.endswith(b"\n")]
        assert max(later - sooner for sooner, later in itertools.pairwise(times)) < 3


async def test_one_error_is_retried_and_more_are_a_refusal(autojump_clock):
    async with surveyed() as b:
        b.device.refusals = 1
        await b.driver.write(RX, 435_000_000)
        b.device.refusals = 99
        with pytest.raises(Rejected, match="ERROR 4"):
            await b.driver.write(RX, 436_000_000)
        await anyio.sleep(WRITE_INTERVAL)
        await b.driver.read(MEMORY)
        assert (both(b, RX), b.device.eeprom_writes) == (435_000_000, 2)


@pytest.mark.parametrize("last_heard", [b"0436.0000\r", b"KX=F\r"])
async def test_a_half_done_rewrite_of_the_selected_channel_is_undone(autojump_clock, last_heard):
    async with surveyed() as b:
        await b.driver.write(RX, 435_000_000)
        after_sending(b, last_heard, lambda: setattr(b.wire.faults, "silent", True))
        with pytest.raises(NoAnswer):
            await b.driver.write(RX, 436_000_000)
        assert b.device.stored(15) == b"0436.0000 N 1 0436.0000"
        b.wire.faults.silent = False
        await anyio.sleep(WRITE_INTERVAL)
        await b.driver.start()
        assert both(b, RX) == 435_000_000
        assert b.device.stored(15) == b"0435.0000 N 1 0435.0000"


async def test_a_line_cut_by_unplugging_does_not_join_the_next(autojump_clock):
    async with surveyed() as b:
        before = b.device.stored(15)
        # These 22 characters and the four of a question would be a whole record.
        after_sending(b, b"ZF=0435.0000 N 1 0435.", b.wire.unplug)
        with pytest.raises(RigError):
            await b.driver.write(RX, 435_000_000)
        b.wire.plug()
        await b.link.changes.wait_for(lambda: b.link.is_open)
        await b.driver.start()
        assert b.device.stored(15) == before


@pytest.mark.parametrize("reported", [False, True])
async def test_the_channel_keys(autojump_clock, reported):
    async with surveyed(device=with_channel(7, b"0430.8250 W 4 0438.4250")) as b:
        b.device.reports_keys = reported
        b.device.operate(MEMORY, 7)
        await (anyio.sleep(0.1) if reported else b.driver.read(MEMORY))
        assert [both(b, item) for item in (RX, TX, SPLIT)] == [438_425_000, 430_825_000, ON]


async def test_a_change_starts_from_a_channel_just_chosen_at_the_panel(autojump_clock):
    async with surveyed() as b:
        b.device.operate(MEMORY, 4)
        await b.driver.write(POWER, 1.0)
        assert both(b, RX) == 433_100_000


def with_channel(number, record):
    device = SimulatedTrx4s()
    device.preset(number, record)
    return device


@pytest.mark.parametrize("junk", [b"\xff" * 24, b"\0" * 24, b"no record here"])
async def test_a_channel_that_holds_junk(autojump_clock, junk):
    async with surveyed(device=with_channel(0, junk)) as b:
        assert await b.driver.read(RX) is None
        assert await b.driver.perform(READ_CHANNEL, 0) == MemoryChannel(0)
        with pytest.raises(Rejected, match="set a frequency first"):
            await b.driver.write(POWER, 1.0)
        await b.driver.write(RX, 435_000_000)
        with pytest.raises(Rejected, match=r"channel 0 .* empty"):
            await b.driver.write(MEMORY, 0)
        assert both(b, RX) == 435_000_000


async def test_a_garbled_record_is_not_taken_for_junk(autojump_clock):
    async with wired_driver("trx4s") as b:
        b.wire.faults.garbled_replies = 2
        assert (await b.driver.perform(READ_CHANNEL, 1)).frequency == 433_025_000


@pytest.mark.parametrize(("number", "live"), [(0, 438_425_000), (9, 433_000_000)])
async def test_writing_a_channel_retunes_only_if_it_is_selected(autojump_clock, number, live):
    channel = MemoryChannel(number, 438_425_000, Mode.FM, 300_000, 430_825_000)
    async with surveyed(conf={}) as b:
        await b.driver.perform(WRITE_CHANNEL, channel)
        assert b.device.stored(number) == b"0430.8250 W 1 0438.4250"
        assert await b.driver.perform(READ_CHANNEL, number) == channel
        assert both(b, RX) == live


async def test_a_raw_record_is_noticed_but_does_not_retune(autojump_clock):
    async with surveyed() as b:
        line = b"Z0=0434.2125 W 2 0434.2125"
        assert await b.driver.perform(RAW, RawCommand(line)) == line + b"\r"
        await b.driver.read(MEMORY)
        assert both(b, RX) == 433_000_000
        assert (await b.driver.perform(READ_CHANNEL, 0)).frequency == 434_212_500


@pytest.mark.parametrize("timing", [{"byte_gap": 0}, {"guard": 0, "retries": 0}])
async def test_each_guard_time_matters_to_the_simulator(autojump_clock, timing):
    async with wired_driver("trx4s", start=False, **timing) as b:
        with pytest.raises(NoAnswer):
            await b.driver.start()
        assert b.device.lost_bytes
    async with wired_driver("trx4s", device=SimulatedTrx4s(needs_guard_times=False), **timing) as b:
        assert both(b, RX) == 433_000_000


async def test_a_radio_rewired_to_measure_power_gives_no_temperature(autojump_clock):
    async with wired_driver("trx4s") as b:
        b.device.eeprom[0x181] = 0
        for _ in range(2):
            with pytest.raises(NotAvailable, match="rewired"):
                await b.driver.read(LEVEL[Level.TEMP_METER])
        assert (b.wire.sent().count(b"0181"), b.wire.sent().count(b"S0")) == (1, 0)


async def test_temperatures_are_averaged_but_a_real_change_shows_at_once(autojump_clock):
    async with wired_driver("trx4s") as b:
        shown = []
        for b.device.celsius in (*[38, 42] * 5, 60):
            shown.append(await b.driver.read(LEVEL[Level.TEMP_METER]))
        assert shown[-2:] == [40, 60]


async def test_without_its_channel_query_the_channel_comes_from_the_eeprom(autojump_clock):
    device = SimulatedTrx4s()
    async with wired_driver("trx4s", device=device, start=False) as b:
        emit = device.emit
        device.emit = lambda data: None if data.startswith(b"KX=") else emit(data)
        await b.driver.start()
        await b.driver.write(RX, 433_050_000)
        device.operate(MEMORY, 3)
        assert await b.driver.read(MEMORY) == 3
        assert b.driver.state.get(RX) == 433_075_000
