"""Recordings of rigctld 4.7.2 with its dummy, replayed against rigserve with ours."""

import json
import re

import pytest

from tests.support.programs import recording
from tests.support.rigctld import OK, serving
from tests.support.station import rig

BAD, UNKNOWN, FREQUENCY = "RPRT -1\n", "RPRT -4\n", "145000000\n"


def edited(*changes):
    """rigserve's reply is the recorded one, with these patterns replaced."""

    def edit(recorded):
        for pattern, replacement in changes:
            recorded = re.sub(pattern, replacement, recorded)
        return recorded

    return edit


def outline(state):
    """A `\\dump_state` less its masks, steps, filters and protocol number, which tests pin."""
    state = re.sub(r"(?m)^(0x\w+ \d+|agc_levels=.*|\w+_gran=.*|hamlib_version=.*)\n", "", state)
    state = re.sub(r"(?m)^(rigserve_\w+|rig_model|rigctld_version|timeout)=.*\n", "", state)
    return re.sub(r"0x\w+", "0x", re.sub(r"^(dump_state:\n)?[01]\n", "", state))


WITH_DATA_MODES = edited(("RTTYR\n", "RTTYR PKTLSB PKTUSB FM-D AM-D\n"))
ONE_NAME_A_VFO = edited(("SubA SubB MainA MainB Sub Main ", ""), ("\0", ""))

# By reason, then by recording and step: what rigserve answers instead.
ACCEPTED = {
    "a passband of 0 means the normal one": {
        ("plain-mode-passband-0-and-minus-1", 4): "CW\n500\n",
    },
    "rigctld's dummy selects MEM but reports failure": {("plain-vfo-aliases", 6): OK},
    "with split off the transmit VFO is the one in use": {("plain-split", 0): "0\nVFOA\n"},
    "the socket in use is named, not the one asked about": {
        ("plain-antenna", 2): edited(("ANT1", "ANT2")),
    },
    "RPRT 0 means that it was done": {("plain-mode-while-transmitting", 4): "CW\n500\n"},
    "each VFO is listed once, and no NUL is sent": dict.fromkeys(
        [("plain-lists", 0), ("query-modes-vfos", 2), ("query-modes-vfos", 3), ("ext-query", 1)],
        ONE_NAME_A_VFO,
    ),
    "every line is ended": {("plain-lists", 1): edited(("HzRPRT", "Hz\nRPRT"))},
    "the data modes that it takes are listed": dict.fromkeys(
        [("query-modes-vfos", 0), ("query-modes-vfos", 1), ("ext-query", 0)], WITH_DATA_MODES
    ),
    "no example extensions, nor the empty line they cause": dict.fromkeys(
        [("query-levels", 0), ("query-levels", 1)], edited(("MGL MGF MGC \n\n?", "\n"))
    ),
    "a separator holds, for every line": {
        ("plain-separator", 2): "0x3b;RPRT 0\n",
        ("plain-separator", 3): "FM;15000;\n",
        ("ext-lock-cache", 2): "get_lock_mode:;Locked: 0;RPRT 0\n",
        ("separator-flag", 2): OK,
        ("separator-flag", 4): "FM@15000@\n",
    },
    "no digit is lost": {("frame-no-space-after-short-command", 1): "14074000\n"},
    "an unknown command is answered, and leaves the next alone": {
        ("frame-long-name-without-backslash", 0): UNKNOWN,
        ("frame-long-name-without-backslash", 1): FREQUENCY,
        ("error-unknown-command", 0): UNKNOWN,
        ("error-unknown-command", 1): UNKNOWN,
        ("ext-unknown-command-leaks", 0): UNKNOWN,
    },
    "arguments are checked": {
        ("error-bad-frequency", 2): BAD,
        ("error-bad-frequency", 3): FREQUENCY,
        ("error-bad-mode", 1): BAD,
        ("error-bad-mode", 4): BAD,
        ("vfo-unknown-vfo", 0): BAD,
        ("vfo-unknown-vfo", 1): "get_freq: NOSUCH\nRPRT -1\n",
    },
    "a name that does not exist is a bad argument to get and set alike": {
        ("error-bad-level-func-parm", 1): BAD,
        ("error-bad-level-func-parm", 3): BAD,
    },
    "a prefix holds for one command": {
        ("ext-chk-vfo-leaks", 1): FREQUENCY,
        ("ext-unknown-command-leaks", 1): FREQUENCY,
    },
}
EXPECTED = {step: reply for steps in ACCEPTED.values() for step, reply in steps.items()}

# Long descriptions, which follow from what each dummy implements: the part that has to agree.
IN_PART = {
    ("dump-state-without-chk-vfo", 0): outline,
    ("dump-state-after-chk-vfo", 1): outline,
    ("ext-dump-state", 0): outline,
    ("plain-lists", 2): lambda text: re.findall(r"(?m)^(?:Bandw|\t(?:AM|CW|.SB|W?FM)\t).*", text),
}


@pytest.fixture
def cases():
    lines = recording("rigctld-4.7.2-transcripts.jsonl").read_text("utf-8").splitlines()
    return [json.loads(line) for line in lines]


async def replay(case):
    flags = case["flags"]
    separator = flags[flags.index("-S") + 1] if "-S" in flags else "\n"
    async with (
        rig("dummy") as made,
        serving(made.radio, vfo_mode="-o" in flags, separator=separator) as server,
    ):
        client = server.connect()
        for number, step in enumerate(case["steps"]):
            key, recorded = (case["name"], number), step["reply"]
            client.send(step["send"])
            ours = "".join(await client.replies())
            assert client.hung_up == step.get("closed", False), key
            if key in IN_PART:
                assert IN_PART[key](ours) == IN_PART[key](recorded), key
            else:
                expected = EXPECTED.get(key, recorded)
                assert ours == (expected(recorded) if callable(expected) else expected), key
                assert key not in EXPECTED or ours != recorded, f"{key} no longer differs"


async def test_every_recording(autojump_clock, cases):
    for case in cases:
        await replay(case)
    steps = {(case["name"], number) for case in cases for number in range(len(case["steps"]))}
    assert EXPECTED.keys() | IN_PART.keys() <= steps
