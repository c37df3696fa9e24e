"""A process that is suspended or stalled, and commands that outlive their moment or sender."""

import os
import signal
import socket
import time

import pytest

from rigserve.server.session import ONE_BURST, ONE_SHOT
from rigserve_backends.items import FREQ
from rigserve_backends.vocabulary import Vfo
from tests.process.stations import OK, REFUSED, station, wait_online
from tests.support.process import eventually

pytestmark = [pytest.mark.posix("ptys and signals"), pytest.mark.xdist_group("pauses")]


@pytest.fixture(scope="module")
def shared():
    # A group of its own, as a shell gives a job: the system suspends no orphaned group.
    with station("cat", process_group=0) as made:
        yield made


@pytest.fixture
def s(shared):
    with shared.server.connect() as client:
        wait_online(client)
        eventually(lambda: client.ask("T 0") == OK)
    shared.radio.call(shared.radio.wire.traffic.clear)
    yield shared
    shared.server.process.send_signal(signal.SIGCONT)


def suspend(s, number):
    """Gives the signal that the process stopped by."""
    s.server.process.send_signal(number)
    flags = os.WSTOPPED | os.WNOHANG
    return eventually(lambda: os.waitid(os.P_PID, s.server.process.pid, flags)).si_status


def resume(s):
    s.server.process.send_signal(signal.SIGCONT)


@pytest.mark.parametrize("name", ["SIGTSTP", "SIGTTIN", "SIGTTOU"])
def test_suspending_unkeys_first_and_service_resumes(s, name):
    with s.keyed() as owner:
        assert suspend(s, signal.Signals[name]) == signal.Signals[name]
        assert not s.radio.transmitting
        resume(s)
        assert owner.ask("t") == "0"
        eventually(lambda: owner.ask("T 1") == OK)
        assert s.radio.transmitting


def test_a_radio_that_cannot_be_unkeyed_prevents_suspending_and_gives_status_1():
    with station("cat", process_group=0) as s, s.keyed() as owner:
        s.radio.wire.faults.silent = True
        s.server.process.send_signal(signal.SIGTSTP)
        s.server.wait_for_log("not suspending: ts870s may still be transmitting")
        assert owner.ask(r"\chk_vfo") == "0"
        assert (s.server.stop(), s.radio.transmitting) == (1, True)
        assert "could not be unkeyed" in s.server.log


def test_being_continued_during_the_unkey_calls_the_suspension_off():
    with station("cat", process_group=0) as s, s.keyed() as owner:
        s.radio.wire.faults.silent = True
        s.server.process.send_signal(signal.SIGTSTP)
        s.server.wait_for_log("rigserve is being suspended")
        resume(s)
        s.radio.wire.faults.silent = False
        try:
            eventually(lambda: not s.radio.transmitting)
            eventually(lambda: owner.ask("T 1") == OK)
        finally:
            resume(s)


def test_a_key_that_waited_through_a_stall_is_never_sent():
    # Its own server: for a moment after a stall, a new connection's first key is stale too.
    with station("cat", process_group=0) as s, s.server.connect() as client:
        wait_online(client)
        suspend(s, signal.SIGSTOP)
        try:
            client.send("T 1\n")
            time.sleep(3)
        finally:
            resume(s)
        assert client.line() == REFUSED
        s.server.wait_for_log("rigserve was held up")
        assert b"TX" not in s.radio.sent()
        s.keyed(client)


def test_a_held_key_that_arrives_with_its_senders_goodbye_is_never_sent(s):
    with s.server.connect() as rigctl:
        assert rigctl.ask(r"\chk_vfo") == "0"
        rigctl.send("\\dump_state\n")
        assert "done" in (rigctl.line() for _ in range(500))
        rigctl.send("T 1\nq\n")
        assert (rigctl.line(), rigctl.line()) == (REFUSED, OK)
    assert b"TX" not in s.radio.sent()


def test_a_backlog_dies_with_its_connection(s):
    script = s.server.connect()
    script.send("".join(f"F {14_200_000 + 10 * step}\n" for step in range(600)))
    assert script.line() == OK
    script.reset()
    with s.server.connect() as client:
        assert client.ask("F 7074000") == OK
        s.keyed(client)
        assert [client.ask("F 7074000") for _ in range(3)] == [OK] * 3
        assert s.radio.observe(FREQ[Vfo.A]) == 7_074_000
    assert b"FA00014" not in s.radio.sent().partition(b"FA00007074000")[2]


def test_a_key_sent_by_nc_w_1_stays(s):
    def closes_in_time():
        began = time.monotonic()
        with s.server.connect() as nc:
            assert nc.ask("T 1") == OK
            time.sleep(ONE_SHOT + 0.1)
            nc.socket.shutdown(socket.SHUT_WR)
            assert nc.line() == ""
        return time.monotonic() - began < ONE_BURST

    eventually(closes_in_time)  # a busy machine may need several goes
    with s.server.connect() as other:
        assert (other.ask("t"), s.radio.transmitting) == ("1", True)


def test_under_vox_a_key_is_an_over_with_nothing_sent():
    with station("cat", "-C", "ptt_type=None") as s:
        with s.server.connect() as owner, s.server.connect() as other:
            assert (owner.ask("T 1"), owner.ask("t")) == (OK, "1")
            assert (other.ask("F 28074000"), owner.ask("T 0")) == (REFUSED, OK)
        assert b"TX" not in s.radio.sent() and b"RX" not in s.radio.sent()
