"""The figures that the manual shows, kept in a CSV file that `--save` rewrites."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from .report import SERVERS, figure
from .results import Results, percentile
from .targets import MB
from .workload import MEASURES

FILE = Path(__file__).parents[1] / "docs" / "performance.csv"
SETUP = "Set-up"
UNLOADED = "without the workload"


class Row(NamedTuple):
    """One measure of one case, as text. What was not measured is `-`."""

    case: str
    measure: str
    rigctld: str
    rigserve: str
    wire_limit: str = ""


def timing(measure: str, percent: int) -> str:
    return f"{MEASURES[measure]}, p{percent}, ms"


def load(path: Path = FILE) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return [Row(**row) for row in csv.DictReader(file)]


def save(rows: Iterable[Row], path: Path = FILE) -> None:
    """Replace the cases that these rows belong to, and keep the others, in their order."""
    cases = by_case(load(path) if path.exists() else []) | by_case(rows)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(Row._fields)
        writer.writerows(row for case in cases.values() for row in case.values())


def by_case(rows: Iterable[Row]) -> dict[str, dict[str, Row]]:
    cases: dict[str, dict[str, Row]] = {}
    for row in rows:
        cases.setdefault(row.case, {})[row.measure] = row
    return cases


def rows_of(results: Results, machine: str) -> Iterator[Row]:
    """`machine` is the head of the report."""
    yield Row(SETUP, "machine", "", ". ".join(machine.strip("# \n").split("\n\n")))
    yield from _under_load(results)
    yield from _unloaded(results)


def _under_load(results: Results) -> Iterator[Row]:
    for (radio, clients), pair in results.loads.items():
        case = f"{radio.title}, {clients} client{'s' * (clients > 1)}"
        both = [pair[name] for name in SERVERS]
        for measure, limit in radio.limits().items():
            samples = [each.samples.get(measure, ()) for each in both]
            for percent in (50, 95):
                theirs, ours = (figure(percentile(each, percent), 1e3) for each in samples)
                yield Row(case, timing(measure, percent), theirs, ours, figure(limit, 1e3))
        for measure, found in {
            "rounds": [len(each.samples.get("key", ())) for each in both],
            "reads a second": [figure(len(each.samples["read"]) / each.seconds) for each in both],
            "bytes a second on the line": [figure(each.line_rate) for each in both],
            "errors": [each.errors.total() for each in both],
        }.items():
            yield Row(case, measure, *map(str, found))


def _unloaded(results: Results) -> Iterator[Row]:
    for radio, pair in results.alone.items():
        alone = [pair[name] for name in SERVERS]
        idle = [results.idle[radio][name] for name in SERVERS]
        for measure, found in {
            "Back-to-back reads a second": [each.reads_per_second for each in alone],
            "Milliseconds from launch to the first answer": [
                1e3 * (percentile(each.first_answers, 50) or 0) for each in alone
            ],
            "Idle CPU, % of a core": [each.cpu_share * 100 for each in idle],
            "Memory in MB, without the web page": [each.memory / MB for each in idle],
        }.items():
            yield Row(f"{radio.title}, {UNLOADED}", measure, *map(figure, found))
    if life := results.endurance:
        measure = f"MB gained over {life.commands:,} commands and {life.connections:,} connections"
        yield Row("Endurance", measure, "-", f"{(life.memory[-1] - life.memory[0]) / MB:.2f}")
