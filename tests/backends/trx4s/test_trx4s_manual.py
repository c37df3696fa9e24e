"""Byte for byte, with the lines printed in SYMEK's manual. None was captured from a radio."""

import anyio
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve_backends.items import FREQ, INFO, LEVEL, MEMORY, SPLIT, WIDTH, WRITE_CHANNEL
from rigserve_backends.radios.trx4s import TRX4S
from rigserve_backends.radios.trx4s.codec import (
    WATTS,
    Cell,
    Complaint,
    Current,
    Reading,
    Record,
    ReplyFramer,
    Selected,
    Stored,
    Version,
    parse_record,
)
from rigserve_backends.radios.trx4s.protocol import Trx4sProtocol
from rigserve_backends.simulators.trx4s import SimulatedTrx4s
from rigserve_backends.vocabulary import Level, MemoryChannel, Split, Vfo
from tests.support.driver import Script, wired_driver
from tests.support.feeding import cuts, in_pieces

CLEAR = (b"\r", b"")
WHICH = (b"KX=?\r", b"KX=3\r")
START = (CLEAR, WHICH, (b"Z3=?\r", b"Z3=0433.7000 N 2 0433.7000\r"), WHICH)
REPLIES = [
    (b"K0=0433.0000 N 1 0433.0000", Selected(0, b"0433.0000 N 1 0433.0000")),
    (b"Z0=0433.2500 N 2 0433.5125", Stored(0, b"0433.2500 N 2 0433.5125")),
    (b"KX=F", Current(15)),
    (b"R0=090", Reading(b"R", 90)),
    (b"R0= 90 ", Reading(b"R", 90)),
    (b"S0=5\0", Reading(b"S", 5)),
    (b"SYMEK TRX4S CPU4 V1.1", Version("SYMEK TRX4S CPU4 V1.1")),
    (b"0180 03", Cell(0x180, 3)),
    (b"ERROR 2", Complaint(2)),
]


async def test_version_and_meters(autojump_clock):
    script = Script(
        *START,
        (b"VERS\r", b"SYMEK TRX4S CPU4 V1.1\r"),
        (b"R0=?\r", b"R0=090\r"),
        (b"0181\r", b"0181 01\r"),
        (b"S0=?\r", b"S0=041\r"),
    )
    async with wired_driver("trx4s", device=script) as b:
        assert b.driver.state.get(FREQ[Vfo.A]) == 433_700_000
        assert await b.driver.read(INFO) == "SYMEK TRX4S CPU4 V1.1"
        assert await b.driver.read(LEVEL[Level.STRENGTH]) == -17
        assert await b.driver.read(LEVEL[Level.TEMP_METER]) == 41


async def test_the_transmit_frequency_is_sent_first(autojump_clock):
    record = bytes.fromhex("5A303D303433332E32353030204E203220303433332E353132350D")
    script = Script(*START, (b"Z0=?\r", b"Z0=0433.7000 N 2 0433.7000\r"), WHICH, (record, record))
    async with wired_driver("trx4s", device=script) as b:
        await b.driver.perform(WRITE_CHANNEL, MemoryChannel(0, 433_512_500, None, 0, 433_250_000))


async def test_a_retune_searches_then_stores_then_selects(autojump_clock):
    others = [(b"Z%X=?\r" % n, b"Z%X=0434.2125 W 2 0434.2125\r" % n) for n in range(16) if n != 3]
    record = b"Z3=0430.8250 W 4 0438.4250\r"
    script = Script(
        *START, WHICH, *others, (record, record), (b"KX=3\r", b"K3=0430.8250 W 4 0438.4250\r")
    )
    changes = {
        FREQ[Vfo.A]: 438_425_000,
        FREQ[Vfo.B]: 430_825_000,
        SPLIT: Split(True, Vfo.B),
        WIDTH[Vfo.A]: 300_000,
        LEVEL[Level.RFPOWER]: 1.0,
    }
    async with wired_driver("trx4s", device=script, conf={"scratch_channel": "3"}) as b:
        await b.driver.write_merged(changes)
        assert {item: b.driver.state.get(item) for item in changes} == changes


