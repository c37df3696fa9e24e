"""`-m 2` in front of the real rigctld, as that drives the simulated Icoms and Kenwoods."""

import contextlib
import time

import pytest

from compat_tests.programs.isolation import isolated
from compat_tests.programs.shack import Shack
from compat_tests.programs.wsjtx import wsjtx
from compat_tests.test_net_backend import do, in_front_of, reads, rigctld
from rigserve_backends.items import FREQ, FUNC, LEVEL, MODE, PTT, SPLIT, VFO, WIDTH
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.vocabulary import Func, Level, Mode, Ptt, Split, Vfo
from tests.support.live import live
from tests.support.process import Server

A, B = FREQ[Vfo.A], FREQ[Vfo.B]
TWENTY_METRES = "14-14.35"
HAMLIB_NUMBERS = {"ic7300": 3073, "ic7000": 3060, "ts870s": 2010, "ts2000": 2014}


@contextlib.contextmanager
def behind_hamlib(name, *flags, conf="cache_timeout=0", echoes=True):
    device = make_simulator(name)
    device.echoes &= echoes
    with (
        live("net", baud=115_200, devices=[device]) as radio,
        rigctld("-m", HAMLIB_NUMBERS[name], "-r", radio.address, "-C", conf) as port,
        in_front_of(port, *flags) as near,
    ):
        yield radio, near


def civ(body, to="94", sender="E0"):
    return "".join(f"\\0x{byte}" for byte in f"FE FE {to} {sender} {body} FD".split())


def wait_for_polls(radio, query, count):
    enough = radio.sent().count(query) + count
    radio.wait_for(lambda: radio.wire.sent().count(query) >= enough)


@pytest.mark.parametrize("echoes", [True, False], ids=["echo", "no echo"])
def test_an_ic7300(echoes):
    with behind_hamlib("ic7300", echoes=echoes) as (radio, near):
        switches = radio.device.vfo_switches
        do(near, "F 21074000", "M PKTUSB 2400", "S 1 VFOB", "I 21075500", "X PKTUSB -1")
        do(near, "L RFPOWER 0.2", "U NB 1", "T 1")
        truth = [radio.observe(item) for item in (A, B, MODE[Vfo.A], MODE[Vfo.B], WIDTH[Vfo.A])]
        assert truth == [21_074_000, 21_075_500, Mode.PKTUSB, Mode.PKTUSB, 2400]
        assert radio.observe(SPLIT) == Split(True, Vfo.B)
        assert radio.observe(LEVEL[Level.RFPOWER]) == pytest.approx(0.2, abs=0.01)
        assert radio.observe(FUNC[Func.NB]) and radio.transmitting
        for meter, value in ((Level.SWR, 2), (Level.ALC, 0.5), (Level.RFPOWER_METER, 0.5)):
            radio.operate(LEVEL[meter], value)
            assert float(near.ask(f"l {meter.name}")) == pytest.approx(value, abs=0.05)
        do(near, "T 0")
        assert not radio.transmitting

        for item, value, command, reply in (
            (LEVEL[Level.STRENGTH], 0, "l STRENGTH", "0"),
            (A, 21_030_000, "f", "21030000"),
            (B, 21_031_000, "i", "21031000"),
            (PTT, Ptt.ON, "t", "1"),
            (PTT, Ptt.OFF, "t", "0"),
        ):
            radio.operate(item, value)
            reads(near, command, reply)
        assert radio.device.vfo_switches == switches

        do(near, "S 0 VFOA", "M CW -1", "E 5", "G FROM_VFO", "F 7030000", "V MEM")
        assert (radio.observe(VFO), near.ask("f")) == (Vfo.MEM, "21030000")
        do(near, "V VFOA", "b CQ TEST")
        radio.wait_for(lambda: radio.device.morse.strip() == "CQ TEST")
        do(near, "T 0")
        assert b"\x17\xff" in radio.sent()
        assert not radio.transmitting


def test_polling_does_not_swap_an_ic7000s_vfos():
    with behind_hamlib("ic7000", "--tx-ranges", TWENTY_METRES) as (radio, near):
        do(near, "S 1 VFOB", "I 14076000")
        switches, began = radio.device.vfo_switches, time.monotonic()
        while time.monotonic() - began < 2:  # longer than the slowest poll
            assert [near.ask("f"), near.ask("i")] == ["14074000", "14076000"]
            wait_for_polls(radio, b"\xe0\x03\xfd", 2)
        assert radio.device.vfo_switches == switches
        radio.operate(B, 14_400_000)
        assert near.ask("T 1") == "RPRT -9"
        assert radio.device.vfo_switches == switches + 2
        radio.operate(B, 14_080_000)
        do(near, "T 1", "T 0")


