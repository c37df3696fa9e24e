"""One radio as the dialects use it: typed requests in, values or a `RigError` out."""

import contextlib
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from typing import TypeVar

import trio

from rigserve_backends.driver import Driver
from rigserve_backends.errors import ConfigError, InvalidArgument, NotAvailable, Rejected, RigError
from rigserve_backends.items import FREQ, MODE, PTT, SPLIT, VFO, WIDTH, Action, Item
from rigserve_backends.link.link import Link
from rigserve_backends.model import Model
from rigserve_backends.remote.caller import Caller, calling_for
from rigserve_backends.remote.messages import Verb
from rigserve_backends.vocabulary import Mode, Ptt, Split, Vfo

from .clients import Client, DisconnectKind, PairedMachine
from .jobs import Job, keep_running
from .lines import CarrierLine, PttLine
from .logs import Throttle
from .remote.home import ShackFollower
from .settings import RadioSettings
from .snapshot import PastTransmission, Refusal, Snapshot, Transmission
from .stalls import StallWatch
from .supervisor import UNKEY_TIMEOUT, Supervisor
from .transmit.actions import ActionRunner
from .transmit.guard import PttNotAvailable, TransmitGuard
from .transmit.history import TxHistory
from .transmit.interlock import TxInterlock
from .transmit.marker import KeyedMarker
from .transmit.morse import MorseSender
from .transmit.retuning import RetuneRules
from .transmit.state import Keyed, Unkeying
from .transmit.swr import SwrCutoff
from .transmit.transmitter import Transmitter
from .transmit.unkeyer import Unkeyer
from .transmit.watchdog import TxWatchdog
from .view import RadioView
from .writes import Write, Writer

T = TypeVar("T")
A = TypeVar("A")

NORMAL_WIDTH = 0

log = logging.getLogger(__name__)


