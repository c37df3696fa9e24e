"""The Orion. Its transcripts are what other programs send; none is a capture of a radio."""

import pytest
import trio
from hypothesis import given
from hypothesis import strategies as st

from rigserve_backends.errors import InvalidArgument, QueryFailed, Rejected
from rigserve_backends.items import (
    ANTENNA,
    FREQ,
    FUNC,
    INFO,
    LEVEL,
    MEMORY,
    MODE,
    PTT,
    RAW,
    RIT,
    SEND_MORSE,
    SPLIT,
    STEP,
    VFO,
    VFO_OP,
    WIDTH,
    XIT,
)
from rigserve_backends.radios.orion import codec
from rigserve_backends.simulators.orion import Orion
from rigserve_backends.vocabulary import Func, Level, Mode, Ptt, RawCommand, Split, Vfo, VfoOp
from tests.support.driver import Script, build_driver, wired_driver
from tests.support.feeding import in_pieces

A, B = Vfo.A, Vfo.B


def scripted(*exchanges):
    pairs = (f"{exchange}>".split(">")[:2] for exchange in exchanges)
    lines = ([f"{line}\r".encode() if line else b"" for line in pair] for pair in pairs)
    return wired_driver("orion", device=Script(*lines), start=False)


def orion(**switches):
    radio = Orion()
    vars(radio).update(switches)
    return wired_driver("orion", device=radio)


SETS = [
    (FREQ[A], 14_074_000, "*AF14074000", "?AF>@AF14074000"),
    (FREQ[B], 7_015_700, "*BF7015700", "?BF>@BF07015700"),
    (PTT, Ptt.ON, "*TK", "?S>@STF100R002S340"),
    (PTT, Ptt.OFF, "*TU", "?S>@SRM064S017"),
    (RIT, -200, "*RMR-200", "?RMR>@RMR-200"),
    (XIT, 200, "*RMX200", "?RMX>@RMX0200"),
    (STEP, 100, "*RMI100", "?RMI>@RMI100"),
    (LEVEL[Level.RFPOWER], 0.5, "*TP50", "?TP>@TP50"),
    (LEVEL[Level.KEYSPD], 30, "*CS30", "?CS>@CS30"),
    (LEVEL[Level.CWPITCH], 600, "*CT600", "?CT>@CT600"),
    (LEVEL[Level.AF], 0.2, "*UM51", "?UM>@UM51"),
    (LEVEL[Level.RF], 0.8, "*RMG80", "?RMG>@RMG80"),
    (LEVEL[Level.MICGAIN], 0.4, "*TM40", "?TM>@TM40"),
    (LEVEL[Level.ATT], 12, "*RMT2", "?RMT>@RMT2"),
    (LEVEL[Level.PREAMP], 20, "*RME1", "?RME>@RME1"),
    (LEVEL[Level.AGC], 2, "*RMAF", "?RMA>@RMAF"),
    (LEVEL[Level.IF], -100, "*RMP-100", "?RMP>@RMP-100"),
    (LEVEL[Level.SQL], 1, "*RMS0", "?RMS>@RMS0"),
    (LEVEL[Level.NB], 4 / 9, "*RMNB4", "?RMNB>@RMNB4"),
    (LEVEL[Level.COMP], 5 / 9, "*TS5", "?TS>@TS5"),
    (LEVEL[Level.VOXGAIN], 0.3, "*TG30", "?TG>@TG30"),
    (LEVEL[Level.ANTIVOX], 0.7, "*TA70", "?TA>@TA70"),
    (LEVEL[Level.VOXDELAY], 5, "*TH0.50", "?TH>@TH0.50"),
    (FUNC[Func.LOCK], True, "*AL", "?AU>@AL"),
    (FUNC[Func.VOX], True, "?TV>@TV0", "*TV1", "?TV>@TV1"),
    (FUNC[Func.TUNER], True, "?TT>@TT0", "*TT1", "?TT>@TT1"),
    (ANTENNA, 2, "?KA>@KABNN", "*KASMN", "?KA>@KASMN"),
]
each_set = pytest.mark.parametrize("row", SETS, ids=lambda row: row[2])


