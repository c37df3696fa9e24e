"""Frequency, VFO, split, mode and passband."""

import contextlib
import logging
import math
from collections.abc import AsyncIterator, Sequence

import anyio

from ...errors import Rejected
from ...items import MODE, WIDTH
from ...state import State
from ...vocabulary import Mode, Split, Vfo
from .codec import DATA_FLAG, FREQUENCY, MODE_CODE, STATUS, VFO_CODES, number
from .data_switch import DataSwitch
from .filter_bank import FilterBank
from .profile import DATA_MODES, Profile, Selector
from .protocol import Answer, KenwoodProtocol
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
        await self._protocol.ask(STATUS)
        await self.finish_detour()
        await self._read_data_flag()

    async def _read_data_flag(self) -> None:
        shown = self._tracker.shown
        if self._profile.data_flag and shown:
            mode = self._state.get(MODE[shown])
            if mode in DATA_MODES or mode in _CARRIER_OF:
                await self._protocol.ask(DATA_FLAG)

    async def read_if_shown(self, vfo: Vfo) -> None:
        if vfo is self._tracker.shown:
            await self.read_status()

    async def read_frequency(self, vfo: Vfo) -> None:
        await self._protocol.ask(FREQUENCY[vfo])

    async def read_dial(self) -> None:
        """`FA` takes under half as long as `IF`. Only `IF` shows a memory channel."""
        if (shown := self._tracker.shown) in FREQUENCY:
            await self.read_frequency(shown)

    async def write_frequency(self, vfo: Vfo, hertz: int) -> None:
        await self._tune(vfo, hertz)
        if self.has_split_fault and self._tracker.split == Split(True, vfo):
            (answer,) = await self._protocol.ask(FREQUENCY[vfo.other])
            await self._tune(vfo.other, number(answer[1]))

    async def _tune(self, vfo: Vfo, hertz: int) -> None:
        query = FREQUENCY[vfo]
        await self._protocol.set(
            f"{query.text}{hertz:011}",
            query,
            took=lambda answers: abs(number(answers[0][1]) - hertz) < _ROUNDING,
        )

    async def write_vfo(self, vfo: Vfo) -> None:
        """Split stays on, the VFOs changing places, so that going back restores it."""
        await self.read_status()
        tracker = self._tracker
        if vfo is not tracker.vfo:
            between_vfos = Vfo.MEM not in (vfo, tracker.vfo)
            await self._select(vfo, split_from(vfo, tracker.split.on and between_vfos))
            await self._read_data_flag()

    async def write_split(self, split: Split) -> None:
        await self.read_status()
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
                await self._protocol.set(command, STATUS, took=took)
            except Rejected:
                if selector is self._selectors[-1]:
                    raise
            else:
                self._selectors.sort(key=lambda other: other is not selector)
                return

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
        if tracker.transmitting:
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
            await self.read_status()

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
        command = "MD" + next(code for code, known in profile.modes.items() if known is carrier)
        flag = []
        if profile.data_flag and carrier in DATA_MODES:
            command += f";DA{mode is not carrier:d}"
            flag = [DATA_FLAG]
        async with self._showing(vfo):
            in_data = self._state.get(MODE[vfo]) in profile.data_modes.values()
            if profile.data_switch and in_data and not switched:
                await self._data_switch.write(vfo, False)
            quick = profile.reads_mode and tracker.trusts_mode_answer
            await self._protocol.set(command, MODE_CODE if quick else STATUS, *flag, took=is_set)
            if switched:
                await self._data_switch.write(vfo, mode is not carrier)
            if self._state.get(WIDTH[vfo]) is None:
                with contextlib.suppress(Rejected):
                    await self.read_width(vfo)

    async def read_width(self, vfo: Vfo) -> None:
        tracker = self._tracker
        if vfo is not tracker.shown:
            return
        if self._state.learnt_at(MODE[vfo]) == -math.inf:
            await self.read_status()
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
