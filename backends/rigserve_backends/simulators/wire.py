"""A simulated serial cable: it paces bytes at the baud rate and goes wrong on demand."""

import contextlib
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import anyio
from anyio.abc import ByteStream

from ..changes import Changes
from ..errors import LinkDown
from ..link.port import ModemLine, Port
from .device import Device, SimulatedRadio

THINKING_TIME = 0.004


@dataclass
class Faults:
    """What is to go wrong on a wire. Each count is of the next writes or replies to spoil."""

    silent: bool = False
    """Nothing crosses in either direction."""
    lost_requests: int = 0
    lost_replies: int = 0
    garbled_replies: int = 0
    """The middle byte is replaced by one that no protocol here allows in that place."""
    truncated_replies: int = 0
    noise: bytes = b""
    """Comes once, in front of the next reply."""
    trickle: bool = False
    """Replies arrive a byte at a time."""

    def take(self, count: str) -> bool:
        left: int = getattr(self, count)
        setattr(self, count, max(0, left - 1))
        return left > 0


@dataclass(frozen=True)
class Traffic:
    """Bytes that crossed the wire, as recorded for tests."""

    time: float
    """When the computer wrote the bytes, or when it got them."""
    direction: Literal["to device", "to computer"]
    data: bytes


class Wire:
    """Joins devices to one computer, through `open` in memory or `serve` on a real stream."""

    def __init__(
        self,
        *devices: Device,
        byte_time: float,
        thinking_time: float = THINKING_TIME,
        ptt_line: ModemLine | None = None,
    ) -> None:
        self.devices = devices
        self.byte_time = byte_time
        self.thinking_time = thinking_time
        self.ptt_line = ptt_line
        self.echoes = any(device.echoes for device in devices)
        self.faults = Faults()
        self.lines = dict.fromkeys(ModemLine, False)
        self.traffic: deque[Traffic] = deque(maxlen=2000)
        """The latest traffic. Replace it with an unbounded deque to keep everything."""
        self.bytes_carried = 0
        self.changes = Changes()
        """Notified whenever a device or the computer has been given something."""
        self._plugged = True
        self._port: _WirePort | None = None
        self._down = _Direction(self._reach_devices)
        self._up = _Direction(self._reach_computer)
        self._answering = False
        for device in devices:
            device.emit = self._emitter(device)

    async def run(self) -> None:
        async with anyio.create_task_group() as tasks:
            tasks.start_soon(self._down.run)
            tasks.start_soon(self._up.run)
            for device in self.devices:
                tasks.start_soon(device.run)

    async def open(self) -> Port:
        """The computer's end. Opening it again breaks the earlier one."""
        await anyio.sleep(0)
        if not self._plugged:
            raise LinkDown("the simulated adapter is unplugged")
        self._disconnect()
        self._port = _WirePort(self)
        return self._port

    async def serve(self, stream: ByteStream) -> None:
        """Carry the bytes of a pty or a connection until it ends or the wire is unplugged."""
        ended = (LinkDown, anyio.EndOfStream, anyio.BrokenResourceError, anyio.ClosedResourceError)

        async def copy(source: ByteStream, sink: ByteStream) -> None:
            with contextlib.suppress(*ended):
                while True:
                    await sink.send(await source.receive())
            tasks.cancel_scope.cancel()

        with contextlib.suppress(LinkDown):
            async with await self.open() as port, anyio.create_task_group() as tasks:
                tasks.start_soon(copy, stream, port)
                tasks.start_soon(copy, port, stream)

    def unplug(self) -> None:
        self._plugged = False
        self._disconnect()

    def plug(self) -> None:
        self._plugged = True

    def sent(self) -> bytes:
        """All that the computer wrote, as far back as `traffic` goes."""
        return b"".join(entry.data for entry in self.traffic if entry.direction == "to device")

    def inject(self, data: bytes) -> None:
        """Put bytes on the wire toward the computer, as noise or another device would."""
        self._toward_computer(data, anyio.current_time())

    def set_line(self, line: ModemLine, high: bool) -> None:
        self.lines[line] = high
        if line is self.ptt_line:
            for device in self.devices:
                if isinstance(device, SimulatedRadio):
                    device.key_line(high)
        self.changes.notify()

    def write(self, data: bytes) -> None:
        """Take bytes from the computer."""
        now = anyio.current_time()
        self._record("to device", data)
        if self.faults.silent or self.faults.take("lost_requests"):
            return
        for byte in data:
            self._down.put(bytes([byte]), now, self.byte_time)
        if self.echoes:
            self._toward_computer(data, now)

    def release(self, port: Port) -> None:
        if port is self._port:
            self._disconnect()

    def _disconnect(self) -> None:
        if self._port is not None:
            self._port.break_off()
            self._port = None
            for line in (ModemLine.RTS, ModemLine.DTR):
                self.set_line(line, False)

    def _record(self, direction: Literal["to device", "to computer"], data: bytes) -> None:
        self.bytes_carried += len(data)
        self.traffic.append(Traffic(anyio.current_time(), direction, data))

    def _emitter(self, device: Device) -> Callable[[bytes], None]:
        def emit(data: bytes) -> None:
            faults = self.faults
            self.changes.notify()
            if not device.powered or faults.silent or faults.take("lost_replies"):
                return
            middle = len(data) // 2
            if faults.take("garbled_replies"):
                data = data[:middle] + b"\xff" + data[middle + 1 :]
            if faults.take("truncated_replies"):
                data = data[:middle]
            data, faults.noise = faults.noise + data, b""
            if self._answering:
                self._toward_computer(data, self._down.delivering + self.thinking_time)
            else:
                self._toward_computer(data, anyio.current_time())

        return emit

    def _toward_computer(self, data: bytes, start: float) -> None:
        for piece in [bytes([byte]) for byte in data] if self.faults.trickle else [data]:
            self._up.put(piece, start, len(piece) * self.byte_time)

    def _reach_devices(self, data: bytes) -> None:
        self._answering = True
        try:
            for device in self.devices:
                if device.powered:
                    device.receive(data)
        finally:
            self._answering = False
        self.changes.notify()

    def _reach_computer(self, data: bytes) -> None:
        self._record("to computer", data)
        if self._port is not None:
            self._port.deliver(data)
        self.changes.notify()


