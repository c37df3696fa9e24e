"""`rigserve simulate`: a simulated device for any other program to drive."""

from collections.abc import Sequence

import trio

from rigserve.config import values
from rigserve.config.flags import Parser
from rigserve.hamlib.installed import Hamlib
from rigserve.hamlib.models import as_model, choose_model
from rigserve.runtime.offering import offer
from rigserve.runtime.signals import stop_signals
from rigserve_backends.errors import ConfigError
from rigserve_backends.model import Attachment, Model
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.wire import Wire


def main(argv: Sequence[str]) -> int:
    parser = Parser("rigserve simulate", description="Offer a simulated device on a pty or TCP.")
    parser.add_argument("model", help="a number or name from `rigserve -l`")
    add = parser.add_argument
    add("-s", "--serial-speed", type=values.speed, metavar="BAUD", help="the pace of its bytes")
    add("-t", "--port", type=values.port, help="listen on this loopback port; 0 picks a free one")
    add("-c", "--civaddr", metavar="ADDRESS", help="its address on a bus")
    arguments = parser.parse_args(argv)
    hamlib = Hamlib()
    model = choose_model(arguments.model, hamlib)
    if not isinstance(model, Model):
        model = as_model(model, hamlib.describe(model.number))
    if model.attachment is Attachment.NONE:
        raise ConfigError(f"the {model.label} has no port to offer; run `rigserve -m {model.name}`")
    conf = {"civaddr": arguments.civaddr} if arguments.civaddr else {}
    serial = model.serial_at(arguments.serial_speed)
    wire = Wire(make_simulator(model.name, conf), byte_time=serial.byte_time)
    port = arguments.port
    if port is None and model.attachment is Attachment.NETWORK:
        port = 0
    trio.run(_offer, wire, f"{model.title} at {serial.baud} baud", port)
    return 0


async def _offer(wire: Wire, title: str, port: int | None) -> None:
    with trio.open_signal_receiver(*stop_signals()) as signals:
        async with trio.open_nursery() as nursery:
            place = await nursery.start(offer, wire, port)
            print(f"Simulated {title} on {place}", flush=True)
            await anext(signals)
            nursery.cancel_scope.cancel()
