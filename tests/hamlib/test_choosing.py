"""Finding rigctld, choosing a driver, and the command line that rigctld is given."""

import os
import shlex

import pytest

from rigserve.cli.main import main
from rigserve.config.configure import configure
from rigserve.config.flags import make_parser, parse_flags, raw_config_from
from rigserve.hamlib import locate
from rigserve.hamlib.installed import Hamlib
from rigserve_backends.errors import ConfigError
from tests.support.hamlib import StandIn
from tests.support.process import RIGSERVE

pytestmark = pytest.mark.posix("a script as a program")

FIXED = "cache_timeout=0,poll_interval=0,multicast_data_addr=0.0.0.0,multicast_cmd_addr=0.0.0.0"


@pytest.fixture
def nothing_installed(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setattr(locate, "_ELSEWHERE", ())
    monkeypatch.setitem(locate._USUAL_FOLDERS, "darwin", ())


@pytest.fixture
def hamlib(tmp_path, nothing_installed):
    return StandIn(tmp_path / "bin")


def configured(line):
    raw = raw_config_from(parse_flags(make_parser(), shlex.split(line)))
    return configure(raw).radios[0], "\n".join(raw.diagnostics.warnings)


def command(line):
    radio, _ = configured(line)
    return radio.hamlib.command(radio.device)[1:-1]


@pytest.mark.parametrize(
    ("line", "number", "by_hamlib"),
    [
        ("-m 3073", 3073, True),
        ("-m ic7300", 3073, True),
        ("-m 'Icom IC-7300'", 3073, True),
        ("-m 'mark-v ft-1000mp'", 1004, True),
        ("-m ft450", 1027, True),
        ("-m ft450d", 1046, True),
        ("-m flrig", 4, True),
        ("-m tt565", 16008, False),
        ("-m orion --driver hamlib", 16008, True),
        ("-m 2010 --driver HAMLIB", 2010, True),
        ("-m 2010 -P CM108", 2010, True),
        ("-m 2010 -P gpio -p 17", 2010, True),
        ("-m 2010 -C ptt_type=GPION", 2010, True),
        ("-P PARALLEL -p /dev/parport0", 1, True),
        ("-m 2010 -P CM108 --simulate", 2010, False),
    ],
)
def test_which_driver(hamlib, line, number, by_hamlib):
    radio, _ = configured(line)
    assert (radio.model.number, radio.hamlib is not None) == (number, by_hamlib)


def test_a_native_model_never_runs_hamlib(hamlib):
    for line in ("-m ts870s", "-m 2010 -P RTS", "-m 2 -t 0", "", "-m 2010 --hamlib /nowhere"):
        assert configured(line)[0].hamlib is None
    assert hamlib.runs == []


def test_the_cache_and_multicast_are_off_whatever_the_user_says(hamlib):
    line = "-m 3073 -r /dev/x -C poll_interval=5,cache_timeout=9,multicast_data_addr=224.0.0.1"
    assert command(line) == ["--model=3073", "--rig-file=/dev/x", f"--set-conf={FIXED}"]
    radio, warnings = configured(line)
    assert radio.settings.cache_timeout == 0.009
    assert "multicast_data_addr: means nothing here" in warnings


def test_the_ports_flags_and_keys_are_passed_on_as_text(hamlib):
    assert command(
        "-m 3073 -r '/dev/a b;$(c)' -s 9600 -P cm108 -p=-x/y -D CTS -d /dev/z -c 0x98 "
        "-C timeout=250,serial_parity=even,ptt_share=yes,mixed_case=1,lo_freq=116000000 "
        "-C 'tuner_control_pathname=a b=c',auto_power_off=1,auto_power_on=1"
    ) == [
        "--model=3073",
        "--rig-file=/dev/a b;$(c)",
        "--serial-speed=9600",
        "--ptt-type=CM108",
        "--ptt-file=-x/y",
        "--dcd-type=CTS",
        "--dcd-file=/dev/z",
        "--set-conf=serial_parity=Even,timeout=250,ptt_share=1,MIXED_case=1,"
        f"tuner_control_pathname=a b=c,civaddr=152,{FIXED}",
    ]


def test_a_key_that_this_version_lacks_is_held_back(hamlib):
    line = "-m 3073 -r /dev/x -C flushx=1,write_delay=5,civadr=1"
    assert command(line)[-1] == f"--set-conf={FIXED}"
    warnings = configured(line)[1]
    assert all(word in warnings for word in ("flushx", "write_delay", "did you mean civaddr?"))


def test_rts_as_ptt_turns_the_handshake_off(hamlib):
    assert "--set-conf=serial_handshake=None," in command("-m 3073 -r /dev/x -P RTS")[-1]


def test_a_simulated_radio_touches_no_real_port(hamlib):
    words = command("-m 3073 -r /dev/x -P GPIO -p 17 -D CD -d /dev/y --simulate")
    assert words == ["--model=3073", f"--set-conf={FIXED}"]


def test_a_pin_is_rescued_without_the_radio(hamlib):
    radio, _ = configured("-m 3073 -r /dev/x -P CM108 -p /dev/y -C ptt_bitnum=3,retry=1")
    assert radio.hamlib.rescue_command(radio.device)[1:-1] == [
        "--model=1",
        "--ptt-type=CM108",
        "--ptt-file=/dev/y",
        f"--set-conf=ptt_bitnum=3,{FIXED}",
    ]


def test_a_radio_without_a_port_has_a_keyed_marker(hamlib):
    assert "hidraw0" in configured("-P CM108 -p /dev/hidraw0")[0].settings.keyed_marker.name
    assert configured("-m flrig")[0].settings.keyed_marker is not None


def test_questions_name_no_real_port_and_only_loopback(hamlib):
    configured("-m 3073 -r /dev/x -C retry=1")
    assert len(hamlib.runs) == 3
    for words in hamlib.runs:
        assert words[:3] == [f"--rig-file={os.devnull}", "-T", "127.0.0.1"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-m ic730", r"did you mean ic7300 \(3073\)"),
        ("-m 3999", "a newer Hamlib may have more"),
        ("-m trx4s --driver hamlib", "no driver for the SYMEK TRX4S"),
        ("-m 3073 -c 300", "-c: '300' is not a whole number"),
        ("-m 3073 -C retry=1,ptt_bitnum=bad", "-C ptt_bitnum: Hamlib refuses 'bad'.*Invalid param"),
        ("-m 3073 -r rfc2217://127.0.0.1:1", "-r: Hamlib cannot use rfc2217"),
        ("-m 3073 --hamlib /nowhere", "no rigctld at /nowhere"),
        ("-m 3073 --hamlib /bin/true", "true is not Hamlib's rigctld"),
        ("-m 3073 --simulate --driver both", "not one of native, hamlib"),
        (
            "--radio a -m 2010 -r /dev/a -P RTS -p /dev/k -t 1 "
            "--radio b -m 3073 -r /dev/b -P DTR -p /dev/k",
            "-p: a uses /dev/k too, and Hamlib cannot share a port",
        ),
    ],
)
def test_mistakes(hamlib, line, message):
    with pytest.raises(ConfigError, match=message):
        configured(line)


