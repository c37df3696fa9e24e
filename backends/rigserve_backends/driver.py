"""The contract between a radio's driver and whoever uses it."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from .checks import check_range, require
from .errors import NotAvailable, QueryFailed
from .items import FREQ, PTT, SPLIT, VFO, WIDTH, Action, AnyAction, AnyItem, Item
from .keying import KeyingArbiter
from .link.exchanger import Health
from .queries import Queries
from .specs import Specs
from .state import State
from .vocabulary import Ptt, RawCommand

if TYPE_CHECKING:
    from .remote.shack import Shack

T = TypeVar("T")
A = TypeVar("A")


class Driver:
    """One radio. A subclass fills the tables, and what it can do is read off them.

    A driver promises:

    * All it learns goes into `state` at once, asked for or not. `VFO`, `SPLIT` and the frequency
      and mode of the VFO in use are there once `start` and one read of each of `polls` are done,
      unless that read raises `QueryFailed`.
    * A radio that tells its frequency is served. Any other query goes through `queries`, and when
      it fails, `start`, tuning, keying and unkeying do without it.
    * A write that returns was confirmed by the radio wherever the radio can tell, and `state` shows
      the result. One that was not raises a `RigError` and leaves `state` true.
    * A read never switches the radio's VFO. A write that has to switch it switches back, keeps
      the detour out of `state`, and is refused while the radio transmits.
    * Writing `Ptt.OFF` sends the unkey before anything else, whatever `state` says. It works
      before `start` and between the exchanges of any other call.

    This class adds, for every driver, the range checks that follow from `specs`, and that an
    unkey beats a key: a call that may transmit sends nothing after an unkey that overlaps it, and
    raises `Rejected` if that leaves it unfinished.

    The caller promises to make one call at a time, unkeying excepted. A call that keys may be
    cancelled between exchanges; an unkey then follows.
    """

    meter_interval = 0.2
    """Seconds between readings of a meter that somebody is watching."""

    bus_address: int | None = None
    """What tells this radio from others on the same port."""

    selects_meters = True
    """Reading SWR, ALC or compression may put that meter on the radio's display."""

    keys_during_polls = False
    """A key need not wait for a read under way, if that read is cancelled first."""

    def __init__(
        self, specs: Specs, health: Health | None = None, queries: Queries | None = None
    ) -> None:
        self.specs = specs
        self.health = health or Health()
        self.state = State()
        self.known_keyed: Callable[[], bool] = lambda: False
        """Whoever keys the radio by a line fills this in, for a radio that cannot tell."""
        self.queries = queries
        if queries is not None:
            queries.on_the_air = lambda: self.known_keyed()
        self.getters: dict[AnyItem, Callable[[], Awaitable[object]]] = {}
        """Each asks the radio and stores the answer, and may store other items on the way. One
        whose item is out of reach just now (the other VFO's mode) returns without asking."""
        self.setters: dict[AnyItem, Callable[[Any], Awaitable[object]]] = {}
        self.actions: dict[AnyAction, Callable[[Any], Awaitable[Any]]] = {}
        self.remembered: set[AnyItem] = set()
        """Items without a getter, for which the last value known stands."""
        self.polls: dict[AnyItem, float] = {}
        """Items to keep fresh at all times, in reading order, with the seconds each may age. One
        of them must reach the radio at least every 2 s. Other items are read on demand."""
        self.merged: frozenset[AnyItem] = frozenset()
        """Items so costly to write that waiting writes should go together to `write_merged`."""
        self.shack: Shack | None = None
        """Set while the radio is behind another rigserve, whose guard has the last word on it.
        Reads may then run beside other calls, and `Ptt.OFF` ends only what was keyed from here."""
        self.on_shack_news: list[Callable[[], None]] = []
        self._keying = KeyingArbiter()

    async def start(self) -> None:
        """Make contact and turn the radio's reports on. Called again after every outage.

        Raises `PoweredOff` if the radio answers from standby.
        """

    async def stop(self) -> None:
        """Leave the radio as it was found."""

    def can_read(self, item: AnyItem) -> bool:
        return item in self.getters or item in self.remembered

    def check(self, key: AnyItem | AnyAction, value: Any) -> None:
        """Raise at once, without I/O, if this value can never be written or this action done.

        A subclass adds the limits that `specs` cannot express.
        """
        check_range(self.specs, key, value)
        if key is VFO or (key is SPLIT and value.on):
            vfo = value if key is VFO else value.tx
            require(self.can_read(FREQ[vfo]), f"this radio has no VFO {vfo.name}")

    def raw_transmits(self, data: bytes) -> bool:
        """Whether these raw bytes might key the radio."""
        return False

    def raw_retunes(self, data: bytes) -> bool:
        """Whether these raw bytes are known to change frequency, mode, VFO, split or antenna."""
        return False

    def poll_after(self) -> float:
        """The time on the event loop's clock before which no poll should begin."""
        return 0.0

    def merge_after(self) -> float:
        """The time on the event loop's clock before which `write_merged` should not be called."""
        return 0.0

    async def read(self, item: Item[T]) -> T | None:
        """Ask the radio. Gives the last value known, or None, where it cannot be asked."""
        if item in self.getters:
            try:
                await self.getters[item]()
            except QueryFailed as error:
                self._lose(item, error)
                raise
            if self.state.get(item) is None:  # it is out of reach, but no query is to blame
                self.state.unreadable.pop(item, None)
        elif item not in self.remembered:
            raise NotAvailable(f"this radio cannot report its {item}")
        return self.state.get(item)

    def _lose(self, item: AnyItem, error: QueryFailed) -> None:
        """Clients go on tuning the VFO that was last known to be in use."""
        if item in self.getters:
            self.state.lose(item, error, keep_value=item in (VFO, SPLIT))

    def check_write(self, item: Item[T], value: T) -> None:
        if item not in self.setters:
            raise NotAvailable(f"this radio's {item} cannot be set")
        self.check(item, value)

    async def write(self, item: Item[T], value: T) -> None:
        self.check_write(item, value)
        setter = self.setters[item]
        if item is not PTT:
            try:
                await setter(value)
            except QueryFailed as error:
                self._lose(item, error)
                # A passband comes along with most changes of mode, and must not make them fail.
                if error.ever_worked or item not in WIDTH.values():
                    raise
        elif value is Ptt.OFF:
            with self._keying.unkeying():
                await setter(value)
        else:
            await self._keying.key(lambda: setter(value))

    async def write_merged(self, changes: Mapping[AnyItem, Any]) -> None:
        """Make several changes, oldest first, as cheaply as the radio allows."""
        for item, value in changes.items():
            await self.write(item, value)

    def check_action(self, action: Action[A, T], argument: A) -> None:
        if action not in self.actions:
            raise NotAvailable(f"this radio does not offer {action}")
        self.check(action, argument)

    async def perform(self, action: Action[A, T], argument: A) -> T:
        self.check_action(action, argument)
        call: Callable[[], Awaitable[T]] = partial(self.actions[action], argument)
        raw_keys = isinstance(argument, RawCommand) and self.raw_transmits(argument.data)
        return await (self._keying.key(call) if action.transmits or raw_keys else call())
