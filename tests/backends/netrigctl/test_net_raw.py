"""Raw commands on their way through a far end."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve_backends.errors import InvalidArgument
from rigserve_backends.radios.netrigctl import raw
from rigserve_backends.radios.netrigctl.capabilities import Capabilities
from rigserve_backends.radios.netrigctl.codec import ReplyFramer
from rigserve_backends.vocabulary import RawCommand

HAMLIB = Capabilities(protocol=1)
FENCE = b"get_parm: SYNC4\nRPRT -1\n"


def civ(body):
    return bytes.fromhex(f"fefe94e0{body}fd")


@given(st.binary(min_size=1, max_size=100), st.none() | st.integers(0, 100), st.integers(0, 1))
def test_any_bytes_are_one_word_to_rigctld(data, count, protocol):
    line = raw.command_for(RawCommand(data, count=count), Capabilities(protocol=protocol)).line(
        True
    )
    assert re.fullmatch(rb"\+\\send_cmd [!-~]+\n|\+\\send_cmd_rx (\\0x\w\w)+ (\d+|;)\n", line)
    assert protocol or b"send_cmd_rx" not in line.split()[0]


@pytest.mark.parametrize("command", [RawCommand(b"A" * 101), RawCommand(b"FA;", count=4096)])
def test_what_would_overrun_rigctld_is_refused(command):
    with pytest.raises(InvalidArgument, match="100 bytes"):
        raw.check(command)


@pytest.mark.parametrize(
    ("reply", "answer"),
    [
        (b"Reply: FA7;\nRPRT 0\n", b"FA7;"),
        (b"Reply: RPRT 0\n", b""),
        (b"Reply: FA7;\0", b"FA7;"),
        (b"Reply: @AF7\r\nRPRT 0\n", b"@AF7\r"),
        (b"Reply: \\0xFE\\0x00 2\nRPRT 0\n", b"\xfe\x00"),
        (b"Reply: \xfe\nRPRT -5\nget_freq:\n1\nRPRT 0\n", b"\xfe\nRPRT -5\nget_freq:\n1"),
        (b"Reply: \nEVENT online=0\nRPRT 0\n", b"\nEVENT online=0"),
    ],
)
def test_whatever_the_radio_answers_is_one_reply(reply, answer):
    framer = ReplyFramer()
    framer.expects_events = False
    first, fence = framer.feed(b"send_cmd: FA\n" + reply + FENCE)
    assert (first.code, raw.answer_in(first, RawCommand(b"FA"))) == (0, answer)
    assert (fence.name, fence.echo) == ("get_parm", "SYNC4")


KEYS = [civ("1c0001"), civ("1c0102"), civ("174351"), civ("280001"), b"TX;", b"FA;tx1;", b"TX0;"]
KEYS += [b"KY CQ;", b"AC111;", b"*TK\r", b"\0\0\0\0\x08"]
RETUNES = [civ("050040071400"), civ("25010040071400"), civ("07b0"), civ("0f01"), b"FA00007000000;"]
RETUNES += [b"ID;MD3;", b"MD02;", b"FR1;", b"*AF7000000\r", b"\x01\x40\x74\x00\x01"]
OTHERS = [
    civ("03"),
    civ("2501"),
    civ("0f"),
    civ("1c00"),
    civ("1c0000"),
    civ("17ff"),
    b"FA;",
    b"RX;",
]
OTHERS += [b"MD0;", b"KY;", b"AC;", b"?AF\r", b"*TU\r", b"\0\0\0\0\x88", b"\0\0\0\0\x03"]


@pytest.mark.parametrize("data", KEYS + RETUNES + OTHERS, ids=repr)
def test_keys_and_retunes_are_known_in_the_common_protocols(data):
    assert (raw.transmits(data, HAMLIB), raw.retunes(data)) == (data in KEYS, data in RETUNES)


def test_a_yaesus_unkey_is_no_key():
    assert not raw.transmits(b"TX0;", Capabilities(maker="Yaesu"))
