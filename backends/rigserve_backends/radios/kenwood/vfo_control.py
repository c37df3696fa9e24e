"""Frequency, VFO, split, mode and passband."""

import contextlib
import logging
import math
from collections.abc import AsyncIterator, Sequence

import anyio

from ...errors import Garbled, QueryFailed, Rejected
from ...items import FREQ, MODE, WIDTH
from ...state import State
from ...vocabulary import Mode, Split, Vfo
from .codec import (
    DATA_FLAG,
    FREQUENCY,
    MODE_CODE,
    RECEIVE_VFO,
    STATUS,
    TRANSMIT_VFO,
    VFO_CODES,
    Query,
    number,
)
from .cross_check import rival
from .data_switch import DataSwitch
from .filter_bank import FilterBank
from .profile import DATA_MODES, Profile, Selector
from .protocol import Answer, Ignored, KenwoodProtocol, Verdict
from .state_tracker import StateTracker, split_from

_ROUNDING = 10
"""Radios drop or round the last digit of a frequency."""
_CARRIER_OF = {data: voice for voice, data in DATA_MODES.items()}

log = logging.getLogger(__name__)


class VfoControl:
    """Reads and sets the frequency, mode and passband of each VFO, and selects VFO and split.

    Mode and filter commands reach only the displayed VFO. Setting the other takes a detour: select
    it, set it, and go back "home".
    """

    def __init__(
        self, profile: Profile, protocol: KenwoodProtocol, tracker: StateTracker, state: State
    ) -> None:
        self.reported = False
        """The radio is sending its changes, so the tracker can be trusted between polls."""
        self.has_split_fault = False
        self._profile = profile
        self._protocol = protocol
        self._tracker = tracker
        self._state = state
        self._data_switch = DataSwitch(profile.data_switch, protocol, tracker)
        self._filter_bank = FilterBank(protocol)
        self._selectors = list(profile.selectors)
        self._home: tuple[Vfo, Split] | None = None
        """Where the radio belongs, from the start of a detour until it is seen to be back."""
        self._width_given: dict[Vfo, tuple[int, int | None]] = {}
        """The width last asked for, and the nearest that the radio had."""

    async def read_status(self) -> None:
        try:
            await self._ask_checked(STATUS)
        except QueryFailed as error:
            self._tracker.lose_status(error)
            raise
        await self.finish_detour()
        await self._read_data_flag()

    async def read_selection(self) -> None:
        """The VFO and split. Radios that answer `MD` answer `FR` and `FT` too."""
        try:
            await self.read_status()
        except QueryFailed:
            if not self._profile.reads_mode:
                raise
            await self._protocol.ask(RECEIVE_VFO, TRANSMIT_VFO)
            await self.finish_detour()

    async def _ask_checked(self, query: Query) -> None:
        """Ask for a frequency, and if two queries disagree, find out which of them is constant."""
        protocol, check = self._protocol, self._tracker.cross_check
        await protocol.ask(query)
        disputed, check.disputed = check.disputed, None
        if disputed is None or disputed[0].name in check.stuck:
            return
        source, vfo = disputed
        try:
            await protocol.ask(rival(source, vfo))
        except QueryFailed:
            check.forget(vfo)
        (answer,) = await protocol.ask(source)
        if check.is_behind(source, vfo) and vfo is not self._tracker.shown:
            check.forget(vfo)  # `IF` has no say about this VFO now
            await protocol.ask(source)
        elif check.is_behind(source, vfo):
            check.stuck.add(source.name)
            cause = Garbled("its answer never changes")
            cause.sent, cause.heard = f"{source.text};".encode(), f"{answer[0]};".encode()
            failure = protocol.queries.set_aside(source.name, cause)
            if source is query:
                raise failure

    async def _read_data_flag(self) -> None:
        shown = self._tracker.shown
        if self._profile.data_flag and shown:
            mode = self._state.get(MODE[shown])
            if mode in DATA_MODES or mode in _CARRIER_OF:
                with contextlib.suppress(QueryFailed):  # the voice mode stands in
                    await self._protocol.ask(DATA_FLAG)

    async def read_if_shown(self, vfo: Vfo) -> None:
        if vfo is self._tracker.shown:
            await self.read_status()

    async def read_mode(self, vfo: Vfo) -> None:
        try:
            await self.read_if_shown(vfo)
        except QueryFailed:
            if not self._profile.reads_mode:
                raise
            await self._protocol.ask(MODE_CODE)
            await self._read_data_flag()

    async def read_frequency(self, vfo: Vfo) -> None:
        try:
            await self._ask_checked(FREQUENCY[vfo])
        except QueryFailed:
            await self.read_if_shown(vfo)
            if vfo is not self._tracker.shown:
                raise

    async def read_dial(self) -> None:
        """`FA` takes under half as long as `IF`. Only `IF` shows a memory channel."""
        if (shown := self._tracker.shown) in FREQUENCY and self._protocol.works(FREQUENCY[shown]):
            await self.read_frequency(shown)

    async def write_frequency(self, vfo: Vfo, hertz: int) -> None:
        await self._tune(vfo, hertz)
        if self.has_split_fault and self._tracker.split == Split(True, vfo):
            with contextlib.suppress(QueryFailed):
                await self.read_frequency(vfo.other)
                await self._tune(vfo.other, self._state.get(FREQ[vfo.other]) or 0)

    async def _tune(self, vfo: Vfo, hertz: int) -> None:
        protocol, query = self._protocol, FREQUENCY[vfo]
        command = f"{query.text}{hertz:011}"

        def took(answers: Sequence[Answer]) -> bool:
            return abs(number(answers[0][1]) - hertz) < _ROUNDING

        def is_shown() -> bool:
            return abs((self._state.get(FREQ[vfo]) or 0) - hertz) < _ROUNDING

        try:
            await protocol.set(command, query, took=took)
        except QueryFailed as failure:
            if vfo is self._tracker.shown:
                with contextlib.suppress(QueryFailed):
                    await protocol.set(command, STATUS, took=took)
                    return
            await protocol.tell(command)
            self._state.lose(FREQ[vfo], failure)
        except Ignored:  # or else the answer is constant, which the display will show
            with contextlib.suppress(QueryFailed):
                await self.read_if_shown(vfo)
                await self.read_frequency(vfo)
            if not is_shown():
                raise
        else:
            if not is_shown():  # the cross-check doubts the answer
                await self.read_frequency(vfo)
                if not is_shown():
                    raise Ignored(f"the radio did not carry out {command};")

    async def write_vfo(self, vfo: Vfo) -> None:
        """Split stays on, the VFOs changing places, so that going back restores it."""
        await self.read_selection()
        tracker = self._tracker
        if vfo is not tracker.vfo:
            between_vfos = Vfo.MEM not in (vfo, tracker.vfo)
            await self._select(vfo, split_from(vfo, tracker.split.on and between_vfos))
            await self._read_data_flag()

    async def write_split(self, split: Split) -> None:
        await self.read_selection()
        tracker = self._tracker
        if split.on == tracker.split.on and (split == tracker.split or not split.on):
            return
        if not split.on and tracker.vfo is Vfo.MEM:
            raise Rejected("the split is part of the memory channel; select a VFO first")
        vfo = split.tx.other if split.on else tracker.vfo
        await self._select(vfo, split_from(vfo, split.on))
        await self._read_data_flag()

    async def _select(self, vfo: Vfo, split: Split | None) -> None:
        """Without `split`, and in a memory channel, split becomes whatever the radio makes it."""
        tracker = self._tracker
        if vfo is Vfo.MEM or not self._profile.transmit:
            split = None

        def took(answers: Sequence[Answer]) -> bool:
            return tracker.vfo is vfo and (split is None or tracker.split.on == split.on)

        for selector in list(self._selectors):
            command = selector.value + VFO_CODES[vfo]
            if split and selector is Selector.FN_SP:
                command += f";SP{split.on:d}"
            elif split:
                command += f";FT{VFO_CODES[split.tx]}"
            try:
                await self._set_selection(command, took)
            except Rejected:
                if selector is self._selectors[-1]:
                    raise
            else:
                self._selectors.sort(key=lambda other: other is not selector)
                return

    async def _set_selection(self, command: str, took: Verdict) -> None:
        try:
            await self._protocol.set(command, STATUS, took=took)
        except QueryFailed:
            if not self._profile.reads_mode:
                raise
            await self._protocol.set(command, RECEIVE_VFO, TRANSMIT_VFO, took=took)

    @contextlib.asynccontextmanager
    async def _showing(self, vfo: Vfo) -> AsyncIterator[None]:
        """Put a VFO where mode and filter commands reach it, and go back afterwards.

        Each step is confirmed before the next: after a refused switch, a command sent in the
        same write would change the wrong VFO.
        """
        tracker = self._tracker
        if vfo is tracker.shown and not self._home:
            yield
            return
        if vfo is Vfo.MEM:
            raise Rejected("no memory channel is in use")
        if tracker.transmitting or self._protocol.queries.on_the_air():
            raise Rejected(f"VFO {vfo.name} cannot be reached while the radio transmits")
        self._home, tracker.on_detour = (tracker.vfo, tracker.split), True
        try:
            await self._select(vfo, None)
            yield
        finally:
            with anyio.CancelScope(shield=True):
                await self._go_home()

    async def _go_home(self) -> None:
        """End a detour. If the link fails, a later call does, and the state still shows home."""
        tracker = self._tracker
        if self._home:
            try:
                await self._select(*self._home)
            except Rejected:
                if not tracker.transmitting:
                    log.warning("the radio would not go back to its VFO and split; check both")
                    self._end_detour()
                raise
            self._end_detour()

    def _end_detour(self) -> None:
        self._home, self._tracker.on_detour = None, False
        self._tracker.publish()

    async def finish_detour(self) -> None:
        """Go back from a detour that a failing link, or the operator's keying, cut short."""
        if not self._tracker.transmitting:
            await self._go_home()

    async def _locate(self, vfo: Vfo) -> None:
        """Make sure which VFO is shown. Not every radio reports keying, which moves it in split."""
        tracker = self._tracker
        if self._home or not self.reported or tracker.split.on or vfo is not tracker.shown:
            try:
                await self.read_selection()
            except QueryFailed:
                if vfo is not tracker.shown:  # there would be no telling where to go back to
                    raise

    def _last_seen_holds(self, vfo: Vfo) -> bool:
        """Whether the last mode and width seen can stand for a VFO that is out of sight."""
        tracker = self._tracker
        if vfo is tracker.shown and not tracker.transmitting:
            return False
        return tracker.transmitting or vfo in tracker.seen

    def _carrier(self, mode: Mode) -> Mode:
        """The mode that `MD` selects for this one."""
        return _CARRIER_OF.get(mode, mode) if self._profile.data_modes else mode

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
        await self._locate(vfo)
        command = "MD" + next(code for code, known in tracker.modes.items() if known is carrier)
        flag = []
        if profile.data_flag and carrier in DATA_MODES:
            command += f";DA{mode is not carrier:d}"
            flag = [DATA_FLAG]
        async with self._showing(vfo):
            in_data = self._state.get(MODE[vfo]) in profile.data_modes.values()
            if profile.data_switch and in_data and not switched:
                await self._data_switch.write(vfo, False)
            quick = profile.reads_mode and tracker.trusts_mode_answer
            await self._set_mode(vfo, mode, command, [MODE_CODE] * quick + [STATUS], flag, is_set)
            if switched:
                await self._data_switch.write(vfo, mode is not carrier)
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
                self._tracker.store_data_flag(vfo, mode in _CARRIER_OF)

    async def read_width(self, vfo: Vfo) -> None:
        tracker = self._tracker
        if vfo is not tracker.shown:
            return
        if self._state.learnt_at(MODE[vfo]) == -math.inf:
            await self.read_mode(vfo)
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
        await self._locate(vfo)
        async with self._showing(vfo):
            await self._read_data_flag()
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
            code = band.nearest(width, positions)
            if positions.get(knob.name) != code:
                await self._protocol.set(
                    knob.name + knob.lead + code,
                    knob.query,
                    took=lambda answers: answers[0][1] == code,
                )
