"""A device's bytes over plain TCP."""

import os
import socket

import anyio
from anyio.abc import SocketAttribute, SocketStream

from ..errors import LinkDown
from .address import TcpAddress
from .port import Port, reset_on_close

CONNECT_TIMEOUT = 1.5
"""Short, because a fresh attempt finds a returning host sooner than TCP's own back-off does."""

_BROKEN = (anyio.EndOfStream, anyio.BrokenResourceError, anyio.ClosedResourceError, OSError)


class TcpPort(Port):
    """A connection to a serial server or a rigctld. It has no modem lines."""

    def __init__(self, stream: SocketStream, address: TcpAddress) -> None:
        self._stream = stream
        self._address = address

    async def receive(self, max_bytes: int = 4096) -> bytes:
        try:
            return await self._stream.receive(max_bytes)
        except _BROKEN as error:
            raise LinkDown(f"{self._address} closed the connection") from error

    async def send(self, item: bytes) -> None:
        try:
            await self._stream.send(item)
        except _BROKEN as error:
            raise LinkDown(f"{self._address} closed the connection") from error

    def discard_unsent(self) -> None:
        reset_on_close(self._stream.extra(SocketAttribute.raw_socket))

    async def aclose(self) -> None:
        await self._stream.aclose()


async def open_tcp(address: TcpAddress) -> Port:
    try:
        found = await anyio.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)
    except OSError as error:
        raise LinkDown(f"cannot find host {address.host}: {error.strerror}") from error
    cause = "no answer"
    for *_, (host, _port) in found:
        try:
            with anyio.move_on_after(CONNECT_TIMEOUT):
                return TcpPort(await anyio.connect_tcp(host, address.port), address)
        except OSError as error:
            number = getattr(error.__cause__, "errno", None)
            cause = os.strerror(number) if number else str(error)
    raise LinkDown(f"cannot connect to {address}: {cause}")
