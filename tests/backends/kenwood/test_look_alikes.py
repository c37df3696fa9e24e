"""Radios that are run as a Kenwood and are not quite one."""

import logging
import re
from dataclasses import replace

import pytest
import trio

from rigserve_backends.errors import KeyRefused, QueryFailed, Rejected
from rigserve_backends.items import FREQ, LEVEL, MODE, PTT
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.kenwood import answers
from rigserve_backends.simulators.kenwood.radio import KenwoodRadio
from rigserve_backends.vocabulary import Level, Mode, Ptt, Vfo
from tests.backends.kenwood.serving import served
from tests.conformance.spoiler import take_one_command_a_write
from tests.support.driver import wired_driver
from tests.support.rigctld import OK

A = FREQ[Vfo.A]


class Untidy(KenwoodRadio):
    """Knows only some commands, and may have its answers altered."""

    def __init__(self, model, knows=None, unknown=None, alter=lambda frame: frame):
        super().__init__(make_simulator(model).design)
        self.knows, self.unknown, self.alter = knows, unknown, alter

    def _take(self, command):
        if self.knows is None or command[:2] in self.knows.split():
            super()._take(command)
        elif self.unknown is not None:
            self._say(self.unknown.format(command))

    def _say(self, *frames):
        super()._say(*filter(None, map(self.alter, frames)))


def always_receiving(frame):
    return f"{frame[:28]}0{frame[29:]}" if frame.startswith("IF") else frame


def usdx():
    return Untidy("ts480", "FA MD IF ID PS TX RX", "?", always_receiving)


def without_status(frame):
    return "" if frame.startswith("IF") else frame


def warnings(caplog):
    return [record.message for record in caplog.records if record.levelno >= logging.WARNING]


@pytest.mark.parametrize("unknown", [None, "?", "{}"], ids=["silent", "refusing", "echoing"])
async def test_a_radio_with_few_commands_tunes_and_keys(unknown, autojump_clock, caplog):
    async with served("ts480", Untidy("ts480", "ID AI FA FB IF FR FT TX RX", unknown)) as r:
        assert [await r.ask("F 7074000"), await r.ask("T 1")] == [OK, OK]
        assert (r.device.observe(A), r.device.transmitting) == (7_074_000, True)
        assert [await r.ask("t"), await r.ask("T 0")] == ["1\n", OK]
        assert not r.device.transmitting
        assert await r.ask("M USB 0") == OK
        assert await r.ask("m") == "USB\n2400\n"
        assert await r.ask("L RFPOWER 0.1") in ("RPRT -11\n", "RPRT -9\n")
        r.wire.traffic.clear()
        await trio.sleep(120)
        assert r.radio.outage is None
        if unknown != "?":
            assert 1 <= r.wire.sent().count(b"SH;") + r.wire.sent().count(b"SL;") <= 8
        assert len(set(warnings(caplog))) == len(warnings(caplog))


async def test_a_radio_that_never_shows_transmit_is_keyed_once(autojump_clock):
    async with served("ts480", usdx()) as r:
        assert await r.ask("T 1") == OK
        await trio.sleep(10)
        assert (r.device.transmitting, await r.ask("t")) == (True, "1\n")
        assert (r.wire.sent().count(b"TX"), r.wire.sent().count(b"RX")) == (1, 0)
        assert await r.ask("T 0") == OK
        assert not r.device.transmitting


async def test_its_unkey_is_repeated_if_the_radio_complains(autojump_clock):
    """Even as the first thing sent, after an earlier process was killed in the middle of a word."""
    async with wired_driver("ts480", device=usdx(), start=False) as r:
        r.device.receive(b"TX;F")
        r.driver.known_keyed = lambda: True
        await r.driver.write(PTT, Ptt.OFF)
        assert not r.device.transmitting


async def test_a_radio_that_has_shown_transmit_must_show_it_again(autojump_clock):
    async with wired_driver("ts480", device=Untidy("ts480")) as r:
        await r.driver.write(PTT, Ptt.ON)
        await r.driver.write(PTT, Ptt.OFF)
        r.device.knows = "IF"
        with pytest.raises(Rejected, match="did not carry out") as caught:
            await r.driver.write(PTT, Ptt.ON)
        assert not isinstance(caught.value, KeyRefused)


async def test_a_key_that_a_live_status_does_not_show_is_refused(autojump_clock):
    async with served("ts480", Untidy("ts480")) as r:
        await r.script("F 7074000", "T 1", "T 0")
        r.device.knows = "FA FB IF ID AI RX MD"
        await r.script("T 1 -> RPRT -9", "T 1 -> RPRT -9", "f -> 7074000")
        assert r.device.observe(A) == 7_074_000
        assert "IF" not in r.radio.driver.queries.failures


async def test_a_status_that_thaws_is_believed_again(autojump_clock, caplog):
    async with served("ts480", Untidy("ts480")) as r:
        await r.script("T 1", "T 0")
        frozen = answers.status(r.device.panel)
        r.device.alter = lambda frame: frozen if frame.startswith("IF") else frame
        await r.script("T 1", "T 0")
        assert ["query IF" in line for line in warnings(caplog)].count(True) == 1
        r.device.alter = lambda frame: frame
        r.device.operate(PTT, Ptt.ON)
        await trio.sleep(30)
        assert "IF" not in r.radio.driver.queries.failures


async def test_a_radio_that_can_be_tuned_is_not_in_standby(autojump_clock, caplog):
    device = Untidy("ts480", alter=lambda frame: "PS0" if frame == "PS1" else frame)
    async with served("ts480", device) as r:
        await r.script("f -> 14074000", "F 7074000", "\\get_powerstat -> 1", "T 1", "T 0")
        (line,) = warnings(caplog)
        assert re.search(r"query PS .*got 'PS0;'", line)


