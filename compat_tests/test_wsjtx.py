"""Real WSJT-X through rigserve to a simulated TS-870S on a pty, judged by the simulator."""

import re
import subprocess

import pytest

from compat_tests.programs.wsjtx import wsjtx
from rigserve_backends.items import FREQ, MODE, SPLIT, VFO
from rigserve_backends.vocabulary import Mode, Vfo
from tests.support.live import live
from tests.support.process import PATIENCE, Client, Server, eventually
from tests.support.programs import require

A, B = FREQ[Vfo.A], FREQ[Vfo.B]


def rigctl(server, *commands):
    command = [require("rigctl", "libhamlib-utils"), "-m", "2", "-r", f"127.0.0.1:{server.port}"]
    done = subprocess.run([*command, *commands], capture_output=True, text=True, timeout=PATIENCE)
    return done.stdout.split()


def tx_frequency(radio):
    split = radio.observe(SPLIT)
    return radio.observe(FREQ[split.tx if split.on else radio.observe(VFO)])


def assert_undisturbed(server):
    """WSJT-X hangs up and reconnects on any error, so it must have got none."""
    errors = set(re.findall(r"> b'RPRT (-\d+)", server.log))
    assert not errors, server.log[-4000:]


@pytest.mark.parametrize(
    ("split", "sends_on", "shows"),
    [
        ("none", 7_074_000, 7_074_000),
        ("rig", 7_073_500, 7_074_000),
        ("emulate", 7_073_500, 7_073_500),
    ],
)
def test_connect_qsy_and_tune(split, sends_on, shows):
    with live() as radio:
        radio.operate(A, 14_074_000)
        radio.operate(MODE[Vfo.A], Mode.CW)
        with (
            Server("-m", 2010, "-r", radio.address, "-s", 9600, "-vvvv") as server,
            wsjtx(server.port, split) as program,
        ):
            program.wait_for_dial(14_074_000)
            program.take_focus()
            program.qsy("7.074")
            program.wait_for_dial(7_074_000)
            radio.wait_for(lambda: radio.device.observe(MODE[Vfo.A]) is Mode.USB)
            eventually(lambda: rigctl(server, "f", "m", "t")[:2] == ["7074000", "PKTUSB"])
            program.lower_tone()

            program.tune(True)
            radio.wait_for(lambda: radio.device.transmitting)
            assert tx_frequency(radio) == sends_on
            assert radio.observe(SPLIT).on == (split == "rig")
            assert radio.observe(MODE[radio.observe(SPLIT).tx]) is Mode.USB
            assert rigctl(server, "f", "t") == [str(shows), "1"]
            assert radio.transmitting

            program.tune(False)
            radio.wait_for(lambda: not radio.device.transmitting)
            radio.wait_for(lambda: radio.device.observe(A) == 7_074_000)
            eventually(lambda: rigctl(server, "f", "t") == ["7074000", "0"])

            radio.operate(A, 7_076_000)
            program.wait_for_dial(7_076_000)
            assert program.close() == 0
            assert not radio.observe(SPLIT).on
            assert_undisturbed(server)


def test_a_cat_logger_beside_wsjtx_in_split():
    def logger_says(frames, answers):
        logger.send(frames)
        heard = b""
        while heard.count(b";") < answers:
            heard += logger.socket.recv(1)
        return heard.decode().split(";")[:-1]

    with live() as radio:
        radio.operate(A, 14_074_000)
        with (
            Server("-m", 2010, "-r", radio.address, "-s", 9600, "--cat-port", 0, "-vvvv") as server,
            wsjtx(server.port, "rig") as program,
            Client(server.port_of("CAT port")) as logger,
        ):
            program.wait_for_dial(14_074_000)
            program.take_focus()
            program.qsy("7.074")
            program.wait_for_dial(7_074_000)
            program.lower_tone()
            program.tune(True)
            radio.wait_for(lambda: radio.device.transmitting)

            before = len(radio.sent())
            (peek,) = logger_says("FR1;IF;FR0;AI0;", 1)
            assert (int(peek[2:13]), peek[30]) == (7_073_500, "1")
            status, a, b, _ = logger_says("IF;FA;FB;AG0;", 4)
            assert (status[28], status[32], a, b) == ("1", "1", "FA00007074000", "FB00007073500")
            assert logger_says("FA00021074000;", 1) == ["?"]
            assert not re.search(rb"F[RTA]\d", radio.sent()[before:])
            assert (radio.transmitting, tx_frequency(radio)) == (True, 7_073_500)

            program.tune(False)
            eventually(lambda: logger_says("IF;", 1)[0][28] == "0")
            assert logger_says("FA00007078000;MD2;FA;", 1) == ["FA00007078000"]
            program.wait_for_dial(7_078_000)
            assert radio.observe(SPLIT).on
            assert rigctl(server, "m")[0] == "PKTUSB"
            assert program.close() == 0
            assert_undisturbed(server)
