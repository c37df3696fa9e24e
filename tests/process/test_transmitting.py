"""Each rule for overs in docs/safety.md, with real processes, ports, signals and sockets."""

import signal
import socket
import time

import pytest

from rigserve.server.session import ONE_SHOT
from rigserve_backends.items import FREQ, MODE, PTT
from rigserve_backends.vocabulary import Mode, Ptt, Vfo
from tests.process.stations import KEYINGS, OK, REFUSED, WITH_BUGS, station, wait_online
from tests.support.process import eventually, run_rigserve

pytestmark = pytest.mark.posix("ptys and signals")

each_keying = pytest.mark.parametrize("keying", KEYINGS)


@pytest.fixture(
    scope="module", params=[pytest.param(k, marks=pytest.mark.xdist_group(k)) for k in KEYINGS]
)
def shared(request):
    with station(request.param, "--cat-port", 0) as made:
        yield made


@pytest.fixture
def s(shared):
    with shared.server.connect() as client:
        wait_online(client)
        eventually(lambda: client.ask("T 0") == OK)
        assert client.ask("F 14074000") == client.ask("M USB 0") == OK
    return shared


def left_keyed(s):
    """Anybody may take over an over that has no owner, and only then."""
    with s.server.connect() as heir:
        assert (heir.ask("t"), s.radio.transmitting) == ("1", True)
        return heir.ask("T 1") == OK


def test_a_reset_unkeys(s):
    s.keyed().reset()
    s.wait_unkeyed()


def test_closing_without_q_unkeys_on_either_port(s):
    address = ("127.0.0.1", s.server.port_of("CAT port"))
    with socket.create_connection(address) as logger:
        logger.sendall(b"ID;")
        assert logger.recv(6) == b"ID019;"
        with s.keyed() as program:
            assert program.ask("t") == "1"  # a script would have sent everything at once
            time.sleep(ONE_SHOT + 0.1)
        s.wait_unkeyed()
        with s.server.connect() as watcher:
            eventually(lambda: watcher.ask("t") == "0")
        logger.sendall(b"TX;")
        eventually(lambda: s.radio.transmitting)
    s.wait_unkeyed()


def test_q_leaves_it_keyed(s):
    owner = s.keyed()
    assert (owner.ask("q"), owner.line()) == (OK, "")
    owner.reset()
    assert left_keyed(s)


def test_a_one_shot_script_leaves_it_keyed(s):
    with s.server.connect() as script:
        script.send("T 1\n")
        script.socket.shutdown(socket.SHUT_WR)
        assert (script.line(), script.line()) == (OK, "")
    assert left_keyed(s)


def test_anybody_may_unkey(s):
    with s.keyed() as owner, s.server.connect() as other:
        assert other.ask("T 0") == OK
        assert (s.radio.transmitting, owner.ask("t")) == (False, "0")


def test_others_keep_off_during_an_over(s):
    with s.keyed(), s.server.connect() as other:
        for command in ("T 1", "M CW 0", "V VFOB", "S 1 VFOB", "F 14075010", "w FA;", "G TUNE"):
            assert other.ask(command) == REFUSED, command
        for command in ("M USB -1", "V VFOA", "S 0 VFOA", "F 14074000", "F 14075000"):
            assert other.ask(command) == OK, command
        assert s.radio.observe(FREQ[Vfo.A]) == 14_075_000
        assert (s.radio.observe(MODE[Vfo.A]), s.radio.transmitting) == (Mode.USB, True)


def test_the_unkey_is_first_when_the_link_returns_and_no_key_is_queued(s):
    with s.keyed() as owner:
        s.adapter.unplug()
        eventually(lambda: owner.ask("f") == "RPRT -6")
        assert (owner.ask("T 1"), s.radio.transmitting) == ("RPRT -6", True)
        s.radio.call(s.radio.wire.traffic.clear)
        s.adapter.plug()
        wait_online(owner)
        assert (s.radio.transmitting, owner.ask("t")) == (False, "0")
        assert b"TX" not in s.radio.sent()
        assert s.radio.sent().startswith(b"RX;") != ("-P" in s.flags)


def test_a_lost_unkey_is_sent_until_it_works():
    with station("cat") as s, s.keyed() as owner:
        s.radio.wire.faults.silent = True
        assert (owner.ask("T 0"), s.radio.transmitting) == ("RPRT -5", True)
        s.radio.wire.faults.silent = False
        s.wait_unkeyed()
        s.server.wait_for_log("unkeyed at last")


@each_keying
def test_the_time_out_ends_an_over_but_not_the_operators(keying):
    with station(keying, "--tx-timeout", 0.4) as s, s.server.connect() as client:
        s.radio.operate(PTT, Ptt.ON)
        eventually(lambda: client.ask("t") == "1")
        s.server.connect().reset()
        time.sleep(0.5)
        assert b"RX" not in s.radio.sent()
        assert "unkeying" not in s.server.log
        s.radio.operate(PTT, Ptt.OFF)

        client.ask("T 1")  # on a busy machine the time-out may come before the reply
        s.server.wait_for_log("unkeying .* the limit of --tx-timeout")
        s.wait_unkeyed()


@each_keying
@pytest.mark.parametrize("how", ["SIGTERM", "SIGINT", r"\halt"])
def test_stopping_unkeys(keying, how):
    with station(keying) as s, s.keyed(), s.server.connect() as other:
        if how.startswith("SIG"):
            s.server.process.send_signal(signal.Signals[how])
        else:
            assert other.ask(how) == OK
        assert (s.server.wait(), s.radio.transmitting) == (0, False)


@each_keying
def test_a_bug_fails_one_request_or_one_client_and_a_crash_unkeys(keying):
    with station(keying, prefix=WITH_BUGS) as s, s.server.connect() as other:
        assert (other.ask("F 7000666"), other.ask("F 7000000")) == ("RPRT -7", OK)
        with s.keyed() as owner:
            assert owner.ask("bug") == ""
            s.wait_unkeyed()
        eventually(lambda: other.ask("t") == "0")
        s.keyed(other)
        s.server.process.terminate()
        assert s.server.wait() != 0
        assert not s.radio.transmitting
        assert all(f"in {x}" in s.server.log for x in ("a driver", "a handler", "the main task"))


@each_keying
def test_rigserve_unkey_clears_up_after_a_kill(keying):
    with station(keying) as s, s.keyed():
        s.server.process.kill()
        s.server.wait()
        assert s.radio.transmitting
        assert run_rigserve("unkey", *s.flags).returncode == 0
        assert not s.radio.transmitting
