"""Which VFO the radio listens and transmits by."""

import contextlib
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from functools import partial

import anyio

from ...errors import QueryFailed, Rejected
from ...items import MODE
from ...state import State
from ...vocabulary import Split, Vfo
from .codec import (
    DATA_FLAG,
    RECEIVE_VFO,
    STATUS,
    TRANSMIT_VFO,
    VFO_CODES,
)
from .profile import CARRIER_OF, DATA_MODES, Profile, Selector
from .protocol import KenwoodProtocol
from .read_back import Answer, Verdict
from .state_tracker import StateTracker, split_from

Move = Callable[[], Awaitable[None]]

log = logging.getLogger(__name__)


class Selection:
    """Reads the display, selects VFO and split, and makes detours.

    Mode and filter commands reach only the displayed VFO. Setting the other takes a detour: select
    it, set it, and go back "home".
    """

    def __init__(
        self, profile: Profile, protocol: KenwoodProtocol, tracker: StateTracker, state: State
    ) -> None:
        self._profile = profile
        self._protocol = protocol
        self._tracker = tracker
        self._state = state
        self._selectors = list(profile.selectors)
        self._home: Move | None = None
        """From the start of a detour until the radio is seen to be back."""

    async def read_status(self) -> None:
        if STATUS not in self._profile.status:
            await self._protocol.ask(*self._profile.status)
        else:
            try:
                await self._tracker.cross_check.ask(STATUS)
            except QueryFailed as error:
                self._tracker.lose_status(error)
                raise
        await self.finish_detour()
        await self.read_data_flag()

    async def read_selection(self) -> None:
        """The VFO and split. Radios that answer `MD` answer `FR` and `FT` too."""
        try:
            await self.read_status()
        except QueryFailed:
            if not self._profile.reads_mode:
                raise
            await self._protocol.ask(RECEIVE_VFO, TRANSMIT_VFO)
            await self.finish_detour()

    async def read_data_flag(self) -> None:
        shown = self._tracker.shown
        if self._profile.data_flag and shown:
            mode = self._state.get(MODE[shown])
            if mode in DATA_MODES or mode in CARRIER_OF:
                with contextlib.suppress(QueryFailed):  # the voice mode stands in
                    await self._protocol.ask(DATA_FLAG)

    async def read_if_shown(self, vfo: Vfo) -> None:
        if vfo is self._tracker.shown:
            await self.read_status()

    async def write_vfo(self, vfo: Vfo) -> None:
        """Split stays on, the VFOs changing places, so that going back restores it."""
        await self.read_selection()
        tracker = self._tracker
        if vfo is not tracker.vfo:
            between_vfos = Vfo.MEM not in (vfo, tracker.vfo)
            await self._select(vfo, split_from(vfo, tracker.split.on and between_vfos))
            await self.read_data_flag()

    async def write_split(self, split: Split) -> None:
        await self.read_selection()
        tracker = self._tracker
        if split.on == tracker.split.on and (split == tracker.split or not split.on):
            return
        if not split.on and tracker.vfo is Vfo.MEM:
            raise Rejected("the split is part of the memory channel; select a VFO first")
        vfo = split.tx.other if split.on else tracker.vfo
        await self._select(vfo, split_from(vfo, split.on))
        await self.read_data_flag()

    async def _select(self, vfo: Vfo, split: Split | None) -> None:
        """Without `split`, and in a memory channel, split becomes whatever the radio makes it."""
        tracker = self._tracker
        if vfo is Vfo.MEM or not self._profile.transmit:
            split = None

        def took(answers: Sequence[Answer]) -> bool:
            return tracker.vfo is vfo and (split is None or tracker.split.on == split.on)

        for selector in list(self._selectors):
            command = self._selecting(selector, vfo, split)
            try:
                await self._set_selection(command, took)
            except Rejected:
                if selector is self._selectors[-1]:
                    raise
            else:
                self._selectors.sort(key=lambda other: other is not selector)
                return

    def _selecting(self, selector: Selector, vfo: Vfo, split: Split | None) -> str:
        receive, transmit = selector.value
        command = receive + VFO_CODES[vfo]
        if split:
            is_switch = selector is Selector.FN_SP
            command += f";{transmit}{int(split.on) if is_switch else VFO_CODES[split.tx]}"
        switch = self._profile.memory_switch
        if switch and Vfo.MEM in (vfo, self._tracker.vfo):
            return f"{switch}1" if vfo is Vfo.MEM else f"{switch}0;{command}"
        return command

    async def _set_selection(self, command: str, took: Verdict) -> None:
        try:
            await self._protocol.set(command, *self._profile.status, took=took)
        except QueryFailed:
            if not self._profile.reads_mode:
                raise
            await self._protocol.set(command, RECEIVE_VFO, TRANSMIT_VFO, took=took)

    @contextlib.asynccontextmanager
    async def showing(self, vfo: Vfo) -> AsyncIterator[None]:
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
        way_out, self._home = self._plan_detour(vfo)
        tracker.on_detour = True
        try:
            await way_out()
            yield
        finally:
            with anyio.CancelScope(shield=True):
                await self._go_home()

    def _plan_detour(self, vfo: Vfo) -> tuple[Move, Move]:
        """The way out, and the way back."""
        home = self._tracker.vfo, self._tracker.split
        return partial(self._select, vfo, None), partial(self._select, *home)

    async def _go_home(self) -> None:
        """End a detour. If the link fails, a later call does, and the state still shows home."""
        tracker = self._tracker
        if self._home:
            try:
                await self._home()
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

    async def locate(self, vfo: Vfo) -> None:
        """Make sure which VFO is shown. Not every radio reports keying, which moves it in split."""
        tracker = self._tracker
        if self._home or not tracker.reported or tracker.split.on or vfo is not tracker.shown:
            try:
                await self.read_selection()
            except QueryFailed:
                if vfo is not tracker.shown:  # there would be no telling where to go back to
                    raise
