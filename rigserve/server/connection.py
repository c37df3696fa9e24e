"""One client's byte stream, on a socket or on anything else."""

import contextlib
import socket
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from ipaddress import IPv4Address

import trio

from rigserve.station.clients import PairedMachine

from .access import IPAddress, peer_address

RECEIVE_SIZE = 4096
SEND_BUFFER = 64 * 1024
PUSH_BUFFER = 4 * 1024
"""The send buffer once news is pushed: what waits in it grows stale."""
UNREAD_TIMEOUT = 5.0
"""Seconds for which a client may leave its full buffer of replies unread."""

# Seconds idle before the first probe, seconds between probes, and probes before giving up. A peer
# that is alive answers them from its kernel, so an idle client is never dropped.
_KEEPALIVE_RECEIVING = (60, 10, 6)
_KEEPALIVE_KEYED = (3, 1, 4)

# What Linux's TCP_USER_TIMEOUT is elsewhere, in seconds: TCP_MAXRT and TCP_RXT_CONNDROPTIME.
# Python has no name for either.
_RETRANSMIT_LIMIT = {"win32": 5, "darwin": 0x80}


class Gone(Exception):
    """The connection broke, rather than ended in order."""


class Stalled(Gone):
    """The client has stopped reading."""


class Connection(ABC):
    """Bytes to and from one client."""

    may_be_script = True
    """An orderly end can be told from a crash soon enough to take the client for a script."""
    paired: PairedMachine | None = None
    """Who it has proved to be. Its address and the password then count for nothing."""

    def __init__(self, name: str, address: IPAddress) -> None:
        self.name = name
        self.address = address
        self._sending = trio.Lock()
        self._awaiting_room = trio.CancelScope()

    @abstractmethod
    async def receive(self) -> bytes:
        """The next bytes, or none at an orderly end. Raises `Gone`."""

    def receive_nowait(self) -> bytes | None:
        """As `receive`, but None if that would have to wait, or if there is no telling."""
        return None

    async def send(self, data: bytes) -> None:
        """Send in one write, after whatever another task is sending. Raises `Gone`."""
        self._awaiting_room.cancel()
        with trio.move_on_after(UNREAD_TIMEOUT):
            async with self._sending:
                return await self._send_all(data)
        raise Stalled("it does not read its replies")

    async def push(self, latest: Callable[[], bytes]) -> None:
        """Wait for room, however long and behind any `send`, then send what `latest` gives."""
        while True:
            async with self._sending:
                with trio.CancelScope() as self._awaiting_room:
                    if self._sending.statistics().tasks_waiting:
                        continue
                    await self._wait_for_room()
                if not self._awaiting_room.cancel_called:
                    if data := latest():
                        await self._send_all(data)
                    return

    async def _wait_for_room(self) -> None:  # noqa: B027
        """Return once a short write would not have to wait."""

    @abstractmethod
    async def _send_all(self, data: bytes) -> None: ...

    def watch_closely(self, closely: bool) -> None:  # noqa: B027
        """Notice a peer's silent death within seconds, for as long as it has the radio keyed."""


class SocketConnection(Connection):
    """On a bare socket: trio's streams would cost two more turns of the event loop a command."""

    def __init__(self, sock: socket.socket, peer: tuple[str, int]) -> None:
        address = peer_address(peer[0])
        host = f"[{address}]" if address.version == 6 else str(address)
        super().__init__(f"{host}:{peer[1]}", address)
        self._socket = sock
        self._was_reset = False
        self._pushed_to = False
        sock.setblocking(False)
        self._set(socket.IPPROTO_TCP, "TCP_NODELAY", 1)
        self._set(socket.SOL_SOCKET, "SO_SNDBUF", SEND_BUFFER)
        self._set(socket.SOL_SOCKET, "SO_KEEPALIVE", 1)
        self.watch_closely(False)

    def _set(self, level: int, option: str, value: int) -> None:
        """Systems differ in which options they have."""
        with contextlib.suppress(AttributeError, OSError):
            self._socket.setsockopt(level, getattr(socket, option), value)

    def watch_closely(self, closely: bool) -> None:
        idle, interval, count = _KEEPALIVE_KEYED if closely else _KEEPALIVE_RECEIVING
        self._watched_closely = closely
        # Linux applies the limit to a full window too, which would drop a slow subscriber.
        limit = 0 if self._pushed_to and not closely else idle + interval * count
        for option, value in (
            ("TCP_KEEPINTVL", interval),
            ("TCP_KEEPCNT", count),
            ("TCP_KEEPIDLE", idle),
            ("TCP_KEEPALIVE", idle),  # macOS's name for it
            ("TCP_USER_TIMEOUT", limit * 1000),  # no probes go while a reply is unacknowledged
        ):
            self._set(socket.IPPROTO_TCP, option, value)
        if number := _RETRANSMIT_LIMIT.get(sys.platform):
            with contextlib.suppress(OSError):
                self._socket.setsockopt(socket.IPPROTO_TCP, number, idle + interval * count)

    async def receive(self) -> bytes:
        while True:
            await trio.lowlevel.wait_readable(self._socket)
            if (data := self.receive_nowait()) is not None:
                return data

    def receive_nowait(self) -> bytes | None:
        try:
            data = self._socket.recv(RECEIVE_SIZE)
        except BlockingIOError:
            return None
        except OSError as error:
            raise Gone(error.strerror) from error
        if self._was_reset and not data:
            raise Gone("the connection was reset")
        return data

    async def send(self, data: bytes) -> None:
        if not self._sending.locked():
            data = self._send_some(data)
        if data:
            await super().send(data)

    async def _send_all(self, data: bytes) -> None:
        while data := self._send_some(data):
            await trio.lowlevel.wait_writable(self._socket)

    async def _wait_for_room(self) -> None:
        if not self._pushed_to:
            self._pushed_to = True
            self._set(socket.SOL_SOCKET, "SO_SNDBUF", PUSH_BUFFER)
            self.watch_closely(self._watched_closely)
        await trio.lowlevel.wait_writable(self._socket)

    def _send_some(self, data: bytes) -> bytes:
        try:
            return data[self._socket.send(data) :]
        except BlockingIOError:
            return data
        except OSError as error:
            # A reset is reported once only. Taken here, it would look like an orderly end later.
            self._was_reset |= isinstance(error, ConnectionResetError)
            raise Gone(error.strerror) from error


class StreamConnection(Connection):
    """On a trio stream. It counts as this machine unless given another address."""

    def __init__(
        self, stream: trio.abc.Stream, name: str, address: IPAddress | None = None
    ) -> None:
        super().__init__(name, address or IPv4Address("127.0.0.1"))
        self._stream = stream

    async def receive(self) -> bytes:
        try:
            return bytes(await self._stream.receive_some(RECEIVE_SIZE))
        except (trio.BrokenResourceError, trio.ClosedResourceError) as error:
            raise Gone(str(error)) from error

    async def _send_all(self, data: bytes) -> None:
        try:
            await self._stream.send_all(data)
        except (trio.BrokenResourceError, trio.ClosedResourceError) as error:
            raise Gone(str(error)) from error

    async def _wait_for_room(self) -> None:
        with contextlib.suppress(trio.BrokenResourceError, trio.ClosedResourceError):
            await self._stream.wait_send_all_might_not_block()
