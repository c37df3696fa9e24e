"""The one command on radios that the real rigctld drives for it."""

import contextlib
import json
import os
import signal
import sys
import urllib.request
from pathlib import Path

import pytest

from compat_tests.programs.isolation import isolated
from compat_tests.test_net_backend import do, reads
from compat_tests.test_net_hamlib_radios import operate_wsjtx_in_split
from rigserve.hamlib.installed import Hamlib
from rigserve.hamlib.models import choose_model
from rigserve_backends.items import FREQ, MODE, POWER, SPLIT, VFO
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.vocabulary import Mode, Split, Vfo
from tests.support.hamlib import StandIn
from tests.support.live import live
from tests.support.process import Client, Server, eventually, run_rigserve
from tests.support.programs import require

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

A = FREQ[Vfo.A]


@pytest.fixture(autouse=True)
def rigctld():
    return require("rigctld", "libhamlib-utils")


def simulated(name):
    return live("net", baud=115_200, devices=[make_simulator(name)])


def flags_for(radio, name):
    return "-m", name, "--driver", "hamlib", "-r", radio.address


@contextlib.contextmanager
def served(name, *flags, **options):
    with (
        simulated(name) as radio,
        Server(*flags_for(radio, name), *flags, **options) as server,
        server.connect() as client,
    ):
        reads(client, "f", "14074000")
        yield radio, server, client


def children(pid):
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(word) for each in lists for word in each.read_text().split()]


def family(server):
    (keeper,) = children(server.process.pid)
    (child,) = children(keeper)
    return {"rigserve": server.process.pid, "keeper": keeper, "child": child}


def state_of(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0]
    except OSError:
        return "Z"


def wait_until_gone(*pids):
    eventually(lambda: all(state_of(pid) == "Z" for pid in pids), "the end of every process")


def users_of(radio):
    found = []
    for command in Path("/proc").glob("[0-9]*/cmdline"):
        with contextlib.suppress(OSError):
            found += [command.parent.name] * (radio.address.encode() in command.read_bytes())
    return found


def test_every_listed_name_and_number_means_its_own_model():
    hamlib = Hamlib()
    rows = [line.split() for line in run_rigserve("-l").stdout.splitlines()[1:]]
    assert len(rows) >= len(hamlib.models) > 250
    for number, name, *_ in rows:
        assert choose_model(name, hamlib).number == int(number)
        assert choose_model(number, hamlib).number == int(number)


def test_a_simulated_ic7300_with_the_guard_and_every_front_end():
    flags = ("--tx-ranges", "21-21.45", "--cat-port", 0, "--web", 0, "--antenna", "simulate")
    with Server("-m", "ic7300", "--simulate", *flags) as server, server.connect() as client:
        reads(client, "f", "14074000")
        assert client.ask("T 1") == "RPRT -9"
        do(client, "F 21074000", "M PKTUSB 2400")
        with Client(server.port_of("CAT port")) as cat:
            cat.send("FA;")
            assert cat.socket.recv(14) == b"FA00021074000;"
        reads(client, "T 1", "RPRT 0")  # once the antenna has arrived
        url = f"http://127.0.0.1:{server.port_of('web page')}/api/state"
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as page:
            assert json.load(page)["radios"][0]["model"] == "Icom IC-7300"
        do(client, "T 0")
        assert client.ask("\\dump_state", 2).endswith(" 3073")
        processes = family(server)
        assert server.stop() == 0
    assert [state_of(pid) for pid in processes.values()] == ["Z"] * 3
    assert "Hamlib says" not in server.log


@pytest.mark.parametrize(
    ("name", "victims"),
    [
        ("ic7300", "rigserve"),
        ("ic7300", "child"),
        ("ic7300", "keeper"),
        ("ic7300", "child rigserve"),
        ("ts870s", "rigserve"),
        ("ts2000", "child"),
    ],
)
def test_a_kill_while_keyed_unkeys(name, victims):
    with served(name) as (radio, server, client):
        do(client, "S 1 VFOB", "T 1")
        processes = family(server)
        for victim in victims.split():
            os.kill(processes[victim], signal.SIGKILL)
        radio.wait_for(lambda: not radio.device.transmitting)
        wait_until_gone(processes["keeper"], processes["child"])
        if "rigserve" not in victims:
            reads(client, "t", "0")
            do(client, "T 1", "T 0")
            assert server.stop() == 0
        eventually(lambda: not users_of(radio), "the end of every process")


