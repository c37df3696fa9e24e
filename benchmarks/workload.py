"""One server under load: clients poll, while one more tunes and keys and the dial is turned."""

import math
import random
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from tests.support.process import Client

from .children import SPAWN, child
from .pollers import Polled, Sighting, poll
from .radios import Radio
from .servers import serving
from .simulator import Simulator, simulated

MEASURES = {
    "read": "read",
    "dial": "dial until a watching client sees it",
    "dial by polls": "dial until a polling client sees it",
    "key": "`T 1` until the radio has it",
    "tune": "`F` until confirmed",
}
WARM_UP = 1.0
GIVE_UP = 5.0
"""Seconds after which a key or a turn of the dial counts as never having arrived."""
CACHE_CYCLE = 1.0
"""The longest pause before the dial is turned: a whole number of rigctld's cache lives."""
GLANCE = 0.001
"""Seconds between looks at something awaited."""


@dataclass(frozen=True)
class Case:
    """One measurement to make: a radio, a number of clients, and how long."""

    radio: Radio
    clients: int
    rounds: int
    seconds: float
    """After these no further round begins."""
    seed: int


@dataclass
class Outcome:
    """What one `Case` measured on one server."""

    samples: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    """Seconds, by measure. What never arrived is infinite; what was refused is left out."""
    errors: Counter[str] = field(default_factory=Counter)
    seconds: float = 0.0
    line_bytes: int = 0
    server_cpu: float = 0.0
    pollers_cpu: float = 0.0

    @property
    def line_rate(self) -> float:
        return self.line_bytes / self.seconds


class _Operator:
    """Keys, tunes and turns the dial, each after a random pause drawn alike for both servers."""

    def __init__(self, case: Case, client: Client, radio: Simulator, sighting: Sighting) -> None:
        self.outcome = Outcome()
        self._spread = case.radio.spread
        self._chance = random.Random(case.seed)
        self._client = client
        self._radio = radio
        self._sighting = sighting

    def play_round(self) -> None:
        for act in self._chance.sample([self._tune, self._key, self._turn_dial], 3):
            act()

    def _pause(self, longest: float) -> None:
        time.sleep(self._chance.uniform(0, longest))

    def _set(self, command: str, name: str | None = None) -> bool:
        reply = self._client.ask(command)
        if reply != "RPRT 0":
            self.outcome.errors[f"`{name or command}` gave {reply or 'no reply'}"] += 1
        return reply == "RPRT 0"

    def _tune(self) -> None:
        hertz = self._chance.randrange(14_010_000, 14_340_000, 10)
        self._pause(self._spread)
        began = time.monotonic()
        if self._set(f"F {hertz}", "F"):
            took = time.monotonic() - began
            if self._radio.look().frequency == hertz:
                self.outcome.samples["tune"].append(took)
            else:
                self.outcome.errors["`F` gave RPRT 0 with the radio not tuned"] += 1

    def _key(self) -> None:
        self._pause(self._spread)
        began = time.monotonic()
        self._set("T 1")
        keyed = _wait_until(lambda: self._radio.look().keyed_at > began)
        self.outcome.samples["key"].append(
            self._radio.look().keyed_at - began if keyed else math.inf
        )
        time.sleep(self._spread / 4)  # the shortest over
        self._pause(self._spread / 4)
        self._set("T 0")
        if not _wait_until(lambda: not self._radio.look().transmitting):
            self.outcome.errors["`T 0` left the radio keyed"] += 1

    def _turn_dial(self) -> None:
        step = self._chance.randrange(10, 200, 10)
        self._pause(CACHE_CYCLE)
        hertz, sighting = self._radio.look().frequency + step, self._sighting
        sighting.hertz, sighting.time = hertz, 0
        turned = self._radio.turn_dial(hertz)
        seen = _wait_until(lambda: self._client.ask("f") == str(hertz))
        self.outcome.samples["dial"].append(time.monotonic() - turned if seen else math.inf)
        seen = _wait_until(lambda: sighting.time)
        self.outcome.samples["dial by polls"].append(sighting.time - turned if seen else math.inf)


def _wait_until(condition: Callable[[], object]) -> bool:
    deadline = time.monotonic() + GIVE_UP
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(GLANCE)
    return True


def under_load(name: str, case: Case) -> Outcome:
    sighting = SPAWN.RawValue(Sighting)
    with (
        simulated(case.radio) as radio,
        serving(name, case.radio, radio.path) as server,
        child(poll, server.port, case.clients, case.radio.reads, case.seed, sighting) as pollers,
    ):
        operator = _Operator(case, server.client, radio, sighting)
        outcome = operator.outcome
        pollers.receive()
        time.sleep(WARM_UP)
        pollers.ask()
        before, cpu_before = radio.look(), server.cpu_time()
        try:
            for _ in range(case.rounds):
                operator.play_round()
                if time.monotonic() > before.time + case.seconds:
                    break
        except TimeoutError:
            outcome.errors["a command went unanswered, which ended the run"] += 1
        after = radio.look()
        outcome.server_cpu = server.cpu_time() - cpu_before
        polled: Polled = pollers.ask()
    outcome.samples["read"] = polled.times
    outcome.errors += polled.errors
    outcome.seconds = after.time - before.time
    outcome.line_bytes = after.bytes_carried - before.bytes_carried
    outcome.pollers_cpu = polled.cpu_time
    return outcome
