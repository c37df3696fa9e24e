"""A cable whose two ends may run at different speeds, worked out bit by bit."""

import contextlib
import math
from collections import deque

import anyio

from rigserve_backends.link.port import ModemLine, Port, SerialSettings
from rigserve_backends.probing.line import Line
from rigserve_backends.simulators.wire import Wire
from tests.support.driver import running


def as_heard(data, sent, baud, *, sample_at=0.5, keeps_broken=True):
    """What a UART at `baud` makes of bytes sent back to back with the settings `sent`.

    It samples each bit `sample_at` of the way through. Some UARTs drop a byte with no stop bit.
    """
    bits = [
        bit
        for byte in data
        for bit in (0, *(byte >> place & 1 for place in range(8)), *[1] * sent.stop_bits)
    ]
    step = sent.baud / baud

    def level(time):
        return bits[int(time)] if time < len(bits) else 1

    heard, busy_until = bytearray(), -math.inf
    for edge, bit in enumerate(bits):
        if bit or edge < busy_until or (edge and not bits[edge - 1]):
            continue
        start, *eight, stop = (level(edge + (n + sample_at) * step) for n in range(10))
        busy_until = edge + (sample_at if start else 9 + sample_at) * step
        if not start and (stop or keeps_broken):
            heard.append(sum(bit << place for place, bit in enumerate(eight)))
    return bytes(heard)


class MistunedPort(Port):
    """The computer's end. With `baud` None the devices understand every speed, as on a pty."""

    def __init__(self, wire, port, baud, *, echo, mute, uart):
        self.wire = wire
        self.settings = SerialSettings()
        self.written = []
        """The settings and the bytes of each write."""
        self._port, self._baud, self._echo, self._mute, self._uart = port, baud, echo, mute, uart
        self._arriving, self._arrived = anyio.create_memory_object_stream(math.inf)

    async def set_speed(self, settings):
        self.settings = settings

    async def send(self, item):
        self.written.append((self.settings, item))
        if self._echo:
            self._arriving.send_nowait(item)
        baud = self._baud or self.settings.baud
        await self._port.send(as_heard(item, self.settings, baud, **self._uart))

    async def carry(self):
        while True:
            data = await self._port.receive()
            sent = SerialSettings(self._baud or self.settings.baud)
            if not self._mute and (data := as_heard(data, sent, self.settings.baud)):
                self._arriving.send_nowait(data)

    async def receive(self, max_bytes=4096):
        return await self._arrived.receive()

    async def set_line(self, line, high):
        await self._port.set_line(line, high)

    async def get_line(self, line):
        return await self._port.get_line(line)

    async def aclose(self):
        self._arriving.close()
        self._arrived.close()


@contextlib.asynccontextmanager
async def mistuned(*devices, baud, echo=None, mute=False, tcp=False, **uart):
    """Gives a line to probe and its port. With `mute` the devices hear and are not heard."""
    wire = Wire(*devices, byte_time=10 / (baud or 9600))
    wire.traffic = deque()
    wire.lines[ModemLine.CTS] = True
    echo, wire.echoes = wire.echoes if echo is None else echo, False
    async with (
        MistunedPort(wire, await wire.open(), baud, echo=echo, mute=mute, uart=uart) as port,
        running(wire.run, port.carry),
    ):
        yield Line(port, None if tcp else port.set_speed), port
