"""`rigserve antenna` against the real `rigserve`, and the antenna's settings."""

import socket

import pytest

from rigserve.cli.main import main
from rigserve_backends.vocabulary import Direction
from tests.support.process import Server, eventually
from tests.support.steppir import live_steppir

RADIO = ("-m", "ts870s", "-s", 9600, "--simulate")


@pytest.fixture
def antenna(capsys):
    def run(port, *arguments):
        status = main(["antenna", "-t", str(port), *map(str, arguments)])
        output = capsys.readouterr()
        return status, (output.err if status else output.out).strip()

    return run


@pytest.mark.parametrize("flags", [(*RADIO, "--antenna"), ("-m", "steppir", "-r")])
def test_every_command_in_either_set_up(antenna, flags):
    with live_steppir() as controller, Server(*flags, controller.address) as server:
        device, port = controller.device, server.port
        with server.connect() as client:
            assert client.ask("F 14200000") == "RPRT 0"
        settled = ": 14.200 MHz, direction normal, still, following, firmware 05"
        eventually(lambda: antenna(port, "status")[1].endswith(settled))
        assert "direction 180" in antenna(port, "direction", "180")[1]
        assert controller.call(lambda: device.direction) is Direction.REVERSE
        assert "not following" in antenna(port, "follow", "off")[1]
        assert ", following" in antenna(port, "follow", "on")[1]
        device.needs_calibration = True
        assert antenna(port, "calibrate")[0] == 0 and not device.needs_calibration
        assert "parked" in antenna(port, "home")[1]
        status, message = antenna(port, "direction", "3/4")
        assert status == 1 and "is parked" in message
        assert "parked" not in antenna(port, "resume")[1]
        controller.wait_for(lambda: device.frequency == 14_200_000)


def test_a_stack_behind_a_password_with_unusual_replies(antenna, tmp_path):
    stack = ("--antenna", "simulate", "--antenna-name", "top", "--antenna", tmp_path / "absent")
    (tmp_path / "secret").write_text("two words\n")
    with Server(*RADIO, *stack, "-A", "two words", "-o", "-S", "$") as server:
        assert "wants a password" in antenna(server.port, "home")[1]
        status, text = antenna(server.port, "status", "--password-file", tmp_path / "secret")
        top, bottom = text.split("\n")
        assert status == 0 and top.startswith("top: ")
        assert bottom.startswith("antenna-2: offline") and "does not exist" in bottom
        assert "port is not open" in antenna(server.port, "-A", "two words", "home")[1]
        assert "password is wrong" in antenna(server.port, "-A", "guess", "status")[1]


def test_a_server_without_an_antenna(antenna):
    with Server(*RADIO) as server:
        assert "has no antenna" in antenna(server.port, "status")[1]


def test_no_server(antenna):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        status, message = antenna(unused.getsockname()[1], "--host", "127.0.0.1", "status")
    assert status == 1 and "is rigserve running" in message


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["antenna"], "COMMAND"),
        (["antenna", "direction", "up"], "bidirectional"),
        (["antenna", "-t", "99999", "status"], "--port"),
        (["-t", "0", "--antenna", "simulate", "--antenna-speed", "300"], "not 300"),
        (["-t", "0", "--antenna", "simulate", "--antenna-range", "144-440"], "144-440"),
        (["-t", "0", "-m", "steppir", "--simulate", "-P", "RTS"], "nothing to key"),
    ],
)
def test_mistakes_are_named_in_one_line(capsys, arguments, named):
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert named in line
