"""The order in which families and speeds are tried."""

from collections import Counter
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, replace

from ..link.port import SerialSettings
from ..model import Model
from ..radios import kenwood, orion, steppir, tentec_binary, tentec_bus, trx4s
from . import bus, families
from .finding import Finding, Progress
from .line import Line


@dataclass(frozen=True)
class Family:
    """Models that answer the same probe, and the function that sends it."""

    title: str
    models: Sequence[Model]
    find: Callable[[Line], Awaitable[list[Finding]]]

    @property
    def speeds(self) -> list[int]:
        """First those that most of its models take, since some ports answer at any speed."""
        takers = Counter(speed for model in self.models for speed in model.speeds)
        usual = {model.serial.baud for model in self.models}
        return sorted(takers, key=lambda speed: (-takers[speed], speed not in usual, speed))

    def settings(self, baud: int) -> SerialSettings:
        """A second stop bit harms no device that expects one."""
        fitting = [model.serial_at(baud).stop_bits for model in self.models if baud in model.speeds]
        return SerialSettings(baud, stop_bits=max(fitting, default=1))


_TRX4S = Family("SYMEK TRX4S", trx4s.MODELS, families.find_trx4s)
_BUS = Family("TEN-TEC bus", tentec_bus.MODELS, bus.find_at_usual_addresses)
_OTHERS = (
    Family("Kenwood", kenwood.MODELS, families.find_kenwood),
    # Before the Orion, whose query an Omni VII that is set up for a SteppIR may answer.
    Family(
        "TEN-TEC Jupiter, Omni VII or Argonaut V", tentec_binary.MODELS, families.find_tentec_binary
    ),
    # Before the SteppIR, whose status request an Orion answers with a frame of much the same look.
    Family("TEN-TEC Orion or Eagle", orion.MODELS, families.find_orion),
    Family("SteppIR", steppir.MODELS, families.find_steppir),
    _BUS,
)


async def search(line: Line, progress: Progress, speed: int | None = None) -> list[Finding]:
    """What is on the line: one device, the radios of a bus, or nothing.

    The TRX4S takes almost anything for a command, so it is asked first, whatever `speed` says,
    and one that answers hears no other family's query.
    """

    def speeds(family: Family) -> list[int]:
        if speed and family is not _TRX4S:
            return [speed]
        return family.speeds if line.has_speed else family.speeds[:1]

    async def begin(family: Family, baud: int, what: str = "") -> None:
        progress(f"{family.title}{f' at {baud} baud' * line.has_speed}{what}")
        await line.tune(family.settings(baud))

    def at_this_speed(found: list[Finding]) -> list[Finding]:
        return [
            replace(each, baud=line.settings.baud if line.has_speed else speed) for each in found
        ]

    for family in (_TRX4S, *_OTHERS):
        for baud in speeds(family):
            await begin(family, baud)
            if found := await family.find(line):
                if family is _BUS:
                    progress("a radio answers; looking for others on its bus")
                    found = await bus.sweep(line, progress, found)
                return at_this_speed(found)
    # Every address at every speed takes a minute, which needs some sign that a bus is there.
    if line.echoes or len(speeds(_BUS)) == 1:
        for baud in speeds(_BUS):
            await begin(_BUS, baud, ", every address")
            if found := await bus.sweep(line, progress):
                return at_this_speed(found)
    return []
