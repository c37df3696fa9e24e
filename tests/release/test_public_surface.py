"""What commit c172d01 offered is still there. Additions pass, and any removal fails.

`c172d01.json` was written by `record.py` from a checkout of that commit. It is never edited.
"""

import json
from pathlib import Path

import pytest

from tests.release import probes
from tests.support.process import Server, run_rigserve

RELEASED = json.loads(Path(__file__).with_name("c172d01.json").read_text())


@pytest.fixture
def server():
    with probes.station() as running:
        yield running


def lost(released, observe):
    """By key, what `observe(key)` no longer gives. It gives None if the key itself has gone."""
    losses = {}
    for key, words in released.items():
        if (now := observe(key)) is None:
            losses[key] = "gone"
        elif missing := set(words) - now:
            losses[key] = sorted(missing)
    return losses


def test_the_entry_points():
    assert RELEASED["scripts"].keys() <= probes.console_scripts().keys()
    for target in RELEASED["scripts"].values():  # scripts that are installed already name it
        assert callable(probes.load(target))
    assert run_rigserve("-V").stdout.startswith("rigserve ")


def test_subcommands_and_their_flags():
    assert lost(RELEASED["flags"], probes.flags_in_help) == {}
    assert [word for word in RELEASED["trx4s commands"] if not probes.trx4s_knows(word)] == []


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags_take_a_value_as_before(command):
    flags = RELEASED["flags"][command]
    assert {flag: probes.takes_value(command, flag) for flag in flags} == flags


def test_rigctlds_flags_that_are_ignored():
    assert [f for f in RELEASED["ignored flags"] if probes.run(*f.split(), "-l").status] == []


@pytest.mark.parametrize("table", RELEASED["station file"])
def test_station_file_keys(table, tmp_path):
    pairs = [
        (k, value) for k, values in RELEASED["station file"][table].items() for value in values
    ]
    assert [pair for pair in pairs if not probes.file_accepts(tmp_path, table, *pair)] == []


def test_conf_keys():
    assert lost(RELEASED["-C keys"], probes.listed_conf_keys) == {}


def test_models():
    assert set(RELEASED["models"]) - probes.listed_models() == set()
    find_model = probes.python_object("catalogue:find_model")
    for model, spellings in RELEASED["models"].items():
        assert {f"{m.number} {m.name}" for m in map(find_model, spellings)} == {model}


def test_rigctld_commands(server):
    assert lost(RELEASED["rigctld"], lambda request: probes.rigctld_labels(server, request)) == {}
    assert set(RELEASED["event fields"]) - probes.event_fields(server) == set()


@pytest.mark.parametrize("request_line", RELEASED["halt"], ids=ascii)
def test_halt(request_line):
    with Server() as server, server.connect() as client:
        assert client.ask(request_line) == "RPRT 0"
        assert server.wait() == 0


def test_cat_commands(server):
    assert [each for each in RELEASED["CAT"] if not probes.cat_accepts(server, each)] == []


def test_web_commands(server):
    def post(request):
        path, body = request.split(" ", 1)
        return probes.web_reply(server, path, json.loads(body))

    assert lost(RELEASED["POST"], post) == {}
    assert set(RELEASED["login"]) - probes.login_reply() == set()


def test_web_pages_and_json_fields(server):
    with probes.on_the_air(server):
        assert lost(RELEASED["GET"], lambda path: probes.web_reply(server, path)) == {}


def test_metrics():
    assert set(RELEASED["metrics"]) - probes.metrics() == set()


def test_python_names_and_their_arguments():
    broken = {}
    for name, released in RELEASED["Python"].items():
        try:
            now = probes.describe(probes.python_object(name))
        except (ImportError, AttributeError, KeyError) as error:
            broken[name] = error
        else:
            if not probes.still_serves(released, now):
                broken[name] = now
    assert broken == {}