def test_the_station_file(tmp_path, nothing_installed, capsys):
    program = StandIn(tmp_path / "my hamlib" / "bin").path
    file = tmp_path / "station.toml"
    text = 'format = 1\nhamlib = "my hamlib"\n[[radio]]\nmodel = "ts870s"\ndriver = "hamlib"\n'
    file.write_text(text + 'device = "/dev/x"\n')
    assert main(["check", str(file)]) == 0
    assert f"TS-870S on /dev/x at 115200 baud, through {program}" in capsys.readouterr().out
    file.write_text(text + 'device = "/dev/x"\nconf.tuner_control_pathname = "x,ptt_type=RTS"\n')
    assert main(["check", str(file)]) == 2
    assert "conf.tuner_control_pathname: Hamlib takes no comma" in capsys.readouterr().err


def test_the_lists(hamlib, capsys):
    assert main(["-l"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert [row for row in rows if row[0] in ("2010", "3073", "25001")] == [
        ["2010", "ts870s", "Kenwood", "TS-870S", "native"],
        ["3073", "ic7300", "Icom", "IC-7300", "hamlib"],
        ["25001", "quisk", "N2ADR", "James", "Ahlstrom", "Quisk", "hamlib"],
    ]
    assert main(["-m", "3073", "-L", "-u", "-C", "retry=1"]) == 0
    words = capsys.readouterr().out.split()
    assert words[:2] == ["Caps", "dump"]
    assert {"civaddr=148", "retry=1", "timeout=1000", "serial_speed=115200"} <= set(words)
    assert hamlib.servings == []


def test_without_hamlib_one_line_says_how_to_get_it(nothing_installed, capsys):
    for flags, status in (("-m 3073", 2), ("-m ic7300", 2), ("-P CM108", 2), ("-l", 0)):
        assert main(flags.split()) == status
        (line,) = capsys.readouterr().err.splitlines()
        assert line.endswith(locate.how_to_get())
    for platform, word in (("linux", "libhamlib-utils"), ("darwin", "brew"), ("win32", "WSJT-X")):
        assert word in locate.how_to_get(platform)


def test_rigserve_under_rigctlds_name_is_passed_over(tmp_path, nothing_installed):
    real = StandIn(tmp_path / "bin", name="rigctld-wsjtx").path
    impostor = real.with_name("rigctld")
    impostor.write_text(f'#!/bin/sh\nexec {shlex.join(RIGSERVE)} "$@"\n')
    impostor.chmod(0o755)
    assert Hamlib().program == str(real)
    assert Hamlib(real.relative_to(real.parent)).program == str(real)


def test_windows_usual_places(tmp_path, nothing_installed, monkeypatch):
    import ntpath

    monkeypatch.setattr(os.path, "expandvars", ntpath.expandvars)
    monkeypatch.setenv("SystemDrive", str(tmp_path))
    monkeypatch.setenv("ProgramFiles", str(tmp_path / "Program Files"))
    places = [
        tmp_path / "Program Files/hamlib-w64-4.7.2/bin/rigctld.exe",
        tmp_path / "Program Files/hamlib-w64-4.5.5/bin/rigctld.exe",
        tmp_path / "WSJT/wsjtx/bin/rigctld-wsjtx.exe",
        tmp_path / "JTDX64/159/bin/rigctld-jtdx.exe",
    ]
    for place in (*places, tmp_path / "bin/rigctld.bat"):
        StandIn(place.parent, name=place.name)
    assert locate.candidates(None, "win32") == list(map(str, places))
    assert locate.candidates("rigctld.bat", "win32") == []
