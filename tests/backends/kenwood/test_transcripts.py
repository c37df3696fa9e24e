"""Exact bytes. Frames are the manuals' examples or built from their tables; none is a recording."""

import pytest

from rigserve_backends import items
from rigserve_backends.items import FREQ, FUNC, LEVEL, MODE, PTT, SPLIT, VFO, WIDTH
from rigserve_backends.vocabulary import (
    Func,
    Level,
    MemoryChannel,
    Mode,
    Ptt,
    RawCommand,
    Split,
    Vfo,
    VfoOp,
)
from tests.support.driver import Script, wired_driver


def status(fields="02000", offset="+0000"):
    """`fields` are transmit, mode, VFO, scan and split."""
    return f"IF00014074000     {offset}00 00{fields}001 ;"


def scripted(model, *exchanges):
    script = Script(*((request.encode(), reply.encode()) for request, reply in exchanges))
    return wired_driver(model, device=script, start=False)


@pytest.mark.parametrize(
    ("model", "item", "value", "request_", "reply"),
    [
        ("ts870s", FREQ[Vfo.A], 7_000_000, "FA00007000000;FA;", "FA00007000000;"),
        ("ts50s", FREQ[Vfo.B], 7_000_000, "FB00007000000;FB;", "FB00007000000;"),
        ("ts870s", PTT, Ptt.ON, "TX;IF;", status("12000")),
        ("ts870s", PTT, Ptt.DATA, "TX;IF;", status("12000")),
        ("ts2000", PTT, Ptt.DATA, "TX;IF;", status("12000")),
        ("ts590s", PTT, Ptt.MIC, "TX0;IF;", status("12000")),
        ("ts590sg", PTT, Ptt.DATA, "TX1;IF;", "?;" + status("12000")),
        ("ts50s", PTT, Ptt.OFF, "RX;IF;", status()),
        ("ts480", PTT, Ptt.OFF, "RX;IF;", "?;" + status()),
        ("ts870s", LEVEL[Level.SQL], 1.0, "SQ255;SQ;", "SQ255;"),
        ("ts2000", LEVEL[Level.AF], 0.0, "AG0000;AG0;", "AG0000;"),
        ("ts870s", LEVEL[Level.RFPOWER], 0.01, "PC010;PC;", "PC010;"),
        ("ts590s", LEVEL[Level.RFPOWER], 0.52, "PC052;PC;", "PC050;"),
        ("ts870s", LEVEL[Level.ATT], 12, "RA02;RA;", "RA02;"),
        ("ts480", LEVEL[Level.ATT], 12, "RA01;RA;", "RA0100;"),
        ("ts870s", FUNC[Func.TUNER], True, "AC 10;AC;", "AC010;"),
        ("ts2000", FUNC[Func.TONE], True, "TO1;TO;", "?;TO1;"),
        ("ts590s", items.ANTENNA, 2, "AN299;AN;", "AN200;"),
        ("ts870s", items.CTCSS_TONE, 670, "EX0570001;IF;", status()),
        ("ts870s", items.MEMORY, 0, "MC 00;IF;", status()),
        ("ts590s", LEVEL[Level.CWPITCH], 700, "EX034000008;EX0340000;", "EX034000008;"),
        ("ts590sg", LEVEL[Level.CWPITCH], 700, "EX040000008;EX0400000;", "EX040000008;"),
        ("ts590s", FUNC[Func.TUNER], True, "AC010;AC;", "AC110;"),
        ("ts590s", FUNC[Func.TUNER], False, "AC000;AC;", "?;AC000;"),
        ("ts570d", FUNC[Func.TUNER], True, "AC 10;AC;", "AC010;"),
        ("ts2000", FREQ[Vfo.C], 145_800_000, "FC00145800000;FC;", "FC00145800000;"),
        ("ts890s", LEVEL[Level.AF], 1.0, "AG255;AG;", "AG255;"),
        ("ts990s", LEVEL[Level.AF], 1.0, "AG0255;AG0;", "AG0255;"),
        ("ts890s", FUNC[Func.COMP], True, "PR01;PR0;", "PR01;"),
        ("ts890s", LEVEL[Level.CWPITCH], 700, "PT080;PT;", "PT080;"),
        ("ts990s", LEVEL[Level.CWPITCH], 700, "PT040;PT;", "PT040;"),
        ("ts990s", items.ANTENNA, 2, "AN00299;AN00;", "AN00200;"),
        ("ts990s", PTT, Ptt.DATA, "TX1;ID;", "ID022;"),
    ],
)
async def test_a_set_and_its_read_back(model, item, value, request_, reply, autojump_clock):
    async with scripted(model, (request_, reply)) as rig:
        await rig.driver.write(item, value)
        assert rig.wire.sent() == request_.encode()


