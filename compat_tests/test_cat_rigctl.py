"""Hamlib's TS-2000 driver on the CAT port, with a simulated TEN-TEC behind it."""

import contextlib

import pytest

from compat_tests.programs.rigctl import rigctl as run_rigctl
from rigserve_backends.items import FREQ, LEVEL, MODE, RIT, SPLIT, VFO
from rigserve_backends.vocabulary import Level, Mode, Split, Vfo
from tests.support.live import live
from tests.support.process import Server

FORGET_IF = "pause 1"
"""Hamlib's Kenwood driver keeps an `IF` answer for a while, even with its cache off."""


@contextlib.contextmanager
def station(model, baud, link=None):
    """The radio, and a function that runs rigctl on it and gives the words printed."""
    offer = ("--cat-pty", link) if link else ("--cat-port", 0)
    with (
        live(model, baud=baud) as radio,
        Server("-m", model, "-r", radio.address, "-s", baud, *offer) as server,
    ):
        address = str(link or f"127.0.0.1:{server.port_of('CAT port')}")
        with server.connect() as client:
            assert client.ask("f").isdigit()  # it has reached the radio

        def rigctl(commands, timeout=3000):
            # Without its cache, so that each read comes from rigserve.
            return run_rigctl(2014, address, commands, "-C", f"cache_timeout=0,timeout={timeout}")

        yield radio, rigctl


@pytest.mark.parametrize(("model", "baud"), [("omni6", 19200), ("delta2", 1200), ("orion", 57600)])
def test_rigctl_tunes_and_splits(model, baud):
    with station(model, baud) as (radio, rigctl):
        assert rigctl("F 7030000 M CW -1 f m")[:2] == ["7030000", "CW"]
        assert (radio.observe(FREQ[Vfo.A]), radio.observe(MODE[Vfo.A])) == (7_030_000, Mode.CW)

        rigctl("S 1 VFOB I 7032000")
        assert radio.observe(SPLIT) == Split(True, Vfo.B)
        assert radio.observe(FREQ[Vfo.B]) == 7_032_000
        assert rigctl("s v f") == ["1", "VFOB", "VFOA", "7030000"]
        assert radio.observe(SPLIT).on

        assert rigctl("S 0 VFOA V VFOB f") == ["7032000"]
        assert (radio.observe(VFO), radio.observe(SPLIT).on) == (Vfo.B, False)


def test_rigctl_keys_and_unkeys():
    with station("omni6", 19200) as (radio, rigctl):
        assert rigctl(f"T 1 {FORGET_IF} t T 0 {FORGET_IF} t") == ["1", "0"]
        assert not radio.transmitting


def test_rigctl_works_levels_and_rit():
    with station("orion", 57600) as (radio, rigctl):
        # Hamlib learns the form of `AG` by reading it, and waits a time-out at each wrong guess.
        printed = rigctl("l AF L AF 0.2 l AF", timeout=700)[1:]
        rigctl("L KEYSPD 28 J 500")
        printed += rigctl("l KEYSPD j")
        assert list(map(float, printed)) == pytest.approx([0.2, 28, 500], abs=0.01)
        assert radio.observe(LEVEL[Level.AF]) == pytest.approx(0.2, abs=0.01)
        assert (radio.observe(LEVEL[Level.KEYSPD]), radio.observe(RIT)) == (28, 500)


def test_rigctl_opens_the_pty_again_and_again_and_is_unkeyed_when_it_ends(tmp_path):
    link = tmp_path / "ts2000"
    with station("omni6", 19200, link) as (radio, rigctl):
        rigctl("F 21074000")
        assert rigctl(f"f T 1 {FORGET_IF} t") == ["21074000", "1"]
        radio.wait_for(lambda: not radio.device.transmitting)
    assert not link.is_symlink()
