"""`rigserve probe` on real ports, and the command line that it prints."""

import re
import shlex

import pytest

from rigserve.cli.main import main
from rigserve.cli.probe import report
from rigserve_backends.catalogue import find_model
from rigserve_backends.items import FREQ
from rigserve_backends.probing import bus, line
from rigserve_backends.probing.finding import Finding
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.vocabulary import Vfo
from tests.support.live import live
from tests.support.process import Client, Server
from tests.support.rfc2217 import serial_server


def printed_flags(output):
    (command,) = re.findall(r"^    rigserve (.*)", output, re.MULTILINE)
    return shlex.split(command)


def on_free_ports(flags):
    return [
        "0" if before == "-t" else flag for before, flag in zip(["", *flags], flags, strict=False)
    ]


@pytest.mark.parametrize(
    ("model", "baud", "options", "tcp"),
    [
        ("trx4s", 9600, [], False),
        ("k2", 4800, [], False),
        ("ts870s", 9600, [], True),
        ("orion", 57600, ["-s", "57600"], False),
        ("omni7", 57600, ["-s", "57600"], False),
        ("steppir", 19200, ["-s", "19200"], False),
    ],
)
def test_the_printed_command_serves_what_was_found(model, baud, options, tcp, capsys):
    with live(model, baud=baud, tcp=tcp) as radio:
        assert main(["probe", radio.address, *options]) == 0
        output, progress = capsys.readouterr()
        flags = printed_flags(output)
        assert flags == ["-m", model, "-r", radio.address, *["-s", str(baud)] * (not tcp)]
        assert "SYMEK TRX4S" in progress
        with Server(*flags) as server, server.connect() as client:
            assert int(client.ask("f")) == radio.observe(FREQ[Vfo.A])
        assert getattr(radio.device, "eeprom_writes", 0) == 0


def test_one_command_serves_every_radio_of_a_bus(capsys, monkeypatch):
    monkeypatch.setattr(bus, "ADDRESSES", range(1, 8))
    radios = [make_simulator("delta2"), make_simulator("omni6", {"civaddr": "7"})]
    radios[1].operate(FREQ[Vfo.A], 21_074_000)
    with live("delta2", baud=1200, devices=radios) as wire:
        assert main(["probe", wire.address, "-s", "1200"]) == 0
        output = capsys.readouterr().out
        assert "If the one at 0x01 is the Argonaut II" in output
        assert re.findall(r"-t (\d+)", output) == ["4532", "4534"]
        with Server(*on_free_ports(printed_flags(output))) as server:
            for name, hertz in (("delta2-01", "14074000"), ("omni6-07", "21074000")):
                with Client(server.port_of(f"{name}: rigctld port")) as client:
                    assert client.ask("f") == hertz


def test_no_line_is_raised_unasked_and_silence_gets_advice(capsys, monkeypatch):
    monkeypatch.setattr(line, "TIMEOUT", 0)
    monkeypatch.setattr(bus, "ADDRESSES", range(1, 3))
    with serial_server() as (url, adapter):
        assert main(["probe", url, "-s", "19200"]) == 1
    assert (adapter.raised, adapter.baudrate) == (set(), 19200)
    first, second, *rest = capsys.readouterr().out.splitlines()
    assert first == f"Nothing answered on {url}."
    assert "Kenwood" in second and "--rts" in second
    assert "right cable" in rest[-1]


def test_rts_on_request_finds_a_kenwood_at_its_speed(capsys):
    with serial_server() as (url, adapter):
        assert main(["probe", url, "--rts"]) == 0
    assert adapter.raised == {"RTS"}
    assert printed_flags(capsys.readouterr().out) == ["-m", "ts870s", "-r", url, "-s", "9600"]


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ([], 2, "port"),
        (["ttyUSB0"], 2, "/dev/ttyUSB0"),
        (["{}/gone", "-s", "fast"], 2, "fast"),
        (["{}/gone"], 1, "does not exist"),
    ],
)
def test_mistakes_name_their_cause(arguments, status, cause, tmp_path, capsys):
    assert main(["probe", *(word.format(tmp_path) for word in arguments)]) == status
    assert cause in capsys.readouterr().err


def test_a_port_being_served_is_not_disturbed(capsys):
    with live() as radio, Server("-m", "ts870s", "-r", radio.address, "-s", 9600):
        assert main(["probe", radio.address]) == 1
        assert line.FILLER[:1] not in radio.sent()
    assert "in use by another program" in capsys.readouterr().err


def test_the_report_quotes_its_port_and_tames_the_devices_text():
    found = Finding((find_model("orion"),), "\x1b[2J", 57600, conf={"serial_handshake": "None"})
    output = report("/dev/my port", [found])
    assert printed_flags(output)[3:] == [
        "/dev/my port",
        "-s",
        "57600",
        "-C",
        "serial_handshake=None",
    ]
    assert "\x1b" not in output


def test_a_radio_without_a_driver_gets_no_command():
    output = report("COM3", [Finding((), "Kenwood ID 099", 9600)])
    assert "ID 099" in output and "-m 2" in output and "\n    rigserve" not in output
