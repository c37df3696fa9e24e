"""The unit files, as systemd's own analyser sees them."""

import re
import shlex
import subprocess

import pytest

from rigserve.cli.unkey import TIMEOUT
from rigserve.config.configure import configure
from rigserve.config.flags import make_parser, parse_flags, raw_config_from
from rigserve.station.supervisor import UNKEY_TIMEOUT
from tests.support.programs import require
from tests.systemd.units import FOLDER, NAMES, settings

each_unit = pytest.mark.parametrize("name", NAMES)


def analyze(*arguments):
    command = [require("systemd-analyze", "systemd"), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


@each_unit
def test_it_verifies_without_a_remark(name):
    result = analyze("verify", FOLDER / name)
    assert result.returncode == 0
    assert "rigserve" not in result.stdout + result.stderr  # a misspelt key is only a warning


@each_unit
def test_it_is_hardened_and_leaves_devices_to_the_group(name):
    report = analyze("security", "--offline=true", FOLDER / name).stdout
    assert float(re.search(r"Overall exposure level for \S+: ([\d.]+)", report)[1]) <= 3.0
    # A list of devices, which other settings imply too, is looked up once, at the start: it
    # would lack ttyUSB or ttyACM if the module were loaded later.
    assert "Service has no device ACL" in report
    unit = settings(name)
    hiding = {"PrivateDevices", "DevicePolicy", "ProtectClock", "PrivateUsers", "RootDirectory"}
    assert not hiding & unit.keys()
    assert (unit["User"], unit["SupplementaryGroups"]) == (["rigserve"], ["dialout"])


@each_unit
def test_it_is_supervised(name):
    unit = settings(name)
    assert (unit["Type"], unit["Restart"]) == (["notify"], ["on-failure"])
    assert int(unit["WatchdogSec"][0]) > 0
    assert int(unit["TimeoutStopSec"][0]) > TIMEOUT + UNKEY_TIMEOUT
    assert unit["RuntimeDirectoryPreserve"] == ["yes"]


def test_the_two_differ_only_in_what_they_run():
    station, single = map(settings, NAMES)
    differing = {key for key in station | single if station.get(key) != single.get(key)}
    names = {"Description", "RuntimeDirectory", "StateDirectory", "SyslogIdentifier"}
    assert differing == names | {"EnvironmentFile", "ExecStart", "ExecStopPost"}


def test_the_sample_flags_are_valid():
    (pair,) = shlex.split((FOLDER / "hf.conf").read_text(), comments=True)
    flags = pair.removeprefix("RIGSERVE_FLAGS=").split()
    (radio,) = configure(raw_config_from(parse_flags(make_parser(), flags))).radios
    assert radio.device.startswith("/dev/serial/by-id/")
