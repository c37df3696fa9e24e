"""Bytes to requests, however they are cut."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve.rigctld.parser import Parser
from rigserve.rigctld.table import COMMANDS, GRAMMAR
from rigserve.rigctld.tracing import PasswordFilter
from rigserve_backends.hamlib_words import raw_bytes, raw_text
from tests.support.feeding import cuts, in_pieces


def describe(request):
    if request.error:
        return -request.error.code
    vfo = [] if request.vfo in (None, "currVFO") else [request.vfo]
    name = request.prefix + (request.command.name or request.command.short)
    return " ".join([name, *vfo, *request.words])


def parse(pieces, **options):
    parser, found = Parser(GRAMMAR, **options), []
    for piece in pieces:
        parser.feed(piece)
        found += map(describe, parser)
        assert parser.backlog <= GRAMMAR.max_length
    return found


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"f", ["get_freq"]),
        (b"\\get_freq", []),
        (b"F 7000000", []),
        (b"fmv\n", ["get_freq", "get_mode", "get_vfo"]),
        (b"F 7000000 f \\get_mode\r\n", ["set_freq 7000000", "get_freq", "get_mode"]),
        (b"F14074000\nF  145889488\n", ["set_freq 14074000", "set_freq 145889488"]),
        (b"bCQ\nb  DE K1 \r\n", ["send_morse CQ", "send_morse  DE K1 "]),
        (b"b CQ # f\n", ["send_morse CQ # f"]),
        (b"b\nCQ TEST\n", ["send_morse CQ TEST"]),
        (b"\n \t\r\n# T 1\rf # T 1\n", ["get_freq"]),
        (b"f\n\0m\n\0", ["get_freq", "get_mode"]),
        (b"\x8b\n\xa0 ;\n", ["get_dcd", "set_separator ;"]),
        (b"AOS\nLOS\nf\n", ["AOS", "LOS", "get_freq"]),
        (b"+f;m|\\get_vfo\nf", ["+get_freq", ";get_mode", "|get_vfo", "get_freq"]),
        (b"M USB\n2400\n", ["set_mode USB 2400"]),
        (b"R\n+\nJ\n-5\n", ["set_rptr_shift +", "set_rit -5"]),
        (b'M "USB" 0\n', ['set_mode "USB" 0']),
        (b"M ? 0\nf", ["set_mode ?", "get_freq"]),
        (b"y\nf", ["get_ant 0", "get_freq"]),
        (b"\\password a b\n", ["password"]),
        (b"\\nosuch T 1\nf", [-4, "get_freq"]),
        (b"9 T 1\n?\nf", [-4, -4, "get_freq"]),
        (b"F abc T 1\nf", [-1, "get_freq"]),
        (b"F VFOA 7000000\nf", [-1, "get_freq"]),
        (b"M NOSUCH\n2\n", [-1]),
        (b"F\nf\n", [-1, "get_freq"]),
        (b"M USB\n+\\get_freq\n", [-1, "+get_freq"]),
        (b"b\nT 0\n", [-1, "set_ptt 0"]),
    ],
)
def test_a_stream_reads_the_same_wherever_it_is_cut(data, expected):
    for pieces in cuts(data):
        assert parse(pieces) == expected, pieces


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"f Main\nf 1\nv\n", ["get_freq Main", "get_freq VFOA", "get_vfo"]),
        (b"S VFOA 1 VFOB\n", ["set_split_vfo VFOA 1 VFOB"]),
        (b"f\nVFOB\n", ["get_freq VFOB"]),
        (b"f\nv\n", [-1, "get_vfo"]),
        (b"F 7000000\nv", [-1, "get_vfo"]),
        (b"T NOSUCH 1\nv", [-1, "get_vfo"]),
        (b"M ?\nM VFOA ?\n", ["set_mode ?", "set_mode VFOA ?"]),
        (b"\\get_dcd\n\\get_dcd VFOA\n", ["get_dcd", "get_dcd VFOA"]),
        (b"B 1\nB VFOA 1\n", ["set_bank 1", "set_bank VFOA 1"]),
        (b"y 0\ny VFOA 0\ny VFOA\n", ["get_ant 0", "get_ant VFOA 0", "get_ant VFOA 0"]),
    ],
)
def test_vfo_mode(data, expected):
    for pieces in cuts(data):
        assert parse(pieces, vfo_mode=True) == expected, pieces


@pytest.mark.parametrize("line", [b"F 7 074 000", b"f VFOB", b"T 1 1", b"F 7000000 USB T 1"])
def test_a_surplus_argument_stops_the_command(line):
    assert parse([line + b"\nv"]) == [-1, "get_vfo"]


def test_a_surplus_argument_that_comes_late_is_not_run():
    assert parse([b"f", b" 1 T 1\nv"]) == ["get_freq", -1, "get_vfo"]


def test_a_long_name_needs_its_backslash():
    assert parse([b"set_freq 7000000\nv"]) == [-4, "get_vfo"]


@pytest.mark.parametrize(
    "word", ["nan", "inf", "1e999", "7000000Hz", "-5", "0", "1_000", "0x10", "\xb2", "9" * 4000]
)
def test_what_is_no_frequency(word):
    assert parse([f"F {word}\n".encode("latin-1")]) == [-1]


@pytest.mark.parametrize("start", [b"b ", b"\\", b"F ", b"\\password "])
@pytest.mark.parametrize("size", [1, 1000, 20_000])
def test_an_overlong_command_gets_one_refusal(start, size):
    data = start + b"E" * 9000 + b" T 1\nf"
    assert parse(data[i : i + size] for i in range(0, len(data), size)) == [-21, "get_freq"]


def test_the_limit_is_4096_bytes():
    assert parse([b"b " + b"E" * 4094 + b"\n"]) == ["send_morse " + "E" * 4094]
    assert parse([b"b " + b"E" * 4095 + b"\n"]) == [-21]


def test_no_two_commands_share_a_name():
    assert len(GRAMMAR.by_short) == sum(bool(command.short) for command in COMMANDS)
    assert len(GRAMMAR.by_name) == sum(bool(command.name) for command in COMMANDS)


WORDS = [
    *(c.short for c in COMMANDS),
    *("\\" + c.name for c in COMMANDS),
    *["0", "1", "?", "VFOA", "USB", "AF", "7e6", "+", ";", "#", '"', "\\0xFE", "\n", "\r", "\n"],
]
NOISE = st.binary(max_size=200) | st.lists(st.sampled_from(WORDS), max_size=30).map(
    lambda words: " ".join(words).encode("latin-1")
)


@given(in_pieces(NOISE), st.booleans())
def test_after_any_bytes_it_is_back_in_step_within_two_lines(pieces, vfo_mode):
    """Only a password may swallow a line that looks like a command."""
    assert parse([*pieces, b"\nv\nv\n"], vfo_mode=vfo_mode)[-1] == "get_vfo"


@given(in_pieces(NOISE))
def test_the_end_of_input_leaves_nothing_over(pieces):
    parser = Parser(GRAMMAR)
    for piece in pieces:
        parser.feed(piece)
    parser.finish()
    assert len(list(parser)) <= sum(map(len, pieces))
    assert parser.backlog == 0


@pytest.mark.parametrize(
    "command", [b"\\password ", b"+\\password\r\n", b"\x98", b"F x password ", b"# \\PASSWD "]
)
def test_the_censor_hides_a_password_wherever_it_is_cut(command):
    for pieces in cuts(command + b"open sesame\nf\n"):
        assert b"".join(map(PasswordFilter().clean, pieces)) == command + b"(hidden)\nf\n"


@given(st.binary(), st.booleans())
def test_raw_bytes_survive_being_spelt(data, binary):
    text = raw_text(data, binary=binary)
    assert text.isprintable() and raw_bytes(text) == data