class _Direction:
    """One way along the cable. Each piece arrives when its last bit has."""

    def __init__(self, deliver: Callable[[bytes], None]) -> None:
        self.delivering = -math.inf
        """When the piece being delivered was due, which a busy machine may have overslept."""
        self._deliver = deliver
        self._queue: deque[tuple[float, bytes]] = deque()
        self._busy_until = -math.inf
        self._queued = Changes()

    def put(self, data: bytes, start: float, duration: float) -> None:
        self._busy_until = max(self._busy_until, start) + duration
        self._queue.append((self._busy_until, data))
        self._queued.notify()

    async def run(self) -> None:
        while True:
            await self._queued.wait_for(lambda: self._queue)
            self.delivering, data = self._queue.popleft()
            if self.delivering > anyio.current_time():
                await anyio.sleep_until(self.delivering)
            self._deliver(data)


class _WirePort(Port):
    """The computer's end of a wire, as a port in memory."""

    def __init__(self, wire: Wire) -> None:
        self._wire = wire
        self._inbox = b""
        self._broken = False
        self._arrived = Changes()

    def deliver(self, data: bytes) -> None:
        self._inbox += data
        self._arrived.notify()

    def break_off(self) -> None:
        self._broken = True
        self._arrived.notify()

    def _check(self) -> None:
        if self._broken:
            raise LinkDown("the simulated adapter was unplugged")

    async def receive(self, max_bytes: int = 4096) -> bytes:
        await self._arrived.wait_for(lambda: self._inbox or self._broken)
        self._check()
        data, self._inbox = self._inbox[:max_bytes], self._inbox[max_bytes:]
        return data

    async def send(self, item: bytes) -> None:
        self._check()
        self._wire.write(item)

    async def set_line(self, line: ModemLine, high: bool) -> None:
        self._check()
        self._wire.set_line(line, high)

    async def get_line(self, line: ModemLine) -> bool:
        self._check()
        return self._wire.lines[line]

    async def wait_high(self, line: ModemLine) -> None:
        await self._wire.changes.wait_for(lambda: self._wire.lines[line])

    async def aclose(self) -> None:
        self._wire.release(self)
