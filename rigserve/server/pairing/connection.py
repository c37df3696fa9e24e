"""A paired machine's byte stream, inside TLS."""

import contextlib
import socket
import ssl

import trio

from rigserve.station.clients import PairedMachine
from rigserve_backends.link.tls import TlsCodec

from ..connection import RECEIVE_SIZE, Connection, Gone, SocketConnection

_MAX_READS = 8
"""Of the socket at a time. That is more than a whole record."""


class TlsConnection(SocketConnection):
    """Behaves as a plain connection does, once the handshake of `codec` is over.

    Only TLS's own closing message is an orderly end. Anybody on the path could forge TCP's.
    """

    def __init__(
        self, sock: socket.socket, peer: tuple[str, int], codec: TlsCodec, machine: PairedMachine
    ) -> None:
        super().__init__(sock, peer)
        self.name = f"{machine.name} ({self.name})"
        self.paired = machine
        self._codec = codec
        self._unsent = b""
        """Records are numbered, so what a cancelled send leaves here goes ahead of the next."""
        self._broken: str | None = None

    async def receive(self) -> bytes:
        await trio.lowlevel.checkpoint()
        data = self.receive_nowait()  # the codec may hold what the socket no longer shows
        return await super().receive() if data is None else data

    def receive_nowait(self) -> bytes | None:
        """Fewer than `RECEIVE_SIZE` bytes means that no more had come, as on a plain socket."""
        data, reads = b"", 0
        try:
            while self._broken is None and len(data) < RECEIVE_SIZE:
                piece = self._codec.read(RECEIVE_SIZE - len(data))
                if piece is not None:
                    data += piece
                    if not piece:
                        return data
                elif reads == _MAX_READS or (records := super().receive_nowait()) is None:
                    break
                elif records:
                    reads += 1
                    self._codec.feed(records)
                else:
                    self._broken = "the connection was cut without TLS's closing message"
        except (Gone, ssl.SSLError) as error:
            self._broken = str(error)
        if self._broken is not None and not data:
            raise Gone(self._broken)
        return data or None

    async def send(self, data: bytes) -> None:
        if self._sending.locked():
            await Connection.send(self, data)
        elif not self._write(data):
            await Connection.send(self, b"")

    async def _send_all(self, data: bytes) -> None:
        while not self._write(data):
            data = b""
            await trio.lowlevel.wait_writable(self._socket)

    def _write(self, data: bytes) -> bool:
        """Whether the socket has taken it all."""
        try:
            self._codec.write(data)
        except ssl.SSLError as error:
            raise Gone(str(error)) from error
        self._unsent = self._send_some(self._unsent + self._codec.take_output())
        return not self._unsent

    def say_goodbye(self) -> None:
        """Mark the end as orderly, if there is room to."""
        self._codec.close()
        with contextlib.suppress(Gone):
            self._write(b"")