class Radio(RadioView):
    """One shared radio. Dialects use its methods, and never the parts that it is built from."""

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
        find_speed: Callable[[RigError], Awaitable[bool]] | None = None,
    ) -> None:
        super().__init__(name, driver, settings, carrier_line)
        self.model = model
        self.link = link
        self.settings = settings
        self.clients: list[Client] = []
        self.last_refusal: Refusal | None = None
        self.mode_locked = False
        """While set, requests to change the mode are passed over."""
        self._refusals = Throttle(log, logging.WARNING, every=10)
        self._stalls = StallWatch()
        self._marker = KeyedMarker(settings.keyed_marker)

        mirror, tuning = self.mirror, self.tuning
        self.transmitter = transmitter = Transmitter(mirror, tuning, self._marker)
        self._history = TxHistory(transmitter)
        interlock = TxInterlock(mirror, tuning, settings.tx_ranges)
        rules = RetuneRules(mirror, tuning, transmitter, interlock, settings)
        self.antennas = interlock.antennas
        self._unkeyer = Unkeyer(mirror, transmitter, ptt_line)
        self.guard = guard = TransmitGuard(
            mirror, transmitter, interlock, self._unkeyer, self._stalls, settings, ptt_line
        )
        self.morse = MorseSender(mirror, tuning, transmitter, guard)
        self._watchdog = TxWatchdog(mirror, transmitter, interlock, guard, settings)
        self._swr_jobs: tuple[Job, ...] = ()
        if settings.swr_limit is not None:
            cutoff = SwrCutoff(mirror, transmitter, guard, settings.swr_limit)
            self._swr_jobs = (cutoff.run, cutoff.report_missing_meter)
        self._writer = Writer(mirror, transmitter, rules)
        self._actions = ActionRunner(mirror, transmitter, guard, rules)
        self._supervisor = Supervisor(
            link,
            mirror,
            transmitter,
            guard,
            self._unkeyer,
            settings,
            lambda: bool(self.clients),
            find_speed,
        )
        driver.known_keyed = lambda: transmitter.transmitting
        self._shack_follower = ShackFollower(self)
        if self._marker.exists():
            self.presume_keyed()

    async def run(self) -> None:
        """Each job restarts alone, so that a fault in one leaves the unkeyer at work."""
        if self._marker.exists():
            log.warning("unkeying %s: an earlier run left it keyed", self.name)
        jobs = (
            *(self._supervisor.run, self._unkeyer.run, self.morse.run, self._stalls.run),
            *(self._watchdog.enforce_limits, self._watchdog.notice_ends, *self._swr_jobs),
        )
        async with trio.open_nursery() as nursery:
            for job in jobs:
                nursery.start_soon(keep_running, job, lambda: self.guard.end("an internal error"))

    async def shut_down(self) -> None:
        await self._supervisor.shut_down()

    @contextlib.asynccontextmanager
    async def off_the_air(self, reason: str) -> AsyncIterator[None]:
        """Unkey, and refuse keys until the end of the block. `left_keyed` tells if that failed."""
        with self.guard.closed(reason):
            with trio.move_on_after(UNKEY_TIMEOUT):
                await self._unkeyer.insist()
            yield

    def go_offline(self, error: RigError) -> None:
        """For a radio that is never asked, and so cannot be found silent."""
        self.mirror.go_offline(error)

    # Clients

    def join(self, client: Client) -> None:
        self.clients.append(client)
        self._supervisor.wake()
        self.changes.notify()

    def part(self, client: Client, disconnect_kind: DisconnectKind) -> None:
        """The client will send no more. Unless it went abruptly, what it has sent still runs."""
        if client.disconnect_kind is None:
            client.disconnect_kind = disconnect_kind
            self.guard.client_left(client)
            self.changes.notify()

    def leave(self, client: Client) -> None:
        self.part(client, DisconnectKind.ABRUPT)
        self.clients.remove(client)
        self.changes.notify()

    def revoke(self, machine: PairedMachine) -> None:
        """End the over if a client on this machine keyed it, even one that has said goodbye."""
        keyed = self.transmitter.keyed
        if keyed and keyed.over.keyed_by and keyed.over.keyed_by.paired == machine:
            self.guard.end(f"the pairing of {machine.name} is revoked")

    @contextlib.contextmanager
    def request(self, client: Client, what: str) -> Iterator[None]:
        """Around anything that changes something: checks the right to, and notes a refusal."""
        try:
            if not client.may_control:
                raise Rejected("this client may only watch")
            with calling_for(self._caller(client)):
                yield
        except RigError as error:
            self.last_refusal = Refusal(trio.current_time(), str(client), what, str(error))
            if isinstance(error, Rejected | ConfigError | InvalidArgument | PttNotAvailable):
                self._refusals.log("%s: refused %s for %s: %s", self.name, what, client, error)
            self.changes.notify()
            raise

    def _caller(self, client: Client) -> Caller:
        sent_at = trio.current_time() if client.sent_at is None else client.sent_at

        def is_bystander() -> bool:
            return self.transmitter.owner not in (client, None)

        return Caller(str(client), client.app, sent_at, is_bystander=is_bystander)

    def earliest_arrival(self, last_drained: float) -> float:
        """For `Client.sent_at`: since when bytes read now, from a socket last found empty at that
        time, may have been waiting."""
        return self._stalls.earliest_arrival(last_drained)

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
            transmitting=self.transmitting,
        )

    # Changing

    async def write(self, client: Client, item: Item[T], value: T) -> None:
        """For anything but frequency, mode, passband, VFO, split, PTT and power."""
        with self.request(client, f"setting the {item}"):
            await self._writer.write(client, (item, value))

    async def set_frequency(self, client: Client, frequency: int, vfo: Vfo | None = None) -> None:
        with self.request(client, f"tuning to {frequency} Hz"):
            own = self.tuning.own_frequency(frequency)
            await self._writer.write(client, (FREQ[vfo or await self.vfo()], own))

    async def set_tx_frequency(self, client: Client, frequency: int, split: Split) -> None:
        """Tune what the radio transmits by with this split, which may be a memory channel."""
        with self.request(client, f"tuning to {frequency} Hz"):
            own = self.tuning.own_frequency(frequency)
            await self._writer.write(client, (self.tuning.tx_item(split), own))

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
            writes: list[Write] = [(MODE[vfo], real)]
            if width == NORMAL_WIDTH:
                width = self.specs.normal_width(real)
            if width and self.can_write(WIDTH[vfo]):
                writes.append((WIDTH[vfo], width))
            await self._writer.write(client, *writes)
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

    async def set_power(self, client: Client, on: bool) -> None:
        with self.request(client, "switching on" if on else "switching off"):
            await self._supervisor.switch_power(on)

    async def perform(self, client: Client, action: Action[A, T], argument: A) -> T:
        """Do any action but Morse and those that `query` is for."""
        with self.request(client, str(action)):
            return await self._actions.perform(client, action, argument)

    def set_cache_timeout(self, seconds: float | None) -> None:
        self.mirror.cache_timeout = seconds

    def set_poll_interval(self, seconds: float | None) -> None:
        self.mirror.poll_interval = seconds

    # Transmitting

    @property
    def can_key(self) -> bool:
        return self.guard.can_key

    @property
    def keys_by_line(self) -> bool:
        return self.guard.keys_by_line

    @property
    def transmitting(self) -> bool:
        """Whether the radio is or may be on the air, whoever keyed it."""
        return self.transmitter.transmitting

    @property
    def transmission(self) -> Transmission:
        """Who is behind what is on the air. Its fields are empty unless a rigserve keyed it."""
        match self.transmitter.state:
            case Keyed(over=over):
                return Transmission(str(over.keyed_by), over.owner, self.settings.tx_timeout)
            case Unkeying(over=over, ours=ours):
                by = str((over and over.keyed_by) or "an earlier run") if ours else None
                return Transmission(by, unkeying=True)
        return Transmission(self._shack_follower.keyed_by)

    @property
    def transmissions(self) -> tuple[PastTransmission, ...]:
        """The last 100 overs that have ended, newest first. `changes` tells of each new one."""
        return self._history.newest_first

    @property
    def unkey_pending(self) -> bool:
        return self.transmitter.unkeying is not None

    @property
    def left_keyed(self) -> bool:
        """Whether rigserve keyed the radio and has not yet managed to unkey it."""
        return self.transmitter.left_keyed

    async def wait_unkeyed(self) -> None:
        await self.changes.wait_for(lambda: not self.unkey_pending)

    def presume_keyed(self) -> None:
        """An earlier process may have left the radio on the air. Call before `run`."""
        self.guard.presume_keyed()

    async def ptt(self) -> bool:
        if self.settings.cat_ptt and not (self.can_key or self.can_read(PTT)):
            raise NotAvailable("this radio has no PTT that rigserve can see; choose one with -P")
        await self._freshen(PTT)
        return self.transmitting

    async def set_ptt(self, client: Client, ptt: Ptt) -> None:
        with self.request(client, "unkeying" if ptt is Ptt.OFF else "keying"):
            if ptt is Ptt.OFF:
                await self.guard.unkey(client)
            else:
                await self.guard.key(client, ptt)

    async def stop_tx(self, client: Client) -> None:
        """Unkey whoever is on the air. Unlike `set_ptt`, this is never passed over."""
        with self.request(client, "unkeying"):
            # At a shack the guard can end only our own over, and with none would cost a round trip.
            has_own = any(over.keyed_by for over in self.transmitter.overs)
            try:
                if has_own or self.driver.shack is None:
                    await self.guard.stop_tx(client)
            finally:
                if self.driver.shack is not None:
                    await self.driver.shack.call(Verb.STOP_TX)

    def holds_key_of(self, client: Client) -> bool:
        """Whether a key of this client is waiting for an antenna."""
        return self.transmitter.holds_key_of(client)

    def cancel_keys(self, client: Client) -> None:
        """Make this client's keys that the radio has not confirmed raise `KeyCancelled`."""
        self.transmitter.cancel_keys(client)

    @property
    def morse_queued(self) -> int:
        return self.morse.queued

    async def send_morse(self, client: Client, text: str) -> None:
        with self.request(client, "Morse"):
            await self.morse.send(client, text)

    async def stop_morse(self, client: Client) -> None:
        with self.request(client, "stopping Morse"):
            await self.morse.stop()

    async def wait_morse(self) -> None:
        await self.morse.wait()
