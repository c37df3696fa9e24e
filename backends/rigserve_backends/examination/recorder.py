"""Noting what crosses a link, without its passwords."""

import re

import anyio

from ..link.link import Link
from ..link.port import ModemLine, Port, SerialSettings
from .recording import Exchange, Step

WITHHELD = b"(withheld)"
_PASSWORD = re.compile(rb"(?<=\\password )\S+")
_ENDINGS = b";\r\n\xfd"
_SAME_PIECE = 0.02
"""Seconds within which bytes count as having come together."""
_MAX_HEARD = 256 * 1024
"""Bytes kept of what follows one request, since the wrong kind of device may never stop."""


def without_password(request: bytes) -> bytes:
    return _PASSWORD.sub(WITHHELD, request)


def is_unfinished(written: bytes) -> bool:
    """Whether a write is one byte of a request that is sent with pauses, and not its last."""
    return len(written) == 1 and written not in _ENDINGS


class Recorder:
    """Adds a link's traffic to the `step` under way. Make it before the link is run."""

    def __init__(self, link: Link) -> None:
        self.step = Step("")
        self._exchange = Exchange(b"")
        self._unfinished = False
        self._sent_at = 0.0
        self._passwords: set[bytes] = set()
        link.wrap_ports(lambda port: _TappedPort(port, self))
        link.receivers.append(self._note_heard)

    def note_sent(self, data: bytes) -> None:
        if not self._unfinished:
            self._exchange = Exchange(b"")
            self.step.exchanges.append(self._exchange)
        self._passwords.update(_PASSWORD.findall(data))
        self._exchange.sent += without_password(data)
        self._unfinished, self._sent_at = is_unfinished(data), anyio.current_time()

    def hide_passwords(self, data: bytes) -> bytes:
        """For what a far end says, which may repeat one."""
        for password in self._passwords:
            data = data.replace(password, WITHHELD)
        return data

    def _note_heard(self, data: bytes) -> None:
        heard = self._exchange.heard
        if sum(len(piece) for _, piece in heard) > _MAX_HEARD:
            return
        delay = 0.0 if self._unfinished else anyio.current_time() - self._sent_at
        # Where a password is about, lines are kept whole so that it is found.
        if heard and (
            delay - heard[-1][0] < _SAME_PIECE
            or (self._passwords and not heard[-1][1].endswith(b"\n"))
        ):
            data = heard.pop()[1] + data
        heard.append((delay, self.hide_passwords(data)))


class _TappedPort(Port):
    """Passes everything on to a port, and tells a recorder what is sent."""

    def __init__(self, port: Port, recorder: Recorder) -> None:
        self._port = port
        self._recorder = recorder

    async def send(self, item: bytes) -> None:
        self._recorder.note_sent(item)
        await self._port.send(item)

    async def receive(self, max_bytes: int = 4096) -> bytes:
        return await self._port.receive(max_bytes)

    async def aclose(self) -> None:
        await self._port.aclose()

    def discard_unsent(self) -> None:
        self._port.discard_unsent()

    async def set_line(self, line: ModemLine, high: bool) -> None:
        await self._port.set_line(line, high)

    async def get_line(self, line: ModemLine) -> bool:
        return await self._port.get_line(line)

    async def wait_high(self, line: ModemLine) -> None:
        await self._port.wait_high(line)

    async def set_speed(self, settings: SerialSettings) -> None:
        await self._port.set_speed(settings)
