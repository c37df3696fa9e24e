import re

import pytest
import trio

from rigserve.server.session import MAX_COMMAND
from rigserve_backends.catalogue import all_models
from rigserve_backends.items import FREQ, FUNC, LEVEL, MODE, POWER, RIT, VFO, WIDTH, XIT
from rigserve_backends.simulators.catalogue import all_simulators
from rigserve_backends.simulators.device import SimulatedRadio
from rigserve_backends.vocabulary import Func, Level, Mode, Ptt, Vfo
from tests.cat.logger import N1MM_POLL, arrange, connect, logging_on, until

SHAPES = {
    "IF": r"\d{15}[-+]\d{5}[01]{2}\d{3}[01][1-79][0-3]0[01]0000",
    **dict.fromkeys(["FA", "FB"], r"\d{11}"),
    **dict.fromkeys(["FR", "FT", "MD", "AI", "PS", "RT", "XT", "KY", "SA", "VX"], r"\d"),
    **dict.fromkeys(["SH", "SL"], r"\d\d"),
    **dict.fromkeys(["AG0", "PC", "KS"], r"\d{3}"),
    **dict.fromkeys(["SM0", "FW"], r"\d{4}"),
}
SIMULATORS = all_simulators()
RADIOS = [
    model.name
    for model in all_models()
    if model.name in SIMULATORS and isinstance(SIMULATORS[model.name]({}), SimulatedRadio)
]


@pytest.mark.parametrize("model", RADIOS)
async def test_every_radio_answers_every_poll_with_a_well_formed_frame(model, autojump_clock):
    async with logging_on(model) as (made, logger):
        for poll, shape in SHAPES.items():
            assert re.fullmatch(f"{poll}{shape};", await logger.ask(f"{poll};"))
        shown = made.device.observe(FREQ[await made.radio.vfo()])
        assert int((await logger.ask("IF;"))[2:13]) == shown


async def test_what_the_radio_cannot_report_reads_as_fixed_and_cannot_be_set(autojump_clock):
    async with logging_on("ts50s") as (_, logger):
        assert await logger.ask("AG0;SM0;KS;PC;PS;SA;") == "AG0000;SM00000;KS020;PC100;PS1;SA0;"
        assert await logger.ask("AG0100;KS025;RU;KY CQ;") == "?;" * 4
        assert await logger.ask("RC;RT0;XT0;VX0;") == ""


async def test_a_poll_straight_after_a_set_shows_it(autojump_clock):
    async with logging_on() as (made, logger):
        assert await logger.ask("fa00021025000;FB00021030000;md3;" + N1MM_POLL + "MD;") == (
            "IF000210250000000+0000000000030000000;FA00021025000;FB00021030000;"
            f"AG0{round(made.device.observe(LEVEL[Level.AF]) * 255):03};MD3;"
        )
        assert made.device.observe(FREQ[Vfo.A]) == 21_025_000
        assert made.device.observe(FREQ[Vfo.B]) == 21_030_000
        assert made.device.observe(MODE[Vfo.A]) is Mode.CW


@pytest.mark.parametrize(
    "bad", ["ZZ;", "FA123;", "FA00000000000;", "FA00999000000;", "AG0256;", "SH99;"]
)
async def test_a_bad_command_gets_one_question_mark_and_changes_nothing(bad, autojump_clock):
    async with logging_on() as (_, logger):
        before = await logger.ask(N1MM_POLL)
        assert await logger.ask(bad + N1MM_POLL) == "?;" + before


async def test_an_overlong_command_is_refused_whole(autojump_clock):
    async with logging_on() as (made, logger):
        await logger.send("x" * (MAX_COMMAND + 1))
        assert await logger.frame() == "?;"
        assert await logger.ask("TX;") == ""
        assert not made.device.transmitting


async def test_a_set_that_the_radio_refuses_is_refused(autojump_clock):
    async with logging_on() as (made, logger):
        made.device.refusals = 1000
        assert await logger.ask("FA00007000000;FA;") == "?;FA00014074000;"


