"""A simulated radio behind a pty, in a process of its own.

Times are `time.monotonic()`, which all processes share.
"""

import contextlib
import time
from collections.abc import Iterator
from multiprocessing.connection import Connection
from typing import NamedTuple

import trio

from rigserve_backends.items import FREQ
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.device import SimulatedRadio
from rigserve_backends.simulators.pty import Pty
from rigserve_backends.simulators.wire import Wire
from rigserve_backends.vocabulary import Vfo

from .children import Child, child
from .radios import Radio


class Panel(NamedTuple):
    """What the simulated radio shows at one moment."""

    time: float
    frequency: int
    transmitting: bool
    keyed_at: float
    """When it last went on the air."""
    bytes_carried: int


class Simulator:
    """A handle on a simulated radio that runs in a process of its own."""

    def __init__(self, process: Child) -> None:
        self._process = process
        self.path: str = process.receive()

    def look(self) -> Panel:
        panel: Panel = self._process.ask()
        return panel

    def turn_dial(self, hertz: int) -> float:
        """Gives the time at which it was turned."""
        panel: Panel = self._process.ask(hertz)
        return panel.time


@contextlib.contextmanager
def simulated(radio: Radio) -> Iterator[Simulator]:
    with child(_main, radio) as process:
        yield Simulator(process)


def _main(pipe: Connection, radio: Radio) -> None:
    trio.run(_simulate, pipe, radio)


async def _simulate(pipe: Connection, radio: Radio) -> None:
    device = make_simulator(radio.name)
    assert isinstance(device, SimulatedRadio)
    wire = Wire(device, byte_time=radio.byte_time)
    keyed_at = 0.0

    async def note_keying() -> None:
        nonlocal keyed_at
        while True:
            await wire.changes.wait_for(lambda: device.transmitting)
            keyed_at = time.monotonic()
            await wire.changes.wait_for(lambda: not device.transmitting)

    async with Pty() as pty, trio.open_nursery() as nursery:
        nursery.start_soon(wire.run)
        nursery.start_soon(wire.serve, pty)
        nursery.start_soon(note_keying)
        pipe.send(pty.path)
        with contextlib.suppress(EOFError):
            while True:
                await trio.lowlevel.wait_readable(pipe.fileno())
                request, now = pipe.recv(), time.monotonic()
                for hertz in request:
                    device.operate(FREQ[Vfo.A], hertz)
                frequency = device.observe(FREQ[Vfo.A])
                pipe.send(Panel(now, frequency, device.transmitting, keyed_at, wire.bytes_carried))
        nursery.cancel_scope.cancel()
