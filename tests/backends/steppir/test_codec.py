"""Frames. The set frames for 21.347 and 14.200 MHz are the maker's; the rest are constructed."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve_backends.errors import InvalidArgument
from rigserve_backends.radios.steppir.antenna_state import same_tuning
from rigserve_backends.radios.steppir.codec import Command, Status, StatusFramer, encode
from rigserve_backends.vocabulary import Direction
from tests.support.feeding import cuts, in_pieces

MOVING = bytes.fromhex("40 41 00 15 AA E0 1C 44 30 35 0D")


def frames(pieces):
    framer = StatusFramer()
    return [status for piece in pieces for status in framer.feed(piece)]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((Command.SET, 0x40, 21_347_000), "40 41 00 20 92 AC 00 40 31 30 0D"),
        ((Command.SET, 0, 14_200_000), "40 41 00 15 AA E0 00 00 31 30 0D"),
        ((Command.SET, 0, 14_199_996), "40 41 00 15 AA E0 00 00 31 30 0D"),
        ((Command.HOME, 0), "40 41 00 00 00 00 00 00 53 30 0D"),
        ((Command.CALIBRATE, 0), "40 41 00 00 00 00 00 00 56 30 0D"),
        ((Command.TRACKING_ON, 0), "40 41 00 00 00 00 00 00 52 30 0D"),
        ((Command.TRACKING_OFF, 0), "40 41 00 00 00 00 00 00 55 30 0D"),
    ],
)
def test_commands(arguments, expected):
    assert encode(*arguments) == bytes.fromhex(expected)


@pytest.mark.parametrize("frequency", [-10, 167_772_160])
def test_a_frequency_that_does_not_fit_is_refused(frequency):
    with pytest.raises(InvalidArgument):
        encode(Command.SET, 0, frequency)


def test_status():
    assert frames([MOVING]) == [Status(14_200_000, 0x1C, 0x40, False, True, "05")]


@pytest.mark.parametrize(
    ("flags", "direction", "setup", "tracking"),
    [
        (0x13, Direction.NORMAL, False, False),
        (0x48, Direction.REVERSE, True, False),
        (0x84, Direction.BIDIRECTIONAL, False, True),
        (0x20, Direction.THREE_QUARTER, False, False),
        (0xC4, None, False, True),
    ],
)
def test_the_direction_byte(flags, direction, setup, tracking):
    (status,) = frames([MOVING[:7] + bytes([flags]) + MOVING[8:]])
    assert (status.direction, status.setup, status.tracking) == (direction, setup, tracking)


def test_a_version_that_is_not_text_is_shown_in_hex():
    assert frames([MOVING[:8] + b"\n\x00\r"])[0].firmware == "0a00"


@pytest.mark.parametrize(
    ("field", "frequency"),
    [("20 0D 14", 21_005_000), ("15 65 0D", 14_021_250), ("20 40 41", 21_136_010)],
)
def test_terminators_and_headers_inside_a_frame(field, frequency):
    frame = b"@A\0" + bytes.fromhex(field) + b"\0\x0405\r"
    for pieces in cuts(b"?A\r" + frame + b"@?A\r" + frame[4:] + frame):
        assert [status.frequency for status in frames(pieces)] == [frequency] * 2


@given(in_pieces(st.lists(st.binary(max_size=12) | st.just(MOVING[:5])).map(b"".join)))
def test_any_input_is_read_alike_however_it_is_cut_and_the_framer_recovers(pieces):
    assert frames(pieces) == frames([b"".join(pieces)])
    assert frames([*pieces, MOVING, MOVING])[-1] == frames([MOVING])[0]


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [(14030, 14070, True), (14075, 14050, True), (14075, 14100, True), (14060, 14090, False)],
)
def test_tuning_windows(one, other, same):
    assert same_tuning(one * 1000, other * 1000) is same
