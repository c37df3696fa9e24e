"""`rigserve ports`, on a made-up /dev."""

import os
import subprocess
import sys

import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from rigserve.cli import ports
from rigserve.cli.main import main

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs symbolic links")


@pytest.fixture
def plug(tmp_path, monkeypatch):
    present = []
    monkeypatch.setattr(list_ports, "comports", lambda: present)
    monkeypatch.setattr(ports, "DEV", tmp_path)
    monkeypatch.setattr(ports, "SYS_TTY", tmp_path / "sys")

    def plug(name, *links, listed=True, **usb):
        (tmp_path / name).touch()
        for link in links:
            (tmp_path / link).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / link).symlink_to(tmp_path / name)
        port = ListPortInfo(str(tmp_path / name))
        vars(port).update(usb)
        present.extend([port] * listed)
        return port.device

    return plug


@pytest.fixture
def listing(tmp_path, capsys):
    def listing():
        assert main(["ports"]) == 0
        return capsys.readouterr().out.replace(str(tmp_path), "/dev").splitlines()

    return listing


@posix
def test_usb_names_and_stable_paths(plug, listing):
    plug("ttyAMA0", "serial0", listed=False)
    plug("ttyUSB10", "serial/by-path/usb-0:2", vid=0x1A86, pid=0x7523, product="USB Serial")
    ftdi = {"manufacturer": "FTDI", "product": "FT232R", "serial_number": "A5"}
    plug("ttyUSB2", "serial/by-path/usb-0:1", "serial/by-id/usb-A5", vid=0x403, pid=0x6001, **ftdi)
    assert listing()[:-2] == [
        "/dev/ttyUSB2  FTDI FT232R, USB 0403:6001, serial number A5",
        "    /dev/serial/by-id/usb-A5",
        "    /dev/serial/by-path/usb-0:1",
        "/dev/ttyUSB10  USB Serial, USB 1a86:7523",
        "    /dev/serial/by-path/usb-0:2",
        "/dev/ttyAMA0",
        "    /dev/serial0",
    ]


def test_ports_without_a_chip_are_left_out_and_none_gets_advice(plug, listing, tmp_path):
    plug("ttyS7")
    (tmp_path / "sys/ttyS7").mkdir(parents=True)
    (tmp_path / "sys/ttyS7/type").write_text("0\n")
    assert listing()[0].startswith("No serial ports found")


def test_an_adapters_name_cannot_steer_the_terminal(plug, listing):
    plug("ttyACM0", description="evil\x1b[2J\nname")
    assert listing()[0].endswith(r"ttyACM0  evil\x1b[2J\nname")


@posix
def test_a_forbidden_port_says_what_to_do(plug, listing, monkeypatch):
    plug("ttyUSB0")
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    assert "usermod -aG dialout" in listing()[1]


@posix
def test_the_stable_path_never_replaces_a_link_the_user_chose(plug, tmp_path):
    device = plug("ttyUSB0", "serial/by-id/a", "serial/by-path/b")
    assert ports.stable_path(device) == str(tmp_path / "serial/by-id/a")
    assert ports.stable_path(str(tmp_path / "serial/by-path/b")) is None
    assert ports.stable_path("COM3") is None


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells")
def test_the_program_that_has_a_port_open_is_named(plug, listing):
    with open(plug("ttyUSB0")) as port:
        holder = subprocess.Popen(["sleep", "100"], stdin=port)
    with holder:
        try:
            assert listing()[1] == f"    in use by sleep (process {holder.pid})"
        finally:
            holder.kill()
