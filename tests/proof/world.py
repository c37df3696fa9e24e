"""A whole station on the virtual clock, which moves only when a step lets it."""

import contextlib
import functools
import queue
import threading
from dataclasses import dataclass
from ipaddress import ip_network

import outcome
import trio
import trio.testing

from rigserve.cat.options import CatOptions
from rigserve.cat.server import cat_service
from rigserve.rigctld.options import RigctldOptions
from rigserve.rigctld.server import rigctld_service
from rigserve.server.access import AccessRules
from rigserve.server.listen import Gatekeeper
from rigserve_backends.items import FREQ
from rigserve_backends.link.port import ModemLine
from rigserve_backends.vocabulary import Vfo
from tests.proof.air_invariants import Air
from tests.proof.clients import CatTalker, RigctldTalker
from tests.proof.home import Home
from tests.proof.tuning_invariants import Signal
from tests.proof.value_invariants import Values
from tests.proof.wire_invariants import Cable
from tests.support.driver import running
from tests.support.rigctld import MemoryServer
from tests.support.station import build_rig, run_rig
from tests.support.steppir import add_tower

TX_TIMEOUT = 12
WATCHERS = "10.0.0.0/8"
STEPPIR_GUARD = 0.1


@dataclass(frozen=True)
class Setup:
    """A radio, how it is keyed, and the limits that rigserve is given."""

    model: str
    line: ModemLine | None = None
    guard: float = 0.0
    ranges: tuple = ()
    other_keys: tuple = ()
    """Commands besides `T 1` that put this radio on the air."""
    tells_ptt: bool = True


class World:
    """rigserve between simulated devices and clients, with the judges looking on."""

    def __init__(self, setup):
        self.setup = setup
        self.complaints = []
        self.talkers = []
        self.rig = build_rig(
            setup.model,
            ptt_line=setup.line,
            timing={"guard": setup.guard},
            tx_timeout=TX_TIMEOUT,
            tx_ranges=setup.ranges,
        )
        self.device = self.rig.device
        self.device.operate(FREQ[Vfo.A], 14_200_000)
        self.device.operate(FREQ[Vfo.B], 14_210_000)
        self.tower = add_tower(self.rig.radio)
        self.cable = Cable(self.rig.wire, setup.guard, self.complain)
        self.tower_cable = Cable(self.tower.wire, STEPPIR_GUARD, self.complain)
        self.air = Air(setup, self.cable, self.tower_cable, TX_TIMEOUT, self.complain)
        self.values = Values(self.device, self.air, self.complain)
        self.signal = Signal(self.cable, self.air, self.talkers, self.complain)
        self.cable.listeners.append(self.look)

    def complain(self, text):
        self.complaints.append(f"at {trio.current_time():.3f} s: {text}")

    def look(self):
        self.values.look()
        self.air.look()
        self.signal.look()
        self.tower_cable.check_overruns()

    async def _keep_looking(self):
        while True:
            self.look()
            await trio.sleep(0.05)

    @contextlib.asynccontextmanager
    async def running(self):
        """rigserve is stopped at the end of the block, with its clients still connected."""
        radio, gatekeeper = (
            self.rig.radio,
            Gatekeeper(AccessRules(read_only=(ip_network(WATCHERS),))),
        )
        jobs = (*self.tower.jobs, self._keep_looking)
        async with running() as self._tasks, run_rig(self.rig, *jobs):
            rigctld = rigctld_service(radio, gatekeeper, RigctldOptions(vfo_mode=True))
            self._servers = {
                RigctldTalker: MemoryServer(rigctld, self._tasks),
                CatTalker: MemoryServer(cat_service(radio, gatekeeper, CatOptions()), self._tasks),
            }
            await trio.sleep(1)
            yield

    @functools.cached_property
    def home(self):
        """It starts when it is first wanted."""
        return Home(self, self._servers[RigctldTalker], self._tasks)

    def stall(self, seconds):
        """Let time pass with nothing running, as when the process is stopped."""
        trio.lowlevel.current_clock().jump(seconds)
        self.air.resume()
        for talker in self.talkers:
            talker.note_stall(seconds)

    def connect_unlicensed(self):
        """A rigctld client of which the judges hear nothing, so that no key of its is allowed."""
        return self._servers[RigctldTalker].connect()

    def connect(self, kind=RigctldTalker, controls=True):
        client = self._servers[kind].connect("127.0.0.1" if controls else "10.0.0.1")
        talker = kind(client, controls, (self.air, self.values, self.signal), self.complain)
        self._tasks.start_soon(talker.listen)
        self.talkers.append(talker)
        return talker


class Stepper:
    """Keeps a world in a thread of its own, since Hypothesis calls its rules from plain code."""

    def __init__(self, setup):
        self._steps, self._results = queue.SimpleQueue(), queue.SimpleQueue()
        self._thread = threading.Thread(target=self._run, args=(setup,), daemon=True)
        self._thread.start()
        self.world = self._results.get().unwrap()

    def _run(self, setup):
        clock = trio.testing.MockClock(autojump_threshold=0)
        self._results.put(outcome.capture(trio.run, self._main, setup, clock=clock))

    async def _main(self, setup):
        world = World(setup)
        async with world.running():
            self._results.put(outcome.Value(world))
            while step := self._steps.get():  # blocking the event loop is what stops the clock
                self._results.put(outcome.Value(await step()))
        return world.air.keyed

    @property
    def alive(self):
        return self._thread.is_alive()

    def do(self, step):
        """Run an async function in the world."""
        self._steps.put(step)
        result = self._results.get()
        if isinstance(result, outcome.Error):
            self._thread.join()
        return result.unwrap()

    def stop(self):
        """Gives whether rigserve has left the radio keyed."""
        left_keyed = self.do(None)
        self._thread.join()
        return left_keyed
