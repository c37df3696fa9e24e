"""A start after a hard kill unkeys the radio that was left keyed, and no other."""

import os
import sys
from pathlib import Path

import pytest

from rigserve.cli.main import main
from rigserve.config.configure import configure
from rigserve.config.flags import make_parser, parse_flags, raw_config_from
from rigserve.station.transmit.marker import KeyedMarker
from rigserve_backends.errors import ConfigError
from tests.process.stations import attached, station, wait_online
from tests.support.process import Server, eventually


def configured(flags):
    return configure(raw_config_from(parse_flags(make_parser(), flags.split())))


def marker_path(flags):
    return configured(flags).radios[0].settings.keyed_marker


def leave_marker(flags):
    path = marker_path(flags)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    return path


def left_keyed(flags):
    return [KeyedMarker(r.settings.keyed_marker).exists() for r in configured(flags).radios]


@pytest.mark.posix("a pty")
def test_the_next_start_unkeys_by_another_name_of_the_port_days_later():
    folder = configured("").state_dir
    with station("cat") as s, s.keyed():
        s.server.process.kill()
        s.server.wait()
        (marker,) = folder.glob("keyed-*")
        os.utime(marker, (0, 0))
        assert s.radio.transmitting
        with Server(*s.flags[:-1], os.path.realpath(s.radio.address), "--radio", "new") as again:
            s.wait_unkeyed()
            again.wait_for_log("an earlier run left it keyed")
            eventually(lambda: not marker.exists())


def test_unkey_if_keyed_spares_a_living_servers_over_but_not_a_dead_ones(tmp_path):
    with station("line", "--state-dir", tmp_path / "new") as s, s.keyed():
        unkey = ["unkey", "--if-keyed", *map(str, s.flags), "--state-dir", str(tmp_path / "new")]
        assert (main(unkey), s.radio.transmitting) == (0, True)
        s.server.process.kill()
        s.server.wait()
        assert (main(unkey[:-2]), s.radio.transmitting) == (0, True)
        assert (main(unkey), s.radio.transmitting) == (0, False)
        assert not list(tmp_path.glob("new/keyed-*"))


def test_a_second_rigserve_neither_believes_nor_removes_the_firsts_marker(tmp_path):
    path = tmp_path / "not made yet/keyed"
    first, second = KeyedMarker(path), KeyedMarker(path)
    first.set(True)
    assert not second.exists()
    second.set(True)
    second.set(False)
    assert path.exists()
    first.set(False)
    assert not path.exists()


def test_a_folder_that_cannot_be_made_costs_one_warning(tmp_path):
    (tmp_path / "file").touch()
    with attached("line") as s, Server(*s.flags, "--state-dir", tmp_path / "file/x") as s.server:
        s.server.wait_for_log("cannot write in .*--state-dir")
        with s.server.connect() as client:
            wait_online(client)
            s.keyed(client)
            assert (client.ask(r"\halt"), s.server.wait()) == ("RPRT 0", 0)
        assert s.server.log.count("cannot write in") == 1


@pytest.mark.parametrize(
    ("keyed", "started", "same"),
    [
        ("COM7", "com7", True),
        ("COM7", r"\\.\COM7", True),
        ("COM7", "COM8", False),
        ("localhost:7000", "127.0.0.1:7000", True),
        ("127.0.0.1:7000", "127.0.0.1:7001", False),
        ("/dev/a+b%2F", "/dev/a+b%2F", True),
        pytest.param("/dev/" + "long/" * 60, "/dev/" + "long/" * 60, True, id="long"),
    ],
)
def test_a_marker_goes_with_the_port_and_not_the_radios_name(keyed, started, same):
    leave_marker(f"-m ts870s -r {keyed}")
    assert left_keyed(f"-m ts870s -r {started}") == [same]


@pytest.mark.posix("symbolic links")
def test_a_marker_is_found_while_the_adapter_is_unplugged(tmp_path):
    link = tmp_path / "by-id"
    link.symlink_to(tmp_path / "ttyUSB0")
    leave_marker(f"-m ts870s -r {link}")
    link.unlink()
    assert left_keyed(f"-m ts870s -r {link}") == [True]


def test_radios_that_share_a_port_have_a_marker_each():
    flags = "--radio a -t 0 -P DTR -p COM7 --radio b -t 0 -P RTS -p COM7"
    leave_marker(flags)
    assert left_keyed(flags) == [True, False]


def test_a_simulated_radio_has_no_marker():
    assert marker_path("-m ts870s -r COM7 --simulate") is marker_path("-m 1") is None


def test_the_flag_wins_over_systemd_and_systemd_over_the_usual_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", f"{tmp_path}{os.pathsep}{tmp_path / 'second'}")
    assert configured("").state_dir == tmp_path
    assert configured("--state-dir chosen").state_dir == Path("chosen")
    assert configured("--state-dir ~/chosen").state_dir == Path.home() / "chosen"


def test_a_name_that_no_folder_can_have_is_a_mistake():
    with pytest.raises(ConfigError, match=r"--state-dir.*file names cannot have"):
        configured("--state-dir a\0b")


@pytest.mark.posix("HOME")
@pytest.mark.parametrize(
    ("platform", "usual"),
    [
        ("linux", ".local/state"),
        ("darwin", "Library/Application Support"),
        ("win32", "AppData/Local"),
    ],
)
def test_the_usual_folder(platform, usual, tmp_path, monkeypatch):
    configured("")  # so that nothing is imported under a false platform
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_STATE_HOME", "relative, and so not valid")
    monkeypatch.setattr(sys, "platform", platform)
    assert configured("").state_dir == tmp_path / usual / "rigserve"
