"""Frames whose data may hold any byte, and which raw bytes might key or retune."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve_backends.radios.tentec_binary import PROFILES
from rigserve_backends.radios.tentec_binary.codec import Frame, Framer
from tests.support.driver import build_driver


def frames(name, data):
    """The same whether the bytes come together or one by one."""
    sizes = PROFILES[name].reply_sizes
    framer = Framer(sizes)
    whole = list(Framer(sizes).feed(data))
    assert whole == [frame for byte in data for frame in framer.feed(bytes([byte]))]
    return whole


@pytest.mark.parametrize(
    ("name", "data", "due"),
    [
        ("jupiter", b"A\x00\x6d\r\xf8\rW\r\r", [("A", b"\x00\x6d\r\xf8"), ("W", b"\r")]),
        ("jupiter", b"\r\r  RADIO START\rM11\r", [("RADIO START", b""), ("M", b"11")]),
        ("jupiter", b"Z\rT\x50\r\rS0980\r", [("Z", b""), ("T", b"\x50\r"), ("S", b"0980")]),
        ("jupiter", b"ZM31\r", [("M", b"31")]),
        ("omni7", b"A\x01A\x90\x50\r", [("A", b"\x01A\x90\x50")]),
        ("omni7", b"S\xe4\r\rS0944\rZL\r", [("S", b"\xe4\r"), ("S", b"0944"), ("Z", b"L")]),
        ("omni7", b"VER 1010-588 RADIO M\r", [("VER", b" 1010-588 RADIO M")]),
        ("omni7", b"@AF14074000\r", [("@AF", b"14074000")]),
        ("omni7", b"\xffA\x00N\x01\rN\x00\r", [("N", b"\x01"), ("N", b"\x00")]),
        ("argonaut5", b"RA\rG\r RADIO START\r", [("R", b"A"), ("G", b""), ("RADIO START", b"")]),
    ],
)
def test_frames(name, data, due):
    assert frames(name, data) == [Frame(*each) for each in due]


@given(st.sampled_from(sorted(PROFILES)), st.binary(min_size=4, max_size=4), st.binary(max_size=60))
def test_any_data_crosses_whole_and_no_noise_jams_the_framer(name, data, noise):
    frame = b"B" + data + b"\r"
    assert frames(name, frame * 2) == [Frame("B", data)] * 2
    assert frames(name, noise + b"\r" * 12 + frame)[-1] == Frame("B", data)


@pytest.mark.parametrize(
    ("name", "data", "transmits", "retunes"),
    [
        ("jupiter", b"?A\r?S", False, False),
        ("jupiter", b"Q0\r", False, False),
        ("jupiter", b"Q1", True, False),
        ("jupiter", b"Q", True, False),
        ("jupiter", b"*A\x00\rQ1\r", False, True),
        ("jupiter", b"*U\r\rQ1\r", True, False),
        ("jupiter", b"*O1\r", False, True),
        ("omni7", b"*T\x00\x00\r", False, False),
        ("omni7", b"*T\x04", True, False),
        ("omni7", b"*C2K\x01\r", True, False),
        ("omni7", b"*A\x00\r", True, True),
        ("omni7", b"*L\x02\x00\x10\r", False, True),
        ("omni7", b"*U\x7f\r", False, False),
        ("argonaut5", b"?A\r#1\r", True, False),
        ("argonaut5", b"#0", False, False),
        ("argonaut5", b"*EVB\r", False, True),
    ],
)
def test_what_raw_bytes_might_do(name, data, transmits, retunes):
    driver = build_driver(name).driver
    assert (driver.raw_transmits(data), driver.raw_retunes(data)) == (transmits, retunes)
