"""Hamlib's own TEN-TEC drivers against the simulators: a second reading of the protocols."""

from compat_tests.programs.rigctl import rigctl as run_rigctl
from rigserve_backends.items import FREQ, LEVEL, MODE, RIT, SPLIT, VFO, WIDTH
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.vocabulary import Level, Mode, Split, Vfo
from tests.support.live import live

A, B = Vfo.A, Vfo.B


def rigctl(far, model, commands, *flags):
    return run_rigctl(model, far.address, commands, *flags)


def becomes(far, item, value):
    """The Orion does not answer a set, so rigctl may be gone before it has arrived."""
    far.wait_for(lambda: far.device.observe(item) == value)


def test_omni6():
    # Left out, as Hamlib's faults: it has no split for this model, misreads the offset, and
    # sends a filter byte that the radio refuses when told to leave the passband alone.
    with live("omni6", baud=19200) as far:
        assert rigctl(far, 3051, "f m")[:2] == ["14074000", "USB"]
        rigctl(far, 3051, "F 7030000 M CW 0 J -150 E 12 G FROM_VFO F 21074000")
        assert [far.observe(item) for item in (FREQ[A], MODE[A], RIT)] == [21074000, Mode.CW, -150]
        rigctl(far, 3051, "E 12 G TO_VFO M LSB 0")
        assert far.observe(FREQ[A]) == 7_030_000
        rigctl(far, 3051, "T 1")
        assert far.transmitting
        rigctl(far, 3051, "T 0")
        assert not far.transmitting


def test_delta2():
    # On an echoing bus Hamlib takes frames for address 01, its own default, for broadcasts.
    with live("delta2", devices=[make_simulator("delta2", {"civaddr": "4"})]) as far:
        assert rigctl(far, 3064, "f m", "-c", "4")[:2] == ["14074000", "USB"]
        rigctl(far, 3064, "F 9400000 M AM 0 E 47 G FROM_VFO V VFOB G TO_VFO", "-c", "4")
        assert [far.observe(item) for item in (VFO, FREQ[B], MODE[B])] == [B, 9_400_000, Mode.AM]


def test_orion():
    with live("orion", baud=57600) as far:
        assert rigctl(far, 16008, "f m l STRENGTH") == ["14074000", "USB", "2400", "-24"]
        rigctl(far, 16008, "F 7030000 M CW 500 J -150 L RFPOWER 0.5 L ATT 12 S 1 VFOB")
        becomes(far, SPLIT, Split(True, B))
        items = (FREQ[A], MODE[A], WIDTH[A], RIT, LEVEL[Level.RFPOWER], LEVEL[Level.ATT])
        assert [far.observe(item) for item in items] == [7_030_000, Mode.CW, 500, -150, 0.5, 12]
        assert rigctl(far, 16008, "s i j l ATT") == ["1", "VFOB", "7074000", "-150", "12"]
        assert rigctl(far, 16008, "T 1 l SWR") == ["1.250000"]
        assert far.transmitting
        rigctl(far, 16008, "T 0 b CQ")
        far.wait_for(lambda: far.device.morse == "CQ" and not far.device.command_keyed)


def test_eagle():
    with live("eagle", baud=57600) as far:
        assert rigctl(far, 16013, "f m") == ["14074000", "USB", "2400"]
        rigctl(far, 16013, "F 50313000 M CW 500 L RFPOWER 0.5 S 1 VFOB")
        becomes(far, SPLIT, Split(True, B))
        items = (FREQ[A], MODE[A], WIDTH[A], LEVEL[Level.RFPOWER])
        assert [far.observe(item) for item in items] == [50_313_000, Mode.CW, 500, 0.5]
        assert rigctl(far, 16013, "s T 1 t") == ["1", "VFOB", "1"]
        far.wait_for(lambda: far.device.transmitting)  # that last 1 is from Hamlib's cache
        rigctl(far, 16013, "T 0")
        far.wait_for(lambda: not far.device.command_keyed)
