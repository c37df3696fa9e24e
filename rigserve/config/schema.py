"""The one typed configuration that flags and the station file both become."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from rigserve.hamlib.arguments import HamlibConfig
from rigserve.server.access import AccessRules
from rigserve.station.antenna import AntennaSettings
from rigserve.station.settings import RadioSettings
from rigserve_backends.link.address import TcpAddress
from rigserve_backends.link.port import ModemLine, SerialSettings
from rigserve_backends.model import Model, Options

if TYPE_CHECKING:
    from rigserve_backends.link.pairing_file import Pairing

SIMULATE = "simulate"
"""Given as an antenna's device, it asks for a simulated controller."""


@dataclass(frozen=True, kw_only=True)
class AntennaConfig(AntennaSettings):
    """One antenna: how it follows its radio, and how its controller is reached."""

    device: str
    speed: int = 9600
    busy_mask: int = 0xFF


@dataclass(frozen=True)
class LineConfig:
    """A modem line on a port, which may be the radio's own."""

    device: str
    line: ModemLine
    share: bool = False


@dataclass(frozen=True)
class ListenAddress:
    """A port on one address of this machine, or on them all if `host` is empty."""

    host: str
    port: int

    def __str__(self) -> str:
        return str(TcpAddress(self.host, self.port)).removeprefix(":")


@dataclass(frozen=True)
class RadioChoices:
    """The options of a radio that only have a meaning together, or with its model.

    `configure_radio` works out the fields of `RadioConfig` from them. None means not given.
    """

    name: str | None = None
    model: str | None = None
    driver: str | None = None
    device: str | None = None
    speed: int | None = None
    civaddr: str | None = None
    ptt_type: str | None = None
    ptt_device: str | None = None
    ptt_share: bool = False
    dcd_type: str | None = None
    dcd_device: str | None = None
    rts_state: str = "Unset"
    dtr_state: str = "Unset"
    remote: Path | None = None


@dataclass(frozen=True)
class RadioConfig:
    """One radio: how it is reached, its antennas, and the ports on which it is served."""

    name: str
    model: Model
    device: str | None
    """None for a simulator, and for a model that needs no port."""
    serial: SerialSettings
    options: Options
    settings: RadioSettings
    conf: Mapping[str, str] = field(default_factory=dict)
    """The `-C` keys in effect, as text, for `-L` and for clients to read."""
    ptt: LineConfig | None = None
    dcd: LineConfig | None = None
    antennas: tuple[AntennaConfig, ...] = ()
    speed_given: bool = True
    """False if `serial` has the model's highest speed for want of a choice."""
    simulate: bool = False
    port: int = 4532
    vfo: bool = False
    separator: str = "\n"
    cat_port: int | None = None
    cat_device: str | None = None
    cat_speed: int = 9600
    cat_pty: Path | None = None
    cat_data_as_fsk: bool = False
    radioinfo: TcpAddress | None = None
    radioinfo_number: int = 1
    follow_radioinfo: int | None = None
    remote_port: ListenAddress | None = None
    pairing: "Pairing | None" = None
    """With it, `device` is the remote port of a shack."""
    hamlib: HamlibConfig | None = None
    """With it, a rigctld opens `device` and the ports of `ptt` and `dcd`, and rigserve none."""


@dataclass(frozen=True)
class StationConfig:
    """Everything that one rigserve process runs."""

    radios: tuple[RadioConfig, ...]
    access: AccessRules = field(default_factory=AccessRules)
    listen: str | None = None
    """None for loopback."""
    web: int | None = None
    web_host: tuple[str, ...] = ()
    state_dir: Path | None = None
    """For files that outlast the process. It may not exist yet. None for a user with no home."""
    hamlib: Path | None = None
    """The rigctld to use, if the user has named one."""
    verbose: int = 0
    time_stamps: bool = False
