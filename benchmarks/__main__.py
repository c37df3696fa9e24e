"""`make bench`: run the measurements and print the report."""

import argparse
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

from rigserve import __version__

from . import figures, footprint, remote, report
from .children import SPAWN
from .radios import IC7300, RADIOS, TS870S, Radio
from .report import SERVERS
from .results import Results
from .workload import Case, under_load

J = TypeVar("J")
T = TypeVar("T")

PARTS = ("load", "hamlib", "footprint", "endurance", "remote")
CLIENTS = (1, 8, 100)


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Measure rigctld and rigserve in turn on the same simulated radios. "
        "All of it takes about fifteen minutes, and wants a quiet machine.",
    )
    parser.add_argument("--part", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--radio", nargs="+", choices=RADIOS, default=list(RADIOS))
    parser.add_argument("--clients", nargs="+", type=int, choices=CLIENTS, default=CLIENTS)
    parser.add_argument("--scale", type=float, default=1, help="lengthen or shorten each load")
    parser.add_argument("--seed", type=int, default=1, help="of the workload's pauses and phases")
    parser.add_argument("--save", action="store_true", help="keep the figures for `make docs`")
    arguments = parser.parse_args(argv)
    if not 0 < arguments.scale <= 100:
        parser.error("--scale must be above 0 and at most 100")
    if sys.platform != "linux":
        parser.error("the benchmarks need Linux, for ptys, epoll and /proc")
    if shutil.which("rigctld") is None:
        parser.error("the benchmarks need rigctld, from the Debian package libhamlib-utils")
    return arguments


def plan(
    radios: Sequence[Radio], clients: Sequence[int], scale: float, seed: int
) -> list[list[Case]]:
    """Batches of cases that run at once.

    The TS-870S's figures are milliseconds, so it has the machine to itself. The others mostly
    wait for their wires, and would get too few samples in turn; but a hundred clients would
    disturb the lighter cases.
    """

    def cases(radios: Sequence[Radio], among: Sequence[int], rounds: int, most: int) -> list[Case]:
        return [
            Case(radio, count, max(1, round(rounds * scale)), most * scale, seed)
            for radio in radios
            for count in among
            if count in clients
        ]

    quick = [radio for radio in radios if radio is TS870S]
    slow = [radio for radio in radios if radio is not TS870S]
    batches = [
        cases(quick, [1], 20, 30),
        cases(quick, [8], 80, 120),
        cases(quick, [100], 20, 30),
        cases(slow, [1, 8], 100, 70),
        cases(slow, [100], 100, 20),
    ]
    return [batch for batch in batches if batch]


def in_turn(measure: Callable[[str, J], T], jobs: Sequence[J]) -> list[dict[str, T]]:
    """Do all the jobs at once with rigctld, then with rigserve."""
    with ProcessPoolExecutor(len(jobs), SPAWN) as pool:
        found = [list(pool.map(measure, [name] * len(jobs), jobs)) for name in SERVERS]
    return [dict(zip(SERVERS, pair, strict=True)) for pair in zip(*found, strict=True)]


def describe_machine() -> str:
    hamlib = subprocess.run(["rigctld", "--version"], capture_output=True, text=True, check=True)
    processor = re.search(
        r"(?im)^(?:model name|Model)\s*: (\D.*)", Path("/proc/cpuinfo").read_text()
    )
    return (
        f"# rigserve {__version__} against {' '.join(hamlib.stdout.split()[:3])}\n\n"
        f"{processor[1] if processor else platform.machine()}, {os.cpu_count()} cores, Python "
        f"{platform.python_version()}, load average {os.getloadavg()[0]:.2f} at the start.\n"
    )


def stolen_time() -> float:
    """Seconds for which a virtual machine's host has kept each core from it."""
    ticks = int(Path("/proc/stat").read_text().split()[8])
    return ticks / os.sysconf("SC_CLK_TCK") / (os.cpu_count() or 1)


def run(arguments: argparse.Namespace) -> None:
    radios = [radio for name, radio in RADIOS.items() if name in arguments.radio]
    results = Results()
    machine = describe_machine()
    print(machine, flush=True)
    if "footprint" in arguments.part:
        for radio in radios:
            (results.alone[radio],) = in_turn(footprint.alone, [radio])
        results.idle = dict(zip(radios, in_turn(footprint.idle, radios), strict=True))
        print(report.footprint_report(results), flush=True)
    scale, seed, batches = arguments.scale, arguments.seed, []
    if "load" in arguments.part:
        batches += plan(radios, arguments.clients, scale, seed)
    if "hamlib" in arguments.part:
        batches.append([Case(IC7300, 8, max(1, round(40 * scale)), 60 * scale, seed)])
    for batch in batches:
        for case, pair in zip(batch, in_turn(under_load, batch), strict=True):
            results.loads[case.radio, case.clients] = pair
            print(report.load_report(case.radio, case.clients, pair), flush=True)
    if "endurance" in arguments.part:
        results.endurance = footprint.endurance("rigserve", radios[0])
        print(report.endurance_report(results), flush=True)
    if "remote" in arguments.part:
        remote.run(save=arguments.save)
    print(report.targets_report(results), end="")
    if arguments.save:
        figures.save(figures.rows_of(results, machine))


def main() -> None:
    arguments = parse(sys.argv[1:])
    # An installed package has its bytecode; a checkout may not, and may not be allowed any.
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = scratch
        os.environ["STATE_DIRECTORY"] = scratch  # so that no keyed marker is left in the real one
        began, stolen = time.monotonic(), stolen_time()
        run(arguments)
    took = time.monotonic() - began
    print(f"\nIt took {took:.0f} s; CPU steal was {(stolen_time() - stolen) / took:.0%}.")


if __name__ == "__main__":
    main()
