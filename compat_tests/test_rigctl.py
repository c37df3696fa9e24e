"""Real `rigctl -m 2` through rigserve to a simulated radio on a pty, judged by the simulator."""

import pytest

from compat_tests.programs.rigctl import RigctlError
from compat_tests.programs.shack import A, B, open_shack
from rigserve_backends.items import (
    CTCSS_TONE,
    FREQ,
    FUNC,
    LEVEL,
    MEMORY,
    MODE,
    POWER,
    RIT,
    SPLIT,
    VFO,
    WIDTH,
)
from rigserve_backends.vocabulary import Func, Level, Mode, Split, Vfo
from tests.support.process import eventually

WITHOUT_A_VFO = {"V", "v", "b", "set_powerstat", "get_powerstat"}
REJECTED, MISSING = -9, -11

both_radios = pytest.mark.parametrize("model", ["ts870s", "ts50s"])


class Operator:
    """Types the same commands whether or not the server wants a VFO after each."""

    def __init__(self, shack, vfo_mode):
        self.shack, self.radio, self.vfo_mode = shack, shack.radio, vfo_mode

    def run(self, *commands):
        words = []
        for name, *arguments in map(str.split, commands):
            vfo = ["currVFO"] if self.vfo_mode and name not in WITHOUT_A_VFO else []
            words += [name, *vfo, *arguments]
        return " ".join(self.shack.rigctl(" ".join(words)))

    def sees(self, printed, *commands):
        """The panel's changes reach rigserve by report or by poll."""
        eventually(lambda: self.run(*commands) == printed, f"{commands} giving {printed}")

    def state(self, *items):
        return [self.radio.observe(item) for item in items]


@pytest.fixture
def model():
    return "ts870s"


@pytest.fixture(params=[(), ("--vfo",)], ids=["plain", "vfo"])
def op(request, model):
    with open_shack(model, *request.param) as shack:
        yield Operator(shack, bool(request.param))


@both_radios
def test_frequency_mode_vfo_split_and_ptt(op):
    assert op.run("f", "m", "v", "s", "t") == "14074000 USB 2400 VFOA 0 VFOA 0"
    op.run("F 7030000", "M CW -1", "V VFOB", "F 21200000", "M AM -1")
    assert op.state(A, MODE[Vfo.A]) == [7_030_000, Mode.CW]
    assert op.state(VFO, B, MODE[Vfo.B]) == [Vfo.B, 21_200_000, Mode.AM]
    assert op.run("v", "f") == "VFOB 21200000"

    op.run("V VFOA", "M PKTUSB -1", "S 1 VFOB", "I 7032000", "X LSB -1")
    assert op.state(VFO, SPLIT, A, MODE[Vfo.A]) == [Vfo.A, Split(True, Vfo.B), 7_030_000, Mode.USB]
    assert op.run("s", "f", "m", "x") == "1 VFOB 7030000 PKTUSB 2400 LSB 2400"
    if op.vfo_mode:  # otherwise Hamlib asks `f` for the transmit VFO, and gets the other
        assert op.run("i") == "7032000"

    op.run("T 1")
    assert op.run("t", "v", "f") == "1 VFOA 7030000"
    assert op.radio.transmitting
    op.run("T 0")
    assert not op.radio.transmitting
    op.run("S 0 VFOA", "T 3", "T 0")
    assert op.shack.overs == [(7_032_000, Mode.LSB), (7_030_000, Mode.USB)]

    with pytest.raises(RigctlError, match="Command rejected by the rig"):  # the radio decides
        op.run("F 145000000")
    assert op.state(A) == [7_030_000]
    op.radio.operate(VFO, Vfo.B)
    op.radio.operate(B, 3_573_000)
    op.sees("VFOB 3573000", "v", "f")
    op.shack.assert_undisturbed(programs=0, errors=[REJECTED])


@both_radios
def test_naming_the_other_vfo_leaves_the_receiver_where_it_was(model):
    with open_shack(model, "--vfo") as shack:
        shack.rigctl("F VFOB 7030000 M VFOB CW -1")
        assert shack.rigctl("f VFOB f VFOA v") == ["7030000", "14074000", "VFOA"]
        state = [shack.radio.observe(item) for item in (VFO, A, MODE[Vfo.A], B, MODE[Vfo.B])]
        assert state == [Vfo.A, 14_074_000, Mode.USB, 7_030_000, Mode.CW]
        shack.assert_undisturbed(programs=0)