async def test_a_watcher_reads_and_changes_nothing(autojump_clock):
    async with logging_on(may_control=False) as (made, logger):
        before = await logger.ask(N1MM_POLL)
        for command in ("FA00007000000;", "MD3;", "TX;", "RX;", "FR1;", "FT1;", "RT1;", "PS0;"):
            assert await logger.ask(command) == "?;"
        assert await logger.ask(N1MM_POLL) == before
        assert not made.device.transmitting


async def test_offline_no_old_value_is_served_and_the_connection_recovers(autojump_clock):
    async with logging_on() as (made, logger):
        polls = [f"{poll};" for poll in SHAPES if poll not in ("AI", "SA")]
        await logger.ask("".join(polls))
        made.wire.faults.silent = True
        await until(lambda: made.radio.mirror.outage)
        began = trio.current_time()
        assert await logger.ask("".join(polls)) == "?;" * len(polls)
        assert await logger.ask("FR1;IF;FR0;AI0;TX;") == "?;?;"
        assert trio.current_time() == began
        made.device.operate(FREQ[Vfo.A], 3_573_000)
        made.wire.faults.silent = False
        await until(lambda: not made.radio.mirror.outage)
        assert await logger.ask("FA;") == "FA00003573000;"
        assert not made.device.transmitting


async def test_power_is_switched(autojump_clock):
    async with logging_on() as (made, logger):
        assert await logger.ask("PS1;PS0;PS;FA;") == "PS0;?;"
        assert not made.device.observe(POWER)
        assert await logger.ask("PS1;PS;") == "PS1;"


@pytest.mark.parametrize("model", ["ts590s", "ts870s"])
async def test_md2_keeps_a_data_mode(model, autojump_clock):
    async with logging_on(model) as (made, logger):
        await made.radio.set_mode(made.client(), Mode.PKTUSB)
        real = made.device.observe(MODE[Vfo.A])
        assert await logger.ask("MD;MD2;MD;") == "MD2;MD2;"
        assert (await made.radio.mode(), made.device.observe(MODE[Vfo.A])) == (Mode.PKTUSB, real)
        assert await logger.ask("MD1;MD2;") == ""
        assert await made.radio.mode() is made.device.observe(MODE[Vfo.A]) is Mode.USB


@pytest.mark.parametrize(
    ("data_as_fsk", "nine", "six"),
    [(False, Mode.RTTYR, Mode.RTTY), (True, Mode.PKTUSB, Mode.PKTLSB)],
)
async def test_fsk_codes_can_stand_for_data_modes(data_as_fsk, nine, six, autojump_clock):
    async with logging_on(data_as_fsk=data_as_fsk) as (made, logger):
        for code, mode in (("6", six), ("9", nine), ("2", Mode.USB)):
            assert await logger.ask(f"MD{code};MD;") == f"MD{code};"
            assert made.device.observe(MODE[Vfo.A]) is mode


async def test_levels_are_in_the_ts2000s_units(autojump_clock):
    async with logging_on() as (made, logger):
        assert await logger.ask("AG0051;PC050;KS032;AG0;PC;KS;") == "AG0051;PC050;KS032;"
        levels = [made.device.observe(LEVEL[x]) for x in (Level.AF, Level.RFPOWER, Level.KEYSPD)]
        assert levels == pytest.approx([0.2, 0.5, 32])
        assert await logger.ask("PC000;PC;PC255;PC;KS999;KS;") == "PC005;PC100;KS060;"


@pytest.mark.parametrize(("decibels", "bars"), [(-60, 0), (-24, 9), (0, 15), (60, 30)])
async def test_the_s_meter(decibels, bars, autojump_clock):
    async with logging_on() as (made, logger):
        made.device.operate(LEVEL[Level.STRENGTH], decibels)
        made.device.operate(LEVEL[Level.RFPOWER_METER], 1)
        assert await logger.ask("SM0;TX;SM0;") == f"SM0{bars:04};SM00030;"


