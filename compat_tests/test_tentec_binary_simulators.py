"""Hamlib's own Jupiter, Omni VII and Argonaut V drivers against the simulators."""

import pytest

from compat_tests.programs.rigctl import rigctl
from rigserve_backends.catalogue import find_model
from rigserve_backends.items import FREQ, FUNC, LEVEL, MODE, RIT, SPLIT, VFO, WIDTH
from rigserve_backends.vocabulary import Func, Level, Mode, Split, Vfo
from tests.support.live import live

A, B = Vfo.A, Vfo.B
AGC, ATT, AF, IF = (LEVEL[level] for level in (Level.AGC, Level.ATT, Level.AF, Level.IF))

# Left out, as Hamlib's faults: it tunes VFO A for the split frequency of the Jupiter and the
# Argonaut V, misreads the Jupiter's attenuator, and waits for a reply to the Omni VII's split.
CASES = {
    "jupiter": (
        "S 1 VFOB L AGC 3 L ATT 15 L AF 1 L IF -500 U NB 1 l STRENGTH",
        ["-24"],
        {SPLIT: Split(True, B), AGC: 3, ATT: 15, AF: 1, IF: -500, FUNC[Func.NB]: True},
    ),
    "omni7": (
        "I 7040000 L AGC 2 L ATT 12 L AF 1 J -120 j l ATT l STRENGTH",
        ["-120", "12", "-24"],
        {FREQ[B]: 7_040_000, AGC: 2, ATT: 12, AF: 1, RIT: -120, FUNC[Func.RIT]: True},
    ),
    "argonaut5": ("V VFOB V VFOA S 1 VFOB", [], {VFO: A, SPLIT: Split(True, B)}),
}


@pytest.mark.parametrize("name", CASES)
def test_rigctl_reads_tunes_and_keys(name):
    model, (commands, printed, due) = find_model(name), CASES[name]
    due = due | {FREQ[A]: 7_030_000, MODE[A]: Mode.CW, MODE[B]: Mode.USB, WIDTH[A]: 600}
    with live(name, baud=model.serial.baud) as far:

        def run(commands):
            return rigctl(model.number, far.address, commands)

        assert run("f m") == ["14074000", "USB", "2400"]
        assert run(f"F 7030000 M CW 600 {commands} T 1") == printed
        far.wait_for(lambda: far.device.transmitting)  # it waits for no answer to a set
        assert {item: far.observe(item) for item in due} == due
        assert run("f m T 0") == ["7030000", "CW", "600"]
        far.wait_for(lambda: not far.device.transmitting)
