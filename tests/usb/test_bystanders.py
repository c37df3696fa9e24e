"""One rigserve keys by DTR, while other programs open its port."""

import pytest

from tests.usb.adapters import Ft232
from tests.usb.guest import wait_until
from tests.usb.server import OK, GuestServer

MODEL = "ts870s"
FLAGS = f"-m {MODEL} -r {Ft232.PATH} -s 57600 -P DTR"
OPENERS = {"stty": f"stty -F {Ft232.PATH}", "cat": f"timeout 1 cat {Ft232.PATH}"}

pytestmark = pytest.mark.timeout(600)


@pytest.fixture(scope="module")
def running(guest, ft232):
    with GuestServer(guest, FLAGS) as server:
        yield server


@pytest.fixture
def server(running, ft232):
    running.wait_online()
    assert (running.ask("T 0"), ft232.is_high("DTR")) == (OK, False)
    return running


def test_the_line_follows_the_key(server, ft232):
    assert (server.ask("T 1"), ft232.is_high("DTR")) == (OK, True)
    assert (server.ask("T 0"), ft232.is_high("DTR")) == (OK, False)


def test_an_unkey_lowers_the_line_although_rigserve_did_not_raise_it(server, ft232):
    before = len(ft232.levels("DTR"))
    assert server.ask("T 0") == OK
    assert ft232.levels("DTR")[before:] == [False]


def test_the_latency_timer_is_at_its_shortest(server, guest):
    assert guest.run("cat /sys/class/tty/ttyUSB0/device/latency_timer") == "1"


@pytest.mark.parametrize("opener", OPENERS)
def test_a_plain_user_cannot_open_the_port(server, guest, ft232, opener):
    before = ft232.levels("DTR")
    assert "busy" in guest.attempt(OPENERS[opener]).output
    assert ft232.levels("DTR") == before


@pytest.mark.parametrize("opener", OPENERS)
def test_the_line_that_root_raises_is_lowered_and_logged(server, guest, ft232, opener):
    before, logged = len(ft232.levels("DTR")), server.log.count("something else raised DTR")
    guest.attempt(OPENERS[opener], root=True)
    wait_until(lambda: ft232.levels("DTR")[before:] == [True, False], "DTR to rise and fall", 10)
    wait_until(lambda: server.log.count("something else raised DTR") > logged, "the warning", 10)


@pytest.mark.parametrize("root", [False, True], ids=["user", "root"])
@pytest.mark.parametrize(
    "command", [f"probe {Ft232.PATH}", f"unkey {FLAGS}"], ids=["probe", "unkey"]
)
def test_another_rigserve_names_this_one_and_moves_no_line(server, guest, ft232, command, root):
    before = ft232.levels("DTR"), ft232.levels("RTS")
    result = guest.attempt(f"rigserve {command}", root=root)
    assert result.status != 0
    assert f"(process {server.pid})" in result.output
    assert (ft232.levels("DTR"), ft232.levels("RTS")) == before