async def test_a_radio_switched_on_while_it_is_asked_draws_no_warning(autojump_clock, caplog):
    early = iter(["PS0"])
    device = Untidy("ts480", alter=lambda frame: next(early, frame) if frame == "PS1" else frame)
    async with served("ts480", device) as r:
        await r.script("f -> 14074000")
        assert not warnings(caplog)


async def test_a_radio_that_tells_its_frequency_from_standby_is_in_standby(autojump_clock):
    class Talkative(Untidy):
        def _take_in_standby(self, command):
            super()._take_in_standby(command)
            if command in ("FA", "IF"):
                self._say(*answers.answer(self.panel, command))

    device = Talkative("ts480")
    device.panel.standby = True
    async with served("ts480", device) as r:
        await r.script(
            "\\get_powerstat -> 0", "f -> RPRT -20", "\\set_powerstat 1", "f -> 14074000"
        )


async def test_a_strange_answer_is_quoted_once_and_kept(autojump_clock, caplog):
    device = Untidy("ts480", alter=lambda frame: "IDxyz" if frame == "ID020" else frame)
    async with served("ts480", device) as r:
        for _ in range(3):
            assert await r.ask("_") != "ID 020\n"
            await trio.sleep(100)
        (line,) = warnings(caplog)
        assert re.search(r"query ID .*got 'IDxyz;'", line)
        assert r.radio.driver.queries.failures["ID"].heard == b"IDxyz;"
        device.alter = lambda frame: frame
        await trio.sleep(100)
        assert await r.ask("_") == "ID 020\n"


async def test_a_radio_that_is_not_understood_at_all_is_quoted(autojump_clock, caplog):
    async with served("ts480", Untidy("ts480", "", "what")) as r:
        assert r.radio.outage.heard.endswith(b"what;")
        assert re.search(r"offline: .*ID;', got '.*what;'", warnings(caplog)[0])


async def test_the_radio_decides_where_it_tunes(autojump_clock):
    async with served("ts480") as r:
        assert await r.ask("F 98500000") == "RPRT -9\n"
        assert b"FA00098500000;" in r.wire.sent()
    wide = KenwoodRadio(replace(make_simulator("ts480").design, kilohertz=((100, 2_000_000),)))
    async with served("ts480", wide) as r:
        assert [await r.ask("F 98500000"), await r.ask("f")] == [OK, "98500000\n"]


@pytest.mark.parametrize(("code", "word"), [(9, "PKTUSB"), (6, "PKTLSB")])
async def test_a_flex_has_data_modes_for_fsk(code, word, autojump_clock):
    flex = Untidy("ts2000", alter=lambda frame: "ID909" if frame == "ID019" else frame)
    async with served("ts2000", flex) as r:
        for _ in range(2):
            assert await r.ask(f"M {word} -1") == OK
            assert flex.panel.display.mode == code
            await trio.sleep(5)
            assert (await r.ask("m")).startswith(f"{word}\n")


@pytest.mark.parametrize("model", ["ts480", "ts890s"])
async def test_without_its_status_a_later_radio_is_read_by_other_queries(model, autojump_clock):
    device = Untidy(model, alter=without_status)
    async with served(model, device, tx_ranges=((14_000_000, 14_350_000),)) as r:
        for command in ("F 7000000", "I 14100000", "S 1 VFOB", "M CW -1", "T 1"):
            assert await r.ask(command) == OK, command
        assert (device.transmitting, device.observe(MODE[Vfo.A])) == (True, Mode.CW)
        assert [await r.ask("T 0"), await r.ask("S 0 VFOA")] == [OK, OK]
        assert await r.ask("T 1") == "RPRT -9\n"


async def test_tx_ranges_refuse_when_the_vfo_cannot_be_known(autojump_clock):
    device = Untidy("ts50s")
    async with served("ts50s", device, tx_ranges=((14_000_000, 14_350_000),)) as r:
        assert [await r.ask("F 14100000"), await r.ask("T 1")] == [OK, OK]
        device.alter = without_status
        await trio.sleep(5)
        assert not device.transmitting
        assert await r.ask("T 1") == "RPRT -9\n"
        assert "query IF" in r.radio.last_refusal.reason
        assert [await r.ask("F 14200000"), await r.ask("f")] == [OK, "14200000\n"]
        assert await r.ask("m") == "RPRT -11\n"
        device.alter = lambda frame: frame
        await trio.sleep(60)
        assert await r.ask("T 1") == OK


async def test_a_failed_setting_keeps_no_old_value(autojump_clock):
    async with wired_driver("ts480", device=Untidy("ts480")) as r:
        power = LEVEL[Level.RFPOWER]
        assert await r.driver.read(power) is not None
        r.device.knows = "FA"
        with pytest.raises(QueryFailed):
            await r.driver.read(power)
        assert r.driver.state.get(power) is None


async def test_one_command_a_write_is_logged_once(autojump_clock, caplog):
    async with served("ts480", prepare=lambda r: take_one_command_a_write(r.wire, b";")) as r:
        for number in range(30):
            assert await r.ask(f"F {7_000_000 + number * 100}") == OK
            await trio.sleep(5)
        assert warnings(caplog) == ["simulator: the radio takes only one command at a time"]


async def test_a_report_of_a_set_sent_apart_is_not_taken_for_the_answer(autojump_clock):
    async with wired_driver("ts590s", start=False) as r:
        take_one_command_a_write(r.wire, b";")
        await r.driver.start()
        await r.driver.write(A, 7_000_000)
        await r.driver.write(A, 7_000_100)
        assert [entry.data for entry in r.wire.traffic][-2:] == [b"FA;", b"FA00007000100;"]
