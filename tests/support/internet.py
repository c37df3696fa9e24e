"""A rigserve at home and one at a shack, with a slow and unreliable network in memory between."""

import contextlib
import math
from collections import deque
from dataclasses import dataclass

import trio

from rigserve.station.radio import Radio
from rigserve.station.settings import RadioSettings
from rigserve.station.station import run_radios
from rigserve_backends.catalogue import find_model
from rigserve_backends.changes import Changes
from rigserve_backends.errors import LinkDown
from rigserve_backends.link.link import Link
from rigserve_backends.link.port import Port
from rigserve_backends.model import Options
from tests.support.driver import running, unwrapped
from tests.support.rigctld import MemoryServer, serving
from tests.support.station import Rig, build_rig, run_rig

UP, DOWN = "to the shack", "to home"
HANDSHAKES = 2
"""Round trips that TCP and TLS take."""
TLS_RECORD = 22
"""Bytes that TLS adds to each write."""


class Internet:
    """Delays every write by half a round trip. A stall holds writes back, and loses none."""

    def __init__(self, server, round_trip):
        self.server = server
        self.round_trip = round_trip
        self.bytes_carried = 0
        self.connections = []
        self._stalled_until = {UP: -math.inf, DOWN: -math.inf}

    def stall(self, seconds, ways=(UP, DOWN)):
        for way in ways:
            self._stalled_until[way] = trio.current_time() + seconds

    def cut(self, *, shack_notices=True):
        for connection in self.connections[-1:]:
            connection.cut(shack_notices)

    async def cross(self, way, sent_at):
        await trio.sleep_until(sent_at + self.round_trip / 2)
        while trio.current_time() < self._stalled_until[way]:
            await trio.sleep_until(self._stalled_until[way])

    async def open(self):
        for way in (UP, DOWN) * HANDSHAKES:
            await self.cross(way, trio.current_time())
        self.connections.append(connection := _Connection(self))
        self._tasks.start_soon(connection.run)
        return connection

    async def run(self):
        async with trio.open_nursery() as self._tasks:
            await trio.sleep_forever()


class _Connection(Port):
    def __init__(self, internet):
        self._internet = internet
        self._client = internet.server.connect()
        self._queues = {UP: deque(), DOWN: deque()}
        self._inbox = b""
        self._broken = False
        self._scope = trio.CancelScope()
        self._changes = Changes()

    async def run(self):
        with self._scope:
            async with trio.open_nursery() as nursery:
                nursery.start_soon(self._carry, UP, self._reach_shack)
                nursery.start_soon(self._carry, DOWN, self._reach_home)
                while reply := await self._client.reply(patience=math.inf):
                    self._put(DOWN, reply.encode("latin-1"))
                self._put(DOWN, b"")

    def _put(self, way, data):
        """Nothing stands for the end of the connection."""
        self._internet.bytes_carried += len(data) + TLS_RECORD
        self._queues[way].append((trio.current_time(), data))
        self._changes.notify()

    async def _carry(self, way, deliver):
        data = None
        while data != b"":
            await self._changes.wait_for(lambda: self._queues[way])
            sent_at, data = self._queues[way].popleft()
            await self._internet.cross(way, sent_at)
            deliver(data)

    def _reach_shack(self, data):
        self._client.send(data)
        if not data:
            self._client.close()  # a tunnel makes any end an orderly one

    def _reach_home(self, data):
        self._inbox += data
        self._broken |= not data
        self._changes.notify()

    def cut(self, shack_notices):
        self._scope.cancel()
        self._reach_home(b"")
        if shack_notices:
            self._client.reset()

    async def receive(self, max_bytes=4096):
        await self._changes.wait_for(lambda: self._inbox or self._broken)
        if not self._inbox:
            raise LinkDown("the shack closed the connection")
        data, self._inbox = self._inbox, b""
        return data

    async def send(self, item):
        self._put(UP, item)

    async def aclose(self):
        self._put(UP, b"")


def build_home(internet, conf=None, paired=False, **settings):
    """Gives the radio, and the jobs that it rests on."""
    model, link = find_model("net"), Link("shack:4534", internet.open, networked=True)
    link.paired = paired
    driver = model.create(link, Options(model.timing, conf or {}))
    return Radio("home", model, driver, link, RadioSettings(**settings)), [link.run]


@contextlib.asynccontextmanager
async def run_home(internet, **options):
    radio, jobs = build_home(internet, **options)
    with unwrapped():
        async with run_radios([radio], jobs):
            await radio.started()
            yield radio


@dataclass
class Remote:
    """`home` and `shack` serve the rigctld protocol."""

    rig: Rig
    shack: MemoryServer
    internet: Internet
    radio: Radio = None
    home: MemoryServer = None

    @property
    def on_air(self):
        return self.rig.device.transmitting


@contextlib.asynccontextmanager
async def far_shack(made=None, *jobs, round_trip=0.4, rules=None):
    made = made or build_rig()
    async with run_rig(made, *jobs), serving(made.radio, rules) as server:
        internet = Internet(server, round_trip)
        async with running(internet.run):
            await trio.sleep(1)
            with trio.fail_after(400):
                yield Remote(made, server, internet)


@contextlib.asynccontextmanager
async def remote(made=None, *jobs, round_trip=0.4, rules=None, **options):
    """`options` are home's `conf` and the fields of its RadioSettings."""
    async with (
        far_shack(made, *jobs, round_trip=round_trip, rules=rules) as both,
        run_home(both.internet, **options) as both.radio,
        serving(both.radio) as both.home,
    ):
        yield both
