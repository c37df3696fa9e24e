"""Putting a simulated device where another program can open it."""

import socket
import sys

import trio
from anyio.abc import SocketAttribute, SocketListener, SocketStream

from rigserve.config.schema import RadioConfig
from rigserve.server.listen import bind
from rigserve_backends.simulators.activity import animate_meters
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.pty import Pty
from rigserve_backends.simulators.wire import Wire


async def offer(
    wire: Wire, port: int | None, task_status: trio.TaskStatus[str] = trio.TASK_STATUS_IGNORED
) -> None:
    """Run the wire on a loopback port, or if None on a pty. Reports what to give after `-r`."""
    async with trio.open_nursery() as nursery:
        nursery.start_soon(wire.run)
        if port is None and sys.platform != "win32":
            async with Pty() as pty:
                task_status.started(pty.path)
                await wire.serve(pty)
        else:
            sock = bind("127.0.0.1", port or 0)[0]
            task_status.started(f"127.0.0.1:{sock.getsockname()[1]}")
            await serve_tcp(wire, sock)


async def serve_tcp(wire: Wire, sock: socket.socket) -> None:
    """Serve the simulated device on a socket. A new connection replaces the one before it."""

    async def serve(stream: SocketStream) -> None:
        async with stream:
            stream.extra(SocketAttribute.raw_socket).setsockopt(
                socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
            )
            await wire.serve(stream)

    async with await SocketListener.from_socket(sock) as listener:
        await listener.serve(serve)


class OfferedSimulator:
    """The radio of `--simulate`, for a model that Hamlib drives."""

    def __init__(self, config: RadioConfig) -> None:
        self._device = make_simulator(config.model.name, config.options.conf)
        self._wire = Wire(self._device, byte_time=config.serial.byte_time)

    async def start(self, nursery: trio.Nursery) -> str:
        """Gives its port."""
        nursery.start_soon(animate_meters, self._device)
        place: str = await nursery.start(offer, self._wire, None)
        return place
