"""rigserve on Windows' Python, with a simulated radio on a COM port. The tests run on Linux."""

import contextlib
import signal
import time
from pathlib import Path

import pytest

from rigserve.server.session import ONE_SHOT
from rigserve_backends.items import FREQ
from rigserve_backends.vocabulary import Vfo
from tests.process.stations import OK, TS870S, Attached, wait_online
from tests.support.live import live
from tests.support.process import Client, Program, eventually
from tests.windows import bed

COM_PORT = "COM12"  # above 9, where the plain name is not enough for Windows
STAGED_END = Path(__file__).with_name("staged_end.py")

pytestmark = pytest.mark.timeout(func_only=True)  # the first build may take minutes


@pytest.fixture(scope="module", autouse=True)
def built():
    bed.prepare()


@pytest.fixture
def s(monkeypatch):
    for name, value in bed.ENVIRONMENT.items():
        monkeypatch.setenv(name, value)
    for marker in markers():
        marker.unlink()
    with live() as radio:
        bed.plug_in(COM_PORT, radio.address)
        yield Attached(radio, radio, (*TS870S, "-r", COM_PORT, "-t", 0))


def markers():
    return list(bed.HOME.glob("wine/drive_c/users/*/AppData/Local/rigserve/keyed-*"))


@contextlib.contextmanager
def serving(s, *flags, start=("-m", "rigserve")):
    """Gives a client, once the radio answers."""
    with Program(*bed.WINDOWS_PYTHON, *start, *s.flags, *flags) as s.server:
        try:
            port = s.server.wait_for_log(r"(?s)rigctld port on [\d.]+:(\d+).*is ready")[1]
            with Client(int(port)) as client:
                wait_online(client)
                yield client
        finally:
            s.server.process.kill()
    assert "Traceback" not in s.server.log


def test_a_session(s):
    with serving(s) as client:
        assert client.ask("F 21074000") == OK
        assert s.radio.observe(FREQ[Vfo.A]) == 21_074_000
        s.radio.operate(FREQ[Vfo.A], 7_030_000)
        eventually(lambda: client.ask("f") == "7030000")
        s.keyed(client)
        assert (client.ask("T 0"), s.radio.transmitting) == (OK, False)
        time.sleep(ONE_SHOT)  # Wine shows a reset as an orderly end, which a script may make
        s.keyed(client).reset()
        s.wait_unkeyed()


def test_ctrl_c_unkeys(s):
    with serving(s) as client:
        s.keyed(client)
        s.server.process.send_signal(signal.SIGINT)
        assert (s.server.wait(), s.radio.transmitting, markers()) == (0, False, [])


@pytest.mark.parametrize("event", ["close", "logoff", "shutdown", "end-of-session"])
def test_the_end_of_the_console_or_the_session_unkeys(s, event, tmp_path):
    cue = tmp_path / "cue"
    with serving(s, start=(STAGED_END, event, cue)) as client:
        s.keyed(client)
        cue.touch()
        s.server.wait()
        assert not s.radio.transmitting


def test_the_start_after_a_hard_kill_unkeys(s):
    with serving(s) as client:
        s.keyed(client)
        s.server.process.kill()
        s.server.wait()
    assert s.radio.transmitting and markers()
    with serving(s):
        s.wait_unkeyed()
        s.server.wait_for_log("an earlier run left it keyed")
        eventually(lambda: not markers())


def test_a_line_change_that_fails_is_not_answered_as_done(s):
    with serving(s, "-P", "DTR") as client:  # a pty has no DTR
        assert client.ask("T 1").startswith("RPRT -")
