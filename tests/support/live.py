"""A simulated device on the real clock, behind a real pty or TCP port, for blocking tests."""

import contextlib
import os
import sys
import tempfile
from collections import deque
from pathlib import Path

import anyio
import pytest
from anyio.from_thread import start_blocking_portal

from rigserve.runtime.offering import serve_tcp
from rigserve.server.listen import bind
from rigserve_backends.catalogue import find_model
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.pty import Pty
from rigserve_backends.simulators.wire import Wire
from tests.support.process import eventually


class Live:
    """`address` is what to give after `-r`. The device runs in a thread: reach it by `call`."""

    def __init__(self, portal, wire, link):
        self.wire = wire
        self.device = wire.devices[0]
        self.address = str(link or "127.0.0.1:0")
        self.portal = portal
        self._link = link
        self._serving = None

    def call(self, function, *arguments):
        return self.portal.call(function, *arguments)

    def observe(self, item):
        return self.call(self.device.observe, item)

    def operate(self, item, value):
        self.call(self.device.operate, item, value)

    @property
    def transmitting(self):
        return self.call(lambda: self.device.transmitting)

    def sent(self):
        return self.call(self.wire.sent)

    def wait_for(self, condition):
        """`condition` runs in the device's thread, so it looks at `device` and `wire` directly."""
        eventually(lambda: self.call(condition))

    def plug(self):
        """As with an adapter, the path comes back but the device behind it is a new one."""
        _, self._serving = self.portal.start_task(self._serve)

    def unplug(self):
        scope, done = self._serving
        self.call(scope.cancel)
        self.call(done.wait)

    async def _serve(self, task_status):
        done = anyio.Event()
        with anyio.CancelScope() as scope:
            if self._link is None:
                host, _, port = self.address.partition(":")
                sock = bind(host, int(port))[0]
                self.address = f"{host}:{sock.getsockname()[1]}"
                task_status.started((scope, done))
                await serve_tcp(self.wire, sock)
            else:
                async with Pty() as pty:
                    os.symlink(pty.path, self._link)
                    try:
                        task_status.started((scope, done))
                        await self.wire.serve(pty)
                    finally:
                        self._link.unlink()
        done.set()


@contextlib.contextmanager
def live(model="ts870s", *, baud=9600, tcp=False, devices=None, plugged=True, **wire_options):
    if sys.platform == "win32" and not tcp:
        pytest.skip("needs a pty")
    found = find_model(model)
    devices = devices or [make_simulator(found.name)]
    wire = Wire(*devices, byte_time=found.serial_at(baud).byte_time, **wire_options)
    wire.traffic = deque()
    with tempfile.TemporaryDirectory() as folder, start_blocking_portal("trio") as portal:
        made = Live(portal, wire, None if tcp else Path(folder, "tty"))
        running = portal.start_task_soon(wire.run)
        try:
            if plugged:
                made.plug()
            yield made
            assert not running.done(), running.exception()
        finally:
            portal.call(portal.stop, True)
