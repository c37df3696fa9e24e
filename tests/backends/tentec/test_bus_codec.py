"""The bus's framing and numbers."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve_backends.radios.tentec_bus import codec
from rigserve_backends.radios.tentec_bus.codec import WRECK, Frame, Framer
from rigserve_backends.vocabulary import Mode, Vfo
from tests.support.feeding import cuts, in_pieces

x = bytes.fromhex
DONE = Frame(0xE0, 4, b"\xfb")
bus_noise = st.lists(st.integers(0, 255) | st.integers(0xFA, 0xFE)).map(bytes)


def framed(pieces):
    framer = Framer()
    return [frame for piece in pieces for frame in framer.feed(piece)]


@pytest.mark.parametrize(
    ("data", "frames"),
    [
        ("FEFE E004 FB FD", [DONE]),
        ("FE E004 FB FD", [DONE]),
        ("00 FD FEFEFE E004 FB FD 12", [DONE]),
        ("FEFE E004 03 70 FEFE E004 FB FD", [WRECK, DONE]),
        ("FEFE 04E0 FC FD FEFE E004 FB FD", [WRECK, DONE]),
        ("FEFE E004 FD", [WRECK]),
        ("FEFE E004" + "00" * 100 + "FD", [WRECK]),
    ],
)
def test_frames_are_found_however_the_bytes_arrive(data, frames):
    for pieces in cuts(x(data)):
        assert framed(pieces) == frames


@given(in_pieces(bus_noise))
def test_no_noise_hides_the_next_frame(pieces):
    assert framed([*pieces, bytes(DONE)])[-1] == DONE
    assert framed(pieces) == framed([b"".join(pieces)])


@given(st.binary(min_size=1, max_size=7), st.booleans())
def test_a_frequency_reply_is_never_taken_for_another_kind(body, bare):
    codec.read_broadcast(body)
    short = [codec.read_mode(body, bare=bare), codec.read_offset(body), codec.read_status(body)]
    assert codec.read_frequency(codec.frequency_data(body)) is None or short == [None] * 3


@pytest.mark.parametrize("body", ["70560314", "0370560314", "7056031400", "037056031400"])
def test_the_manuals_frequency_in_every_form(body):
    assert codec.read_frequency(codec.frequency_data(x(body))) == 14_035_670


@pytest.mark.parametrize("body", ["03705603", "03705A0314", "0370560314 01", "FB", "0300000000"])
def test_damaged_frequencies(body):
    assert codec.read_frequency(codec.frequency_data(x(body))) is None


@pytest.mark.parametrize(
    ("body", "bare", "mode"),
    [
        ("03", True, Mode.CW),
        ("04", True, Mode.RTTY),
        ("0403", False, Mode.CW),
        ("0403", True, Mode.RTTY),
        ("0102", True, Mode.USB),
        ("040502", False, Mode.FM),
        ("0409", False, None),
        ("1701", False, None),
    ],
)
def test_modes(body, bare, mode):
    assert codec.read_mode(x(body), bare=bare) is mode


@pytest.mark.parametrize(
    ("hertz", "data"), [(1230, "2301"), (0, "0000"), (-10, "9999"), (-150, "8599"), (-9980, "0290")]
)
def test_offsets(hertz, data):
    assert codec.offset_data(hertz) == x(data)
    assert codec.read_offset(x(data)) == codec.read_offset(x("0C" + data)) == hertz


def test_a_lone_17_is_a_status():
    assert codec.read_status(x("17")) == codec.Status(True, Vfo.B, True, False, True, False, False)
    assert codec.read_status(x("1717")) == codec.read_status(x("17"))
    assert codec.read_status(x("FB")) is None


@pytest.mark.parametrize(
    ("data", "keys"),
    [
        ("FEFE04E0 1601 FD", True),
        ("FEFE04E0 03 FD FEFE04E1 1601", True),
        ("FEFE04E0 16", True),
        ("1601FD", True),
        ("04E0 1601FD", True),
        ("FEFE04E0 1602 FD", False),
        ("FEFE04E0 05 00160114 FD", False),
    ],
)
def test_raw_bytes_that_key(data, keys):
    assert codec.might_key(x(data)) is keys
