"""The TS-2000's sub receiver, which is VFO C, and its satellite mode.

The panel controls one of the two receivers, and PTT keys one of them. `IF` describes the one under
control and `OI` the other. In satellite mode VFO A is the downlink and B the uplink, which is
served as split.
"""

import contextlib
from functools import partial

from ...errors import QueryFailed, Rejected
from ...items import FREQ, FUNC, MEMORY_TX_FREQ, RIT, SPLIT, VFO, XIT
from ...state import State
from ...vocabulary import Func, Split, Vfo
from .codec import OTHER_STATUS, STATUS, SUB_FREQUENCY, Query, Status, number
from .profile import Profile
from .protocol import KenwoodProtocol
from .read_back import Answer
from .rows import Setting
from .selection import Move, Selection
from .state_tracker import DIAL, StateTracker, split_from

SATELLITE_MODE = FUNC[Func.SATMODE]

_SATELLITE = Query("SA", r"SA([01]\d[01]{5}).*")
"""On, channel, whether main is the downlink, whether sub is under control, and three more."""
_SIDES = Query("DC", r"DC([01])([01])")
"""Whether sub has PTT, and whether it is under control."""
_XIT_SWITCH = 24
"""Its place in the status."""


class SubReceiverTracker(StateTracker):
    """Files each status under the receiver that it describes."""

    def __init__(self, profile: Profile, protocol: KenwoodProtocol, state: State) -> None:
        super().__init__(profile, protocol, state)
        self.satellite = "0010000"
        self.keys_sub = self.controls_sub = False
        self.sides_in_doubt: QueryFailed | None = None
        """The failed query without which it is not known what PTT keys."""
        self._protocol = protocol
        self._main = Vfo.A, Split(False, Vfo.A)
        self._other_transmits = False
        protocol.listen(_SATELLITE, self._satellite)
        protocol.listen(_SIDES, self._sides)
        protocol.listen(OTHER_STATUS, self._other_status)
        protocol.listen(SUB_FREQUENCY, self._sub_frequency)

    @property
    def in_satellite_mode(self) -> bool:
        return self.satellite[0] == "1"

    @property
    def is_on_main(self) -> bool:
        """Whether it behaves like a radio with one receiver."""
        return not (self.in_satellite_mode or self.keys_sub or self.controls_sub)

    @property
    def keys_other_side(self) -> bool:
        return self.shown is Vfo.A if self.in_satellite_mode else self.keys_sub != self.controls_sub

    @property
    def shown(self) -> Vfo | None:
        if self.in_satellite_mode:
            return Vfo.B if self.satellite[2] == self.satellite[3] else Vfo.A
        return super().shown if self.is_on_main else self.vfo

    @property
    def status(self) -> tuple[Query, ...]:
        needs_both = self.keys_other_side and self._protocol.works(OTHER_STATUS)
        return (OTHER_STATUS, STATUS) if needs_both else (STATUS,)

    @property
    def sees_keying(self) -> bool:
        return self.ever_transmitted and (OTHER_STATUS in self.status or not self.keys_other_side)

    def publish(self) -> None:
        if self.sides_in_doubt is None:
            super().publish()
        elif not self.on_detour:
            self._state.store(VFO, self.vfo)
            if self._state.get(SPLIT) != self.split:
                self._state.store(SPLIT, self.split)
            self._state.lose(SPLIT, self.sides_in_doubt, keep_value=True)

    def note_keying(self, transmitting: bool) -> None:
        self._other_transmits = transmitting and self.keys_other_side
        super().note_keying(transmitting)

    def _satellite(self, answer: Answer) -> None:
        self._rearrange(answer[1], self.keys_sub, self.controls_sub)
        self._state.store(SATELLITE_MODE, self.in_satellite_mode)

    def _sides(self, answer: Answer) -> None:
        if not self.in_satellite_mode:  # there it says main, whatever is so
            self._rearrange(self.satellite, answer[1] == "1", answer[2] == "1")

    def _rearrange(self, satellite: str, keys_sub: bool, controls_sub: bool) -> None:
        if (satellite, keys_sub, controls_sub) == (
            self.satellite,
            self.keys_sub,
            self.controls_sub,
        ):
            return
        if self.is_on_main:
            self._main = self.vfo, self.split
        if satellite[:3] != self.satellite[:3]:  # A and B stand for other frequencies now
            self.seen.clear()
            self._state.expire()
        self.satellite, self.keys_sub, self.controls_sub = satellite, keys_sub, controls_sub
        self.positions.clear()
        self.cross_check.start_over()
        self._arrange()
        self.doubt()

    def _arrange(self, transmitting: bool | None = None) -> None:
        main, split = self._main
        if self.in_satellite_mode:
            self._place(Vfo.A, Split(True, Vfo.B), transmitting)
        elif self.is_on_main:
            self._place(main, split, transmitting)
        else:
            vfo = Vfo.C if self.controls_sub else main
            transmit = Vfo.C if self.keys_sub else split.tx
            self._place(vfo, Split(transmit is not vfo, transmit), transmitting)

    def _status(self, answer: Answer) -> None:
        if self.is_on_main:
            super()._status(answer)
            return
        status = self._store_side(answer, is_controlled=True)
        self._state.store(RIT, status.offset)
        self.scanning = status.scanning
        self._state.touch(DIAL)
        self._other_transmits &= OTHER_STATUS in self.status
        self._arrange(status.transmitting or self._other_transmits)

    def _other_status(self, answer: Answer) -> None:
        if not self.is_on_main:
            self._other_transmits = self._store_side(answer, is_controlled=False).transmitting
            self._arrange(self._other_transmits or None)

    def _store_side(self, answer: Answer, *, is_controlled: bool) -> Status:
        status, state = Status.parse(answer[0]), self._state
        self.ever_transmitted |= status.transmitting
        if is_controlled != self.keys_other_side:
            state.store(XIT, status.offset)
            state.store(FUNC[Func.XIT], answer[0][_XIT_SWITCH] == "1")
        if self.in_satellite_mode:
            if status.transmitting or self.transmitting:  # it may then show either link
                return status
            vfo = Vfo.A if is_controlled == (self.shown is Vfo.A) else Vfo.B
        elif is_controlled == self.controls_sub:
            vfo = Vfo.C
        else:
            vfo = status.vfo
            is_crossed = status.transmitting and status.split and vfo is not Vfo.MEM
            receive = vfo.other if is_crossed else vfo
            self._main = receive, split_from(receive, status.split)
            if vfo is Vfo.MEM and (status.transmitting or not status.split):
                state.store(MEMORY_TX_FREQ, status.frequency)
            elif vfo is Vfo.MEM:
                state.forget(MEMORY_TX_FREQ)
        if status.frequency:
            state.store(FREQ[vfo], status.frequency)
        self._store_mode(vfo, status.mode_code)
        return status

    def _sub_frequency(self, answer: Answer) -> None:
        self._state.store(FREQ[Vfo.C], number(answer[1]))

    def _receive_vfo(self, answer: Answer) -> None:
        if self.is_on_main:
            super()._receive_vfo(answer)
        else:
            self.doubt()

    def _transmit_vfo(self, answer: Answer) -> None:
        if self.is_on_main:
            super()._transmit_vfo(answer)
        else:
            self.doubt()

    def _setting(self, setting: Setting, answer: Answer) -> None:
        if setting.item is not FUNC[Func.XIT] or self.is_on_main:
            super()._setting(setting, answer)


