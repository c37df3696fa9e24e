"""A rigserve at home, paired with one at a shack, beside a client of a far rigctld.

`python -m benchmarks.remote` runs this part alone.
"""

import argparse
import contextlib
import random
import statistics
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from tests.support.process import TIMEOUT, Client, Server, run_rigserve
from tests.support.slow_network import SlowProxy

from . import figures
from .radios import TS870S
from .report import figure, table
from .servers import HOST, serving
from .simulator import simulated
from .targets import Target

ROUND_TRIPS = (0.05, 0.2, 0.4)
CYCLE = {"v": 1, "f": 1, "m": 2, "s": 2, "t": 1}
"""What WSJT-X asks each second, with the lines of each reply."""
ROUNDS = 9
STALLS = (3.5, 4.6)
"""Seconds. Home keeps its connection through the first, and makes a new one in the second."""
IDLE = 10.0
HANDLING = 0.01
"""Seconds allowed for the work of a second rigserve, TLS and the proxy."""


@dataclass(frozen=True)
class Timings:
    """Medians, in seconds until the client has its reply."""

    cycle: float
    tune: float
    key: float


@dataclass(frozen=True)
class Remote:
    """What was measured at one round trip."""

    rigctld: Timings
    home: Timings
    at_the_shack: Timings
    """The radio's own time, as a client beside it finds."""
    ready: float
    """Seconds from home's first connection until it tells the frequency."""
    back: float
    """The most seconds from a stall's end until it does again."""
    idle_bytes: float
    """A second, both ways, with TLS and without the headers of TCP and IP."""


def _seconds_for(client: Client, commands: Mapping[str, int]) -> float:
    began = time.monotonic()
    for command, lines in commands.items():
        if (reply := client.ask(command, lines)).startswith("RPRT -") or not reply:
            raise ConnectionError(f"`{command}` was answered with {reply!r}")
    return time.monotonic() - began


def _timings(client: Client) -> Timings:
    chance, rounds = random.Random(1), []
    for number in range(ROUNDS):
        found = []
        for commands in (CYCLE, {f"F {14_075_000 + 1000 * number}": 1}, {"T 1": 1}, {"T 0": 1}):
            time.sleep(chance.uniform(0.02, 0.1))
            found.append(_seconds_for(client, commands))
        rounds.append(found[:3])
    return Timings(*map(statistics.median, zip(*rounds, strict=True)))


@contextlib.contextmanager
def _watching_a_meter(port: int) -> Iterator[None]:
    """Another program, whose polls must not get ahead of a set or a key."""
    done = threading.Event()

    def watch() -> None:
        with Client(port) as client:
            while not done.wait(0.2):
                client.ask("l STRENGTH")

    (thread := threading.Thread(target=watch)).start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _serves_at(client: Client) -> float:
    deadline = time.monotonic() + TIMEOUT
    while not client.ask("f").isdigit():
        if time.monotonic() > deadline:
            raise ConnectionError("home does not reach the shack")
        time.sleep(0.005)
    return time.monotonic()


def _back_after(seconds: float, proxy: SlowProxy, client: Client) -> float:
    ends = proxy.stall(seconds)
    time.sleep(seconds)
    return _serves_at(client) - ends


def _idle_bytes(proxy: SlowProxy, client: Client) -> float:
    before, began = proxy.bytes_carried, time.monotonic()
    while time.monotonic() < began + IDLE:
        _seconds_for(client, CYCLE)
        time.sleep(1)
    return (proxy.bytes_carried - before) / (time.monotonic() - began)


def _straight_to_rigctld(round_trip: float) -> Timings:
    with (
        simulated(TS870S) as radio,
        serving("rigctld", TS870S, radio.path) as server,
        SlowProxy(server.port, round_trip) as proxy,
        Client(proxy.port) as client,
    ):
        client.ask("f")
        return _timings(client)


