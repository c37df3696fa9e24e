"""An RFC 2217 server in front of a simulated wire. Unlike a pty, it has modem lines."""

import contextlib
import math
import types

import anyio
from anyio.abc import SocketListener
from serial.rfc2217 import PortManager

from rigserve.server.listen import bind
from rigserve_backends.errors import LinkDown
from rigserve_backends.link.port import ModemLine

_ENDED = (LinkDown, anyio.EndOfStream, anyio.BrokenResourceError, anyio.ClosedResourceError)


def _line(line):
    return property(lambda uart: uart.wire.lines[line], lambda uart, high: uart.set(line, high))


class _Uart:
    """What a PortManager takes for a serial port."""

    baudrate, bytesize, parity, stopbits = 9600, 8, "N", 1
    xonxoff = rtscts = break_condition = ri = False
    rts, dtr, cts, dsr, cd = (_line(ModemLine[n]) for n in ("RTS", "DTR", "CTS", "DSR", "CD"))

    def __init__(self, wire, raised):
        self.wire = wire
        self._raised = raised

    def set(self, line, high):
        if high:
            self._raised.append(line)
        self.wire.set_line(line, high)

    def reset_input_buffer(self):
        pass

    reset_output_buffer = reset_input_buffer


class RemoteAdapter:
    """Serves a `Live` that was made with `plugged=False`. Give `address` after `-r` or `-p`.

    It leaves the lines as they are when a connection ends, so that only the client can unkey.
    Without `carries_data` it is a second adapter, wired for its lines alone.
    """

    def __init__(self, live, *, carries_data=True, reports_lines=True):
        self.raised = []
        """Each line that a client has raised, each time."""
        self.connections = 0
        """How many are open."""
        self._live = live
        self._wire = live.wire
        self._carries_data = carries_data
        self._reports_lines = reports_lines
        self._port = 0
        self.plug()
        self.address = f"rfc2217://127.0.0.1:{self._port}"

    def plug(self):
        _, self._serving = self._live.portal.start_task(self._listen)

    def unplug(self):
        scope, done = self._serving
        self._live.call(scope.cancel)
        self._live.call(done.wait)

    async def _listen(self, task_status):
        sock, done = bind("127.0.0.1", self._port)[0], anyio.Event()
        self._port = sock.getsockname()[1]
        async with await SocketListener.from_socket(sock) as listener:
            with anyio.CancelScope() as scope:
                task_status.started((scope, done))
                await listener.serve(self._serve)
        done.set()

    async def _serve(self, stream):
        wire = self._wire
        outbox, outgoing = anyio.create_memory_object_stream(math.inf)
        manager = PortManager(
            _Uart(wire, self.raised), types.SimpleNamespace(write=outbox.send_nowait)
        )
        if not self._reports_lines:
            manager.check_modem_lines = lambda force_notification=False: None

        async def from_client():
            while True:
                data = b"".join(manager.filter(await stream.receive()))
                if data and self._carries_data:
                    wire.write(data)

        async def to_client():
            async for data in outgoing:
                await stream.send(data)

        async def from_device():
            while True:
                outbox.send_nowait(b"".join(manager.escape(await port.receive())))

        async def watch_lines():
            while True:
                await wire.changes.wait()
                manager.check_modem_lines()

        async def until_ended(job):
            with contextlib.suppress(*_ENDED):
                await job()
            tasks.cancel_scope.cancel()

        jobs = [from_client, to_client, watch_lines]
        if self._carries_data:
            lines = dict(wire.lines)
            port = await wire.open()  # never closed, since that would drop the lines
            for line, high in lines.items():
                wire.set_line(line, high)
            jobs.append(from_device)
        self.connections += 1
        try:
            async with stream, outbox, outgoing, anyio.create_task_group() as tasks:
                for job in jobs:
                    tasks.start_soon(until_ended, job)
        finally:
            self.connections -= 1
