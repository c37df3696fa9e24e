"""The project's targets, judged on whatever part was run."""

from collections.abc import Iterator
from dataclasses import dataclass

from .radios import IC7300, TS870S
from .results import Results, both, percentile, ratio
from .workload import MEASURES

MB = 1_000_000
_HEADLINE = (
    ("read", 95, 1 / 40),
    ("dial", 50, 1 / 15),
    ("dial by polls", 50, 1 / 15),
    ("key", 50, 1 / 3),
    ("key", 95, 1 / 3),
    ("tune", 50, 0.65),
)
_THROUGH_HAMLIB = (
    ("read", 95, 1 / 10),
    ("dial", 50, 1 / 2),
    ("dial by polls", 50, 1 / 2),
    ("key", 50, 1),
    ("key", 95, 1),
)


@dataclass(frozen=True)
class Target:
    """A measured figure, and the most that it may be."""

    what: str
    found: float | None
    most: float
    unit: str = "of rigctld's"

    @property
    def verdict(self) -> str:
        if self.found is None:
            return "not measured"
        return "met" if self.found <= self.most else "MISSED"


def targets(results: Results) -> Iterator[Target]:
    yield from _under_load(results)
    yield from _polled_radios(results)
    yield from _through_hamlib(results)
    yield from _unloaded(results)


def _under_load(results: Results) -> Iterator[Target]:
    few, many = (results.loads.get((TS870S, clients)) for clients in (8, 100))
    if few:
        for measure, percent, most in _HEADLINE:
            what = f"TS-870S, 8 clients: {MEASURES[measure]}, p{percent}"
            yield Target(what, ratio(*both(few, measure, percent)), most)
    if many:
        slow, _ = both(many, "read", 95)
        yield Target("TS-870S, 100 clients: read, p95", slow and slow * 1e3, 10, "ms")
    if few and many:
        before, after = (pair["rigserve"].line_rate for pair in (few, many))
        what = "TS-870S: change in bytes on the line from 8 clients to 100"
        yield Target(what, abs(after / before - 1) * 100, 10, "%")


def _polled_radios(results: Results) -> Iterator[Target]:
    """The measures are the headline's; a p95 of too few samples is passed over."""
    for (radio, clients), pair in results.loads.items():
        if not (radio.reports or radio.hamlib):
            for measure, percent, _ in _HEADLINE:
                found = ratio(*both(pair, measure, percent))
                if found is not None or (measure, percent) != ("key", 95):
                    what = f"{radio.title}, N = {clients}: {MEASURES[measure]}, p{percent}"
                    yield Target(what, found, 1)


def _through_hamlib(results: Results) -> Iterator[Target]:
    if pair := results.loads.get((IC7300, 8)):
        case = f"{IC7300.title}, 8 clients"
        for measure, percent, most in _THROUGH_HAMLIB:
            found = ratio(*both(pair, measure, percent))
            yield Target(f"{case}: {MEASURES[measure]}, p{percent}", found, most)
        load = ratio(pair["rigserve"].line_rate, pair["rigctld"].line_rate)
        yield Target(f"{case}: bytes on the line", load, 1)


def _unloaded(results: Results) -> Iterator[Target]:
    for radio, alone in results.alone.items():
        found = ratio(alone["rigctld"].reads_per_second, alone["rigserve"].reads_per_second)
        yield Target(f"{radio.title}: time for each back-to-back read", found, 1)
        first = percentile(alone["rigserve"].first_answers, 50)
        yield Target(f"{radio.title}: launch until the first answer, p50", first, 0.6, "s")
    for radio, idle in results.idle.items():
        yield Target(f"{radio.title}: idle CPU", idle["rigserve"].cpu_share * 100, 1, "%")
    if life := results.endurance:
        yield Target("Most resident memory", max(life.memory) / MB, 40, "MB")
        what = f"Its growth over {life.commands:,} commands and {life.connections:,} connections"
        yield Target(what, (life.memory[-1] - life.memory[0]) / MB, 0.5, "MB")
