"""A distant antenna, end to end: real processes and ports, and a simulated controller."""

import contextlib
import socket
import subprocess

import pytest

from compat_tests.programs.desktop import free_port
from compat_tests.programs.rigctld import real_rigctld
from tests.support.process import TIMEOUT, Program, Server, eventually
from tests.support.programs import require
from tests.support.steppir import live_steppir, radioinfo

TELNET_TRAP = 21_007_350
"""Its frames hold 0D, and FF, which RFC 2217 has to escape."""


def arrives(controller, frequency):
    device = controller.device
    controller.wait_for(lambda: device.frequency == frequency and not device.moving)


def stays(controller):
    """For ten status requests, which is four times as long as a dial needs to settle."""
    moves, asked = controller.device.moves, controller.sent().count(b"?A\r")
    controller.wait_for(lambda: controller.wire.sent().count(b"?A\r") > asked + 10)
    assert controller.device.moves == moves


def ser2net(accepter, port, device, folder):
    config = folder / "ser2net.yaml"
    config.write_text(
        "connection: &steppir\n"
        f"  accepter: {accepter},127.0.0.1,{port}\n"
        f"  connector: serialdev,{device},9600n81,local\n"
        "  options:\n"
        "    kickolduser: true\n"
    )
    program = require("ser2net", "ser2net")
    return Program(program, "-n", "-u", "-c", config, "-P", folder / "pid")


@pytest.mark.parametrize(
    ("accepter", "address"),
    [
        ("tcp", "127.0.0.1:{}"),
        # A pty has no modem lines, so ser2net cannot confirm setting them.
        ("telnet(rfc2217),tcp", "rfc2217://127.0.0.1:{}?ign_set_control"),
    ],
    ids=["raw", "rfc2217"],
)
def test_a_controller_behind_ser2net(tmp_path, accepter, address):
    port = free_port()
    with (
        live_steppir() as controller,
        Server(
            "-m", "ts870s", "-s", 9600, "--simulate", "--antenna", address.format(port)
        ) as shack,
        shack.connect() as client,
    ):
        for frequency in (TELNET_TRAP, 28_400_000):  # the second time round, it has been restarted
            assert client.ask(f"F {frequency}") == "RPRT 0"
            assert client.ask("T 1") == "RPRT -9"
            with ser2net(accepter, port, controller.address, tmp_path):
                eventually(lambda: client.ask("T 1") == "RPRT 0", "keying")
                assert controller.call(lambda: controller.device.frequency) == frequency
                assert not controller.call(lambda: controller.device.moving)
                assert client.ask("T 0") == "RPRT 0"
            eventually(lambda: shack.log.count("is offline") > shack.log.count("is back"))


@contextlib.contextmanager
def another_rigserve():
    with Server("-m", "ts870s", "-s", 9600, "--simulate") as shack, shack.connect() as client:
        yield shack, shack.port, client


@pytest.mark.parametrize("start_shack", [real_rigctld, another_rigserve])
def test_a_tower_follows_the_shack(start_shack):
    with live_steppir() as controller, start_shack() as (shack, port, client):
        assert client.ask("F 21005000") == "RPRT 0"
        with Server("-m", 2, "-r", f"127.0.0.1:{port}", "--antenna", controller.address) as tower:
            arrives(controller, 21_005_000)
            assert [client.ask("T 1"), client.ask("F 21300000")] == ["RPRT 0"] * 2
            stays(controller)
            assert client.ask("T 0") == "RPRT 0"
            arrives(controller, 21_300_000)
            assert [client.ask("S 1 VFOB"), client.ask("I 28400000")] == ["RPRT 0"] * 2
            arrives(controller, 28_400_000)
            shack.stop()
            tower.wait_for_log("is offline")
            stays(controller)


def test_a_tower_follows_radioinfo():
    address = ("127.0.0.1", free_port(socket.SOCK_DGRAM))
    flags = ("--follow-radioinfo", address[1], "--radioinfo-number", 2)
    with (
        live_steppir() as controller,
        Server(*flags, "--antenna", controller.address) as tower,
        socket.socket(type=socket.SOCK_DGRAM) as logger,
    ):
        logger.sendto(radioinfo(21_005_000, RadioNr=2), address)
        for ignored in (
            radioinfo(28_000_000, RadioNr=1),
            radioinfo(28_000_000, RadioNr=2) + b" " * 9000,
            b"<contactinfo><Freq>2800000</Freq><RadioNr>2</RadioNr></contactinfo>",
            b"\xff\x00<",
        ):
            logger.sendto(ignored, address)
        arrives(controller, 21_005_000)
        stays(controller)
        with tower.connect() as client:
            assert client.ask("f") == "21005000"


def test_rigctl_tunes_an_antenna_that_is_served_alone():
    rigctl = require("rigctl", "libhamlib-utils")
    with live_steppir() as controller, Server("-m", "steppir", "-r", controller.address) as server:

        def run(*command):
            arguments = [rigctl, "-m", "2", "-r", f"127.0.0.1:{server.port}", *command]
            return subprocess.check_output(arguments, text=True, timeout=TIMEOUT).split()

        assert run("f") == ["14200000"]
        assert run("F", "21005000") == []
        assert run("f") == ["21005000"]
        arrives(controller, 21_005_000)
