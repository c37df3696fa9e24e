"""Finding a radio's speed, where the user has not given it."""

import contextlib
import logging
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from rigserve.config.port_identity import port_identity
from rigserve.config.schema import SIMULATE, RadioConfig
from rigserve.station.transmit.marker import KeyedMarker
from rigserve_backends.driver import Driver
from rigserve_backends.errors import LinkDown, PoweredOff, RigError
from rigserve_backends.items import FREQUENCIES, AnyItem
from rigserve_backends.link.address import TcpAddress, parse_address
from rigserve_backends.link.link import Link
from rigserve_backends.link.port import SerialSettings

if TYPE_CHECKING:
    from rigserve_backends.probing.speeds import Question

LIKELIEST = (9600, 4800)
"""The speeds at which most radios leave the factory. The others are tried fastest first."""
AT_A_TIME = 2
"""Speeds tried after each failed start but the first, which is followed by all of them."""

log = logging.getLogger(__name__)


class SpeedFinder:
    """Tries a model's other speeds between the attempts to reach its radio.

    Once the radio has answered, the speed stays for the rest of the run. So the unkey for any key
    goes out at the speed that the key did, and waits for no search.
    """

    def __init__(self, config: RadioConfig, link: Link, driver: Driver) -> None:
        self._config = config
        self._link = link
        self._driver = driver
        self._settled = self._trying = False
        self._questions: Iterator[Question] | None = None
        self._trials: deque[tuple[int, Question]] = deque()
        driver.state.listeners.append(self._observe)

    async def __call__(self, error: RigError) -> bool:
        """Whether the radio, whose start has failed with this error, answers at another speed."""
        if isinstance(error, PoweredOff) and not self._settled:
            self._settle()
        if self._settled or isinstance(error, LinkDown):
            return False
        from rigserve_backends.probing.speeds import questions  # most runs never need it

        config, is_first = self._config, self._questions is None
        self._questions = self._questions or questions(config.model, self._driver.bus_address)
        if not self._trials and (question := next(self._questions, None)):
            self._trials.extend((baud, question) for baud in self._other_speeds())
        for _ in range(len(self._trials) if is_first else min(AT_A_TIME, len(self._trials))):
            if await self._try(*self._trials.popleft()):
                self._settle()
                return True
        return False

    async def _try(self, baud: int, question: "Question") -> bool:
        from rigserve_backends.probing.speeds import try_speed

        self._trying = True
        try:
            return await try_speed(
                self._link, question, _at(self._config, baud), self._config.serial
            )
        except LinkDown:
            return False
        finally:
            self._trying = False

    def _other_speeds(self) -> list[int]:
        speeds = self._config.model.speeds
        ordered = dict.fromkeys((*LIKELIEST, *sorted(speeds, reverse=True)))
        return [baud for baud in ordered if baud in speeds and baud != self._config.serial.baud]

    def _observe(self, item: AnyItem) -> None:
        """What the driver overhears during a trial is left for the trial to judge."""
        if not (self._settled or self._trying) and any(map(self._driver.state.get, FREQUENCIES)):
            self._settle()

    def _settle(self) -> None:
        self._settled, config = True, self._config
        # The link knows best: if it broke during a trial, it has reopened at that trial's speed.
        by_pace = {_at(config, baud).byte_time: baud for baud in config.model.speeds}
        baud = by_pace.get(self._link.byte_time, config.serial.baud)
        is_usual = baud == config.model.serial.baud
        if not is_usual:
            log.warning(
                "%s answers at %d baud; start with -s %d to save the search",
                config.name,
                baud,
                baud,
            )
        if note := _speed_note(config):
            with contextlib.suppress(OSError):  # the marker warns of a folder that cannot be used
                if is_usual:
                    note.unlink(missing_ok=True)
                else:
                    note.write_text(f"{baud}\n", encoding="ascii")


def speed_finder(
    config: RadioConfig, station: Sequence[RadioConfig], link: Link, driver: Driver
) -> SpeedFinder | None:
    """None where no search is due."""
    return SpeedFinder(config, link, driver) if _may_search(config, station) else None


def at_keyed_speed(config: RadioConfig, station: Sequence[RadioConfig]) -> RadioConfig:
    """The configuration at the speed found by a run that left the radio keyed, if one did."""
    note = _speed_note(config)
    if note and _may_search(config, station) and KeyedMarker(config.settings.keyed_marker).exists():
        with contextlib.suppress(OSError, ValueError):
            if (baud := int(note.read_text(encoding="ascii"))) in config.model.speeds:
                return replace(config, serial=_at(config, baud))
    return config


def _may_search(config: RadioConfig, station: Sequence[RadioConfig]) -> bool:
    if config.speed_given or config.device is None or len(config.model.speeds) < 2:
        return False
    if isinstance(parse_address(config.device), TcpAddress):
        return False
    others = [other.device for other in station if other.name != config.name]
    others += [each.device for radio in station for each in radio.antennas]
    shared = {port_identity(device) for device in others if device and device != SIMULATE}
    return port_identity(config.device) not in shared


def _at(config: RadioConfig, baud: int) -> SerialSettings:
    """The radio's settings at another speed. Stop bits that the user chose stay."""
    serial, usual = config.serial, config.model.serial_at
    chosen = serial.stop_bits != usual(serial.baud).stop_bits
    return replace(serial, baud=baud, stop_bits=(serial if chosen else usual(baud)).stop_bits)


def _speed_note(config: RadioConfig) -> Path | None:
    """The file that keeps the speed for the unkey after a hard kill."""
    marker = config.settings.keyed_marker
    return marker and marker.with_name(f"speed-{marker.name}")
