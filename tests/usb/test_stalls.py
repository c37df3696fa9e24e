"""An adapter that stops taking bytes. A USB driver keeps them through a flush."""

import time

import pytest

from tests.usb.adapters import StallingAdapter
from tests.usb.server import GuestServer

MODEL = "orion"
KEY = "*TK"

pytestmark = pytest.mark.timeout(600)


@pytest.fixture(scope="module")
def adapter(guest, ft232):
    adapter = StallingAdapter(guest)
    adapter.plug()
    yield adapter
    adapter.stop_relaying()


@pytest.fixture
def server(guest, adapter):
    adapter.flow()
    with GuestServer(guest, f"-m {MODEL} -r {adapter.PATH}") as server:
        yield server


def test_a_key_that_failed_never_reaches_the_radio(server, adapter, ft232):
    adapter.stall()
    assert server.ask("T 1").startswith("RPRT -")
    adapter.flow()
    server.wait_online()
    assert KEY.encode() not in ft232.sent()


def test_a_key_that_the_driver_holds_already_is_dropped(server, adapter, ft232):
    adapter.stall(holding=rf"{KEY}\r")
    assert server.ask("F 7074000").startswith("RPRT -")
    time.sleep(10)  # a third of the time for which Linux would keep it; no event tells
    adapter.flow()
    server.wait_online()
    assert KEY.encode() not in ft232.sent()


def test_bytes_held_back_do_not_hold_up_stopping(server, adapter):
    adapter.stall()
    assert server.ask("F 7074000").startswith("RPRT -")
    server.kill("TERM", seconds=15)  # Linux would wait for 30
