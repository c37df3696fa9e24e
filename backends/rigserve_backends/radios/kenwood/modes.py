"""Reading and setting the mode and passband of each VFO."""

import contextlib
import math
from collections.abc import Sequence

from ...errors import QueryFailed, Rejected
from ...items import MODE, WIDTH
from ...state import State
from ...vocabulary import Mode, Vfo
from .codec import (
    DATA_FLAG,
    MODE_CODE,
    STATUS,
    Query,
)
from .data_switch import DataSwitch
from .filter_bank import FilterBank
from .passbands import Knob
from .profile import CARRIER_OF, DATA_MODES, Profile
from .protocol import KenwoodProtocol
from .read_back import Verdict
from .selection import Selection
from .state_tracker import StateTracker


class ModeControl:
    """Works the mode, the data flag and the filters, by a detour where the VFO is out of sight."""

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
        self._data_switch = DataSwitch(profile.data_switch, protocol, tracker)
        self._filter_bank = FilterBank(protocol)
        self._width_given: dict[Vfo, tuple[int, int | None]] = {}
        """The width last asked for, and the nearest that the radio had."""

    async def read_mode(self, vfo: Vfo) -> None:
        if query := self._profile.mode_queries.get(vfo):
            try:
                await self._protocol.ask(query)
            except QueryFailed:
                if STATUS not in self._profile.status or vfo is not self._tracker.shown:
                    raise
            else:
                return
        try:
            await self._selection.read_if_shown(vfo)
        except QueryFailed:
            if not self._profile.reads_mode:
                raise
            await self._protocol.ask(MODE_CODE)
            await self._selection.read_data_flag()

    def _last_seen_holds(self, vfo: Vfo) -> bool:
        """Whether the last mode and width seen can stand for a VFO that is out of sight."""
        tracker = self._tracker
        if vfo is tracker.shown and not tracker.transmitting:
            return False
        return tracker.transmitting or vfo in tracker.seen

    def _carrier(self, mode: Mode) -> Mode:
        """The mode that `MD` selects for this one."""
        return CARRIER_OF.get(mode, mode) if self._profile.data_modes else mode

    async def write_mode(self, vfo: Vfo, mode: Mode) -> None:
        profile, tracker = self._profile, self._tracker
        carrier = self._carrier(mode)
        switched = bool(profile.data_switch) and carrier in profile.data_modes

        def is_set(*answers: object) -> bool:
            """As far as the radio can tell."""
            known = self._state.get(MODE[vfo])
            return self._carrier(known) is carrier if known and switched else known is mode

        if is_set() and self._last_seen_holds(vfo):
            if not switched or (vfo in tracker.data_sent and self._state.get(MODE[vfo]) is mode):
                return
            if tracker.transmitting:  # the voice mode stands in until the next set
                tracker.data_sent.discard(vfo)
                tracker.store_data_flag(vfo, mode is not carrier)
                return
        code = tracker.code_for(vfo, carrier)
        own_query = profile.mode_queries.get(vfo)
        if own_query and profile.sets_mode_by_vfo:
            with contextlib.suppress(QueryFailed):
                (found,) = await self._protocol.ask(own_query)
                command = found[0][: found.start(1)] + code + found[0][found.end(1) :]
                await self._protocol.set(command, own_query, took=is_set)
                await self._learn_width(vfo)
                return
        await self._selection.locate(vfo)
        command = profile.mode_command + code
        flag = []
        if profile.data_flag and carrier in DATA_MODES:
            command += f";DA{mode is not carrier:d}"
            flag = [DATA_FLAG]
        async with self._selection.showing(vfo):
            in_data = self._state.get(MODE[vfo]) in profile.data_modes.values()
            if profile.data_switch and in_data and not switched:
                await self._data_switch.write(vfo, False)
            quick = profile.reads_mode and tracker.trusts_mode_answer
            queries = [own_query] if own_query else [MODE_CODE] * quick
            queries += [STATUS] * (STATUS in profile.status)
            await self._set_mode(vfo, mode, command, queries, flag, is_set)
            if switched:
                await self._data_switch.write(vfo, mode is not carrier)
            await self._learn_width(vfo)

    async def _learn_width(self, vfo: Vfo) -> None:
        if self._state.get(WIDTH[vfo]) is None:
            with contextlib.suppress(Rejected, QueryFailed):
                await self.read_width(vfo)

    async def _set_mode(
        self,
        vfo: Vfo,
        mode: Mode,
        command: str,
        queries: Sequence[Query],
        flag: Sequence[Query],
        is_set: Verdict,
    ) -> None:
        """Confirm by the first of the queries that works, or else by the lack of a complaint."""
        for query in queries:
            try:
                await self._protocol.set(command, query, *flag, took=is_set)
            except QueryFailed as error:
                failure = error
            else:
                return
        await self._protocol.tell(command)
        self._state.lose(MODE[vfo], failure)
        with contextlib.suppress(QueryFailed):
            await self.read_mode(vfo)
            if flag and not self._protocol.works(DATA_FLAG):
                self._tracker.store_data_flag(vfo, mode in CARRIER_OF)

    async def read_width(self, vfo: Vfo) -> None:
        tracker = self._tracker
        if vfo is not tracker.shown:
            return
        if self._state.learnt_at(MODE[vfo]) == -math.inf:
            await self.read_mode(vfo)
        band = tracker.passband(vfo)
        if band and band.menu:
            with contextlib.suppress(QueryFailed):  # the factory setting stands in
                await self._protocol.ask(band.menu)
            band = tracker.passband(vfo)
        if band and band.numbered:
            await self._filter_bank.read()
        elif band and band.knobs:
            await self._protocol.ask(*(knob.query for knob in band.knobs))
        else:
            tracker.store_width()

    async def write_width(self, vfo: Vfo, width: int) -> None:
        """Takes the nearest width that the radio has."""
        tracker, known = self._tracker, self._state.get(WIDTH[vfo])
        is_set = known == width or self._width_given.get(vfo) == (width, known)
        if is_set and self._last_seen_holds(vfo):
            return
        await self._selection.locate(vfo)
        async with self._selection.showing(vfo):
            await self._selection.read_data_flag()
            band, mode = tracker.passband(vfo), self._state.get(MODE[vfo])
            if band and band.numbered and mode:
                await self._filter_bank.choose(mode, width, may_search=not tracker.transmitting)
            else:
                await self._turn_knob(vfo, width)
            self._width_given[vfo] = (width, self._state.get(WIDTH[vfo]))

    async def _turn_knob(self, vfo: Vfo, width: int) -> None:
        await self.read_width(vfo)
        band, positions = self._tracker.passband(vfo), self._tracker.positions
        if band and (knob := band.high):
            codes = band.nearest(width, positions)
            if positions.get(knob.name) in codes:
                return
            for code in codes:
                try:
                    await self._set_knob(knob, code)
                except Rejected:
                    if code == codes[-1]:
                        raise
                else:
                    return

    async def _set_knob(self, knob: Knob, code: str) -> None:
        await self._protocol.set(
            knob.name + knob.lead + code, knob.query, took=lambda answers: answers[0][1] == code
        )