def measure(round_trip: float) -> Remote:
    theirs = _straight_to_rigctld(round_trip)
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        file, state = folder / "home.pairing", ("--state-dir", folder / "shack")
        paired = run_rigserve("pair", "home", "--address", f"{HOST}:4534", "-o", file, *state)
        if paired.returncode:
            raise ConnectionError(paired.stderr)
        radio = stack.enter_context(simulated(TS870S))
        flags = ("-m", TS870S.number, "-r", radio.path, "-s", TS870S.baud, *state)
        shack = stack.enter_context(Server(*flags, "--remote-port", f"{HOST}:0"))
        beside = stack.enter_context(shack.connect())
        _serves_at(beside)
        proxy = stack.enter_context(SlowProxy(shack.port_of("remote port"), round_trip))
        home = stack.enter_context(
            Server("--remote", file, "-r", proxy.address, "--state-dir", folder / "home")
        )
        client = stack.enter_context(home.connect())
        ready = _serves_at(client) - proxy.accepted_at[0]
        time.sleep(2 * round_trip)
        idle_bytes = _idle_bytes(proxy, client)
        with _watching_a_meter(home.port):
            ours, radios = _timings(client), _timings(beside)
        back = max(_back_after(seconds, proxy, client) for seconds in STALLS)
    return Remote(theirs, ours, radios, ready, back, idle_bytes)


def _case(round_trip: float) -> str:
    return f"Remote, {round_trip * 1e3:.0f} ms round trip"


def targets(results: Mapping[float, Remote]) -> Iterator[Target]:
    for trip, found in results.items():
        case, home, beside = _case(trip), found.home, found.at_the_shack
        yield Target(f"{case}: poll cycle", home.cycle / found.rigctld.cycle, 1 / 100)
        for what, extra in (("set", home.tune - beside.tune), ("key", home.key - beside.key)):
            what = f"{case}: a {what}, beyond one round trip and the radio's time"
            yield Target(what, max(0, extra - trip) * 1e3, HANDLING * 1e3, "ms")
        yield Target(f"{case}: home ready", found.ready / trip, 6, "round trips")
        yield Target(f"{case}: service back after a stall", found.back, 2, "s")
        yield Target(f"{case}: idle", found.idle_bytes, 100, "bytes a second")


def rows_of(results: Mapping[float, Remote]) -> Iterator[figures.Row]:
    for trip, found in results.items():
        theirs, ours = found.rigctld, found.home
        for measure, rigctld, rigserve, scale in (
            ("A poll cycle, ms", theirs.cycle, ours.cycle, 1e3),
            ("Changing frequency, ms", theirs.tune, ours.tune, 1e3),
            ("Keying, ms", theirs.key, ours.key, 1e3),
            ("Round trips until home is ready", None, found.ready, 1 / trip),
            ("Seconds from a stall's end until service", None, found.back, 1),
            ("Bytes a second when idle", None, found.idle_bytes, 1),
        ):
            yield figures.Row(_case(trip), measure, figure(rigctld, scale), figure(rigserve, scale))


def report(results: Mapping[float, Remote]) -> str:
    rows = (row[:4] for row in rows_of(results))
    verdicts = (
        (t.what, figure(t.found), f"{t.most:.3g} {t.unit}", t.verdict) for t in targets(results)
    )
    return (
        f"## Remote stations\n\n{table(('Case', 'Measure', 'rigctld', 'rigserve'), rows)}\n"
        f"{table(('Target', 'Found', 'At most', 'Verdict'), verdicts)}"
    )


def run(round_trips: Sequence[float] = ROUND_TRIPS, *, save: bool = False) -> None:
    results = {trip: measure(trip) for trip in round_trips}
    print(report(results), flush=True)
    if save:
        figures.save(rows_of(results))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.remote", description=__doc__)
    choices = [round(trip * 1e3) for trip in ROUND_TRIPS]
    parser.add_argument("--ms", nargs="+", type=int, choices=choices, default=choices)
    parser.add_argument("--save", action="store_true", help="keep the figures for `make docs`")
    arguments = parser.parse_args()
    run([ms / 1e3 for ms in arguments.ms], save=arguments.save)


if __name__ == "__main__":
    main()
