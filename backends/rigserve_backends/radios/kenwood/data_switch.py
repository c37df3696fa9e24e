"""A data switch that can be set and never read."""

import logging

from ...errors import Rejected
from ...vocabulary import Vfo
from .protocol import KenwoodProtocol
from .state_tracker import StateTracker

log = logging.getLogger(__name__)


class DataSwitch:
    """Sets the TS-950's data switch, which cannot be read.

    A data mode reads back as asked for, until the mode changes or something may have moved the
    switch.
    """

    def __init__(self, command: str, protocol: KenwoodProtocol, tracker: StateTracker) -> None:
        self._command = command
        self._protocol = protocol
        self._tracker = tracker
        self._has_warned = False

    async def write(self, vfo: Vfo, on: bool) -> None:
        """For the VFO shown. A refusal is no failure: the voice mode carries data too."""
        try:
            await self._protocol.tell(f"{self._command}{on:d}")
        except Rejected:
            if not self._has_warned:
                log.warning("the radio refuses to move its data switch; set that at the radio")
            self._has_warned = True
        except BaseException:
            self._tracker.forget_data_switch(vfo)
            raise
        self._tracker.store_data_flag(vfo, on)
        self._tracker.data_sent.add(vfo)
