"""Signals for a simulated radio to hear, and power for it to put out, so that its meters move."""

import contextlib
import math
import random
from collections.abc import Iterator

import anyio

from ..items import LEVEL
from ..vocabulary import Level
from .device import Device, SimulatedRadio

INTERVAL = 0.2
"""Seconds between movements of the meters."""
NOISE_FLOOR = -38
"""In dB over S9: between S2 and S3."""


async def animate_meters(device: Device) -> None:
    """Move whichever meters the device has, until cancelled. Nothing else of it is touched."""
    if not isinstance(device, SimulatedRadio):
        return
    chance = random.Random(0)
    for strength in _signals(chance):
        readings = _output(device, chance) if device.transmitting else {Level.STRENGTH: strength}
        for meter, reading in readings.items():
            with contextlib.suppress(KeyError):  # this radio has no such meter
                device.operate(LEVEL[meter], reading)
        await anyio.sleep(INTERVAL)


def _signals(chance: random.Random) -> Iterator[float]:
    """Stations that take turns, each fading in its own way, with band noise between them."""
    while True:
        level, fading = chance.uniform(-16, 18), chance.uniform(0.08, 0.25)
        for tick in range(chance.randint(25, 60)):
            yield round(level + 5 * math.sin(fading * tick) + chance.uniform(-2, 2))
        for _ in range(chance.randint(5, 14)):
            yield round(NOISE_FLOOR + chance.uniform(-3, 3))


def _output(radio: SimulatedRadio, chance: random.Random) -> dict[Level, float]:
    """Nearly the power that is set, into a well-matched antenna."""
    try:
        power = radio.observe(LEVEL[Level.RFPOWER])
    except KeyError:
        power = 1.0
    return {
        Level.RFPOWER_METER: power * chance.uniform(0.85, 1),
        Level.SWR: chance.uniform(1.2, 1.3),
        Level.ALC: chance.uniform(0.2, 0.4),
    }
