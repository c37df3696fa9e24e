"""Framing and the `IF` answer."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve_backends.radios.kenwood.codec import SPOILT, STATUS, Framer, Status, might_transmit
from rigserve_backends.radios.kenwood.profile import Keyer
from rigserve_backends.radios.kenwood.transmitter import first_piece
from rigserve_backends.vocabulary import Vfo
from tests.support.feeding import cuts, in_pieces

TS440_STATUS = "IF00014074000     +000000 0002000    "
CHATTER = st.lists(
    st.sampled_from([b"FA", b"IF", b"0000707", b";", b"?", b" ", b"9" * 70]) | st.binary(max_size=4)
).map(b"".join)


def frames(pieces):
    framer = Framer()
    return [frame for piece in pieces for frame in framer.feed(piece)]


def test_frames_are_found_among_noise_however_they_are_cut():
    stream = b"\x00\xfeXFA00007000000;?;FA0001MD2;FB00\xff07;K20;"
    for pieces in cuts(stream):
        assert frames(pieces) == ["FA00007000000", "?", "MD2", SPOILT, "K20"]


@given(in_pieces(CHATTER))
def test_any_bytes_frame_alike_in_any_pieces_and_never_hide_the_next_frame(pieces):
    assert frames(pieces) == frames([b"".join(pieces)])
    assert frames([*pieces, b"ID015;"])[-1] == "ID015"


@pytest.mark.parametrize(
    ("frame", "offset"),
    [
        (TS440_STATUS, 0),
        ("IF00014074000     -012010 0002000001 ", -120),
        ("IF   14074000      012010 0002000001 ", 120),
        ("IF000140740000000-1500010000020000000", -15000),
        ("IF00014074000    -0001000000020000010", -10),
        ("IF00014074000     +000000 0002000", 0),
        ("IF00014074000     +000000 00200", 0),
    ],
)
def test_every_form_of_status(frame, offset):
    assert STATUS.match(frame)
    assert Status.parse(frame) == Status(14_074_000, offset, False, "2", Vfo.A, False, False)


@pytest.mark.parametrize("lost", range(2, 29))
def test_a_status_that_lost_a_byte_is_not_misread(lost):
    frame = "IF00014074000     +000000 0002000001 "
    assert not STATUS.match(frame[:lost] + frame[lost + 1 :])


@given(st.integers(2, 36), st.text("0123456789 +-?", max_size=2))
def test_whatever_passes_for_a_status_can_be_parsed(place, damage):
    frame = TS440_STATUS[:place] + damage + TS440_STATUS[place + 1 :]
    if STATUS.match(frame):
        assert Status.parse(frame).frequency >= 0


@pytest.mark.parametrize(
    "data",
    [b"TX", b"fa;tx1;", b"T\r\nX;", b"KY CQ;", b"ac 11;", b"ID;AC111", b"pb1;", b"AT1;", b"\xd4X;"],
)
def test_raw_bytes_that_might_key(data):
    assert might_transmit(data)


@pytest.mark.parametrize("data", [b"FA;IF;", b"RX;", b"KY;", b"KY0;", b"AC;", b"AC 10;", b"PB0;"])
def test_raw_bytes_that_cannot_key(data):
    assert not might_transmit(data)


def test_morse_padded_on_the_left_is_never_cut_beside_a_blank():
    assert first_piece("CQ CQ CQ DE N0CALL TEST K", Keyer(pad=">24")) == "CQ CQ CQ DE N0CALL TES"


@given(st.text("AB ", min_size=1, max_size=40).map(str.strip).filter(bool))
def test_morse_padded_on_the_right_fills_the_frame_or_ends_with_a_word(text):
    piece = first_piece(text, Keyer())
    assert piece and text.startswith(piece) and not piece.endswith(" ")
    assert len(piece) == 24 or text[len(piece) :][:1] in ("", " ")


@pytest.mark.parametrize(
    "frame",
    [
        "IF00014074000      0000000510D2000000",
        "OM0D",
        "SF100014074000D",
        "SA1010110RS44",
        "SA1010110ISS RX",
        "MR000500014074000210000000000000000000000to TX",
        "MA000500014074000D000000000000000000000FT8 on RX",
    ],
)
def test_letters_in_parameters_do_not_start_a_frame(frame):
    for pieces in cuts(f"\xfeX{frame};IF0001RX;".encode("latin-1")):
        assert frames(pieces) == [frame, "RX"]