@pytest.mark.parametrize(
    ("model", "item", "request_", "reply", "value"),
    [
        ("ts50s", FREQ[Vfo.A], "FA;", "FA00007000000;", 7_000_000),
        ("ts50s", MODE[Vfo.A], "IF;", status("03000"), Mode.CW),
        ("ts440s", items.RIT, "IF;", "IF00014074000     -012010 0002000    ;", -120),
        ("ts940s", items.MEMORY, "IF;", "IF00014074000     +00000030702000    ;", 7),
        ("ts870s", VFO, "IF;", status("12101"), Vfo.A),
        ("k2", SPLIT, "IF;", status("12001"), Split(True, Vfo.B)),
        ("ts870s", LEVEL[Level.STRENGTH], "SM;", "SM0015;", 0),
        ("ts480", LEVEL[Level.STRENGTH], "SM0;", "SM00014;", 20),
        ("ts870s", LEVEL[Level.SWR], "RM1;RM;", "RM10010;", 2),
        ("ts570d", LEVEL[Level.SWR], "RM1;RM;", "RM10005;", 2),
        ("ts570d", LEVEL[Level.STRENGTH], "SM;", "SM0009;", 0),
        ("ts590s", FUNC[Func.NB], "NB;", "NB3;", 3),
        ("ts890s", LEVEL[Level.SWR], "RM21;RM;ID;", "RM10005;RM20023;ID024;", 2),
        ("ts890s", items.RIT, "RF;", "RF10120;", -120),
        ("ts890s", MODE[Vfo.B], "SF1;", "SF100014074000D;", Mode.PKTUSB),
        ("ts890s", VFO, "IF;", "IF00026975000      000000051052000000;", Vfo.MEM),
        ("ts990s", MODE[Vfo.B], "OM1;", "OM1H;", Mode.PKTUSB),
        ("ts590s", LEVEL[Level.SWR], "RM;ID;", "RM10018;RM20000;RM30000;ID021;", 3),
    ],
)
async def test_a_read(model, item, request_, reply, value, autojump_clock):
    async with scripted(model, (request_, reply)) as rig:
        assert await rig.driver.read(item) == value


async def test_greeting_and_leaving(autojump_clock):
    greeting = [("PS;", "PS1;"), ("ID;", "ID015;"), ("AI;", "AI0;"), ("AI2;AI;", "AI2;")]
    async with scripted("ts870s", *greeting, ("AI0;AI;", "AI0;")) as rig:
        await rig.driver.start()
        await rig.driver.stop()


@pytest.mark.parametrize(
    ("model", "out", "split_out", "mode", "reply", "back"),
    [
        ("ts50s", "FN1;", "1", "MD3;IF;", status("03101"), "FN0;SP1;"),
        ("k2", "FR1;", "0", "MD3;MD;", "MD3;", "FR0;FT1;"),
    ],
)
async def test_the_transmit_vfos_mode(model, out, split_out, mode, reply, back, autojump_clock):
    async with scripted(
        model,
        ("IF;", status("02001")),
        (f"{out}IF;", status(f"0210{split_out}")),
        (mode, reply),
        *[("K22;FW;K20;K2;", "FW150010;K20;")] * (model == "k2"),
        (f"{back}IF;", status("02001")),
    ) as rig:
        await rig.driver.write(MODE[Vfo.B], Mode.CW)
        assert rig.driver.state.get(MODE[Vfo.A]) is Mode.USB


async def test_split_off_while_receiving_on_b(autojump_clock):
    exchanges = [("IF;", status("02101")), ("FR1;FT1;IF;", status("02100"))]
    async with scripted("ts870s", *exchanges) as rig:
        await rig.driver.write(SPLIT, Split(False, Vfo.A))


async def test_a_ts790_that_refuses_fn_is_driven_by_fr(autojump_clock):
    async with scripted(
        "ts790",
        ("IF;", status()),
        *[("FN1;SP0;IF;", "?;?;" + status())] * 3,
        ("FR1;FT1;IF;", status("02100")),
        ("IF;", status("02100")),
        ("FR0;FT0;IF;", status()),
    ) as rig:
        await rig.driver.write(VFO, Vfo.B)
        await rig.driver.write(VFO, Vfo.A)


async def test_an_ssb_passband_moves_the_high_cut_only(autojump_clock):
    async with scripted(
        "ts870s", ("IF;", status()), ("FW;IS;", "FW0030;IS+2600;"), ("IS 3400;IS;", "IS+3400;")
    ) as rig:
        await rig.driver.write(WIDTH[Vfo.A], 3000)
        assert rig.driver.state.get(WIDTH[Vfo.A]) == 3100


