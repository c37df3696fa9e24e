"""The port being probed: opened once, its speed changed in place."""

import contextlib
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from dataclasses import replace
from typing import TypeVar

import anyio
import anyio.to_thread

from ..errors import LinkDown, NotAvailable
from ..link.address import DeviceAddress, TcpAddress, parse_address
from ..link.link import SEND_TIMEOUT, TRACE
from ..link.port import ModemLine, Port, SerialSettings
from ..link.serial_port import open_serial
from ..link.tcp_port import open_tcp
from ..radios.steppir.codec import STATUS_REQUEST
from ..radios.trx4s import TRX4S

T = TypeVar("T")

Retune = Callable[[SerialSettings], Awaitable[None]]

FILLER = b"(" * 32
"""Goes before a terminator, so that whatever a device holds already is too long for a command.

A bare terminator would carry out a `TX` or a `KX=3` that another program left unfinished. The
character begins no command anywhere, and its lowest three bits are clear, since one of them keys a
TEN-TEC that holds the start of a PTT command.
"""
TIMEOUT = 0.25
"""Seconds to wait for an answer, beyond its time on the wire."""
MAX_ANSWER = 24

_SLOWEST = SerialSettings(baud=1200)

log = logging.getLogger(__name__)


class Line:
    """Sends a probe's queries on a port and collects what comes back, at any speed."""

    def __init__(self, port: Port, retune: Retune | None) -> None:
        """Without `retune`, the speed is set at the far end of a network connection."""
        self.settings = _SLOWEST
        self.echoes = False
        """A query came back as it was sent, as it does on a one-wire bus."""
        self.heard_anything = False
        self._port = port
        self._retune = retune

    @property
    def has_speed(self) -> bool:
        return self._retune is not None

    async def tune(self, settings: SerialSettings) -> None:
        if self._retune is not None:
            log.log(TRACE, "%d baud", settings.baud)
            await self._retune(settings)
            self.settings = settings

    async def clear_to_send(self) -> bool:
        """False only where the port has a CTS line and that is low."""
        try:
            return await self._port.get_line(ModemLine.CTS)
        except NotAvailable:
            return True

    async def send(self, data: bytes, gap: float = 0.0) -> None:
        """`gap` is a pause after each byte."""
        log.log(TRACE, "> %r", data)
        for piece in [bytes([byte]) for byte in data] if gap else [data]:
            with anyio.move_on_after(SEND_TIMEOUT) as waiting:
                await self._port.send(piece)
            if waiting.cancelled_caught:
                raise LinkDown("the port takes no data")
            await anyio.sleep(gap)

    async def listen(
        self, seconds: float, enough: Callable[[bytes], object] | None = None
    ) -> bytes:
        heard = b""
        with anyio.move_on_after(seconds):
            while not (enough and enough(heard)):
                heard = (heard + await self._port.receive())[-1024:]
                self.heard_anything = True
        if heard:
            log.log(TRACE, "< %r", heard)
        return heard

    def time_for(self, count: int) -> float:
        return count * self.settings.byte_time

    async def spoil(self, end: bytes = b"") -> bytes:
        """Send the filler and then `end`, a terminator. Gives what came back."""
        # Only a TRX4S that hears every byte of the filler is sure to find its line too long.
        reaches_trx4s = not self.has_speed or self.settings.baud in TRX4S.speeds
        if reaches_trx4s and end in (b"", b"\r"):
            await self.send(FILLER + end, TRX4S.timing.byte_gap)
            return await self.listen(TRX4S.timing.guard + 0.1)
        await self.send(FILLER + end)
        return await self.listen(self.time_for(len(FILLER) + 4) + 0.1)

    async def ask(
        self,
        query: bytes,
        read: Callable[[bytes], Iterable[T]],
        *,
        attempts: int = 2,
        gap: float = 0.0,
    ) -> T | None:
        """The first answer that `read` finds in what comes back."""
        for _ in range(attempts):
            await self.send(query, gap)
            wait = self.time_for(len(query) + MAX_ANSWER) + TIMEOUT
            heard = await self.listen(wait, lambda so_far: list(read(so_far)))
            self.echoes |= query in heard and query != STATUS_REQUEST  # a SteppIR may send that
            for answer in read(heard):
                return answer
        return None


@contextlib.asynccontextmanager
async def open_line(name: str, *, rts: bool = False, dtr: bool = False) -> AsyncIterator[Line]:
    """Opening it once matters: Linux and macOS raise RTS and DTR for an instant at each open."""
    address = parse_address(name)
    if isinstance(address, TcpAddress):
        async with await open_tcp(address) as port:
            yield Line(port, None)
        return
    target = address.path if isinstance(address, DeviceAddress) else address.url
    async with await open_serial(target, replace(TRX4S.serial, rts=rts, dtr=dtr)) as port:
        yield Line(port, port.set_speed)
