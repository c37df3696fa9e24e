"""One row of the catalogue: how to name, reach and drive a model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum

from .driver import Driver
from .link.exchanger import Timing
from .link.link import Link
from .link.port import NoPort, SerialSettings


class Attachment(Enum):
    """How a model is connected to the computer."""

    SERIAL = "serial"
    BUS = "bus"
    """A serial line that several radios may share, each with its own `civaddr`."""
    NETWORK = "network"
    NONE = "none"


@dataclass(frozen=True)
class Options:
    """What the user may change about a driver."""

    timing: Timing
    conf: Mapping[str, str] = field(default_factory=dict)
    """Values for the model's own `conf_keys`, as typed."""


@dataclass(frozen=True)
class Model:
    """A radio that can be chosen with `-m`: its names, its port settings and its driver."""

    number: int
    """Hamlib's number, or one from 99001 for a model that Hamlib lacks."""
    name: str
    """What to type after `-m`: lower case, letters and digits."""
    maker: str
    label: str
    """As on the front panel."""
    create: Callable[[Link, Options], Driver]
    """Builds the driver without I/O or an event loop. Raises `ConfigError` for a bad option."""
    attachment: Attachment = Attachment.SERIAL
    serial: SerialSettings = field(default_factory=SerialSettings)
    speeds: tuple[int, ...] = ()
    stop_bits_by_speed: Mapping[int, int] = field(default_factory=dict)
    timing: Timing = field(default_factory=Timing)
    aliases: tuple[str, ...] = ()
    """Other names and numbers that it goes by."""
    conf_keys: Mapping[str, str] = field(default_factory=dict)
    """Its own `-C` keys, each with a line of help."""
    setup: str = ""
    """Wiring and menu settings, for the table of models."""
    doubts: str = ""
    """What its sources leave open, for the table of models."""

    @property
    def title(self) -> str:
        return f"{self.maker} {self.label}"

    def unconnected(self, options: Options) -> Driver:
        """A driver with no port, for asking what it can do."""
        return self.create(Link("", NoPort.open), options)

    def serial_at(self, baud: int | None) -> SerialSettings:
        """The line settings at a speed, or at the default speed."""
        baud = baud or self.serial.baud
        stop_bits = self.stop_bits_by_speed.get(baud, self.serial.stop_bits)
        return replace(self.serial, baud=baud, stop_bits=stop_bits)
