"""One port, kept open, with one exchange on it at a time."""

import contextlib
import functools
import logging
import math
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from dataclasses import replace

import anyio

from ..changes import Changes
from ..errors import LinkDown, NotAvailable
from .address import DeviceAddress, TcpAddress, parse_address
from .keying_lines import KeyingLines
from .port import ModemLine, Opener, Port, SerialSettings
from .priority import PriorityLock

TRACE = 5
"""The logging level at which every byte is shown."""

REOPEN_EVERY = 0.25
SEND_TIMEOUT = 2.0
SILENT_CONNECTION = 4.0
"""Seconds of unanswered requests after which a network connection is presumed dead."""

log = logging.getLogger(__name__)


class Link:
    """Owns a port: `run` opens it, reads it, and opens it again whenever it breaks.

    Drivers talk through an `Exchanger`; several may share one link.
    """

    def __init__(
        self, name: str, opener: Opener, *, byte_time: float = 0.0, networked: bool = False
    ) -> None:
        self.name = name
        self.byte_time = byte_time
        self.error: LinkDown | None = None
        """Why the port is closed. None while it is open, and before the first attempt."""
        self.changes = Changes()
        """Notified when the port opens, closes or fails to open."""
        self.receivers: list[Callable[[bytes], None]] = []
        """Each is called with all bytes that arrive."""
        self.on_close: list[Callable[[LinkDown], None]] = []
        self.while_open: list[Callable[[], Awaitable[None]]] = []
        """Each runs while the port is open, and may raise `LinkDown` to have it opened anew."""
        self.keying_lines: set[ModemLine] = set()
        """These are lowered whenever something else raises them. Name them before `run`."""
        self.shared = False
        """The port is opened for its lines alone, and other programs may have it open too."""
        self.paired = False
        """It leads to a shack's remote port."""
        self._opener = opener
        self._speed: SerialSettings | None = None
        self.networked = networked
        self._port: Port | None = None
        self._lines: KeyingLines
        self._reading: anyio.CancelScope | None = None
        self._wanted = True
        self._lock = PriorityLock()
        self._quiet_until = -math.inf
        self._heard_at = -math.inf

    @classmethod
    def to(cls, name: str, settings: SerialSettings) -> "Link":
        """A link to a device path, `host:port` or `rfc2217://host:port`."""
        address = parse_address(name)
        opener: Opener
        if isinstance(address, TcpAddress):
            from .tcp_port import open_tcp

            opener = functools.partial(open_tcp, address)
        else:
            from .serial_port import open_serial

            target = address.path if isinstance(address, DeviceAddress) else address.url

            async def opener() -> Port:
                speed = link._speed or settings
                now = replace(settings, baud=speed.baud, stop_bits=speed.stop_bits)
                return await open_serial(
                    target, now, keying=bool(link.keying_lines), shared=link.shared
                )

        networked = not isinstance(address, DeviceAddress)
        link = cls(name, opener, byte_time=settings.byte_time, networked=networked)
        return link

    @property
    def is_open(self) -> bool:
        return self._port is not None

    def wrap_ports(self, wrap: Callable[[Port], Port]) -> None:
        """From the next opening on, use the port through what `wrap` makes of it."""
        opener = self._opener

        async def open_wrapped() -> Port:
            return wrap(await opener())

        self._opener = open_wrapped

    async def tried(self) -> None:
        """Wait until the port is open, has failed to open, or is not wanted."""
        await self.changes.wait_for(lambda: self.is_open or self.error or not self._wanted)

    def want(self, wanted: bool) -> None:
        """Close the port so that another program can use it (False), or open it again (True)."""
        if wanted != self._wanted:
            self._wanted = wanted
            if wanted:
                self.error = None
            else:
                self._drop(LinkDown(f"{self.name} is closed while it is not needed"))
            self.changes.notify()

    async def run(self) -> None:
        while True:
            await self.changes.wait_for(lambda: self._wanted)
            try:
                port = await self._opener()
            except LinkDown as error:
                self.error = error
                self.changes.notify()
            else:
                async with port:
                    if self._wanted:
                        await self._read(port)
            if self.error and self._wanted:
                await anyio.sleep(REOPEN_EVERY)

    async def _read(self, port: Port) -> None:
        self._port, self.error, self._heard_at = port, None, anyio.current_time()
        self._lines = KeyingLines(self.name, port)
        self.changes.notify()
        try:
            async with anyio.create_task_group() as tasks:
                self._reading = tasks.cancel_scope
                for line in self.keying_lines:
                    tasks.start_soon(self._keep_low, port, line)
                for job in self.while_open:
                    tasks.start_soon(self._run_job, port, job)
                await self._receive(port)
        finally:
            self._drop(LinkDown(f"{self.name} is closed"))

    async def _receive(self, port: Port) -> None:
        try:
            while True:
                data = await port.receive()
                self._heard_at = anyio.current_time()
                log.log(TRACE, "%s < %r", self.name, data)
                for receiver in self.receivers:
                    receiver(data)
        except LinkDown as error:
            self._drop(error)

    async def _run_job(self, port: Port, job: Callable[[], Awaitable[None]]) -> None:
        with contextlib.suppress(LinkDown), self._drop_on_error(port):
            await job()

    async def _keep_low(self, port: Port, line: ModemLine) -> None:
        with contextlib.suppress(LinkDown, NotAvailable), self._drop_on_error(port):
            await self._lines.keep_low(line)

    def _drop(self, error: LinkDown) -> None:
        if self._port is not None:
            self._port, self.error = None, error
            if self._reading:
                self._reading.cancel()
            for listener in self.on_close:
                listener(error)
            self.changes.notify()

    def _open_port(self) -> Port:
        if self._port is None:
            raise LinkDown(str(self.error or f"{self.name} is not open yet"))
        return self._port

    @contextlib.asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        """Get exclusive use of the wire, once the pause after the last exchange is over."""
        self._open_port()
        # A more urgent exchange that arrives during the pause goes first, but only once, or a
        # flood of unkeys would starve the rest.
        for may_give_way in (True, False):
            async with self._lock:
                if self._quiet_until > anyio.current_time():
                    await anyio.sleep_until(self._quiet_until)
                    if may_give_way and self._lock.outranked():
                        continue
                yield
                return

    def keep_quiet(self, until: float) -> None:
        """Let no exchange start before this time on the event loop's clock."""
        self._quiet_until = max(self._quiet_until, until)

    def note_silence(self) -> None:
        """After an unanswered request, discard what is unsent and drop a dead connection."""
        if self._port is not None:
            self._port.discard_unsent()
        if self.networked and anyio.current_time() - self._heard_at > SILENT_CONNECTION:
            self._drop(LinkDown(f"{self.name} has stopped answering"))

    async def send(self, data: bytes) -> None:
        """Write to the port. Only for the holder of a `turn`."""
        port = self._open_port()
        log.log(TRACE, "%s > %r", self.name, data)
        with self._drop_on_error(port):
            with anyio.move_on_after(SEND_TIMEOUT):
                return await port.send(data)
            raise LinkDown(f"{self.name} takes no data; check the handshake setting and CTS")

    async def set_speed(self, settings: SerialSettings) -> None:
        """Change speed and stop bits, also for later openings. Only for the holder of a `turn`."""
        port = self._open_port()
        with self._drop_on_error(port):
            await port.set_speed(settings)
        self._speed, self.byte_time = settings, settings.byte_time

    async def set_line(self, line: ModemLine, high: bool) -> None:
        """Change a modem line. That needs no turn, so it waits for no exchange."""
        port = self._open_port()
        log.log(TRACE, "%s > %s %s", self.name, line.name, "high" if high else "low")
        with self._drop_on_error(port):
            await self._lines.set(line, high)

    async def get_line(self, line: ModemLine) -> bool:
        port = self._open_port()
        with self._drop_on_error(port):
            return await port.get_line(line)

    @contextlib.contextmanager
    def _drop_on_error(self, port: Port) -> Iterator[None]:
        try:
            yield
        except LinkDown as error:
            if port is self._port:
                port.discard_unsent()
                self._drop(error)
            raise
