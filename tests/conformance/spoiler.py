"""Spoiling one query of a simulated radio, in any protocol whose commands have a closing byte."""

import contextlib
import math
from dataclasses import dataclass

import trio

from rigserve_backends.items import FREQ, MODE, PTT
from rigserve_backends.simulators.device import SimulatedRadio
from rigserve_backends.vocabulary import Vfo

WAYS = ("silent", "refused", "slow", "malformed", "constant")
SLOW = 1.0
"""Seconds for which a slow query keeps the radio from everything else."""


@dataclass(frozen=True)
class Exchange:
    request: bytes
    reply: bytes
    changed: bool
    """The request changed the radio's frequency, mode or keying."""


class Spoiler:
    """Stands between a wire and its device. It records what draws a reply, and spoils `query`."""

    def __init__(self, device, timing, ending=None):
        self.exchanges = []
        self.query = self.way = None
        self.spoilt = 0
        """How often the query has come."""
        self.ending = ending
        """The byte that closes a command: the first that draws a reply, unless it is given."""
        self._device, self._timing = device, timing
        self._receive, self._emit = device.receive, device.emit
        device.receive, device.emit = self._take, self._collect
        self._request = b""
        self._reply = None
        self._first_replies = {}
        self._held = None
        self._delays, self._delays_due = trio.open_memory_channel(math.inf)

    def freeze(self, query):
        """From now on the query gets the answer that it got last."""
        self._first_replies |= {each.request: each.reply for each in self.exchanges}
        self.query, self.way = query, "constant"

    async def run(self):
        async for seconds in self._delays_due:
            await trio.sleep(seconds)
            self._close()
            pause = self._timing.guard
            while self._held:
                await trio.sleep(pause)
                byte, self._held = self._held[:1], self._held[1:]
                pause = self._timing.guard if byte == self.ending else self._timing.byte_gap
                if self._feed(byte):
                    break
            else:
                self._held = None

    def _take(self, data):
        for byte in data:
            if self._held is None:
                self._feed(bytes([byte]))
            else:
                self._held += bytes([byte])

    def _feed(self, byte):
        """Gives whether the radio is now busy, with what follows held back."""
        self._request += byte
        if self.ending is None:
            if reply := self._pass(byte):
                self.ending, self._request = byte, b""
                self._emit(reply)
        elif byte != self.ending:
            if reply := self._pass(byte):
                self._emit(reply)
        elif self._request == self.query and self.way in ("slow", "refused"):
            if self.way == "refused":  # a byte too many draws the protocol's own complaint
                self._pass(b"~")
            self._held = self._held or b""
            self._delays.send_nowait(SLOW if self.way == "slow" else self._timing.byte_gap)
            return True
        else:
            self._close()
        return False

    def _close(self):
        request, self._request = self._request, b""
        before = self._settings()
        reply = self._pass(self.ending)
        if reply:
            self.exchanges.append(Exchange(request, reply, self._settings() != before))
        first = self._first_replies.setdefault(request, reply)
        if request == self.query:
            self.spoilt += 1
            body = reply.rstrip(self.ending + b"\r\n")
            malformed = body[:-1] + b"~~" + reply[len(body) :]
            reply = {"silent": b"", "malformed": malformed, "constant": first}.get(self.way, reply)
        if reply:
            self._emit(reply)

    def _settings(self):
        device = self._device
        found = []
        if self.query is None and isinstance(device, SimulatedRadio):
            for item in (FREQ[Vfo.A], MODE[Vfo.A], PTT):
                with contextlib.suppress(KeyError):
                    found.append(device.observe(item))
        return found

    def _pass(self, byte):
        self._reply = b""
        self._receive(byte)
        reply, self._reply = self._reply, None
        return reply

    def _collect(self, data):
        if self._reply is None:
            self._emit(data)
        else:
            self._reply += data


def take_one_command_a_write(wire, ending):
    write = wire.write
    wire.write = lambda data: write(b"".join(data.partition(ending)[:2]))
