"""The framer, the ledger and the reading of a far end's descriptions."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve_backends.errors import Garbled, InvalidArgument
from rigserve_backends.radios.netrigctl.capabilities import Capabilities, add_caps, read_state
from rigserve_backends.radios.netrigctl.codec import MAX_LINE, Command, Event, Reply, ReplyFramer
from rigserve_backends.radios.netrigctl.reply_matcher import PendingCommand, ReplyMatcher
from rigserve_backends.simulators.netrigctl import dumps
from rigserve_backends.specs import Band, Span
from rigserve_backends.vocabulary import Func, Level, Mode, Vfo, VfoOp
from tests.support.feeding import cuts, in_pieces
from tests.support.programs import recording

STATE = dumps.state(dumps.Build(), tail=True)
FREQUENCY = b"get_freq: VFOA\nFrequency: 7000000\nRPRT 0\n"


def frames(pieces):
    framer = ReplyFramer()
    return [frame for piece in pieces for frame in framer.feed(piece)]


def test_replies_and_events_cut_anywhere():
    data = (
        b"RPRT 0\nChkVFO: 1\nget_mode:\nMode: US"
        b"B\nEVENT online=1 mode=FM-D\nPassband: 2400\nRPRT 0\nset_mode: VFOA:CW 0\nRPRT -9\n"
    )
    for pieces in cuts(data):
        assert frames(pieces) == [
            Reply("chk_vfo", "", ("1",), 0),
            Event({"online": "1", "mode": "FM-D"}),
            Reply("get_mode", "", ("Mode: USB", "Passband: 2400"), 0),
            Reply("set_mode", "VFOA:CW 0", (), 9),
        ]


def test_a_cut_reply_never_yields_a_wrong_number():
    for end in range(len(FREQUENCY) - 1):
        for reply in frames([FREQUENCY[:end], FREQUENCY.replace(b"7000000", b"14000000")]):
            assert reply.values == ["14000000"] or not reply.values[0].isdigit()


@given(in_pieces(st.binary()))
def test_the_framer_recovers_from_any_bytes(pieces):
    assert frames([*pieces, b"\n", FREQUENCY])[-1].values == ["7000000"]


def test_an_endless_line_spoils_only_its_own_reply():
    flood = [b"get_info:\n", *[b"x" * MAX_LINE] * 3, b"\nRPRT 0\n", FREQUENCY]
    assert [reply.name for reply in frames(flood)] == ["get_freq"]


@given(st.lists(st.sampled_from(["send", "send", "arrive", "lose"]), max_size=400))
def test_no_reply_is_taken_for_a_later_commands(steps):
    ledger, on_the_way, taken = ReplyMatcher(), [], []
    for number, step in enumerate(steps):
        if step == "send":
            pending = PendingCommand(
                "get_freq", lambda reply, mine=number: taken.append((mine, reply))
            )
            if fence := ledger.enter(pending):
                on_the_way.append(Reply("get_parm", f"currVFO:{fence.split()[1].decode()}", (), 1))
            on_the_way.append(Reply("get_freq", "", (str(number),), 0))
        elif on_the_way:
            reply = on_the_way.pop(0)
            if step == "arrive":
                ledger.take(reply)
    assert all(int(reply.lines[0]) >= mine for mine, reply in taken)
    if "lose" not in steps and len(steps) < 60:
        assert all(int(reply.lines[0]) == mine for mine, reply in taken)


@pytest.mark.parametrize("text", ["A\nT 1", "A\r", "\x87", "é"])
def test_no_argument_can_start_another_command(text):
    with pytest.raises(InvalidArgument):
        Command("send_morse", (text,)).line(False)


def test_dump_state():
    caps = read_state(STATE)
    modes = {Mode.AM, Mode.CW, Mode.USB, Mode.LSB, Mode.FM, Mode.PKTUSB, Mode.PKTFM}
    assert caps.specs.transmit == (Band(1_800_000, 29_700_000, modes, 5, 100),)
    assert caps.specs.filters[Mode.LSB] == (2400, 1800, 3000)
    assert (caps.specs.preamps, caps.specs.attenuators, caps.specs.antennas) == ((), (6, 12), 2)
    assert caps.vfos == {Vfo.A, Vfo.B, Vfo.MEM}
    assert caps.readable - caps.writable == {Level.STRENGTH, Level.SWR}
    assert caps.operations == {VfoOp.CPY, VfoOp.XCHG}


def test_names_in_dump_caps_outrank_the_masks():
    masked = Capabilities(readable=frozenset({Level.USB_AF_INPUT, Func.NB}))
    caps = add_caps(masked, ["Get level: AGC_TIME(0..0/0) AF(0..1/0.01) NEW(1..2/1) "])
    assert caps.readable == {Level.AGC_TIME, Level.AF, Func.NB}
    assert caps.specs.spans == {Level.AF: Span(0, 1, 0.01)}


@given(st.integers(0, len(STATE) - 1), st.text() | st.sampled_from(["nan", "1e999", "-1", "0 0"]))
def test_a_spoilt_description_is_read_or_called_garbled(place, text):
    lines = [*STATE[:place], text, *STATE[place + 1 :]]
    try:
        caps = add_caps(read_state(lines), lines)
    except Garbled:
        return
    assert caps.specs.receive


def test_every_extended_reply_of_rigctld_4_7_2_is_framed():
    cases = map(json.loads, recording("rigctld-4.7.2-transcripts.jsonl").read_text().splitlines())
    seen = {}
    for step in (step for case in cases if "-S" not in case["flags"] for step in case["steps"]):
        if step["send"].startswith("+") and step["reply"].startswith(("get_", "set_", "dump_")):
            [reply] = frames([step["reply"].encode("latin-1")])
            assert step["reply"].endswith(f"RPRT {-reply.code}\n")
            seen[reply.name] = reply
    assert seen["get_split_vfo"].values == ["1", "VFOB"]
    assert read_state(seen["dump_state"].lines).specs.attenuators == (10, 20, 30)