@pytest.mark.parametrize("name", ["ts50s", "ts590s"])
def test_a_kenwoods_cached_status_refuses_no_change(name):
    with served(name) as (radio, _, client):
        for command, item, value in (
            ("M CW -1", MODE[Vfo.A], Mode.CW),
            ("V VFOB", VFO, Vfo.B),
            ("V VFOA", VFO, Vfo.A),
            ("S 1 VFOB", SPLIT, Split(True, Vfo.B)),
            ("S 0 VFOA", SPLIT, Split(False, Vfo.A)),
            ("F 7030000", A, 7_030_000),
        ):
            do(client, command)
            assert radio.observe(item) == value
        assert client.ask("f") == "7030000"


def test_a_kill_ends_morse_too():
    with served("ic7300") as (radio, server, client):
        do(client, "M CW -1", "b CQ CQ CQ DE TEST TEST")
        radio.wait_for(lambda: radio.device.morse)
        server.process.kill()
        radio.wait_for(lambda: b"\x17\xff" in radio.wire.sent())


@pytest.mark.parametrize("ending", ["T 0", "kill"])
def test_a_hung_child_does_not_keep_the_radio_keyed(ending):
    with served("ic7300") as (radio, server, client):
        do(client, "T 1")
        hung = family(server)["child"]
        os.kill(hung, signal.SIGSTOP)
        server.process.kill() if ending == "kill" else client.send("T 0\n")
        radio.wait_for(lambda: not radio.device.transmitting)
        wait_until_gone(hung)


def test_an_unkey_does_not_wait_out_a_meter_that_is_not_answered():
    with (
        served("ic7300", "-C", "timeout=10000,retry=9") as (radio, server, client),
        server.connect() as other,
    ):
        radio.device.unanswered.add(b"\x15\x12")
        do(client, "T 1")
        other.send("l SWR\n")
        radio.wait_for(lambda: b"\x15\x12" in radio.wire.sent())
        client.send("T 0\n")
        radio.wait_for(lambda: not radio.device.transmitting)
        assert radio.sent().count(b"\x15\x12") == 1


def test_a_pin_is_lowered_by_a_rigctld_that_needs_no_radio(tmp_path, rigctld):
    no_chip = "words = [w.replace('CM108', 'RIG') for w in words if '--ptt-file' not in w]"
    hamlib = StandIn(tmp_path, rigctld, no_chip)
    flags = ("--hamlib", hamlib.path, "-P", "CM108", "-p", tmp_path / "chip")
    with served("ic7300", *flags) as (radio, server, client):
        do(client, "T 1")
        os.kill(family(server)["child"], signal.SIGKILL)
        radio.wait_for(lambda: not radio.device.transmitting)
    assert [words[0][8:] for words in hamlib.servings] == ["3073", "1", "3073"]
    assert all("--ptt-type=CM108" in words for words in hamlib.servings)


def test_a_hung_child_is_replaced():
    with served("ic7300") as (radio, server, client):
        hung = family(server)["child"]
        os.kill(hung, signal.SIGSTOP)
        radio.operate(A, 7_030_000)
        reads(client, "f", "7030000")
        assert state_of(hung) == "Z"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTSTP], ids=["Ctrl-C", "Ctrl+Z"])
def test_the_terminals_keys_reach_rigserve_alone(number):
    with served("ic7300", process_group=0) as (radio, server, client):
        do(client, "T 1")
        processes = family(server)
        os.killpg(server.process.pid, number)
        if number == signal.SIGINT:
            assert (server.wait(), radio.transmitting) == (0, False)
            assert users_of(radio) == []
        else:
            eventually(lambda: state_of(server.process.pid) == "T")
            assert not radio.transmitting
            assert "T" not in (state_of(processes["keeper"]), state_of(processes["child"]))
            os.killpg(server.process.pid, signal.SIGCONT)
            reads(client, "T 1", "RPRT 0")
            assert family(server) == processes


def test_a_service_manager_that_stops_every_process_at_once():
    with served("ic7300") as (radio, server, client):
        do(client, "T 1")
        for pid in reversed(family(server).values()):
            os.kill(pid, signal.SIGTERM)
        assert (server.wait(), radio.transmitting) == (0, False)
        eventually(lambda: not users_of(radio), "the end of every process")


def test_unkey_clears_up_after_everything_was_killed():
    with served("ic7300") as (radio, server, client):
        do(client, "T 1")
        processes = family(server)
        os.kill(processes["rigserve"], signal.SIGSTOP)
        for victim in ("keeper", "rigserve"):
            os.kill(processes[victim], signal.SIGKILL)
        wait_until_gone(*processes.values())
        assert radio.transmitting
        command = ("unkey", "--if-keyed", *flags_for(radio, "ic7300"))
        assert (run_rigserve(*command).returncode, radio.transmitting) == (0, False)
        assert users_of(radio) == []
        before = radio.sent()
        assert (run_rigserve(*command).returncode, radio.sent()) == (0, before)


