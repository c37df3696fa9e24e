"""Asking a known model whether it hears at one speed, on the link that its driver uses."""

import itertools
import math
import re
from collections.abc import Awaitable, Callable, Iterator

import anyio

from ..link.link import Link
from ..link.port import Port, SerialSettings
from ..link.priority import Priority, urgency
from ..model import Model
from ..radios import kenwood, steppir, tentec_bus
from ..radios.kenwood import codec as kenwood_codec
from . import bus, families
from .line import Line

Question = Callable[[Line], Awaitable[object]]
"""Sends a query that changes nothing, and gives something true if it was answered."""


def questions(model: Model, bus_address: int | None) -> Iterator[Question]:
    """One for each round of the speeds, since a radio may ignore any one query.

    They never run out, but there are none for a family whose harmless queries are not known.
    """
    if model in kenwood.MODELS:
        return map(_ask_kenwood, itertools.cycle((b"FA;", b"PS;", b"IF;", b"ID;")))
    if model in tentec_bus.MODELS and bus_address is not None:
        return itertools.repeat(lambda line: bus.ask_frequency(line, bus_address, attempts=1))
    if model in steppir.MODELS:
        return itertools.repeat(families.find_steppir)
    return iter(())


def _ask_kenwood(query: bytes) -> Question:
    def answers(heard: bytes) -> Iterator[str]:
        frames = kenwood_codec.Framer().feed(heard)
        return (frame for frame in frames if re.match(r"(FA|IF|ID|PS) *\d", frame))

    async def ask(line: Line) -> str | None:
        await line.spoil(b";")
        return await line.ask(query, answers, attempts=1)

    return ask


async def try_speed(
    link: Link, question: Question, trial: SerialSettings, otherwise: SerialSettings
) -> bool:
    """Leave the link at the `trial` speed if the question is answered there.

    It takes one turn, at the lowest priority, so nothing else is ever sent at a speed on trial.
    """
    with urgency(Priority.POLL):
        async with link.turn(), _LinkPort(link) as port:
            with anyio.CancelScope(shield=True):
                line = Line(port, link.set_speed)
                await line.tune(trial)
                if await question(line):
                    return True
                await line.tune(otherwise)
    return False


class _LinkPort(Port):
    """A link as a probe's port, for the length of one turn."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._arriving, self._arrived = anyio.create_memory_object_stream[bytes](math.inf)
        link.receivers.append(self._arriving.send_nowait)

    async def send(self, item: bytes) -> None:
        await self._link.send(item)

    async def receive(self, max_bytes: int = 4096) -> bytes:
        return await self._arrived.receive()

    async def aclose(self) -> None:
        self._link.receivers.remove(self._arriving.send_nowait)
        self._arriving.close()
        self._arrived.close()