class SubReceiverSelection(Selection):
    """Moves control and PTT between the receivers, and switches satellite mode."""

    _tracker: SubReceiverTracker

    async def read_status(self) -> None:
        tracker = self._tracker
        failures: dict[Query, QueryFailed] = {}
        for query in (_SATELLITE, _SIDES, OTHER_STATUS):
            if query is not OTHER_STATUS or tracker.keys_other_side:
                try:
                    await self._protocol.ask(query)
                except QueryFailed as error:
                    failures[query] = error
        await super().read_status()
        doubts = (error for query, error in failures.items() if self._matters(query, error))
        tracker.sides_in_doubt = next(doubts, None)
        tracker.publish()

    def _matters(self, query: Query, error: QueryFailed) -> bool:
        """Radios that imitate a TS-2000 have one receiver, and never answer these queries."""
        if query is _SATELLITE:  # satellite mode shows as a memory channel
            return error.ever_worked or self._tracker.vfo is Vfo.MEM
        return not self._tracker.in_satellite_mode and (error.ever_worked or query is OTHER_STATUS)

    async def read_satellite_mode(self) -> None:
        await self._protocol.ask(_SATELLITE)

    async def read_sub_frequency(self) -> None:
        """`FC` tells of its VFO alone, so the status is better while the sub receiver is in use."""
        if Vfo.C in (self._tracker.vfo, self._tracker.split.tx):
            await self.read_status()
        else:
            await self._protocol.ask(SUB_FREQUENCY)

    async def write_satellite_mode(self, on: bool) -> None:
        """It starts with the downlink under control, and the VFOs not tracking each other."""
        await self.read_satellite_mode()
        if on != self._tracker.in_satellite_mode:
            await self._set_satellite(f"{on:d}{self._tracker.satellite[1]}10000")
            await self.read_selection()

    async def write_vfo(self, vfo: Vfo) -> None:
        await self.read_selection()
        if vfo is self._tracker.vfo:
            return
        if vfo is Vfo.C:
            await self._use_side(sub=True)
        else:
            await self._use_side(sub=False)
            await super().write_vfo(vfo)

    async def write_split(self, split: Split) -> None:
        await self.read_selection()
        tracker = self._tracker
        if split == tracker.split:
            return
        await self._use_side(sub=tracker.controls_sub and not split.on)
        if tracker.is_on_main:
            await super().write_split(split)

    async def _use_side(self, *, sub: bool) -> None:
        """Give one receiver both control and PTT."""
        tracker = self._tracker
        if tracker.in_satellite_mode:
            raise Rejected("in satellite mode the radio receives by VFO A and transmits by VFO B")
        if (tracker.keys_sub, tracker.controls_sub) == (sub, sub):
            return
        if tracker.transmitting or self._protocol.queries.on_the_air():
            raise Rejected("PTT is not moved to the other receiver while the radio transmits")
        await self._set_sides(sub, sub)

    def _plan_detour(self, vfo: Vfo) -> tuple[Move, Move]:
        tracker = self._tracker
        if tracker.in_satellite_mode and vfo is not Vfo.C:
            home = tracker.satellite
            away = f"{home[:3]}{(home[2] == '1') == (vfo is Vfo.B):d}{home[4:]}"
            return partial(self._set_satellite, away), partial(self._set_satellite, home)
        if vfo is Vfo.C and not tracker.in_satellite_mode:
            move = partial(self._set_sides, tracker.keys_sub)
            return partial(move, True), partial(move, tracker.controls_sub)
        if not tracker.is_on_main:
            raise Rejected(f"VFO {vfo.name} is out of reach; select it first")
        return super()._plan_detour(vfo)

    async def _look(self) -> None:
        """See what the receivers hold, after they have changed roles."""
        for query in self._tracker.status:
            with contextlib.suppress(QueryFailed):
                await self._protocol.ask(query)

    async def _set_sides(self, keys_sub: bool, controls_sub: bool) -> None:
        command = f"DC{keys_sub:d}{controls_sub:d}"
        await self._protocol.set(command, _SIDES, took=lambda answers: answers[0][0] == command)
        await self._look()

    async def _set_satellite(self, digits: str) -> None:
        await self._protocol.set(
            f"SA{digits}", _SATELLITE, took=lambda answers: answers[0][1][:4] == digits[:4]
        )
        await self._look()
