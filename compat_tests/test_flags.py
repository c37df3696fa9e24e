"""Each flag's edge values: rigserve starts wherever the installed rigctld does, or says why not."""

import contextlib
import re
import shlex
import socket

from compat_tests.programs.desktop import free_port
from rigserve_backends.errors import ConfigError
from tests.config.test_configuration import read
from tests.support.process import Program, eventually
from tests.support.programs import require

VALUES = ("''", "0", "-1", "0x1", "01", "1x", "100")
FLAGS = ("-m", "-r", "-p", "-d", "-P", "-D", "-s", "-c", "-S", "-C", "-W", "-w", "-x", "-A")
KEYS = (
    *("rig_pathname", "serial_speed", "timeout", "retry", "write_delay", "post_write_delay"),
    *("ptt_pathname", "ptt_share", "cache_timeout", "poll_interval", "lo_freq", "auto_power_on"),
)
LINES = (
    *(f"{flag} {value}" for flag in FLAGS for value in VALUES),
    *(f"-C {key}={value}" for key in KEYS for value in VALUES),
    *("--mod 1", "--mod=1", "--serial=9600", "--verb", "--vf", "--rigc", "--ptt-t RIG", "--deb"),
    *("-m1", "-ovZm1", "-s9600", "-Ctimeout=100", "-m 1 -m 1", "-s 4800 -s 9600", "-o -o"),
    *("-m 1 stray", "-m 1 -", "-m 1 -- -x", "--set-conf=timeout=100, retry=2", "-C timeout=100,"),
    *("-A -x1", "-A two words", "-S -", "stray"),
)
REFUSED = {
    "a number must be decimal, with nothing after it": r"(-m |-C \w+=)(1x|0x1)",
    "an unknown way of keying would leave the radio unkeyed": r"-P [^'].*",
    "a password that is empty or cut short would guard too little": r"-A (''|two words)",
    "no serial port is that slow": r"(-s |-C serial_speed=)01",
    "a first word is a subcommand": r"stray",
}


def rigctld_starts(words):
    port = free_port()

    def listens():
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return "listening"

    program = require("rigctld", "libhamlib-utils")
    with Program(program, "-T", "127.0.0.1", "-t", port, *words) as rigctld:
        outcome = eventually(lambda: rigctld.process.poll() is not None or listens())
        rigctld.process.kill()
    return outcome == "listening"


def refusal(words):
    try:
        read(*words)
    except ConfigError as error:
        return str(error)


def test_only_the_listed_lines_start_rigctld_and_not_rigserve():
    refused = [line for line in LINES if refusal(shlex.split(line))]
    differences = [line for line in refused if rigctld_starts(shlex.split(line))]
    assert "stray" in differences
    listed = re.compile("|".join(f"(?:{pattern})" for pattern in REFUSED.values()))
    assert [line for line in differences if not listed.fullmatch(line)] == []
