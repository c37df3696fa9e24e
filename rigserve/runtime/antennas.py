"""Giving a radio the antennas of its configuration."""

from rigserve.config.schema import SIMULATE, AntennaConfig, RadioConfig
from rigserve.station.antenna import Follower, Standalone
from rigserve.station.radio import Radio
from rigserve_backends.errors import ConfigError
from rigserve_backends.link.link import Link
from rigserve_backends.radios.steppir import STEPPIR
from rigserve_backends.radios.steppir.controller import Controller
from rigserve_backends.radios.steppir.driver import SteppirDriver

from .link_pool import LinkPool


def attach_antennas(radio: Radio, config: RadioConfig, pool: LinkPool) -> None:
    if isinstance(radio.driver, SteppirDriver):
        if radio.can_key:
            raise ConfigError(
                f"{radio.name} is an antenna and has nothing to key; to guard a transmitter, "
                "serve the radio and name the controller with --antenna"
            )
        radio.antennas.append(Standalone(radio, radio.driver.controller))
    for antenna in config.antennas:
        controller = Controller(_link(antenna, pool), busy_mask=antenna.busy_mask)
        radio.antennas.append(Follower(radio, controller, antenna))


def _link(antenna: AntennaConfig, pool: LinkPool) -> Link:
    serial = STEPPIR.serial_at(antenna.speed)
    if antenna.device != SIMULATE:
        return pool.link(antenna.device, serial)
    from rigserve_backends.simulators.steppir import SimulatedSteppir

    return pool.simulated_link(SimulatedSteppir(), serial)
