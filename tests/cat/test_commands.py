import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve.cat.commands import Framer, Malformed, Read, Set, parse
from rigserve.cat.frames import Display, information
from rigserve_backends.vocabulary import Vfo
from tests.support.feeding import cuts, in_pieces

LONGEST = 40


def commands(pieces):
    framer = Framer(LONGEST)
    taken = []
    for piece in pieces:
        framer.feed(piece)
        taken += iter(framer.take, None)
        assert framer.backlog <= LONGEST
    return taken


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"FR1;IF;FR0;AI0;", [Set("FR", "1"), Read("IF"), Set("FR", "0"), Set("AI", "0")]),
        (b"fa00007000000;Md;sm;", [Set("FA", "00007000000"), Read("MD"), Read("SM")]),
        (b";;\r\nAG0;\r\n\x00\xffRX;?;", [Read("AG"), Set("RX")]),
        (b"KY cq  test ;FA", [Set("KY", " CQ  TEST ")]),
        (b"KY " + b"E" * LONGEST + b"TX;ID;", [Malformed(), Read("ID")]),
    ],
)
def test_frames_are_read_however_they_are_cut(data, expected):
    for pieces in cuts(data):
        assert commands(pieces) == expected


@pytest.mark.parametrize(
    "frame",
    [
        *(b"ZZ", b"F", b"FA7000000", b"FA000070000000", b"FA-0007000000", b"FA0000700000\xb2"),
        *(b"MD0", b"MD8", b"FR3", b"TX2", b"RX1", b"IF0", b"AG", b"AG1", b"AI4", b"VX1", b"RU50"),
        *(b"KYCQ", b"KY A\rB", b"KY \xe9", b"TX\n"),
    ],
)
def test_the_wrong_shape_is_malformed(frame):
    assert parse(frame) == Malformed()


_TOKENS = st.sampled_from([b";", b"FA", b"IF;", b"RX", b"KY ", b"0", b" ", b"E" * 30])
_TRAFFIC = st.lists(_TOKENS | st.binary(max_size=4)).map(b"".join)


@given(in_pieces(_TRAFFIC))
def test_any_bytes_give_the_same_commands_in_pieces_and_leave_the_framer_in_step(pieces):
    assert commands(pieces) == commands([b"".join(pieces)])
    assert commands([*pieces, b";ID;"])[-1] == Read("ID")


def test_if_has_the_layout_of_the_manual():
    plain = Display(14_074_000, "2", Vfo.A, False, False, 0, False, False, 0)
    assert information(plain) == "IF000140740000000+0000000000020000000;"
    frame = information(Display(7_025_010, "3", Vfo.B, True, True, -1230, True, False, 105))
    assert (frame[2:13], frame[17:23], frame[23:25]) == ("00007025010", "-01230", "10")
    assert (frame[25:28], frame[28:33]) == ("105", "13101")


@given(st.integers(), st.integers(), st.integers())
def test_if_is_38_bytes_whatever_the_values(frequency, offset, channel):
    shown = Display(frequency, "2", Vfo.MEM, False, False, offset, False, False, channel)
    assert len(information(shown)) == 38
