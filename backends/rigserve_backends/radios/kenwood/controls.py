"""Reading and setting the levels, functions and meters that a profile's rows describe."""

import contextlib
import math
from collections.abc import Sequence

from ...errors import QueryFailed, Rejected
from ...items import FREQ, LEVEL, MODE
from ...state import State
from ...vocabulary import Level, Mode
from .codec import STATUS, number
from .profile import Profile
from .protocol import KenwoodProtocol
from .read_back import Answer
from .rows import Setting
from .selection import Selection
from .state_tracker import StateTracker


class Controls:
    """Carries out the rows, minding the mode and whatever else a command's meaning depends on."""

    def __init__(
        self,
        profile: Profile,
        protocol: KenwoodProtocol,
        tracker: StateTracker,
        selection: Selection,
        state: State,
    ) -> None:
        self._profile = profile
        self._protocol = protocol
        self._tracker = tracker
        self._selection = selection
        self._state = state

    async def read(self, setting: Setting) -> None:
        protocol, tracker = self._protocol, self._tracker
        if not tracker.applies(setting):  # asking may even make the radio beep
            self._state.forget(setting.item)
            return
        if setting.in_transmit and not tracker.transmitting and STATUS in tracker.status:
            await protocol.ask(*tracker.status)  # the PTT socket may have keyed it since the poll
        await self._learn_scale(setting)
        marker = [protocol.end_marker] * setting.among_others
        await protocol.ask_after(setting.select, setting.query, *marker)

    async def write(self, setting: Setting, value: float) -> None:
        protocol = self._protocol
        if setting.modes != frozenset(Mode):
            with contextlib.suppress(QueryFailed):
                await self._selection.read_status()
            if not self._tracker.applies(setting):
                raise Rejected(f"the radio's {setting.item} cannot be set in this mode")
        await self._learn_scale(setting)
        code = self._tracker.scale_of(setting).encode(value)
        assert code is not None
        least = min(code, self._ceiling(setting)) - setting.slack

        def took(answers: Sequence[Answer]) -> bool:
            return least <= number(answers[0][1]) <= code

        command = setting.write.format(code)
        if setting.switch_on and code and not number((await protocol.ask(setting.query))[0][1]):
            command = f"{setting.switch_on};{command}"
        try:
            await protocol.set(command, setting.query, took=took)
        except Rejected as error:
            if isinstance(error, QueryFailed) or not setting.other_write:
                raise
            await protocol.set(setting.other_write.format(code), setting.query, took=took)

    async def _learn_scale(self, setting: Setting) -> None:
        if setting.scale_when:
            await self._protocol.ask(self._profile.rows[setting.scale_when[0]].query)

    def _ceiling(self, setting: Setting) -> float:
        """The code beyond which the radio may not go, where it is tuned now."""
        if setting.item is not LEVEL[Level.RFPOWER] or not self._profile.limits_power:
            return math.inf
        vfo = self._tracker.split.tx
        hertz = self._state.get(FREQ[vfo]) or 0
        bands = self._profile.transmit
        _, _, watts = min(bands, key=lambda band: max(band[0] - hertz, hertz - band[1]))
        return watts // 4 if self._state.get(MODE[vfo]) in (Mode.AM, Mode.PKTAM) else watts