@each_set
async def test_sets_byte_for_byte(autojump_clock, row):
    item, value, *exchanges = row
    async with scripted(*exchanges) as b:
        await b.driver.write(item, value)
        assert b.driver.state.get(item) == value


@pytest.mark.parametrize("switches", [{}, {"version": "1.372", "pads_numbers": True}])
async def test_sets_reach_the_radio_without_outrunning_it(autojump_clock, switches):
    rows = [*SETS, (WIDTH[A], 500), (MODE[A], Mode.CWR), (MODE[B], Mode.AM), (WIDTH[B], 4000)]
    async with orion(**switches) as b:
        for item, value, *_ in rows:
            await b.driver.write(item, value)
            assert b.device.observe(item) == pytest.approx(value)
        assert not any(b"Z!" in entry.data for entry in b.wire.traffic)
        assert await b.driver.read(INFO) == f"Version {b.device.version}"
        too_new = {LEVEL[Level.NR], FUNC[Func.NR], FUNC[Func.ANF]} if switches else set()
        for item in (item for item in b.driver.getters if item not in too_new):
            assert await b.driver.read(item) == pytest.approx(
                b.device.observe(item), abs=0.01 + item.meter
            )


async def test_mode_filter_and_split_byte_for_byte(autojump_clock):
    dials = ("?AF>@AF14074000", "?BF>@BF07074000")
    async with scripted(
        *("?KV>@KVABA", *dials, "?RMM>@RMM0", "?RSM>@RSM1", "*RMM2", "?RMM>@RMM2"),
        *("?KV>@KVABA", "*RMF2400", "?RMF>@RMF2400"),
        *("?KV>@KVABA", "*KVABB", "?KV>@KVABB", *dials, "?RMM>@RMM2", "?RMM>@RMM2"),
    ) as b:
        await b.driver.write(MODE[A], Mode.CW)
        assert b.driver.state.get(MODE[B]) is Mode.LSB
        await b.driver.write(WIDTH[A], 2400)
        await b.driver.write(SPLIT, Split(True, B))
        assert b.driver.state.get(MODE[B]) is Mode.CW


@pytest.mark.parametrize(
    ("version", "meters", "level", "value"),
    [
        ("2.059", "@SRM094S017", Level.STRENGTH, 0),
        ("2.059", "@SRM64S17", Level.STRENGTH, -22),
        ("1.372", "@SRM057S017", Level.STRENGTH, 20),
        ("1.372", "@STF100R002S340", Level.SWR, 1.33),
        ("1.372", "@STF000R000S000", Level.SWR, 1),
        ("1.372", "@STF050R002S340", Level.RFPOWER_METER, 0.5),
        ("2.059", "@STF100R026S799", Level.SWR, 3.12),
        ("2.059", "@STF100R060S800", Level.SWR, 9.99),
        ("3.032x7", "@STWF002R000S256", Level.RFPOWER_METER_WATTS, 2),
    ],
)
async def test_meters(autojump_clock, version, meters, level, value):
    async with scripted(f"?V>Version {version}", f"?S>{meters}") as b:
        await b.driver.start()
        assert await b.driver.read(LEVEL[level]) == pytest.approx(value, abs=0.005)


async def test_a_change_of_vfo_comes_with_its_frequency_and_mode(autojump_clock):
    async with orion() as b:
        state, seen = b.driver.state, []
        state.listeners.append(
            lambda item: item is VFO and seen.append((state.get(FREQ[B]), state.get(MODE[B])))
        )
        b.device.operate(FREQ[B], 3_573_000)
        b.device.operate(VFO, B)
        assert await b.driver.read(VFO) is B
        assert seen == [(3_573_000, Mode.USB)]


async def test_split_and_vfo_leave_the_sub_receiver_alone(autojump_clock):
    async with orion(assignment="ANA") as b:
        for item, value, assignment in [
            (SPLIT, Split(True, B), "ANB"),
            (VFO, B, "BNA"),
            (SPLIT, Split(False, B), "BNB"),
        ]:
            await b.driver.write(item, value)
            assert b.device.assignment == assignment


