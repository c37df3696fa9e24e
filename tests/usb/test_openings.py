"""What rigserve finds when it opens a port, and what it leaves when it dies."""

import pytest

from tests.usb.adapters import Ft232
from tests.usb.guest import wait_until
from tests.usb.server import OK, GuestServer

MODEL = "ts870s"
RADIO = f"-m {MODEL} -r {Ft232.PATH} -s 57600"

pytestmark = pytest.mark.timeout(600)


@pytest.fixture
def holder(guest, ft232):
    """The id of a process that has the port open without a lock, as rigctld does."""
    pid = guest.start(f"sleep 1000 <{Ft232.PATH} >/dev/null 2>&1")
    yield pid
    guest.kill(pid)


def test_a_hard_kill_drops_the_line_even_after_stty_told_it_not_to(guest, ft232):
    guest.run(f"stty -F {Ft232.PATH} -hupcl")
    with GuestServer(guest, f"{RADIO} -P DTR") as server:
        assert (server.ask("T 1"), ft232.is_high("DTR")) == (OK, True)
        server.kill()
        wait_until(lambda: not ft232.is_high("DTR"), "DTR to fall", 10)


def test_an_earlier_holder_is_named_and_a_hard_kill_leaves_the_port_open_to_a_restart(
    guest, holder
):
    with GuestServer(guest, f"{RADIO} -P DTR") as server:
        assert f"also open in sleep (process {holder})" in server.log
        server.kill()
        assert guest.attempt(f"stty -F {Ft232.PATH}").status == 0


def test_a_shared_keying_port_is_left_to_others_between_overs(guest, ft232, holder):
    with GuestServer(guest, f"-m 1 -P RTS -p {Ft232.PATH} -C ptt_share=1") as server:
        assert (server.ask("T 1"), ft232.is_high("RTS")) == (OK, True)
        assert (server.ask("T 0"), ft232.is_high("RTS")) == (OK, False)
        wait_until(lambda: Ft232.PATH not in guest.run(f"ls -l /proc/{server.pid}/fd"), "closing")
        guest.run(f"stty -F {Ft232.PATH}")  # the other program's over
        assert (server.ask("T 0"), ft232.is_high("RTS")) == (OK, True)
        assert "also open" not in server.log


def test_a_radio_keyed_by_command_is_unkeyed_once_its_adapter_is_back(guest, ft232):
    with GuestServer(guest, RADIO) as server:
        guest.run(f"stty -F {Ft232.PATH}")  # without -P, others may still key by its lines
        assert server.ask("T 1") == OK
        ft232.unplug()
        wait_until(lambda: "may still be transmitting" in server.log, "the alarm")
        assert ft232.radio.transmitting
        ft232.plug()
        wait_until(lambda: not ft232.radio.transmitting, "the unkey", 20)
