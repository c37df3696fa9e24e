"""Real WSJT-X through rigserve to a simulated TS-870S on a pty, judged by the simulator."""

import re

import pytest

from compat_tests.programs.direwolf import direwolf
from compat_tests.programs.isolation import isolated
from compat_tests.programs.shack import A, B, open_shack
from compat_tests.programs.wsjtx import wsjtx
from rigserve_backends.items import MODE, PTT, SPLIT
from rigserve_backends.vocabulary import Mode, Ptt, Vfo
from tests.support.process import Client, eventually


@pytest.mark.parametrize(
    ("split", "sends_on", "shows"),
    [
        ("none", 7_074_000, 7_074_000),
        ("rig", 7_073_500, 7_074_000),
        ("emulate", 7_073_500, 7_073_500),
    ],
)
@isolated
def test_connect_qsy_and_tune(split, sends_on, shows):
    with open_shack(mode=Mode.CW) as shack, wsjtx(shack.port, split) as program:
        radio = shack.radio
        program.wait_for_dial(14_074_000)
        program.qsy(7_074_000)
        shack.becomes(MODE[Vfo.A], Mode.USB)
        eventually(lambda: shack.rigctl("f m")[:2] == ["7074000", "PKTUSB"])
        program.lower_tone()

        program.tune(True)
        shack.wait_for_over(1)
        assert radio.observe(SPLIT).on == (split == "rig")
        assert shack.rigctl("f t") == [str(shows), "1"]
        assert radio.transmitting

        program.tune(False)
        shack.wait_until_unkeyed()
        shack.becomes(A, 7_074_000)
        eventually(lambda: shack.rigctl("f t") == ["7074000", "0"])

        radio.operate(A, 7_076_000)
        program.wait_for_dial(7_076_000)
        assert program.close() == 0
        assert not radio.observe(SPLIT).on
        assert shack.overs == [(sends_on, Mode.USB)]
        shack.assert_undisturbed()


@isolated
def test_a_cat_logger_beside_wsjtx_in_split():
    def logger_says(frames, answers):
        logger.send(frames)
        heard = b""
        while heard.count(b";") < answers:
            heard += logger.socket.recv(1)
        return heard.decode().split(";")[:-1]

    with (
        open_shack("ts870s", "--cat-port", 0) as shack,
        wsjtx(shack.port, "rig") as program,
        Client(shack.server.port_of("CAT port")) as logger,
    ):
        radio = shack.radio
        program.wait_for_dial(14_074_000)
        program.qsy(7_074_000)
        program.lower_tone()
        program.tune(True)
        shack.wait_for_over(1)

        before = len(radio.sent())
        (peek,) = logger_says("FR1;IF;FR0;AI0;", 1)
        assert (int(peek[2:13]), peek[30]) == (7_073_500, "1")
        status, a, b, _ = logger_says("IF;FA;FB;AG0;", 4)
        assert (status[28], status[32], a, b) == ("1", "1", "FA00007074000", "FB00007073500")
        assert logger_says("FA00021074000;", 1) == ["?"]
        assert not re.search(rb"F[RTA]\d", radio.sent()[before:])
        assert (radio.transmitting, radio.observe(B)) == (True, 7_073_500)

        program.tune(False)
        eventually(lambda: logger_says("IF;", 1)[0][28] == "0")
        assert logger_says("FA00007078000;MD2;FA;", 1) == ["FA00007078000"]
        program.wait_for_dial(7_078_000)
        assert radio.observe(SPLIT).on
        assert shack.rigctl("m")[0] == "PKTUSB"
        assert program.close() == 0
        assert shack.overs == [(7_073_500, Mode.USB)]
        shack.assert_undisturbed()


@isolated
def test_direwolf_beacons_do_not_cut_an_over_but_rigctl_can():
    with open_shack() as shack, wsjtx(shack.port) as program, direwolf(shack.port) as packet:
        program.wait_for_dial(14_074_000)
        program.qsy(7_074_000)
        program.tune(True)
        shack.wait_for_over(1)
        before = len(shack.radio.sent())

        for count, text in enumerate(["first", "second"], 1):
            packet.send(text)
            eventually(
                lambda count=count: shack.server.log.count("passed over the unkey") == count,
                "Direwolf's unkey",
            )
            assert shack.radio.transmitting and program.status.transmitting
        assert b"RX" not in shack.radio.sent()[before:]

        shack.rigctl("T 0")
        assert not shack.radio.transmitting
        shack.server.wait_for_log("cut the over of")
        assert shack.overs == [(7_074_000, Mode.USB)]
        shack.assert_undisturbed(programs=2, errors=[-9])


@pytest.mark.parametrize("ptt_type", ["RIG", "None"])
@isolated
def test_fake_it_under_vox(ptt_type):
    """Even with VOX chosen, WSJT-X sends `T 1` and `T 0`."""
    with (
        open_shack("ts870s", "-C", f"ptt_type={ptt_type}") as shack,
        wsjtx(shack.port, "emulate", ptt="VOX") as program,
    ):
        program.wait_for_dial(14_074_000)
        program.qsy(7_074_000)
        program.lower_tone()
        program.tune(True)
        shack.becomes(A, 7_073_500)
        shack.radio.operate(PTT, Ptt.ON)
        program.tune(False)

        if ptt_type == "RIG":  # the VOX hangs on past the unkey
            eventually(lambda: "may still be transmitting" in shack.server.log)
        else:  # and past the retune
            shack.becomes(A, 7_074_000)
        shack.radio.operate(PTT, Ptt.OFF)
        shack.becomes(A, 7_074_000)
        assert program.close() == 0
        shack.assert_undisturbed()


@pytest.mark.parametrize(
    ("connections", "complaint"),
    [(["f\nF 1"], "error replies"), (["f", "f"], "connections"), ([], "no replies")],
    ids=["an error", "a reconnection", "no traffic"],
)
def test_a_disturbance_is_noticed(connections, complaint):
    with open_shack() as shack:
        for commands in connections:
            with shack.server.connect() as client:
                client.ask(commands, len(commands.splitlines()))
        with pytest.raises(AssertionError, match=complaint):
            shack.assert_undisturbed()
