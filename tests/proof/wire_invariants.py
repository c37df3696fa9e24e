"""Judges the traffic on a simulated wire: one exchange at a time, and guard times kept."""

import math
import re

import trio

from rigserve_backends.changes import Changes

MIN_TIMEOUT = 0.05
"""No driver gives up on an answer sooner."""
CATCH_UP = 0.5
ROUNDING = 1e-6
COUNTED_FAULTS = ("lost_requests", "lost_replies", "garbled_replies", "truncated_replies")
KENWOOD_KEY = b"TX;"
"""It has no answer of its own, and may be sent while a poll's is awaited."""
KENWOOD_POLL = re.compile(rb"((?!RX|TX)[A-Z]{2};|SM0;)+")


class Cable(Changes):
    """Stands in for the wire's record of traffic and for its `changes`, to see each at once."""

    def __init__(self, wire, guard, complain):
        super().__init__()
        self.wire = wire
        self.listeners = []
        self.plugged = True
        self._guard = guard
        self._complain = complain
        self._request = self._after_key = None
        self._answered_at = None
        self._troubled_at = self._excused_until = -math.inf
        wire.traffic = wire.changes = self

    def notify(self):
        if self._after_key and self._after_key[1]():
            self.wire.faults.lost_replies, self._after_key = self._after_key[0], None
        for listener in self.listeners:
            listener()
        super().notify()

    def calm_for(self):
        """Seconds since the last fault was seen to be in force."""
        faults, device = self.wire.faults, self.wire.devices[0]
        spoilt = any(getattr(faults, name) for name in COUNTED_FAULTS) or faults.noise
        if spoilt or faults.silent or device.refusals or not (self.plugged and device.powered):
            self.note_trouble()
        return trio.current_time() - self._troubled_at

    def note_trouble(self):
        self._troubled_at = trio.current_time()

    def note_stall(self):
        """A reply that a stall has made late may be taken for that of the request's repeat."""
        self.note_trouble()
        self._excused_until = trio.current_time() + CATCH_UP

    def check_overruns(self):
        """A stall stops the simulated wire too, so what was on it arrives just before the next."""
        device = self.wire.devices[0]
        if device.overruns and trio.current_time() > self._excused_until:
            self._complain("a command overran the device's input")
        device.overruns = 0

    def plug(self, plugged):
        self.note_trouble()
        self.plugged = plugged
        self.wire.plug() if plugged else self.wire.unplug()

    def spoil_after_key(self, replies, keyed):
        """Lose the replies that follow the next key, which the radio will thus have obeyed."""
        self._after_key = replies, keyed

    def heal(self):
        self._after_key = None
        self.plug(True)
        self.wire.faults = type(self.wire.faults)()
        self.wire.devices[0].refusals = 0
        self.wire.devices[0].switch_power(True)

    def append(self, entry):
        self.calm_for()
        if entry.data == KENWOOD_KEY and self._awaits_a_poll():
            return  # the next request must still wait for the poll
        if entry.direction == "to device":
            if self._request is not None and entry.time > self._excused_until:
                self._judge(self._request, entry)
            self._request, self._answered_at = entry, None
        elif self._request and self._answered_at is None and entry.data != self._request.data:
            self._answered_at = entry.time

    def _awaits_a_poll(self):
        awaited = self._request and self._answered_at is None
        return awaited and KENWOOD_POLL.fullmatch(self._request.data)

    def _judge(self, before, request):
        sent = before.time + len(before.data) * self.wire.byte_time
        if self._answered_at is not None:
            ended = min(self._answered_at, sent + MIN_TIMEOUT)
        else:
            ended = sent + MIN_TIMEOUT
        if before.data == KENWOOD_KEY or before.data.startswith(b"@A"):  # a SteppIR set
            ended = min(ended, sent)
        if request.time < ended - ROUNDING:
            self._complain(f"{request.data} was sent during the exchange of {before.data}")
        elif request.time < ended + self._guard - ROUNDING:
            self._complain(f"{request.data} was sent in the guard time after {before.data}")