@pytest.mark.parametrize("fault", ["lost_requests", "lost_replies", "garbled_replies"])
async def test_one_fault_goes_unseen(autojump_clock, fault):
    async with orion() as b:
        setattr(b.wire.faults, fault, 1)
        await b.driver.write(FREQ[A], 14_074_005)
        assert b.device.observe(FREQ[A]) == 14_074_005


async def test_a_complaint_does_not_shift_the_answers(autojump_clock):
    async with orion() as b:
        with pytest.raises(Rejected, match="9000000"):
            await b.driver.write(FREQ[A], 9_000_000)
        await b.driver.write(FREQ[B], 9_000_000)
        assert await b.driver.read(FREQ[A]) == 14_074_000


async def test_rounding_to_the_step_passes_only_while_it_is_small(autojump_clock):
    async with orion(rounds_to_step=True) as b:
        await b.driver.write(FREQ[A], 14_074_013)
        assert b.driver.state.get(FREQ[A]) == 14_074_010
        await b.driver.write(STEP, 5000)
        with pytest.raises(Rejected, match="tuning step"):
            await b.driver.write(FREQ[A], 14_074_000)


async def test_the_sub_receivers_vfo_is_rounded_to_its_own_step(autojump_clock):
    async with orion(rounds_to_step=True) as b:
        b.device.numbers["RSI"] = 100
        await b.driver.write(FREQ[B], 7_030_040)
        assert b.driver.state.get(FREQ[B]) == 7_030_000
        assert await b.driver.read(STEP) == 10


async def test_an_odd_hertz_may_be_rounded_above_10_mhz(autojump_clock):
    async with orion(rounds_to_even=True) as b:
        await b.driver.write(STEP, 1)
        await b.driver.write(FREQ[A], 14_074_013)
        assert b.driver.state.get(FREQ[A]) == 14_074_012
        b.device.refusals = 3
        with pytest.raises(Rejected):
            await b.driver.write(FREQ[A], 14_074_011)


def test_the_passband_shifts_by_2500_hz_at_most():
    driver = build_driver("orion").driver
    driver.check_write(LEVEL[Level.IF], -2500)
    with pytest.raises(InvalidArgument, match="2500"):
        driver.check_write(LEVEL[Level.IF], 2501)
    assert driver.specs.max_if_shift == 2500


async def test_noise_reduction_and_notch_byte_for_byte(autojump_clock):
    async with scripted("*RMNN7", "?RMNN>@RMNN7", "?RMNA>@RMNA0", "*RMNA4", "?RMNA>@RMNA4") as b:
        await b.driver.write(LEVEL[Level.NR], 7 / 9)
        await b.driver.write(FUNC[Func.ANF], True)
        assert b.driver.state.get(FUNC[Func.NR]) is True


async def test_the_first_firmware_takes_the_notch_but_cannot_confirm_it(autojump_clock):
    async with orion(version="1.372") as b:
        for func, is_on in ((Func.NR, False), (Func.ANF, True)):
            with pytest.raises(QueryFailed):
                await b.driver.write(FUNC[func], True)
            await trio.sleep(0.1)
            assert b.device.observe(FUNC[func]) is is_on


async def test_any_transmit_answer_is_transmitting_though_its_figures_are_not_read(autojump_clock):
    async with scripted("?S>@STF100R002S340", "?S>@ST?") as b:
        assert await b.driver.read(LEVEL[Level.SWR]) > 1
        assert await b.driver.read(LEVEL[Level.SWR]) is None
        assert b.driver.state.get(PTT) is Ptt.ON


@pytest.mark.parametrize(
    ("answers", "hertz"),
    [
        (["  475000"], 475_000),
        (["7074000", "7074000"], 7_074_000),
        (["1407400", "14074000"], 14_074_000),
    ],
)
async def test_an_unpadded_frequency_is_asked_for_twice(autojump_clock, answers, hertz):
    async with scripted(*(f"?BF>@BF{answer}" for answer in answers)) as b:
        assert await b.driver.read(FREQ[B]) == hertz


