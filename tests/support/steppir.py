"""A simulated SteppIR that follows a radio under test."""

import contextlib
from collections import deque
from dataclasses import dataclass, field

import trio

from rigserve.station.antenna import AntennaSettings, Follower
from rigserve_backends.items import FREQ
from rigserve_backends.link.link import Link
from rigserve_backends.radios.steppir import STEPPIR
from rigserve_backends.radios.steppir.controller import Controller
from rigserve_backends.simulators.steppir import SimulatedSteppir
from rigserve_backends.simulators.wire import Wire
from rigserve_backends.vocabulary import Ptt, Vfo
from tests.support.live import live
from tests.support.station import Rig, build_rig, run_rig


@dataclass
class Tower:
    antenna: Follower
    device: SimulatedSteppir
    wire: Wire
    link: Link

    @property
    def jobs(self):
        return [self.wire.run, self.link.run]


def add_tower(radio, device=None, **settings):
    """Before the radio is run. `settings` are those of AntennaSettings."""
    device = device or SimulatedSteppir()
    wire = Wire(device, byte_time=STEPPIR.serial.byte_time)
    wire.traffic = deque()
    link = Link("tower", wire.open, byte_time=wire.byte_time)
    antenna = Follower(radio, Controller(link), AntennaSettings(**settings))
    radio.antennas.append(antenna)
    return Tower(antenna, device, wire, link)


def commands(wire):
    """The letter of each frame that was sent, status requests aside."""
    sent = (entry.data for entry in wire.traffic if entry.direction == "to device")
    return "".join(chr(data[8]) for data in sent if len(data) == 11)


@dataclass
class Shack:
    """A radio with antennas, and a record of every moment at which key and motors overlapped."""

    rig: Rig
    towers: list[Tower]
    clashes: list[str] = field(default_factory=list)

    def __post_init__(self):
        self.radio, self.tower = self.rig.radio, self.towers[0]
        self.antenna, self.steppir = self.tower.antenna, self.tower.device
        self.client = self.rig.client()
        for tower in self.towers:
            tower.device.on_move = self._check_move

    def _check_move(self):
        if self.rig.device.transmitting:
            self.clashes.append("motors started while keyed")

    async def watch_key(self):
        while True:
            await self.rig.wire.changes.wait_for(lambda: self.rig.device.transmitting)
            if any(tower.device.moving for tower in self.towers):
                self.clashes.append("keyed while motors ran")
            await self.rig.wire.changes.wait_for(lambda: not self.rig.device.transmitting)

    def dial(self, frequency):
        self.rig.device.operate(FREQ[Vfo.A], frequency)

    async def tune(self, frequency):
        await self.radio.set_frequency(self.client, frequency)

    async def key(self):
        """Gives the seconds that it took."""
        began = trio.current_time()
        await self.radio.set_ptt(self.client, Ptt.ON)
        return trio.current_time() - began

    async def unkey(self):
        await self.radio.set_ptt(self.client, Ptt.OFF)


@contextlib.asynccontextmanager
async def shack(*devices, made=None, clashes=(), **settings):
    """For the virtual clock. The radio starts on 14.2 MHz, as a simulated antenna does."""
    made = made or build_rig()
    made.device.operate(FREQ[Vfo.A], 14_200_000)
    towers = [add_tower(made.radio, device, **settings) for device in devices or [None]]
    station = Shack(made, towers)
    async with run_rig(made, station.watch_key, *(job for tower in towers for job in tower.jobs)):
        await trio.sleep(1)
        yield station
    assert station.clashes == list(clashes)
    assert not any(tower.device.overruns for tower in towers)


def radioinfo(hertz, **fields):
    """A datagram in N1MM's form, made without the project's own builder."""
    given = {"app": "N1MM", "RadioNr": 1, "Freq": hertz // 10, "TXFreq": hertz // 10, **fields}
    body = "".join(f"<{name}>{value}</{name}>" for name, value in given.items())
    return f'<?xml version="1.0" encoding="utf-8"?>\r\n<RadioInfo>{body}</RadioInfo>'.encode()


def live_steppir(**options):
    """On the real clock, with motors quick enough for that."""
    return live("steppir", devices=[SimulatedSteppir(lag=0.1, full_travel=1)], **options)