def test_passband_offsets_levels_and_functions(op):
    op.run("M CW 400", "J -120", "U RIT 1", "C 1000")
    assert op.state(WIDTH[Vfo.A], RIT, FUNC[Func.RIT], CTCSS_TONE) == [400, -120, True, 1000]
    assert op.run("m", "j", "u RIT", "c") == "CW 400 -120 1 1000"
    op.run("U RIT 0", "Z 50", "U XIT 1")
    assert op.state(RIT, FUNC[Func.RIT], FUNC[Func.XIT]) == [50, False, True]
    assert op.run("z") == "50"

    levels = {"AF": 0.2, "RF": 0.6, "SQL": 0.4, "MICGAIN": 0.8, "RFPOWER": 0.25}
    levels |= {"ATT": 12, "AGC": 3, "KEYSPD": 28, "VOXDELAY": 9, "BKIN_DLYMS": 150}
    wanted = pytest.approx(list(levels.values()))
    op.run(*(f"L {name} {value}" for name, value in levels.items()))
    assert op.state(*(LEVEL[Level[name]] for name in levels)) == wanted
    assert list(map(float, op.run(*(f"l {name}" for name in levels)).split())) == wanted

    functions = ["NB", "NR", "ANF", "BC", "COMP", "VOX", "TUNER", "LOCK"]
    for on in (1, 0):
        op.run(*(f"U {name} {on}" for name in functions))
        assert op.state(*(FUNC[Func[name]] for name in functions)) == [on] * len(functions)
        assert op.run(*(f"u {name}" for name in functions)).split() == [str(on)] * len(functions)

    op.radio.operate(LEVEL[Level.STRENGTH], 18)
    op.radio.operate(LEVEL[Level.SWR], 2)
    assert op.run("l STRENGTH", "T 1", "l SWR", "T 0") == "18 2.000000"
    op.shack.assert_undisturbed(programs=0)


def test_memories_morse_and_the_power_switch(op):
    # Hamlib's network client can select a channel, but not read or write one.
    with op.shack.server.connect() as client:
        assert client.ask("H 7 3560000 CW 0 None 0 0") == "RPRT 0"
    op.run("E 7", "V MEM")
    assert op.state(MEMORY, VFO, FREQ[Vfo.MEM]) == [7, Vfo.MEM, 3_560_000]
    assert op.run("e", "v", "f") == "7 MEM 3560000"
    op.run("V VFOA", "G UP")
    assert op.state(VFO, A) == [Vfo.A, 14_074_010]

    device = op.radio.device
    op.run("M CW 0", "L KEYSPD 60", "b TEST")
    op.radio.wait_for(lambda: device.morse == "TEST" and not device.transmitting)
    op.run("L KEYSPD 5", "b " + "PARIS" * 4)
    op.shack.wait_for_over(2)
    op.run("T 0")
    assert not op.radio.transmitting
    assert op.shack.overs == [(14_074_010, Mode.CW)] * 2

    op.run("set_powerstat 0")
    assert op.state(POWER) == [False]
    op.run("set_powerstat 1")
    assert op.state(POWER) == [True]
    assert op.run("get_powerstat", "f") == "1 14074010"


@pytest.mark.parametrize("model", ["ts50s"])
def test_what_a_ts50s_lacks_is_refused_and_its_panel_still_read(op):
    for command in ("J 100", "Z 100", "E 5", "b CQ", "L AF 0.5", "U NB 1"):
        with pytest.raises(RigctlError, match="Feature not available"):
            op.run(command)
    assert op.shack.overs == []
    op.radio.operate(RIT, 300)
    op.radio.operate(FUNC[Func.RIT], True)
    op.radio.operate(MEMORY, 12)
    op.sees("300 1 12", "j", "u RIT", "e")
    # Hamlib refuses levels and functions itself, from the list that rigserve gave it.
    op.shack.assert_undisturbed(programs=0, errors=[MISSING])