async def test_the_k2s_filters_are_tried_once(autojump_clock):
    def choose(number, hertz):
        return f"K22;FW0000{number};FW;K20;K2;", f"FW{hertz:04}{number}0;K20;"

    async with scripted(
        "k2",
        ("IF;", status("03000")),
        ("K22;FW;K20;K2;", "FW150010;K20;"),
        *(choose(2, 700), choose(3, 400), choose(4, 200), choose(3, 400)),
        ("IF;", status("03000")),
        ("K22;FW;K20;K2;", "FW040030;K20;"),
        choose(2, 700),
    ) as rig:
        for asked, given in [(500, 400), (800, 700)]:
            await rig.driver.write(WIDTH[Vfo.A], asked)
            assert rig.driver.state.get(WIDTH[Vfo.A]) == given


async def test_a_step_of_the_k2s_blanker_is_not_repeated_blindly(autojump_clock):
    async with scripted(
        "k2", ("NB;", "NB1;"), ("NB0;NB;", "NB1;"), ("NB0;NB;", ""), (";NB;", "NB0;")
    ) as rig:
        await rig.driver.write(FUNC[Func.NB], False)
        assert rig.driver.state.get(FUNC[Func.NB]) is False


async def test_a_data_mode(autojump_clock):
    async with scripted(
        "ts590s", ("IF;", status("03000")), ("MD2;DA1;MD;DA;", "MD2;DA1;"), ("SL;", "SL13;")
    ) as rig:
        await rig.driver.write(MODE[Vfo.A], Mode.PKTUSB)
        assert rig.driver.state.get(WIDTH[Vfo.A]) == 2500


@pytest.mark.parametrize("complaint", ["?;", "E;", "O;"])
async def test_a_data_switch_that_cannot_be_read(complaint, autojump_clock):
    async with scripted(
        "ts950sdx",
        ("IF;", status("03000")),
        ("MD2;IF;", status()),
        ("DT1;ID;", f"{complaint}ID012;"),
        ("DT1;ID;", "ID012;"),
        ("FL;", "FL007007;"),
        ("IF;", status()),
        ("DT0;ID;", "ID012;"),
        ("MD3;IF;", status("03000")),
        ("FL;", "FL009009;"),
    ) as rig:
        for mode in (Mode.PKTUSB, Mode.CW):
            await rig.driver.write(MODE[Vfo.A], mode)
            assert rig.driver.state.get(MODE[Vfo.A]) is mode


@pytest.mark.parametrize(
    ("model", "move"), [("ts870s", "RD;RD;RD;IF;ID;"), ("ts480", "RD00030;IF;ID;")]
)
async def test_rit(model, move, autojump_clock):
    exchanges = [("IF;", status()), (move, status(offset="-0030") + "ID015;")]
    async with scripted(model, *exchanges) as rig:
        await rig.driver.write(items.RIT, -30)


@pytest.mark.parametrize(
    ("model", "text"), [("ts870s", "CQ" + " " * 22), ("ts590s", " " * 22 + "CQ"), ("k2", "CQ")]
)
async def test_morse(model, text, autojump_clock):
    exchanges = [("KY;", "KY1;"), ("KY;", "KY0;"), (f"KY {text};ID;", "ID015;")]
    if model == "ts590s":
        exchanges[1:1] = [("VX;", "VX1;")]
        exchanges.insert(0, exchanges[1])
    async with scripted(model, *exchanges) as rig:
        assert await rig.driver.perform(items.SEND_MORSE, "cq") == 0
        assert await rig.driver.perform(items.SEND_MORSE, "cq") == 2


async def test_tuning_the_tuner(autojump_clock):
    async with scripted("ts870s", ("AC 11;IF;ID;", status("12000") + "ID015;")) as rig:
        await rig.driver.perform(items.VFO_OP[VfoOp.TUNE], None)
        assert rig.driver.state.get(PTT) is Ptt.ON


async def test_writing_a_channel(autojump_clock):
    async with scripted(
        "ts440s",
        ("MR0 05;", "MR0 050000000000000    ;"),
        ("MW0 050000700000030    ;MR0 05;", "MR0 050000700000030    ;"),
        ("MR1 05;", "MR1 050000000000000    ;"),
    ) as rig:
        await rig.driver.perform(items.WRITE_CHANNEL, MemoryChannel(5, 7_000_000, Mode.CW))


async def test_a_raw_command(autojump_clock):
    async with scripted("ts870s", ("FA;", "FA00007000000;")) as rig:
        assert await rig.driver.perform(items.RAW, RawCommand(b"FA")) == b"FA00007000000;"