@pytest.mark.parametrize("model", ["ts590s", "ts870s", "orion"])
async def test_rit_and_xit_share_an_offset(model, autojump_clock):
    async with logging_on(model) as (made, logger):

        async def shown(commands):
            return (await logger.ask(commands + "IF;"))[17:25]

        assert await shown("RT1;RU00120;RU;") == "+0013010"
        assert (made.device.observe(RIT), made.device.observe(FUNC[Func.RIT])) == (130, True)
        assert await shown("RD00200;RD;XT1;RT0;") == "-0008001"
        assert (made.device.observe(XIT), made.device.observe(FUNC[Func.XIT])) == (-80, True)
        assert await logger.ask("RT;XT;") == "RT0;XT1;"
        assert await shown("RC;") == "+0000001"
        assert made.device.observe(XIT) == 0


async def test_an_offset_whose_switch_is_on_the_panel(autojump_clock):
    async with logging_on("omni6") as (made, logger):
        assert await logger.ask("RU00200;RT1;RT;") == "?;RT0;"
        made.device.operate(FUNC[Func.RIT], True)
        await trio.sleep(5)
        assert (await logger.ask("RT1;XT0;RU;IF;"))[17:25] == "+0021010"
        assert await logger.ask("RT0;") == ""
        assert made.device.observe(RIT) == 0


async def test_filter_commands_set_the_passband(autojump_clock):
    async with logging_on("ts870s") as (made, logger):
        assert await logger.ask("MD3;FW0400;FW;SH05;") == "FW0400;?;"
        assert made.device.observe(WIDTH[Vfo.A]) == 400
        assert await logger.ask("MD2;SL03;SH03;SL;SH;FW;") == "SL03;SH03;FW1800;"
        assert made.device.observe(WIDTH[Vfo.A]) == 1800
        assert await logger.ask("MD4;FW0000;FW;") == "FW0000;"
        narrow = made.device.observe(WIDTH[Vfo.A])
        assert await logger.ask("FW0001;FW;") == "FW0001;"
        assert made.device.observe(WIDTH[Vfo.A]) > narrow


async def test_transmitting_in_split_if_shows_the_transmit_vfo(autojump_clock):
    async with logging_on() as (made, logger):
        other = await arrange(made, split=True)
        assert await logger.ask("IF;") == "IF000140740000000+0000000000020010000;"
        await made.radio.set_ptt(other, Ptt.ON)
        assert await logger.ask("IF;FR;FT;") == "IF000070250000000+0000000000131010000;FR0;FT1;"


async def test_a_memory_channel_shows_in_if(autojump_clock):
    async with logging_on() as (made, logger):
        assert await logger.ask("FR2;FR;IF;") == "FR2;IF000141000000000+0000000000022000000;"
        assert made.device.observe(VFO) is Vfo.MEM
        assert await logger.ask("FT1;FR0;FT1;FR;FT;") == "?;FR0;FT1;"


async def test_ai2_pushes_each_change_to_the_client_that_asked(autojump_clock):
    async with logging_on() as (made, logger), connect(made) as quiet:
        other = await arrange(made)
        assert await logger.ask("AI2;AI;") == "AI2;"
        made.device.operate(FREQ[Vfo.A], 14_200_000)
        assert await logger.frame() == "FA00014200000;"
        await made.radio.set_frequency(other, 7_030_000, Vfo.B)
        assert await logger.frame() == "FB00007030000;"
        made.device.operate(MODE[Vfo.A], Mode.AM)
        assert await logger.frame() == "MD5;"
        await made.radio.set_split(other, True)
        assert await logger.ask() == "FR0;FT1;"
        for ptt, frame in ((Ptt.ON, "TX0;"), (Ptt.OFF, "RX;")):
            await made.radio.set_ptt(other, ptt)
            assert await logger.frame() == frame
        made.device.operate(RIT, -500)
        assert (await logger.frame())[17:23] == "-00500"
        assert await logger.ask("AI0;") == ""
        await made.radio.set_frequency(other, 14_210_000)
        await trio.sleep(5)
        assert await logger.ask() == await quiet.ask() == ""


async def test_ai1_pushes_if_and_says_all_again_after_an_outage(autojump_clock):
    async with logging_on("ts50s") as (made, logger):
        await logger.ask("AI1;")
        made.device.operate(FREQ[Vfo.A], 14_200_000)
        frame = await logger.frame()
        assert frame.startswith("IF00014200000")
        made.wire.unplug()
        await trio.sleep(5)
        assert await logger.ask() == ""
        made.wire.plug()
        assert await logger.frame() == frame