def test_a_kenwoods_cached_status_neither_refuses_a_key_nor_cuts_an_over():
    with behind_hamlib("ts870s") as (radio, near):
        for overs in range(3):
            do(near, "T 1")
            wait_for_polls(radio, b"IF;", 4 if overs == 0 else 2)
            assert (radio.transmitting, near.ask("t")) == (True, "1")
            assert radio.sent().count(b"RX;") == overs
            do(near, "T 0")
            assert (radio.transmitting, near.ask("t")) == (False, "0")


def test_a_meter_that_hamlib_is_slow_to_give_up_on_does_not_end_the_over():
    with behind_hamlib("ic7300", conf="cache_timeout=0,timeout=1000,retry=3") as (radio, near):
        radio.device.unanswered.add(b"\x15\x12")
        do(near, "T 1")
        assert near.ask("l SWR") == "RPRT -11"
        asked = radio.sent().count(b"\x15\x12")
        assert asked >= 4
        assert near.ask("l SWR") == "RPRT -11"
        wait_for_polls(radio, b"\x1c\x00\xfd", 2)
        assert radio.transmitting
        assert radio.sent().count(b"\x15\x12") == asked


def test_raw_commands_reach_an_icom_and_the_guard_knows_them():
    with behind_hamlib("ic7300", "--tx-ranges", TWENTY_METRES, echoes=False) as (radio, near):
        assert near.ask(f"W {civ('03')} 11") == civ("03 00 40 07 14 00", "E0", "94")
        assert near.ask(f"W {civ('05 00 00 03 07 00')} 6") == civ("FB", "E0", "94")
        assert near.ask("f") == "7030000"
        assert near.ask(f"W {civ('1C 00 01')} 6") == "RPRT -9"
        assert b"\x1c\x00\x01" not in radio.sent()
        assert near.ask(f"W {civ('03')} 4096") == "RPRT -1"
        do(near, "F 14074000")
        assert near.ask(f"W {civ('1C 00 01')} 6") == civ("FB", "E0", "94")
        assert radio.transmitting
        near.reset()
        radio.wait_for(lambda: not radio.device.transmitting)


def test_raw_text_reaches_a_kenwood_as_text():
    with behind_hamlib("ts870s") as (radio, near):
        assert near.ask("w FA;") == "FA00014074000;"
        near.ask(r"W ID;\0x0AT\0x201\0x0A; 0")
        assert b"ID;\nT 1\n;" in radio.sent()
        assert near.ask("f") == "14074000"
        assert b"TX" not in radio.sent()


def test_a_channel_is_written_through_hamlib():
    with behind_hamlib("ts2000") as (radio, near):
        assert "channel frequency mode tx_frequency tx_mode tone " in near.ask("H ?", 2)
        do(near, "H 5 14025000 CW 0 None 0")
        assert b"MW000500014025000" in radio.sent()
        assert near.ask("f") == "14074000"


def test_a_channel_is_read_through_hamlib():
    with rigctld("-m", 1) as port, in_front_of(port) as near:
        do(near, "F 14025010", "M CW 500", "E 3", "G FROM_VFO")
        assert "Freq: 14.025010 MHz Mode: CW Width: 500.0 Hz" in " ".join(
            near.ask("h 3 1", 6).split()
        )


@isolated
def test_wsjtx_in_split_on_an_ic7300():
    with (
        live("net", baud=115_200, devices=[make_simulator("ic7300")]) as radio,
        rigctld("-m", 3073, "-r", radio.address, "-C", "cache_timeout=0") as port,
        Server("-m", 2, "-r", f"127.0.0.1:{port}", "-vvvv") as server,
    ):
        operate_wsjtx_in_split(radio, server)


def operate_wsjtx_in_split(radio, server):
    with wsjtx(server.port, "rig") as program:
        shack = Shack(radio, server)
        program.wait_for_dial(14_074_000)
        program.qsy(7_074_000)
        shack.becomes(A, 7_074_000)
        program.lower_tone()
        program.tune(True)
        shack.wait_for_over(1)
        program.tune(False)
        shack.wait_until_unkeyed()
        radio.operate(A, 7_076_000)
        program.wait_for_dial(7_076_000)
        assert program.close() == 0
        assert shack.overs == [(7_073_500, Mode.PKTUSB)]
        shack.assert_undisturbed()
