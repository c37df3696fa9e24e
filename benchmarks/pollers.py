"""The polling clients: one process, bare sockets and one `epoll`, so that they cost little."""

import ctypes
import heapq
import random
import select
import socket
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from multiprocessing.connection import Connection

from .radios import READS
from .servers import HOST

PERIOD = (0.15, 0.25)
"""Seconds between a client's bursts: five a second, in a phase that keeps drifting."""


class Sighting(ctypes.Structure):
    """Shared memory: a frequency to look out for, and when a client first read it."""

    _fields_ = (("hertz", ctypes.c_int64), ("time", ctypes.c_double))


@dataclass
class Polled:
    """What the polling clients measured."""

    times: list[float] = field(default_factory=list)
    """Of the reads that succeeded."""
    errors: Counter[str] = field(default_factory=Counter)
    cpu_time: float = 0.0


def is_complete(reply: bytes, lines: int) -> bool:
    """An error is one line, however many were due."""
    return reply.count(b"\n") >= (1 if reply.startswith(b"RPRT") else lines)


class _Client:
    """One client that polls in bursts, on a socket that does not block."""

    def __init__(self, port: int, reads: Sequence[str], seed: str) -> None:
        self.socket = socket.create_connection((HOST, port), timeout=30)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.sendall(b"\\chk_vfo\n")  # rigctld's backlog is short: see each one accepted
        self.socket.recv(100)
        self.socket.setblocking(False)
        self.chance = random.Random(seed)
        self.due = 0.0
        self._reads = reads
        self._step = 0
        self._sent = 0.0
        self._reply = b""

    def ask(self) -> None:
        request = self._reads[self._step].encode() + b"\n"
        self._sent = time.monotonic()
        self.socket.send(request)

    def hear(self, polled: Polled, sighting: Sighting) -> bool:
        """Take what has come, and ask the next. Gives whether the burst is over."""
        data, now = self.socket.recv(4096), time.monotonic()
        if not data:
            raise ConnectionError("the server hung up on a polling client")
        self._reply += data
        read = self._reads[self._step]
        if not is_complete(self._reply, READS[read]):
            return False
        reply, self._reply = self._reply, b""
        if reply.startswith(b"RPRT"):
            polled.errors[f"`{read}` gave {reply.decode().strip()}"] += 1
        else:
            polled.times.append(now - self._sent)
            if read == "f" and int(reply) == sighting.hertz and not sighting.time:
                sighting.time = now
        self._step = (self._step + 1) % len(self._reads)
        if self._step:
            self.ask()
            return False
        # A client that has fallen behind does not catch up, which flatters a slow server.
        self.due = max(now, self.due + self.chance.uniform(*PERIOD))
        return True


def poll(
    pipe: Connection, port: int, count: int, reads: Sequence[str], seed: int, sighting: Sighting
) -> None:
    """Says when it has begun. Answers each request with a `Polled` for the time since the last."""
    made = [_Client(port, reads, f"{seed} {number}") for number in range(count)]
    clients = {client.socket.fileno(): client for client in made}
    waiting = select.epoll()
    for descriptor in (pipe.fileno(), *clients):
        waiting.register(descriptor, select.EPOLLIN)
    for client in made:
        client.due = time.monotonic() + client.chance.uniform(0, sum(PERIOD) / 2)
    resting = sorted((client.due, descriptor) for descriptor, client in clients.items())
    polled, cpu_before = Polled(), time.process_time()
    pipe.send(None)
    while True:
        timeout = max(0, resting[0][0] - time.monotonic()) if resting else None
        for descriptor, _ in waiting.poll(timeout):
            if descriptor not in clients:
                pipe.recv()
                polled.cpu_time = time.process_time() - cpu_before
                pipe.send(polled)
                polled, cpu_before = Polled(), time.process_time()
            elif clients[descriptor].hear(polled, sighting):
                heapq.heappush(resting, (clients[descriptor].due, descriptor))
        while resting and resting[0][0] <= time.monotonic():
            clients[heapq.heappop(resting)[1]].ask()
