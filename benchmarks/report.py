"""The results as Markdown tables."""

import math
from collections.abc import Iterable, Iterator, Sequence

from .radios import Radio
from .results import Results, both, percentile, ratio
from .targets import MB, targets
from .workload import MEASURES, Outcome

SERVERS = ("rigctld", "rigserve")


def figure(value: float | None, scale: float = 1, digits: int = 3) -> str:
    """To so many significant digits, without an exponent."""
    if value is None:
        return "-"
    if math.isinf(value):
        return "never"
    if not value:
        return "0"
    value = float(f"{value * scale:.{digits}g}")
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [heads, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)


def load_report(radio: Radio, clients: int, pair: dict[str, Outcome]) -> str:
    def rows() -> Iterator[Sequence[str]]:
        for measure, limit in radio.limits().items():
            middle, slow = both(pair, measure, 50), both(pair, measure, 95)
            yield (
                MEASURES[measure],
                *(f"{figure(middle[side], 1e3)} / {figure(slow[side], 1e3)}" for side in (1, 0)),
                f"{figure(ratio(*middle), digits=2)} / {figure(ratio(*slow), digits=2)}",
                figure(limit, 1e3),
                " / ".join(str(len(pair[name].samples.get(measure, ()))) for name in SERVERS),
            )

    heads = ("ms, p50 / p95", *SERVERS, "Ratio", "Wire limit", "Samples")
    notes = "".join(f"- {name}: {_summary(pair[name])}\n" for name in SERVERS)
    asked = ", ".join(radio.reads)
    return f"## {radio.title}, N = {clients} ({asked})\n\n{table(heads, rows())}\n{notes}"


def _summary(outcome: Outcome) -> str:
    seconds = outcome.seconds
    errors = ", ".join(f"{what} ({count})" for what, count in outcome.errors.most_common())
    return (
        f"{len(outcome.samples['read']) / seconds:,.0f} reads/s and {outcome.line_rate:.0f} "
        f"bytes/s on the line for {seconds:.0f} s; CPU {outcome.server_cpu / seconds:.0%}, "
        f"the clients' {outcome.pollers_cpu / seconds:.0%}; errors: {errors or 'none'}"
    )


def footprint_report(results: Results) -> str:
    def rows() -> Iterator[Sequence[str]]:
        for radio, alone in results.alone.items():
            rates = (figure(alone[name].reads_per_second) for name in SERVERS)
            yield radio.title, "Back-to-back reads a second", *rates
            starts = (figure(percentile(alone[name].first_answers, 50), 1e3) for name in SERVERS)
            yield radio.title, "Launch until the first answer, p50, ms", *starts
        for radio, idle in results.idle.items():
            yield radio.title, "Idle CPU", *(f"{idle[name].cpu_share:.1%}" for name in SERVERS)
            yield radio.title, "Resident MB", *(figure(idle[name].memory / MB) for name in SERVERS)

    return f"## Without the workload\n\n{table(('Radio', 'Measure', *SERVERS), rows())}"


def endurance_report(results: Results) -> str:
    life = results.endurance
    assert life is not None
    stages = ", ".join(f"{memory / MB:.2f}" for memory in life.memory)
    return (
        f"## Endurance\n\nrigserve's resident MB after each tenth of {life.commands:,} commands "
        f"and {life.connections:,} connections: {stages}. Errors: {life.errors}.\n"
    )


def targets_report(results: Results) -> str:
    rows = (
        (t.what, figure(t.found), f"{t.most:.3g} {t.unit}", t.verdict) for t in targets(results)
    )
    return f"## Targets\n\n{table(('Target', 'Found', 'At most', 'Verdict'), rows)}"
