"""One radio as the dialects use it: typed requests in, values or a `RigError` out."""

import contextlib
import logging
from collections.abc import Iterator
from typing import TypeVar, cast

import trio

from rigserve_backends.driver import Driver
from rigserve_backends.errors import (
    ConfigError,
    InvalidArgument,
    NotAvailable,
    PoweredOff,
    Rejected,
    RigError,
)
from rigserve_backends.items import (
    DCD,
    FREQ,
    MODE,
    PTT,
    SPLIT,
    VFO,
    WIDTH,
    Action,
    Item,
)
from rigserve_backends.link.link import Link
from rigserve_backends.link.priority import Priority
from rigserve_backends.model import Model
from rigserve_backends.specs import Specs
from rigserve_backends.vocabulary import Mode, Ptt, Split, Vfo

from .clients import Client, DisconnectKind
from .jobs import keep_running
from .lines import CarrierLine, PttLine
from .logs import Throttle
from .mirror import Mirror
from .settings import RadioSettings
from .snapshot import Refusal, Snapshot
from .supervisor import Supervisor
from .transmit.actions import ActionRunner
from .transmit.guard import TransmitGuard
from .transmit.morse import MorseSender
from .tuning import TuningView
from .writes import Change, Writer

T = TypeVar("T")
A = TypeVar("A")

NORMAL_WIDTH = 0

log = logging.getLogger(__name__)