async def test_memories_and_steps(autojump_clock):
    async with orion(version="1.372") as b:
        with pytest.raises(Rejected, match="choose"):
            await b.driver.perform(VFO_OP[VfoOp.FROM_VFO], None)
        await b.driver.write(MEMORY, 12)
        for op, hertz in [("FROM_VFO", 0), ("UP", 10), ("TO_VFO", 0), ("DOWN", -10)]:
            await b.driver.perform(VFO_OP[VfoOp[op]], None)
            assert b.driver.state.get(FREQ[A]) == b.device.observe(FREQ[A]) == 14_074_000 + hertz
        assert b"*KWA12\r" in b.wire.sent() and b"*KRA12\r" in b.wire.sent()
        await b.driver.write(MEMORY, 13)
        with pytest.raises(Rejected):
            await b.driver.perform(VFO_OP[VfoOp.TO_VFO], None)


async def test_the_tuner_transmits_for_a_while(autojump_clock):
    async with orion() as b:
        await b.driver.perform(VFO_OP[VfoOp.TUNE], None)
        assert await b.driver.read(PTT) is Ptt.ON
        await trio.sleep(3)
        assert await b.driver.read(PTT) is Ptt.OFF


async def test_an_unkey_goes_first_and_is_believed_only_when_it_shows(autojump_clock):
    async with wired_driver("orion", start=False) as b:
        b.device.command_keyed, b.device.refusals = True, 1
        await b.driver.write(PTT, Ptt.OFF)
        assert b.wire.sent().startswith(b"*TU\r") and not b.device.transmitting
        b.device.key_line(True)
        with pytest.raises(Rejected, match="still transmits"):
            await b.driver.write(PTT, Ptt.OFF)


async def test_morse_byte_for_byte(autojump_clock):
    fence = "?KV>@KVABA"
    async with scripted("?CS>@CS25", "*CK1", fence, "/C", "/Q", fence) as b:
        assert await b.driver.perform(SEND_MORSE, "cq") == 2


@pytest.mark.parametrize("wpm", [10, 60])
@pytest.mark.parametrize("text", ["CQ DE N0CALL/P *TK ?", "E" * 60])
async def test_morse_neither_overruns_the_keyer_nor_runs_far_ahead(autojump_clock, text, wpm):
    async with orion() as b:
        b.device.operate(MODE[A], Mode.CW)
        b.device.operate(LEVEL[Level.KEYSPD], wpm)
        left = text
        while left := left[await b.driver.perform(SEND_MORSE, left) :]:
            await trio.sleep(0.1)
            assert b.device.transmitting
        assert b.device.morse == text
        await trio.sleep(4.2)
        assert not b.device.transmitting


@pytest.mark.parametrize("text", ["A\r*TK", "A\n", "\0", "\x7f", "É"])
def test_morse_text_cannot_become_a_command(text):
    with pytest.raises(InvalidArgument):
        build_driver("orion").driver.check_action(SEND_MORSE, text)


def test_raw_bytes_that_key():
    keys = build_driver("orion").driver.raw_transmits
    keying = [b"*TK", b"*tk\r", b"*TTT", b"/E", b"*TV1", b"?AF\r*TK\r", b"?A*TK", b"*T", b"K\r"]
    assert [data for data in keying if not keys(data)] == []
    harmless = [b"?TT", b"?S\r", b"*TU", b"*TT1", b"*TV0", b"*AF14.074\r*RMM2\r", b"*TP50", b"XX"]
    assert [data for data in harmless if keys(data)] == []


async def test_a_restart_has_everything_read_again(autojump_clock):
    async with orion() as b:
        assert b"ORION START" in await b.driver.perform(RAW, RawCommand(b"XX"))
        assert b.driver.state.learnt_at(VFO) < 0


@given(in_pieces(st.binary(max_size=300)))
def test_no_noise_hides_the_next_line(pieces):
    framer = codec.Framer()
    lines = [line for piece in [*pieces, b"@AF14074000\r"] for line in framer.feed(piece)]
    assert lines[-1].endswith("@AF14074000")
    assert lines == list(codec.Framer().feed(b"".join(pieces) + b"@AF14074000\r"))