def test_an_orderly_stop_leaves_the_operators_over_alone():
    with served("ts870s") as (radio, server, _):
        assert server.stop() == 0
        assert b"RX;" not in radio.sent()


def test_a_radio_that_was_off_gets_a_new_child_on_a_new_port(tmp_path, rigctld):
    hamlib = StandIn(tmp_path, rigctld)
    flags = ("--hamlib", hamlib.path, "-C", "timeout=100,serial_handshake=None")
    with served("ts870s", *flags) as (radio, server, client):
        do(client, "T 1", "T 0")  # although this Hamlib's -u says that there is no PTT
        radio.wire.faults.silent = True
        server.wait_for_log("is offline")
        eventually(lambda: len(hamlib.servings) > 1)
        radio.operate(A, 7_030_000)
        radio.wire.faults.silent = False
        reads(client, "f", "7030000")
        assert 0 < server.log.count("Hamlib says") <= 10
    first, second, *_ = hamlib.servings
    assert "cache_timeout=0,poll_interval=0,multicast_data_addr=0.0.0.0," in " ".join(first)
    assert first[-4:-1] == second[-4:-1] == ["-T", "127.0.0.1", "-t"]
    assert first[-1] != second[-1]


def test_a_radio_in_standby_is_switched_on_although_hamlib_is_slow_then():
    with served("ic7300", "-C", "retry=0", "-vvvv") as (radio, server, client):
        do(client, "\\set_powerstat 0")
        assert radio.device.standby
        server.wait_for_log(r"(?s)set_powerstat 0.*Hamlib < b'get_freq: \w+\\nRPRT -")
        assert "SYNC" not in server.log.partition("set_powerstat 0")[2]  # nothing was asked twice
        do(client, "\\set_powerstat 1")
        assert client.ask("f") == "14074000"


def test_auto_power_on():
    with simulated("ts870s") as radio:
        radio.operate(POWER, False)
        with (
            Server(*flags_for(radio, "ts870s"), "-C", "auto_power_on=1") as server,
            server.connect() as client,
        ):
            reads(client, "f", "14074000")


def test_an_adapter_that_comes_late_and_goes():
    with simulated("ic7300") as radio:
        radio.unplug()
        with Server(*flags_for(radio, "ic7300")) as server, server.connect() as client:
            server.wait_for_log("is the adapter plugged in")
            for hertz in (7_030_000, 3_530_000):
                radio.operate(A, hertz)
                radio.plug()
                reads(client, "f", str(hertz))
                radio.unplug()


def test_a_port_that_cannot_be_had_stops_the_start(tmp_path):
    with served("ic7300") as (radio, _, _):
        second = run_rigserve("-t", 0, *flags_for(radio, "ic7300"))
        assert second.returncode == 1
        assert "in use by another program: rigctld" in second.stderr
    assert "not a serial port" in run_rigserve("-t", 0, "-m", 3073, "-r", tmp_path).stderr


def test_a_rigctld_that_fails_is_quoted_and_holds_up_no_native_radio(tmp_path):
    hamlib = StandIn(tmp_path, before_serving="sys.exit('libusb is missing')")
    radios = ("--radio", "a", "-t", 0, "--radio", "b", "-m", 3073, "--simulate", "-t", 0)
    with Server("--hamlib", hamlib.path, *radios) as server, server.connect() as client:
        assert client.ask("f").isdigit()
        server.wait_for_log("b is offline: Hamlib's rigctld has given up: libusb is missing")


def test_with_idle_there_is_a_child_only_while_there_are_clients():
    with served("ic7300", "-R") as (_, server, client):
        client.close()
        eventually(lambda: not children(server.process.pid))
        with server.connect() as another:
            reads(another, "f", "14074000")


def test_the_address_reaches_hamlib():
    device = make_simulator("ic7300", {"civaddr": "0x7a"})
    with (
        live("net", baud=115_200, devices=[device]) as radio,
        Server("-m", 3073, "-r", radio.address, "-c", "0x7a") as server,
        server.connect() as client,
    ):
        reads(client, "f", "14074000")
        assert b"\xfe\xfe\x7a\xe0" in radio.sent()


@isolated
def test_wsjtx_in_split():
    with (
        simulated("ic7300") as radio,
        Server("-m", 3073, "-r", radio.address, "-vvvv") as server,
    ):
        operate_wsjtx_in_split(radio, server)