class Radio:
    """Reads come from memory and do not yield to other tasks. `vfo=None` is the VFO in use."""

    def __init__(
        self,
        name: str,
        model: Model,
        driver: Driver,
        link: Link,
        settings: RadioSettings,
        *,
        ptt_line: PttLine | None = None,
        carrier_line: CarrierLine | None = None,
    ) -> None:
        self.name = name
        self.model = model
        self.driver = driver
        self.link = link
        self.settings = settings
        self.mirror = Mirror(name, driver, settings)
        self.changes = self.mirror.changes
        self.tuning = TuningView(driver, settings.lo_freq)
        self.guard = TransmitGuard(self.mirror, self.tuning, settings, ptt_line)
        driver.known_keyed = lambda: self.guard.transmitting
        self.antennas = self.guard.antennas
        self.morse = MorseSender(self.mirror, self.tuning, self.guard)
        self.clients: list[Client] = []
        self.last_refusal: Refusal | None = None
        self.mode_locked = False
        """While set, requests to change the mode are passed over."""
        self._carrier_line = carrier_line
        self._writer = Writer(self.mirror, self.guard)
        self._performer = ActionRunner(self.mirror, self.guard)
        self._supervisor = Supervisor(
            link, self.mirror, self.guard, settings, lambda: bool(self.clients)
        )
        self._refusals = Throttle(log, logging.WARNING, every=10)

    async def run(self) -> None:
        """Each job restarts alone, so that a fault in one leaves the unkeyer at work."""
        async with trio.open_nursery() as nursery:
            for job in (self._supervisor.run, self.morse.run, *self.guard.jobs):
                nursery.start_soon(keep_running, job, lambda: self.guard.end("an internal error"))

    async def shut_down(self) -> None:
        await self._supervisor.shut_down()

    # Clients

    def join(self, client: Client) -> None:
        self.clients.append(client)
        self._supervisor.wake()
        self.changes.notify()

    def part(self, client: Client, disconnect_kind: DisconnectKind) -> None:
        """The client will send no more. What it has sent already may still be carried out."""
        if client.disconnect_kind is None:
            client.disconnect_kind = disconnect_kind
            self.guard.client_left(client)
            self.changes.notify()

    def leave(self, client: Client) -> None:
        self.part(client, DisconnectKind.ABRUPT)
        self.clients.remove(client)
        self.changes.notify()

    @contextlib.contextmanager
    def request(self, client: Client, what: str) -> Iterator[None]:
        """Around anything that changes something: checks the right to, and notes a refusal."""
        try:
            if not client.may_control:
                raise Rejected("this client may only watch")
            yield
        except RigError as error:
            self.last_refusal = Refusal(trio.current_time(), str(client), what, str(error))
            if isinstance(error, Rejected | ConfigError | InvalidArgument):
                self._refusals.log("%s: refused %s for %s: %s", self.name, what, client, error)
            self.changes.notify()
            raise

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

    def can_read(self, item: Item[T]) -> bool:
        return self.driver.can_read(item) or (item is DCD and self._carrier_line is not None)

    def can_write(self, item: Item[T]) -> bool:
        return item in self.driver.setters

    def can_do(self, action: Action[A, T]) -> bool:
        return action in self.driver.actions

    # Reading

    def snapshot(self) -> Snapshot:
        tuning = self.tuning
        vfo, split = tuning.vfo, tuning.split
        mode = tuning.mode(vfo)
        return Snapshot(
            online=self.mirror.outage is None,
            vfo=vfo,
            frequency=tuning.frequency(vfo),
            mode=mode,
            width=tuning.width(vfo, mode) if mode else 0,
            split=split.on,
            tx_vfo=split.tx,
            tx_frequency=tuning.on_air(tuning.tx_item(split)),
            tx_mode=tuning.mode(split.tx) or mode,
            transmitting=self.guard.transmitting,
        )

    async def read(self, item: Item[T]) -> T:
        """For anything but frequency, mode, passband, VFO, split, PTT and power."""
        if item is DCD and self._carrier_line is not None:
            return cast(T, await self._carrier_line.read())
        return _known(await self.mirror.read(item), item)

    async def _freshen(self, item: Item[T]) -> None:
        if self.driver.can_read(item):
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
        return _known(self.tuning.frequency(current) if found is None else found, FREQ[vfo])

    async def mode(self, vfo: Vfo | None = None) -> Mode:
        current = await self.vfo()
        vfo = vfo or current
        await self._freshen(MODE[vfo])
        return _known(self.tuning.mode(vfo) or self.tuning.mode(current), MODE[vfo])

    async def mode_and_width(self, vfo: Vfo | None = None) -> tuple[Mode, int]:
        vfo = vfo or await self.vfo()
        with contextlib.suppress(Rejected):  # some radios will not tell in every mode
            await self._freshen(WIDTH[vfo])
        mode = await self.mode(vfo)
        return mode, self.tuning.width(vfo, mode)

    async def ptt(self) -> bool:
        if not (self.guard.can_key or self.driver.can_read(PTT)):
            raise NotAvailable("this radio has no PTT that rigserve can see; choose one with -P")
        await self._freshen(PTT)
        return self.guard.transmitting

    async def powered(self) -> bool:
        try:
            await self.mirror.ready()
        except PoweredOff:
            return False
        return True

    # Changing

    async def write(self, client: Client, item: Item[T], value: T) -> None:
        """For anything but frequency, mode, passband, VFO, split, PTT and power."""
        with self.request(client, f"setting the {item}"):
            await self._writer.write(client, (item, value))

    async def set_frequency(self, client: Client, frequency: int, vfo: Vfo | None = None) -> None:
        with self.request(client, f"tuning to {frequency} Hz"):
            own = frequency - self.tuning.lo_freq
            if own <= 0:
                raise InvalidArgument(f"the frequency must be above {self.tuning.lo_freq} Hz")
            await self._writer.write(client, (FREQ[vfo or await self.vfo()], own))

    async def set_mode(
        self, client: Client, mode: Mode, width: int | None = None, vfo: Vfo | None = None
    ) -> None:
        """A width of None leaves the passband alone; `NORMAL_WIDTH` takes the mode's usual one."""
        with self.request(client, f"mode {mode.name}"):
            vfo = vfo or await self.vfo()
            if mode not in self.modes:
                raise InvalidArgument(f"this radio has no {mode.name} mode")
            if self.mode_locked:
                return
            real = self.tuning.real_mode(mode)
            changes: list[Change] = [(MODE[vfo], real)]
            if width == NORMAL_WIDTH:
                width = self.specs.normal_width(real)
            if width and self.can_write(WIDTH[vfo]):
                changes.append((WIDTH[vfo], width))
            await self._writer.write(client, *changes)
            self.tuning.note_mode(vfo, mode)
            self.changes.notify()

    async def set_vfo(self, client: Client, vfo: Vfo) -> None:
        with self.request(client, f"selecting VFO {vfo.name}"):
            if vfo is not await self.vfo() or self.can_write(VFO):
                await self._writer.write(client, (VFO, vfo))

    async def set_split(self, client: Client, on: bool, tx: Vfo | None = None) -> None:
        """Asking to transmit by the VFO in use moves the receiver to the other one."""
        with self.request(client, "split on" if on else "split off"):
            current = await self.vfo()
            split = Split(True, tx or current.other) if on else Split(False, current)
            if not on and not self.can_write(SPLIT) and not self.tuning.split.on:
                return
            moves = [(VFO, current.other)] if on and split.tx is current else []
            await self._writer.write(client, *moves, (SPLIT, split))

    async def set_ptt(self, client: Client, ptt: Ptt) -> None:
        with self.request(client, "unkeying" if ptt is Ptt.OFF else "keying"):
            if ptt is Ptt.OFF:
                await self.guard.unkey()
            else:
                await self.guard.key(client, ptt)

    async def set_power(self, client: Client, on: bool) -> None:
        with self.request(client, "switching on" if on else "switching off"):
            await self._supervisor.switch_power(on)

    async def send_morse(self, client: Client, text: str) -> None:
        with self.request(client, "Morse"):
            await self.morse.send(client, text)

    async def stop_morse(self, client: Client) -> None:
        with self.request(client, "stopping Morse"):
            await self.morse.stop()

    async def query(self, action: Action[A, T], argument: A) -> T:
        """Do an action that changes nothing, such as reading a channel."""
        self.driver.check_action(action, argument)
        async with self.mirror.turn(Priority.READ):
            return await self.driver.perform(action, argument)

    async def perform(self, client: Client, action: Action[A, T], argument: A) -> T:
        """Do any other action but Morse."""
        with self.request(client, str(action)):
            return await self._performer.perform(client, action, argument)


def _known(value: T | None, item: object) -> T:
    if value is None:
        raise NotAvailable(f"the radio does not tell its {item} just now")
    return value
