"""A real driver on a real link, with a simulated device or a script at the far end."""

import contextlib
from collections import deque
from dataclasses import dataclass, replace

import anyio

from rigserve_backends.catalogue import find_model
from rigserve_backends.driver import Driver
from rigserve_backends.link.link import Link
from rigserve_backends.model import Options
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.device import Device
from rigserve_backends.simulators.wire import Wire


@dataclass
class WiredDriver:
    driver: Driver
    device: Device
    wire: Wire
    link: Link


class Script(Device):
    """Expects these requests, byte for byte and in order, and gives each its reply."""

    def __init__(self, *exchanges):
        super().__init__()
        self.expected = deque(exchanges)
        self._heard = b""

    def receive(self, data):
        self._heard += data
        assert self.expected, f"unexpected {self._heard!r}"
        request, reply = self.expected[0]
        assert request.startswith(self._heard), f"expected {request!r}, got {self._heard!r}"
        if self._heard == request:
            self._heard = b""
            self.expected.popleft()
            if reply:
                self.emit(reply)


def build_driver(model_name, *, device=None, conf=None, baud=None, **timing):
    model = find_model(model_name)
    byte_time = model.serial_at(baud).byte_time
    device = device or make_simulator(model.name, conf)
    wire = Wire(device, byte_time=byte_time)
    wire.traffic = deque()
    link = Link("simulator", wire.open, byte_time=byte_time)
    driver = model.create(link, Options(replace(model.timing, **timing), conf or {}))
    return WiredDriver(driver, device, wire, link)


@contextlib.contextmanager
def unwrapped():
    """Let a lone exception out of the groups that nurseries put round it."""
    try:
        yield
    except BaseExceptionGroup as group:
        if len(group.exceptions) == 1:
            raise group.exceptions[0] from None
        raise


@contextlib.asynccontextmanager
async def running(*jobs):
    """Run background jobs around a block."""
    with unwrapped():
        async with anyio.create_task_group() as tasks:
            for job in jobs:
                tasks.start_soon(job)
            yield tasks
            tasks.cancel_scope.cancel()


@contextlib.asynccontextmanager
async def wired_driver(model_name, *, start=True, **options):
    """With `start`, the driver has greeted the radio and read each of its polls once.

    A `Script` must have been used up by the end of the block.
    """
    made = build_driver(model_name, **options)
    async with running(made.wire.run, made.link.run):
        await made.link.tried()
        if start:
            await made.driver.start()
            for item in list(made.driver.polls):
                await made.driver.read(item)
        yield made
        if isinstance(made.device, Script):
            with anyio.move_on_after(1):
                await made.wire.changes.wait_for(lambda: not made.device.expected)
            assert not made.device.expected
