"""A radio that is at a shack: what the station at home makes of the shack's reports."""

import contextlib
import logging
from dataclasses import replace
from typing import TYPE_CHECKING

from rigserve_backends.remote import messages
from rigserve_backends.remote.messages import Verb, at_the_shack, printable
from rigserve_backends.remote.shack import Shack
from rigserve_backends.remote.values import decode
from rigserve_backends.vocabulary import Direction

from ..antenna_contract import AntennaStatus

if TYPE_CHECKING:
    from ..radio import Radio

log = logging.getLogger(__name__)


class ShackAntenna:
    """One of the shack's antennas. The shack keeps the interlock, so here it holds up nothing."""

    def __init__(self, shack: Shack, status: AntennaStatus) -> None:
        self._shack = shack
        self._status = status

    def status(self) -> AntennaStatus:
        if self._shack.in_reach:
            return self._status
        return replace(self._status, online=False, moving=False, last_error="the link is down")

    def holds_key(self) -> bool:
        return False

    def check_motors(self) -> None:
        """The shack does."""

    def check_retune(self, first: int | None, frequency: int | None) -> None:
        """The shack does."""

    async def _tell(self, command: str, argument: object = None) -> None:
        await self._shack.call(Verb.ANTENNA, command, (self._status.name, argument))

    async def set_direction(self, direction: Direction) -> None:
        await self._tell("direction", direction)

    async def home(self) -> None:
        await self._tell("home")

    async def calibrate(self) -> None:
        await self._tell("calibrate")

    async def resume(self) -> None:
        await self._tell("resume")

    async def set_following(self, on: bool) -> None:
        await self._tell("follow", on)

    async def run(self) -> None:
        """The shack moves it."""


class ShackFollower:
    """Gives home's radio the shack's model name, antennas, outages, holds and ends of overs."""

    def __init__(self, radio: "Radio") -> None:
        self._radio = radio
        self._model = radio.model
        self._ending: object = None
        radio.driver.on_shack_news.append(self._follow)

    @property
    def keyed_by(self) -> str | None:
        """Who at the shack is on the air."""
        shack = self._radio.driver.shack
        who = shack and shack.table.get(messages.KEYED_BY)
        return f"{printable(str(who))} at the shack" if who else None

    def _follow(self) -> None:
        radio = self._radio
        if (shack := radio.driver.shack) is None:
            radio.model = self._model
            self._set_antennas([])
            return
        if said := shack.description:
            maker, label = printable(said.maker), printable(said.label)
            if (maker, label) != (radio.model.maker, radio.model.label):
                radio.model = replace(self._model, maker=maker, label=label)
                log.info("%s: linked to a rigserve with a %s", radio.name, radio.model.title)
        if messages.RADIO in shack.table:  # else those last heard of are shown as offline
            with contextlib.suppress(ValueError):
                found = decode(tuple[AntennaStatus, ...], shack.table.get(messages.ANTENNAS, []))
                self._set_antennas([ShackAntenna(shack, status) for status in found])
        if shack.ending != self._ending:
            self._ending = shack.ending
            if shack.ending and radio.transmitter.keyed:
                radio.guard.end(at_the_shack(shack.ending.reason))
        if messages.HELD in shack.table:
            radio.transmitter.hold_sent_key()
        if shack.outage is not None and radio.outage is None:
            radio.go_offline(shack.outage)
        radio.changes.notify()

    def _set_antennas(self, found: list[ShackAntenna]) -> None:
        antennas = self._radio.antennas
        antennas[:] = [*(each for each in antennas if not isinstance(each, ShackAntenna)), *found]
