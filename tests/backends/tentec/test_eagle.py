"""The Eagle. Its transcripts are what other programs send; none is a capture of a radio."""

import pytest
import trio

from rigserve_backends.errors import InvalidArgument, Rejected
from rigserve_backends.items import FREQ, FUNC, LEVEL, MODE, PTT, SPLIT, VFO, WIDTH
from rigserve_backends.vocabulary import Func, Level, Mode, Ptt, Split, Vfo
from tests.support.driver import Script, build_driver, wired_driver
from tests.support.station import rig

A, B = Vfo.A, Vfo.B
LOOK = ("?KV>@KVAAA", "?AF>@AF14074000", "?BF>@BF07074000", "?RMM>@RMM0", "?RMM>@RMM0")


def scripted(*exchanges):
    pairs = (f"{exchange}>".split(">")[:2] for exchange in exchanges)
    lines = ([f"{line}\r".encode() if line else b"" for line in pair] for pair in pairs)
    return wired_driver("eagle", device=Script(*lines), start=False)


@pytest.mark.parametrize(
    "row",
    [
        (FREQ[B], 7_074_000, "*BF07074000", "?BF>@BF07074000"),
        (FREQ[A], 50_313_000, "*AF50313000", "?AF>@RMM1\r@BF07074000\r@AF50313000"),
        (MODE[B], Mode.CW, *LOOK, "*RMM3", "?RMM>@RMM3"),
        (MODE[A], Mode.CW, *LOOK, "*RMM3", "?RMM>@RMM2"),
        (WIDTH[A], 2400, *LOOK, "*RMF2400", "*RMF0", "?RMF>@RMF2400"),
        (SPLIT, Split(True, B), *LOOK, "*KVAAB", "?KV>@KVAAB", *LOOK[1:]),
        (PTT, Ptt.ON, "*TK", "?S>@STF99R10"),
        (PTT, Ptt.OFF, "*TU", "?S>@SRM16"),
        (LEVEL[Level.ATT], 12, "*RMT1", "?RMT>@RMT1"),
        (LEVEL[Level.PREAMP], 10, "*RME1", "?RME>@RME1"),
        (LEVEL[Level.NR], 7 / 9, "*RMNN7", "?RMNN>@RMNA7"),
        (LEVEL[Level.NR], 1, "*RMNN9", "?RMNN>@RMNN10"),
        (FUNC[Func.ANF], True, "?RMNA>@RMNA0", "*RMNA1", "?RMNA>@RMNA1"),
    ],
    ids=lambda row: row[-1],
)
async def test_sets_byte_for_byte(autojump_clock, row):
    item, value, *exchanges = row
    async with scripted(*exchanges) as b:
        await b.driver.write(item, value)
        assert b.driver.state.get(item) == value


@pytest.mark.parametrize(
    ("meters", "level", "value"),
    [
        ("@SRM16", Level.RAWSTR, 16),
        ("@STF99R10", Level.SWR, 1.22),
        ("@STF99R10", Level.RFPOWER_METER_WATTS, 99),
        ("@STF0R0", Level.SWR, 1),
        ("@STF5R50", Level.SWR, 9.99),
    ],
)
async def test_meters(autojump_clock, meters, level, value):
    async with scripted("?AF>@AF14074000", f"?S>{meters}") as b:
        await b.driver.start()
        assert await b.driver.read(LEVEL[level]) == pytest.approx(value, abs=0.005)


async def test_the_bandwidth_knob_is_given_back_on_every_path(autojump_clock):
    async with wired_driver("eagle") as b:
        await b.driver.write(WIDTH[A], 2410)
        assert (b.driver.state.get(WIDTH[B]), b.device.bandwidth_knob_works) == (2400, True)
        with pytest.raises(Rejected):
            await b.driver.write(WIDTH[A], 7400)
        assert b.device.bandwidth_knob_works
        async with trio.open_nursery() as nursery:
            nursery.start_soon(b.driver.write, WIDTH[A], 500)
            await b.wire.changes.wait_for(lambda: b"*RMF500" in b.wire.sent())
            nursery.cancel_scope.cancel()
        await trio.sleep(0.1)
        assert (b.device.observe(WIDTH[A]), b.device.bandwidth_knob_works) == (500, True)


async def test_it_is_asked_nothing_that_only_an_orion_has(autojump_clock):
    async with rig("eagle") as made:
        await trio.sleep(5)
        assert set(made.wire.sent().split()) == {b"?AF", b"?BF", b"?KV", b"?RMM", b"?S"}


def test_what_is_not_offered():
    driver = build_driver("eagle").driver
    assert not {VFO, LEVEL[Level.RF]} & driver.setters.keys()
    assert driver.can_read(LEVEL[Level.RF]) and not driver.can_read(LEVEL[Level.STRENGTH])
    for item, value in ((MODE[A], Mode.CWR), (MODE[A], Mode.RTTY), (FREQ[A], 40_000_000)):
        with pytest.raises(InvalidArgument):
            driver.check_write(item, value)
