"""Looking at a radio: what it can do, and how it is set."""

import contextlib
from collections.abc import Iterable
from typing import TypeVar, cast

from rigserve_backends.driver import Driver
from rigserve_backends.errors import (
    InvalidArgument,
    NotAvailable,
    PoweredOff,
    QueryFailed,
    Rejected,
    RigError,
)
from rigserve_backends.items import DCD, FREQ, MODE, SPLIT, VFO, WIDTH, Action, Item
from rigserve_backends.link.exchanger import Health
from rigserve_backends.link.priority import Priority
from rigserve_backends.specs import Band, Specs
from rigserve_backends.vocabulary import Mode, Split, Vfo

from .lines import CarrierLine
from .mirror import Mirror
from .settings import RadioSettings
from .tuning import TuningView

T = TypeVar("T")
A = TypeVar("A")


class RadioView:
    """The half of `Radio` that changes nothing.

    Reads come from memory where they can, and then do not yield to other tasks. Frequencies are
    those on the air, and `vfo=None` is the VFO in use.
    """

    def __init__(
        self, name: str, driver: Driver, settings: RadioSettings, carrier_line: CarrierLine | None
    ) -> None:
        self.name = name
        self.driver = driver
        self.mirror = Mirror(name, driver, settings)
        self.changes = self.mirror.changes
        self.tuning = TuningView(driver, settings.lo_freq)
        self._carrier_line = carrier_line

    # Whether it can be reached

    @property
    def outage(self) -> RigError | None:
        """Why the radio is offline; None while it is online."""
        return self.mirror.outage

    @property
    def starting(self) -> bool:
        return self.mirror.starting

    @property
    def health(self) -> Health:
        return self.driver.health

    async def started(self) -> None:
        """Wait for the outcome of the first attempt to reach the radio."""
        await self.changes.wait_for(lambda: not self.starting)

    async def ready(self) -> None:
        """The same, and raise if the radio is offline."""
        await self.mirror.ready()

    def require_online(self) -> None:
        self.mirror.require_online()

    async def powered(self) -> bool:
        try:
            await self.ready()
        except PoweredOff:
            return False
        return True

    # How often it is asked, in seconds

    @property
    def meter_interval(self) -> float:
        return self.driver.meter_interval

    @property
    def fastest_poll(self) -> float | None:
        """The model's own pace."""
        return min(self.driver.polls.values(), default=None)

    @property
    def cache_timeout(self) -> float | None:
        return self.mirror.cache_timeout

    @property
    def poll_interval(self) -> float | None:
        return self.mirror.poll_interval

    # What it can do

    @property
    def specs(self) -> Specs:
        return self.driver.specs

    @property
    def modes(self) -> frozenset[Mode]:
        return self.tuning.with_data_modes(self.specs.modes)

    @property
    def vfos(self) -> tuple[Vfo, ...]:
        return tuple(vfo for vfo in Vfo if self.driver.can_read(FREQ[vfo]))

    @property
    def receive_bands(self) -> list[Band]:
        return self._on_air(self.specs.receive)

    @property
    def transmit_bands(self) -> list[Band]:
        return self._on_air(self.specs.transmit)

    def _on_air(self, bands: Iterable[Band]) -> list[Band]:
        shift, widen = self.tuning.lo_freq, self.tuning.with_data_modes
        return [
            Band(max(1, b.low + shift), b.high + shift, widen(b.modes), b.min_watts, b.max_watts)
            for b in bands
        ]

    def passbands(self, mode: Mode) -> tuple[int, ...]:
        """In hertz, the normal one first."""
        return self.specs.filters.get(self.tuning.real_mode(mode), ())

    def full_watts(self, frequency: int, mode: Mode) -> float:
        for band in self.transmit_bands:
            if frequency in band and mode in band.modes and band.max_watts:
                return band.max_watts
        raise InvalidArgument(f"this radio has no power rating for {mode.name} at {frequency} Hz")

    def can_read(self, item: Item[T]) -> bool:
        return self.driver.can_read(item) or (item is DCD and self._carrier_line is not None)

    def can_write(self, item: Item[T]) -> bool:
        return item in self.driver.setters

    def accepts(self, item: Item[T], value: T) -> bool:
        """Whether the item can be set to this value, as far as is known without asking."""
        try:
            self.driver.check_write(item, value)
        except RigError:
            return False
        return True

    def can_do(self, action: Action[A, T]) -> bool:
        return action in self.driver.actions

    # The last values known, however old

    def known(self, item: Item[T]) -> T | None:
        """For anything but frequency, mode, passband, VFO, split, PTT and power."""
        return self.mirror.state.get(item)

    def known_frequency(self, vfo: Vfo) -> int | None:
        return self.tuning.frequency(vfo)

    def known_mode(self, vfo: Vfo) -> Mode | None:
        return self.tuning.mode(vfo)

    # Fresh values

    async def read(self, item: Item[T]) -> T:
        """For anything but frequency, mode, passband, VFO, split, PTT and power."""
        if item is DCD and self._carrier_line is not None:
            return cast(T, await self._carrier_line.read())
        return _required(await self.mirror.read(item), item)

    async def _freshen(self, item: Item[T]) -> None:
        """If the radio does not tell the item, the caller makes do with what is known."""
        if self.driver.can_read(item):
            with contextlib.suppress(QueryFailed):
                await self.mirror.read(item)
        elif self.mirror.outage is not None:
            await self.mirror.ready()

    async def vfo(self) -> Vfo:
        await self._freshen(VFO)
        return self.tuning.vfo

    async def split(self) -> Split:
        """With split off, `tx` is the VFO in use."""
        await self._freshen(SPLIT)
        return self.tuning.split

    async def frequency(self, vfo: Vfo | None = None) -> int:
        """A VFO that has never been seen, and cannot be without switching, reads as this one."""
        current = await self.vfo()
        vfo = vfo or current
        await self.mirror.read(FREQ[vfo])
        found = self.tuning.frequency(vfo)
        return _required(self.tuning.frequency(current) if found is None else found, FREQ[vfo])

    async def tx_frequency(self, split: Split) -> int:
        """Where the radio transmits with this split, which may be that of a memory channel."""
        item = self.tuning.tx_item(split)
        if item is FREQ[split.tx]:
            return await self.frequency(split.tx)
        return await self.read(item) + self.tuning.lo_freq

    async def mode(self, vfo: Vfo | None = None) -> Mode:
        current = await self.vfo()
        vfo = vfo or current
        await self._freshen(MODE[vfo])
        if failure := self.mirror.state.unreadable.get(MODE[vfo]):
            raise failure.again()
        return _required(self.tuning.mode(vfo) or self.tuning.mode(current), MODE[vfo])

    async def mode_and_width(self, vfo: Vfo | None = None) -> tuple[Mode, int]:
        vfo = vfo or await self.vfo()
        with contextlib.suppress(Rejected):  # some radios will not tell in every mode
            await self._freshen(WIDTH[vfo])
        mode = await self.mode(vfo)
        return mode, self.tuning.width(vfo, mode)

    async def query(self, action: Action[A, T], argument: A) -> T:
        """Do an action that changes nothing, such as reading a channel."""
        self.driver.check_action(action, argument)
        async with self.mirror.turn(Priority.READ):
            return await self.driver.perform(action, argument)


def _required(value: T | None, item: object) -> T:
    if value is None:
        raise NotAvailable(f"the radio does not tell its {item} just now")
    return value
