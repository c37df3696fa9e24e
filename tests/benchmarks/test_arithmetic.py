"""The benchmarks' sums and verdicts. Nothing here is timed."""

import math

import pytest

from benchmarks.radios import OMNI6, TS50S, TS870S
from benchmarks.report import figure, load_report
from benchmarks.results import Results, percentile, ratio
from benchmarks.targets import targets
from benchmarks.workload import MEASURES, Outcome


def outcome(seconds, count=20, line_bytes=1000):
    samples = {measure: [seconds] * count for measure in MEASURES}
    return Outcome(samples, seconds=10, line_bytes=line_bytes)


def verdicts(loads):
    return {target.what: target.verdict for target in targets(Results(loads))}


def test_percentiles_are_by_nearest_rank_and_need_enough_samples():
    assert [percentile(range(100, 0, -1), percent) for percent in (50, 95)] == [50, 95]
    assert percentile(range(1, 21), 95) == 19
    assert percentile(range(19), 95) is None
    assert percentile([1, math.inf, math.inf], 50) == math.inf


def test_there_is_no_ratio_to_what_rigctld_did_not_do():
    assert [ratio(1, theirs) for theirs in (4, None, math.inf)] == [0.25, None, None]
    assert ratio(math.inf, 4) == math.inf


@pytest.mark.parametrize(
    ("radio", "dial", "key", "tune"),
    [(TS870S, 14.6, 3.1, 36.3), (TS50S, 36.1, 6.9, 75.0), (OMNI6, 95.7, 58.3, 145.7)],
)
def test_wire_limits(radio, dial, key, tune):
    limits = radio.limits()
    assert [round(limits[name] * 1e3, 1) for name in ("dial", "key", "tune")] == [dial, key, tune]


def test_each_target_is_judged_by_its_own_ratio():
    found = verdicts({(TS870S, 8): {"rigctld": outcome(0.1), "rigserve": outcome(0.005)}})
    assert found.pop("TS-870S, 8 clients: read, p95") == "MISSED"
    assert list(found.values()) == ["met"] * 5


def test_a_measure_that_failed_is_never_met():
    found = verdicts({(TS50S, 1): {"rigctld": outcome(0.1), "rigserve": outcome(0.01, count=0)}})
    assert set(found.values()) == {"not measured"}


@pytest.mark.parametrize(("carried", "verdict"), [(1090, "met"), (1110, "MISSED"), (890, "MISSED")])
def test_bytes_on_the_line_are_compared_between_loads(carried, verdict):
    loads = {
        (TS870S, clients): {"rigctld": outcome(1), "rigserve": outcome(1, line_bytes=count)}
        for clients, count in ((8, 1000), (100, carried))
    }
    assert verdicts(loads)["TS-870S: change in bytes on the line from 8 clients to 100"] == verdict


def test_the_report_keeps_each_server_in_its_column_and_shows_errors():
    pair = {"rigctld": outcome(0.08, count=21), "rigserve": outcome(0.02)}
    pair["rigctld"].errors["`v` gave RPRT -11"] = 7
    lines = [" ".join(line.split()) for line in load_report(TS870S, 8, pair).splitlines()]
    assert "| ms, p50 / p95 | rigctld | rigserve | Ratio | Wire limit | Samples |" in lines
    assert "| read | 80.0 / 80.0 | 20.0 / 20.0 | 0.25 / 0.25 | 0 | 21 / 20 |" in lines
    assert lines[-2].startswith("- rigctld") and lines[-2].endswith("`v` gave RPRT -11 (7)")


def test_figures():
    values = (None, math.inf, 0.001234, 9.996, 12345)
    assert list(map(figure, values)) == ["-", "never", "0.00123", "10.0", "12,300"]
