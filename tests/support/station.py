"""A whole radio, station layer and all, on a simulated wire."""

import contextlib
from dataclasses import dataclass

from rigserve.station.clients import Client
from rigserve.station.lines import PttLine
from rigserve.station.radio import Radio
from rigserve.station.settings import RadioSettings
from rigserve.station.station import run_radios
from rigserve_backends.catalogue import find_model
from rigserve_backends.simulators.device import SimulatedRadio
from rigserve_backends.simulators.wire import Wire
from tests.support.driver import build_driver, unwrapped


@dataclass
class Rig:
    radio: Radio
    device: SimulatedRadio
    wire: Wire

    def client(self, name="test", **options):
        client = Client(name, "test", **options)
        self.radio.join(client)
        return client


def build_rig(
    model="ts870s", *, ptt_line=None, device=None, conf=None, baud=None, timing=None, **settings
):
    """`ptt_line` is a ModemLine; `timing` has fields of Timing, and `settings` of RadioSettings."""
    if baud is None and model == "ts870s":
        baud = 9600
    made = build_driver(model, device=device, conf=conf, baud=baud, **(timing or {}))
    made.wire.ptt_line = ptt_line
    line = PttLine(made.link, ptt_line) if ptt_line else None
    radio = Radio(
        "radio", find_model(model), made.driver, made.link, RadioSettings(**settings), ptt_line=line
    )
    return Rig(radio, made.device, made.wire)


@contextlib.asynccontextmanager
async def run_rig(made, *jobs):
    """Run it, once the first attempt to reach the radio is over."""
    with unwrapped():
        async with run_radios([made.radio], [made.wire.run, made.radio.link.run, *jobs]):
            await made.radio.changes.wait_for(lambda: not made.radio.mirror.starting)
            yield made


def rig(model="ts870s", **options):
    return run_rig(build_rig(model, **options))
