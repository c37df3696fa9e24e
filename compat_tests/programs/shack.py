"""rigserve on a simulated radio over a pty, with the means to judge what a client did to it."""

import contextlib
import re
from typing import NamedTuple

from compat_tests.programs.rigctl import rigctl
from rigserve_backends.items import FREQ, MODE, SPLIT, VFO
from rigserve_backends.vocabulary import Mode, Vfo
from tests.support.live import live
from tests.support.process import Server, eventually

A, B = FREQ[Vfo.A], FREQ[Vfo.B]
_EVENTS = r"(?m)^.*(?:RPRT -|failed|offline|connected|< b'[A-Z] ).*"
_PATIENT = ("-C", "timeout=2000")
"""On a busy machine the simulator can stall for longer than any radio would."""


class Over(NamedTuple):
    frequency: int
    mode: Mode


class Shack:
    """A simulated radio behind a running rigserve, with a record of what it transmitted."""

    def __init__(self, radio, server):
        self.radio, self.server, self.port = radio, server, server.port
        self.overs = []
        """What the radio sent on each time it was keyed, however briefly."""
        self._own_connections = 0
        radio.call(self._note_overs, radio.device)

    def _note_overs(self, device):
        receive = device.receive

        def noting(data):
            for byte in data:
                before = device.transmitting
                receive(bytes([byte]))
                if device.transmitting and not before:
                    split = device.observe(SPLIT)
                    vfo = split.tx if split.on else device.observe(VFO)
                    self.overs.append(Over(device.observe(FREQ[vfo]), device.observe(MODE[vfo])))

        device.receive = noting

    def becomes(self, item, value):
        eventually(lambda: self.radio.observe(item) == value, f"{item} = {value}")

    def wait_for_over(self, count):
        eventually(lambda: len(self.overs) >= count, f"over number {count}")

    def wait_until_unkeyed(self):
        eventually(lambda: not self.radio.transmitting, "unkeying")

    def rigctl(self, commands):
        self._own_connections += 1
        return rigctl(2, f"127.0.0.1:{self.port}", commands)

    def assert_undisturbed(self, programs=1, errors=()):
        """Only these errors were given, and nobody reconnected as WSJT-X does at a bad reply.

        This stops the server, since only then is its log complete.
        """
        assert self.server.stop() == 0
        log = self.server.log
        replies = re.findall(r"rigctld client \S+ > (.*)", log)
        assert replies, "the log shows no replies"
        found = re.findall(r"RPRT (-\d+)", "\n".join(replies))
        reasons = re.findall(r"rigctld client \S+ (\w+ failed.*)", log)
        assert set(map(int, found)) == set(errors), f"error replies {found}: {reasons}"
        peers = re.findall(r"rigctld client (\S+) connected", log)
        theirs = len(peers) - self._own_connections
        said = {peer: re.findall(rf"{re.escape(peer)} < (.*)", log)[-3:] for peer in peers}
        assert theirs == programs, f"{theirs} connections; the last words of each were {said}"


@contextlib.contextmanager
def open_shack(model="ts870s", *flags, frequency=14_074_000, mode=Mode.USB):
    baud = 4800 if model in ("ts50s", "ts790") else 9600
    with live(model, baud=baud) as radio:
        radio.operate(A, frequency)
        radio.operate(MODE[Vfo.A], mode)
        flags = ("-vvvv", *_PATIENT, *flags)
        with Server("-m", model, "-r", radio.address, "-s", baud, *flags) as server:
            try:
                yield Shack(radio, server)
            except Exception:
                # By the time a wait runs out, polls have pushed the cause far up the log.
                print(*re.findall(_EVENTS, server.log), sep="\n")
                raise
