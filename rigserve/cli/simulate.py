"""`rigserve simulate`: a simulated device for any other program to drive."""

import contextlib
import socket
import sys
from collections.abc import Sequence

import trio
from anyio.abc import SocketAttribute, SocketListener, SocketStream

from rigserve.config import values
from rigserve.config.flags import Parser
from rigserve.runtime.signals import stop_signals
from rigserve.server.listen import bind
from rigserve_backends.catalogue import find_model
from rigserve_backends.errors import ConfigError
from rigserve_backends.model import Attachment
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.pty import Pty
from rigserve_backends.simulators.wire import Wire


def main(argv: Sequence[str]) -> int:
    parser = Parser("rigserve simulate", description="Offer a simulated device on a pty or TCP.")
    parser.add_argument("model", help="a number or name from `rigserve -l`")
    add = parser.add_argument
    add("-s", "--serial-speed", type=values.speed, metavar="BAUD", help="the pace of its bytes")
    add("-t", "--port", type=values.port, help="listen on this loopback port; 0 picks a free one")
    add("-c", "--civaddr", metavar="ADDRESS", help="its address on a bus")
    arguments = parser.parse_args(argv)
    model = find_model(arguments.model)
    if model.attachment is Attachment.NONE:
        raise ConfigError(f"the {model.label} has no port to offer; run `rigserve -m {model.name}`")
    conf = {"civaddr": arguments.civaddr} if arguments.civaddr else {}
    serial = model.serial_at(arguments.serial_speed)
    wire = Wire(make_simulator(model.name, conf), byte_time=serial.byte_time)
    port = arguments.port
    if port is None and (sys.platform == "win32" or model.attachment is Attachment.NETWORK):
        port = 0
    trio.run(_offer, wire, f"{model.title} at {serial.baud} baud", port)
    return 0


async def _offer(wire: Wire, title: str, port: int | None) -> None:
    with trio.open_signal_receiver(*stop_signals()) as signals:
        async with contextlib.AsyncExitStack() as stack:
            if port is None:
                pty = await stack.enter_async_context(Pty())
                place, serve = pty.path, lambda: wire.serve(pty)
            else:
                sock = bind("127.0.0.1", port)[0]
                place, serve = f"127.0.0.1:{sock.getsockname()[1]}", lambda: serve_tcp(wire, sock)
            async with trio.open_nursery() as nursery:
                nursery.start_soon(wire.run)
                nursery.start_soon(serve)
                print(f"Simulated {title} on {place}", flush=True)
                await anext(signals)
                nursery.cancel_scope.cancel()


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
