"""An antenna that is served in place of a radio, and follows what clients ask for."""

import contextlib

import trio

from rigserve_backends.errors import RigError
from rigserve_backends.radios.steppir.controller import Controller
from rigserve_backends.vocabulary import Direction

from ..antenna_contract import AntennaStatus
from ..radio import Radio
from .follower import TRY_AGAIN_AFTER
from .status import describe


class Standalone:
    """The antenna commands of a controller that is itself the radio, and is polled as one."""

    def __init__(self, radio: Radio, controller: Controller) -> None:
        self._radio = radio
        self._controller = controller
        self._announced = self.status()
        controller.listeners.append(self._announce)

    def _announce(self) -> None:
        if (status := self.status()) != self._announced:
            self._announced = status
            self._radio.changes.notify()

    def status(self) -> AntennaStatus:
        return describe(self._radio.name, self._controller)

    def holds_key(self) -> bool:
        return not self._controller.proven_still

    def check_motors(self) -> None:
        """There is no transmitter here."""

    def check_retune(self, first: int | None, frequency: int | None) -> None:
        """There is no transmitter here."""

    async def set_direction(self, direction: Direction) -> None:
        await self._controller.set_direction(direction)

    async def home(self) -> None:
        await self._controller.home()

    async def calibrate(self) -> None:
        await self._controller.calibrate()

    async def resume(self) -> None:
        await self._controller.resume()
        if self._may_return():
            await self._return()

    async def set_following(self, on: bool) -> None:
        await self._controller.set_tracking(on)

    async def run(self) -> None:
        """Finish a `resume` that came while the elements were still on their way home."""
        while True:
            await self._radio.changes.wait_for(lambda: self._may_return() and not self.holds_key())
            with contextlib.suppress(RigError):
                await self._return()
            await trio.sleep(TRY_AGAIN_AFTER)

    def _may_return(self) -> bool:
        known = self._controller.known
        return known.resumed and known.can_tune and bool(known.last_frequency)

    async def _return(self) -> None:
        await self._controller.tune(self._controller.known.last_frequency)