async def test_the_power_on_line(autojump_clock):
    async with wired_driver("trx4s", device=Script(*START)) as b:
        b.wire.inject(b"\x00\xfeK0=0433.0000 N 1 0433.0000\r\n")
        await anyio.sleep(0.1)
        state = b.driver.state
        assert (state.get(MEMORY), state.get(FREQ[Vfo.A])) == (0, 433_000_000)
        assert state.get(LEVEL[Level.RFPOWER]) == 0.12


async def test_peek_and_poke(autojump_clock):
    script = Script(CLEAR, (b"0180\r", b"0180 03\r"), (b"07FF 0A\r", b"07FF 0A\r"))
    async with wired_driver("trx4s", device=script, start=False) as b:
        commands = Trx4sProtocol(b.link, TRX4S.timing)
        assert await commands.peek(0x180) == 3
        await commands.poke(0x7FF, 10)


@pytest.mark.parametrize(
    ("text", "record"),
    [
        (b"0433,2500 n 2 0433,5125", Record(433_512_500, 433_250_000, False, 6)),
        (b"0434.2125 x 9 0434.2125\xff", Record(434_212_500, 434_212_500, True, 3)),
        (b"430,25000 N 1 0430.2500", None),
        (b"\xff" * 23, None),
    ],
)
def test_records_are_read_as_the_radio_reads_them(text, record):
    assert parse_record(text) == record


ON_GRID = st.integers(0, 800).map(lambda step: 430_000_000 + 12_500 * step)


@given(st.builds(Record, ON_GRID, ON_GRID, st.booleans(), st.sampled_from(WATTS)))
def test_any_record_means_the_same_to_the_simulator(record):
    radio = SimulatedTrx4s()
    radio.preset(0, record.encode())
    assert parse_record(record.encode()) == record
    assert [radio.observe(FREQ[vfo]) for vfo in (Vfo.A, Vfo.B)] == [record.rx, record.tx]
    assert radio.observe(LEVEL[Level.RFPOWER]) == record.watts / 25


@pytest.mark.parametrize("ending", [b"\r", b"\n", b"\r\n"])
def test_replies_cut_anywhere(ending):
    for pieces in cuts(b"".join(line + ending for line, _ in REPLIES)):
        framer = ReplyFramer()
        assert [r for piece in pieces for r in framer.feed(piece)] == [r for _, r in REPLIES]


@given(in_pieces(st.binary(max_size=300).map(lambda noise: noise + b"KX=7\r")))
def test_a_reply_is_found_after_any_noise(pieces):
    framer = ReplyFramer()
    assert [reply for piece in pieces for reply in framer.feed(piece)][-1] == Current(7)


@pytest.mark.parametrize(
    ("line", "reply"),
    [
        (b"VOLT", b"SYMEK TRX4S CPU4 V1.1"),
        (b"z0=?", b"Z0=0433.0000 N 1 0433.0000"),
        (b"Z1=430,25000 N 1 nonsense!", b"Z1=430,25000 N 1 NONSENSE!"),
        (b"0181", b"0181 01"),
        (b"Z" * 40, b"ERROR 1"),
        (b"KX=10", b"ERROR 2"),
        (b"HELP", b"ERROR 3"),
        (b"K" * 26, b"ERROR 4"),
        (b"01G0", b"ERROR 5"),
        (b"0800", b"ERROR 6"),
    ],
)
async def test_the_simulator_answers_as_the_manual_says(line, reply):
    radio, said = SimulatedTrx4s(needs_guard_times=False), []
    radio.emit = said.append
    radio.receive(line + b"\r")
    assert said == [reply + b"\r\n"]


async def test_the_simulator_lists_its_channels_slowly(autojump_clock):
    async with wired_driver(
        "trx4s", device=SimulatedTrx4s(needs_guard_times=False), start=False
    ) as b:
        b.wire.write(b"ZX=?\r")
        await anyio.sleep(5)
        lines = [entry for entry in b.wire.traffic if entry.direction == "to computer"]
        assert [line.data[:3] for line in lines] == [b"Z%X=" % n for n in range(16)]
        assert lines[-1].time - lines[0].time == pytest.approx(15 * 0.25)
