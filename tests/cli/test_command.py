"""The `rigserve` command as a user meets it."""

import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import rigserve
from rigserve_backends.items import FREQ
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.vocabulary import Vfo
from tests.support.live import live
from tests.support.process import RIGSERVE, Program, Server, eventually, run_rigserve
from tests.support.programs import require

EXAMPLES = Path(__file__).parents[2] / "examples"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX devices")


def assert_one_line(done, status, message):
    assert (done.returncode, done.stderr.count("\n")) == (status, 1), done.stderr
    assert message in done.stderr


@pytest.mark.parametrize(
    ("flags", "shown"),
    [
        ("-V", f"rigserve {rigserve.__version__}"),
        ("-h", "--tx-timeout SECONDS"),
        ("-m 2010 -u", "Caps dump for model: 2010"),
        ("-m 2 -u", "Caps dump for model: 2"),
        ("-m trx4s -C retry=7 -L", "retry=7"),
        ("-m trx4s -L", "scratch_channel="),
    ],
)
def test_flags_that_print_and_exit(flags, shown):
    done = run_rigserve(*flags.split())
    assert (done.returncode, done.stderr) == (0, "")
    assert shown in done.stdout


def test_the_list_needs_no_hamlib(tmp_path):
    done = run_rigserve("-l", "--hamlib", tmp_path)
    assert_one_line(done, 0, "every other radio needs Hamlib")
    assert "2010  ts870s" in done.stdout


def test_an_unknown_model():
    assert_one_line(run_rigserve("-m", "ts807s", "-t", 0), 2, "did you mean ts870s")


def test_a_port_that_is_taken():
    with socket.create_server(("127.0.0.1", 0)) as other:
        assert_one_line(run_rigserve("-t", other.getsockname()[1]), 1, "is taken")


@posix
def test_a_device_without_permission(tmp_path):
    device = tmp_path / "tty"
    device.touch(0)
    command = [*RIGSERVE, "-m", "2010", "-r", str(device), "-t", "0"]
    if os.geteuid() == 0:
        command = [require("setpriv", "util-linux"), "--bounding-set=-dac_override", *command]
    assert_one_line(
        subprocess.run(command, capture_output=True, text=True, timeout=30), 1, "dialout"
    )


@posix
def test_a_file_that_is_no_serial_port(tmp_path):
    (tmp_path / "notes").touch()
    done = run_rigserve("-m", 2010, "-r", tmp_path / "notes", "-t", 0)
    assert_one_line(done, 1, "is not a serial port")


def test_a_device_that_another_rigserve_has():
    with live() as radio, Server("-m", 2010, "-r", radio.address, "-s", 9600):
        assert_one_line(run_rigserve("-m", 2010, "-r", radio.address, "-t", 0), 1, "in use")


def test_the_start_up_lines_and_warnings():
    with Server("-m", "ts870s", "--simulate", "-W", 5, "-C", "flushx=1") as server:
        with server.connect() as client:
            assert client.ask("F 7074000") == "RPRT 0"
            assert client.ask("f") == "7074000"
        assert server.stop() == 0
    assert "-T 0.0.0.0 opens it to the LAN" in server.log
    assert server.log.count("warning:") == 2


def test_the_trace_shows_both_sides_with_timings():
    with Server("-m", "ts870s", "--simulate", "-vvvv") as server, server.connect() as client:
        client.ask("F 7074000")
        for pattern in ("< .*F 7074000", "> b'FA00007074000;", "< b'FA00007074000;'", "> b'RPRT 0"):
            server.wait_for_log(rf"\d\d:\d\d\.\d{{6}} .*{pattern}")
        server.wait_for_log(r"\d ms, after [\d.]+ ms queued")


@pytest.mark.parametrize("where", [pytest.param([], marks=posix), ["-t", "0"]], ids=["pty", "tcp"])
def test_simulate_offers_a_radio_to_another_program(where):
    with Program(*RIGSERVE, "simulate", "ts50s", *where) as simulator:
        address = simulator.wait_for_log(r" on (\S+)\n")[1]
        for command, reply in (("F 3573000", "RPRT 0"), ("f", "3573000")):
            with Server("-m", "ts50s", "-r", address) as server, server.connect() as client:
                assert client.ask(command) == reply


def test_a_station_file_runs_two_radios_on_one_bus_and_a_stack(tmp_path):
    devices = [
        make_simulator("omni6", {"civaddr": "4"}),
        make_simulator("delta2", {"civaddr": "1"}),
    ]
    with live("omni6", devices=devices) as bus:
        radio = f'[[radio]]\ndevice = "{bus.address}"\nspeed = 9600\nport = 0\n'
        antenna = '[[radio.antenna]]\ndevice = "simulate"\n'
        path = tmp_path / "station.toml"
        path.write_text(f'format = 1\n{radio}model = "omni6"\n{antenna * 2}{radio}model = "delta2"')
        with Server("--config", path) as server:
            for name, frequency in (("omni6", 21_200_000), ("delta2", 3_600_000)):
                server.port = server.port_of(f"{name}: rigctld port")
                with server.connect() as client:
                    assert client.ask(f"F {frequency}") == "RPRT 0"
            tuned = [bus.call(device.observe, FREQ[Vfo.A]) for device in devices]
            assert tuned == [21_200_000, 3_600_000]
            server.port = server.port_of("omni6: rigctld port")
            with server.connect() as client:
                eventually(lambda: client.ask("\\antenna_status", 3).count("=21200000") == 2)


def test_check(tmp_path):
    done = run_rigserve("check", EXAMPLES / "whole-station.toml")
    assert (done.returncode, done.stderr) == (0, "")
    assert "upper: tower.local:7001, 6.8-54 MHz" in done.stdout
    (tmp_path / "bad.toml").write_text('format = 1\nwbe = 1\n[[radio]]\nmodel = "orian"')
    done = run_rigserve("check", tmp_path / "bad.toml")
    assert done.returncode == 2
    assert re.findall(r"did you mean (\w+)", done.stderr) == ["web", "orion"]
    assert_one_line(run_rigserve("check", tmp_path / "none.toml"), 2, "none.toml")
