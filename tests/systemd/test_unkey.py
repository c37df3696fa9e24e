"""A server killed outright, and then the unit's own ExecStopPost line."""

import os
import select
import subprocess
import sys

import pytest

from rigserve.cli import unkey
from rigserve.cli.main import main
from rigserve.station import supervisor
from rigserve_backends.items import PTT
from rigserve_backends.vocabulary import Ptt
from tests.support.live import live
from tests.support.process import TIMEOUT, Server, eventually, run_rigserve
from tests.support.rfc2217 import serial_server
from tests.systemd.units import NAMES, Service, connect

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="systemd is Linux's")


def kill_after(service, *commands):
    with service.start() as server, connect(server) as client:
        for command in commands:
            assert client.ask(command) == "RPRT 0"
        server.process.kill()
        server.wait()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(unkey, "TIMEOUT", 0.3)
    monkeypatch.setattr(supervisor, "UNKEY_TIMEOUT", 0.3)


@pytest.mark.parametrize(
    ("name", "model", "baud"),
    [(NAMES[0], "ts870s", 9600), (NAMES[1], "omni6", 19200), (NAMES[1], "orion", 57600)],
)
def test_a_radio_left_keyed_is_unkeyed(name, model, baud, tmp_path):
    with live(model, baud=baud) as radio:
        service = Service(name, tmp_path, model=model, device=radio.address, speed=baud)
        kill_after(service, "T 1")
        assert radio.transmitting and service.notes == ["STATE_DIRECTORY"]
        result = service.stop_post()
        assert (result.returncode, radio.transmitting, service.notes) == (0, False, [])
        assert "hf is unkeyed" in result.stderr


def test_a_unit_with_only_a_runtime_directory_keeps_its_note_there(tmp_path):
    with live() as radio:
        settings = {"model": "ts870s", "device": radio.address, "speed": 9600}
        service = Service(NAMES[0], tmp_path, with_state=False, **settings)
        kill_after(service, "T 1")
        assert radio.transmitting and (service.runtime / "keyed-hf").exists()
        assert (service.stop_post().returncode, radio.transmitting, service.notes) == (0, False, [])


def test_a_keying_line_left_high_is_dropped(tmp_path):
    with serial_server(connections=2) as (url, adapter):
        service = Service(NAMES[1], tmp_path, model="dummy", ptt_type="DTR", ptt_device=url)
        kill_after(service, "T 1")
        assert adapter.dtr
        assert (service.stop_post().returncode, adapter.dtr, service.notes) == (0, False, [])


def test_an_over_at_the_shack_is_spared_after_a_crash_and_ended_by_hand(tmp_path):
    with live() as radio, Server("-m", "ts870s", "-r", radio.address, "-s", 9600) as far:
        with far.connect() as script:
            script.send("T 1\nq\n")
            assert script.line() == "RPRT 0"
        service = Service(NAMES[0], tmp_path, model="net", device=f"127.0.0.1:{far.port}")
        (service.runtime / "keyed-hf").touch()
        assert radio.transmitting
        assert (service.stop_post().returncode, radio.transmitting) == (0, True)
        by_hand = run_rigserve("unkey", "-m", "net", "-r", f"127.0.0.1:{far.port}")
        assert (by_hand.returncode, radio.transmitting) == (0, False)


def test_the_operators_own_transmission_is_left_alone(tmp_path):
    with live() as radio:
        service = Service(NAMES[0], tmp_path, model="ts870s", device=radio.address, speed=9600)
        kill_after(service, "T 1", "T 0")
        radio.call(radio.device.receive, b";TX;")  # as the SEND key, which `RX` would end
        before = radio.sent().count(b"RX;")
        result = service.stop_post()
        assert (result.returncode, result.stderr) == (0, "")
        assert radio.transmitting and radio.sent().count(b"RX;") == before


def test_a_radio_out_of_reach_is_unkeyed_by_the_next_start(tmp_path, impatient, monkeypatch, capfd):
    with live() as radio:
        service = Service(NAMES[0], tmp_path, model="ts870s", device=radio.address, speed=9600)
        kill_after(service, "T 1")
        radio.unplug()
        monkeypatch.setenv("STATE_DIRECTORY", str(service.folders["STATE_DIRECTORY"]))
        assert main(service.command("ExecStopPost")[2:]) == 1
        assert "could not be unkeyed" in capfd.readouterr().err
        assert radio.transmitting and service.notes == ["STATE_DIRECTORY"]
        with service.start() as server:
            server.wait_for_log("is ready")
            radio.plug()
            eventually(lambda: not radio.transmitting and not service.notes)


def test_by_hand_it_needs_no_note(capfd):
    with live() as radio:
        radio.call(radio.device.receive, b"TX;")
        assert main(["unkey", "-m", "ts870s", "-r", radio.address, "-s", "9600"]) == 0
        assert not radio.transmitting


def test_a_held_microphone_is_not_reported_as_unkeyed(impatient, capfd):
    with live() as radio:
        radio.operate(PTT, Ptt.ON)
        assert main(["unkey", "-m", "ts870s", "-r", radio.address, "-s", "9600"]) == 1
    assert "is unkeyed" not in capfd.readouterr().err


def test_it_does_not_claim_what_it_cannot_do(tmp_path, capfd):
    assert main(["unkey", "-m", "delta2", "-r", str(tmp_path / "tty")]) == 1
    assert "no PTT command" in capfd.readouterr().err
    assert main(["unkey"]) == 2
    assert "give the flags" in capfd.readouterr().err


def test_a_cat_pty_in_the_runtime_directory_comes_back_after_a_kill(tmp_path):
    link = tmp_path / "run/rigserve/cat"
    service = Service(NAMES[0], tmp_path, model="dummy", cat_pty=link)
    kill_after(service)
    assert service.stop_post().returncode == 0
    with service.start() as server:
        server.wait_for_log("is ready")
        with open(os.open(link, os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0) as port:
            port.write(b"ID;")
            assert select.select([port], [], [], TIMEOUT)[0]
            assert port.read(6) == b"ID019;"


def test_the_journal_gets_priorities(tmp_path):
    service = Service(NAMES[0], tmp_path, model="ts870s", device=tmp_path / "tty", speed=300)
    journal = tmp_path / "journal"
    with journal.open("w") as stream:
        status = journal.stat()
        env = service.environment() | {"JOURNAL_STREAM": f"{status.st_dev}:{status.st_ino}"}
        with subprocess.Popen(service.command("ExecStart"), env=env, stderr=stream) as server:
            try:
                eventually(lambda: "is ready" in journal.read_text())
            finally:
                server.terminate()
    assert {"<4>", "<6>"} <= {line[:3] for line in journal.read_text().splitlines()}
