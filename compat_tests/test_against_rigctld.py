"""The same input to the installed rigctld and to rigserve, each with its dummy."""

import re
import socket
import subprocess

import pytest

from compat_tests.programs.rigctld import real_rigctld, until_cleaned_up
from tests.support.process import Client, Server, run_rigserve
from tests.support.programs import require

PLAIN = r"""
f | m | v | t | s | i | x | j | z | n | e | r | o | c | d | _ | \get_powerstat | \chk_vfo
F 14074000.000000 | f | F  7.074e6 | \get_freq | F 7000000 f m | fmv | f # m | \get_lock_mode
M USB 2400 | m | M LSB -1 | m | M PKTUSB 3000 | m | M PKTFM 9000 | m | M CW-R 500 | m
T 1 | t | T 0 | T 3 | t | T 0 | t | T 4 | T on | F abc | M USB wide | V NOSUCH | S 1 NOSUCH
S 1 VFOB | s | I 14076000 | i | X USB 2400 | x | K 14077000 CW 500 | k | f | +x | S 0 VFOA | s
J 120 | j | Z -250 | z | N 100 | n | R + | r | R - | r | R 0 | r | O 600000 | o | E 3 | e | E 99
C 885 | c | D 23 | d | \set_ctcss_sql 1000 | \get_ctcss_sql | \set_dcs_sql 25 | \get_dcs_sql | B 1
L KEYSPD 25 | l KEYSPD | L RFPOWER 0.5 | l RFPOWER | L AF x | l NOSUCH | U NB 1 | u NB | u NOSUCH
P BACKLIGHT 0.5 | p BACKLIGHT | P BEEP 1 | p BEEP | p NOSUCH | G NOSUCH | G ? | g ? | g STOP 0
2 0.5 14074000 USB | 4 50000 14074000 USB | \get_vfo_info VFOA | \recv_dtmf | a | A OFF
\set_cache 100 | \get_cache | \set_twiddle 3 | \get_twiddle | \uplink 1 | \get_separator
+f | +m | +t | +s | +i | +j | +n | +e | +_ | +c | +u NB | +l KEYSPD | +\get_powerstat
;f | ;m | ,m | ;F 7000000 | +M USB 2400 | ;F abc | +T 9 | +\get_vfo_info VFOA | +\pause 0
+\get_lock_mode | +\get_cache | +\get_separator | +r | +y 0 | V VFOB f v V VFOA
T 1.0 | T 00 | T +0 | S 01 VFOB | S 0.0 VFOA | U NB 2 | u NB | U NB 00 | \set_powerstat 4
\nosuch | F14074000 | F 7000000Hz | M NOSUCH 0 | L AF 7 | L NOSUCH 1 | +\get_mode_bandwidths USB
"""
VFO_MODE = r"""
\chk_vfo | v | F VFOA 14074000 | F VFOB 7074000 | f VFOA | f VFOB | f currVFO | f Main | f Sub
M VFOA USB 2400 | M VFOB CW 500 | m VFOA | m VFOB | T VFOA 1 | t VFOA | T VFOA 0 | t currVFO
S VFOA 1 VFOB | s VFOA | I VFOB 14076000 | i VFOB | J VFOA 50 | j VFOA | U VFOA NB 1 | u VFOA NB
+f VFOA | ;m VFOA | +v | +\get_vfo_info VFOA | +F VFOA 7000000 | \get_dcd VFOA | f NOSUCH
"""

BAD = "RPRT -1\n"
# By reason, then by input: what rigserve answers, where rigctld may answer otherwise.
ACCEPTED = {
    "an unknown command is answered": {r"\nosuch": "RPRT -4\n"},
    "arguments are checked": dict.fromkeys(
        ["F 7000000Hz", "M NOSUCH 0", "L AF 7", "L NOSUCH 1", "f NOSUCH"], BAD
    ),
    "every line is ended": {
        r"+\get_mode_bandwidths USB": (
            "get_mode_bandwidths: USB\nMode=USB\nNormal=2400Hz\nNarrow=1800Hz\nWide=3000Hz\n"
            "RPRT 0\n"
        )
    },
    "with split off, the transmit frequency is that of the VFO in use": {
        "+i": "get_split_freq:\nTX Frequency: 7000000\nRPRT 0\n",
    },
    "4.5.4 passes over the mode of K": {
        "k": "14077000\nCW\n500\n",
        "+x": "get_split_mode:\nTX Mode: CW\nTX Passband: 500\nRPRT 0\n",
    },
    "the dummy of 4.5.4 mixes up A and B with Main and Sub": {
        "V VFOB f v V VFOA": "RPRT 0\n14077000\nVFOB\nRPRT 0\n",
        "+v": "get_vfo: currVFO\nVFO: VFOA\nRPRT 0\n",
    },
    "as in 4.7.2, where older versions have another form": {
        "l RFPOWER": "0.5\n",
        "+r": "get_rptr_shift:\nRepeater Shift: None\nRPRT 0\n",
        "+F VFOA 7000000": "set_freq: VFOA:7000000\nRPRT 0\n",
    },
}
EXPECTED = {line: reply for lines in ACCEPTED.values() for line, reply in lines.items()}


def answer(port, line):
    """A connection for each line shows where its replies end, even if there is none."""
    with Client(port) as client:
        client.send(f"{line}\nq\n")
        client.socket.shutdown(socket.SHUT_WR)
        whole = "".join(f"{reply}\n" for reply in iter(client.line, ""))
    assert whole.endswith("RPRT 0\n"), (line, whole)
    return whole.removesuffix("RPRT 0\n")


@pytest.mark.parametrize(
    ("flags", "script"), [((), PLAIN), (("-o",), VFO_MODE)], ids=["plain", "vfo"]
)
def test_both_give_the_same_replies(flags, script):
    differences = []
    with (
        real_rigctld(*flags) as (rigctld, theirs, resident),
        Server("-m", 1, "-P", "RIG", *flags) as ours,
    ):
        resident.ask(r"\get_cache")  # so that its thread is there before any are counted
        for line in re.split(r" \| |\n", script.strip()):
            with until_cleaned_up(rigctld):
                real = answer(theirs, line)
            if (reply := answer(ours.port, line)) != EXPECTED.get(line, real):
                differences.append((line, real, reply))
    assert differences == []


def labels(caps):
    """Of the lines that are not indented. Ranges are labelled with the maker's own names."""
    found = (line.partition(":")[0] for line in caps.splitlines() if line[:1].isalpha())
    return [label for label in found if " ranges #" not in label]


def test_dump_caps_has_rigctlds_labels_in_its_order():
    about_hamlib_itself = r"Has (priv data|Init|Cleanup|Open|Close)|Tuning steps status"
    unknown_to_rigserve = r"AGC levels|Spectrum .*"
    command = [require("rigctld", "libhamlib-utils"), "-m", "2014", "-u"]
    real = labels(subprocess.run(command, capture_output=True, text=True, timeout=30).stdout)
    own = labels(run_rigserve("-m", 2014, "-u").stdout)
    assert real[-1] == "Overall backend warnings"
    wanted = [
        x for x in real if not re.fullmatch(f"{about_hamlib_itself}|{unknown_to_rigserve}", x)
    ]
    assert [label for label in own if label in wanted] == wanted
