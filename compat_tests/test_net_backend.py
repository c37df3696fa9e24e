"""`-m 2` in front of the real rigctld, and of another rigserve."""

import contextlib

import pytest

from compat_tests.programs.desktop import free_port
from compat_tests.programs.rigctld import real_rigctld
from rigserve_backends.items import FREQ, MODE, SPLIT, VFO
from rigserve_backends.vocabulary import Mode, Split, Vfo
from tests.support.live import live
from tests.support.process import Client, Server, eventually

A, B = FREQ[Vfo.A], FREQ[Vfo.B]
OK = "RPRT 0"
both_modes = pytest.mark.parametrize("flags", [(), ("--vfo",)], ids=["plain", "--vfo"])


@contextlib.contextmanager
def rigctld(*flags, port=None):
    with real_rigctld(radio=flags, port=port) as (_, port, _):
        yield port


@contextlib.contextmanager
def in_front_of(port, *flags):
    with Server("-m", 2, "-r", f"127.0.0.1:{port}", *flags) as near, near.connect() as client:
        eventually(lambda: client.ask("f").isdigit(), "the far end answering")
        yield client


def do(client, *commands):
    for command in commands:
        assert client.ask(command) == OK, command


def reads(client, command, reply, lines=1):
    eventually(lambda: client.ask(command, lines) == reply, f"{command} giving {reply}")


@both_modes
def test_rigctlds_dummy(flags):
    with rigctld("-m", 1, "-P", "RIG", *flags) as port, in_front_of(port) as near:
        do(near, "F 14025000", "M CW 500", "S 1 VFOB", "I 14027000", "X USB 1800", "T 1")
        do(near, "L AF 0.25", "L AGC_TIME 2", "U NB 1", "P BEEP 1", "J 120", "C 885", "R +")
        do(near, "Y 2 0")
        with Client(port) as far:
            far.ask("\\set_vfo_opt 1")
            for command, lines, reply in (
                ("f VFOA", 1, "14025000"),
                ("m VFOA", 2, "CW 500"),
                ("s VFOA", 2, "1 VFOB"),
                ("f VFOB", 1, "14027000"),
                ("m VFOB", 2, "USB 1800"),
                ("t VFOA", 1, "1"),
                ("l VFOA AF", 1, "0.250000"),
                ("u VFOA NB", 1, "1"),
                ("p BEEP", 1, "1"),
                ("j VFOA", 1, "120"),
                ("c VFOA", 1, "885"),
                ("r VFOA", 1, "+"),
            ):
                assert far.ask(command, lines) == reply, command
            do(near, "T 0")
            assert far.ask("t VFOA") == "0"
            do(far, "F VFOB 14030000")
            reads(near, "i", "14030000")
        do(near, "S 0 VFOA", "b CQ DE N0CALL")
        assert near.ask("y 0", 4).startswith("ANT2 ")
        assert near.ask("\\get_dcd") in ("0", "1")
        assert near.ask("_") == "Nothing much (dummy)"
        do(near, "\\set_powerstat 0")
        assert near.ask("f") == "RPRT -20"
        do(near, "\\set_powerstat 1")
        assert near.ask("f") == "14025000"


def test_a_rigctld_that_is_restarted_with_other_abilities(tmp_path):
    port = free_port()
    (secret := tmp_path / "secret").write_text("sesame\n")
    with contextlib.ExitStack() as first:
        first.enter_context(rigctld("-m", 1, "-C", "ptt_type=None", "-S", "@", port=port))
        with in_front_of(port, "-C", f"password_file={secret}") as near:
            assert near.ask("T 1") == "RPRT -11"
            first.close()
            reads(near, "f", "RPRT -6")
            with rigctld("-m", 1, "-P", "RIG", "--vfo", "-A", "sesame", port=port):
                reads(near, "f", "145000000")
                do(near, "T 1", "T 0")


@both_modes
def test_a_kenwood_behind_rigctld(flags):
    with (
        live("ts870s", baud=57600, tcp=True) as radio,
        rigctld("-m", 2010, "-r", radio.address, *flags) as port,
        in_front_of(port) as near,
    ):
        do(near, "F 7030000", "M CW -1", "S 1 VFOB", "I 7032000", "T 1")
        truth = [radio.observe(item) for item in (VFO, A, B, MODE[Vfo.A], SPLIT)]
        assert truth == [Vfo.A, 7_030_000, 7_032_000, Mode.CW, Split(True, Vfo.B)]
        assert radio.transmitting
        assert [near.ask("f"), near.ask("i")] == ["7030000", "7032000"]
        do(near, "T 0")
        assert not radio.transmitting

        quiet_from = len(radio.sent())
        radio.operate(B, 7_040_000)
        reads(near, "i", "7040000")
        radio.operate(SPLIT, Split(False, Vfo.A))
        reads(near, "i", "7030000")
        radio.operate(VFO, Vfo.B)
        reads(near, "f", "7040000")
        radio.operate(SPLIT, Split(True, Vfo.A))
        reads(near, "s", "1 VFOA", lines=2)
        assert [near.ask("f"), near.ask("i")] == ["7040000", "7030000"]
        commands = set(radio.sent()[quiet_from:].split(b";"))
        assert not commands & {b"FR0", b"FR1", b"FT0", b"FT1"}


def test_rigserve_behind_rigserve():
    with live("ts870s", tcp=True) as radio, Server("-m", "ts870s", "-r", radio.address) as far:
        with in_front_of(far.port) as near:
            radio.operate(A, 21_074_000)
            reads(near, "f", "21074000")
            do(near, "M PKTUSB -1", "S 1 VFOB", "I 21075000", "T 1")
            assert near.ask("m", 2).startswith("PKTUSB ")
            assert (radio.observe(B), radio.transmitting) == (21_075_000, True)
            near.reset()
            radio.wait_for(lambda: not radio.device.transmitting)
        with in_front_of(far.port) as near:
            radio.unplug()
            reads(near, "f", "RPRT -6")
