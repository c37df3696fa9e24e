"""The chart, the table and the README's figures come from docs/performance.csv."""

from xml.etree import ElementTree

from benchmarks import chart, figures
from benchmarks.footprint import Alone, Endurance, Idle
from benchmarks.radios import TS50S, TS870S
from benchmarks.results import Results
from benchmarks.workload import Outcome
from tests.support.generated import assert_current, assert_file_current, table

CASES = figures.by_case(figures.load())


def test_the_chart_is_current():
    assert_file_current("images/performance.svg", chart.draw(figures.load()))


def test_the_headline_is_current():
    case = CASES[f"{TS870S.title}, 8 clients"]
    key, dial = (case[figures.timing(measure, 50)] for measure in ("key", "dial"))
    text = (
        "With 8 programs on a simulated TS-870S, a key typically reaches the radio in "
        f"{key.rigserve} ms (rigctld: {key.rigctld}),\nand a program that keeps asking sees the "
        f"dial turn in {dial.rigserve} ms (rigctld: {dial.rigctld}). On slow radios the gains\n"
        "are smaller, and [a few figures](docs/performance.md) are worse.\n"
    )
    assert_current("../README.md", "headline", text)


def test_the_footprint_is_current():
    rows = [
        (case.removesuffix(f", {figures.UNLOADED}"), row.measure, row.rigctld, row.rigserve)
        for case, found in CASES.items()
        if case.endswith((figures.UNLOADED, "Endurance"))
        for row in found.values()
    ]
    machine = CASES[figures.SETUP]["machine"].rigserve
    text = table(("Case", "Measure", "rigctld", "rigserve"), rows)
    assert_current("performance.md", "footprint", f"{machine}\n\n## Without load\n\n{text}")


def test_the_remote_figures_are_current():
    cases = {case: found for case, found in CASES.items() if case.startswith("Remote, ")}
    measures = next(iter(cases.values()))

    def cell(row):
        return row.rigserve if row.rigctld == "-" else f"{row.rigserve} (rigctld: {row.rigctld})"

    rows = [(measure, *(cell(found[measure]) for found in cases.values())) for measure in measures]
    heads = ("Measure", *(case.removeprefix("Remote, ") for case in cases))
    assert_current("performance.md", "remote", table(heads, rows))


def test_a_run_replaces_its_own_cases_and_reaches_the_chart(tmp_path):
    path = tmp_path / "figures.csv"
    figures.save(figures.load(), path)
    pair = {"rigctld": Outcome(seconds=1), "rigserve": Outcome(seconds=1)}
    pair["rigctld"].samples["key"] = [float("inf")] * 3
    pair["rigserve"].samples["key"] = [1.234] * 3
    results = Results(
        loads={(TS870S, 8): pair},
        alone={TS870S: dict.fromkeys(pair, Alone([0.5] * 5, 9000))},
        idle={TS870S: dict.fromkeys(pair, Idle(0.004, 30e6))},
        endurance=Endurance([30e6, 31e6], 10, 1, 0),
    )
    figures.save(figures.rows_of(results, "# Servers\n\nA machine.\n"), path)

    saved = figures.by_case(figures.load(path))
    assert list(saved) == list(CASES)
    assert saved[figures.SETUP]["machine"].rigserve == "Servers. A machine."
    assert saved[f"{TS50S.title}, 8 clients"] == CASES[f"{TS50S.title}, 8 clients"]
    unloaded = f"{TS870S.title}, {figures.UNLOADED}"
    assert saved[unloaded].keys() == CASES[unloaded].keys()
    drawn = ElementTree.fromstring(chart.draw(figures.load(path)))
    assert {"never", "1,230", "-"} <= {each.text for each in drawn}
