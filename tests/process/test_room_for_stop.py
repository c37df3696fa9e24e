"""Stop TX gets through to a server that is full, and nothing else does."""

import contextlib
import http.client

import pytest

from rigserve.server.reserve import PLACES
from rigserve.web.server import MAX_PER_ADDRESS
from tests.process.stations import OK, attached
from tests.support.process import TIMEOUT, Client, Server, eventually

FULL = "RPRT -21"
FEW_FILES = ("sh", "-c", 'ulimit -n 200 && exec "$@"', "sh")

pytestmark = [pytest.mark.posix("ulimit"), pytest.mark.xdist_group("full")]


@contextlib.contextmanager
def keyable(**options):
    """A station with a password, and a client that has given it."""
    with (
        attached("cat") as s,
        Server(*s.flags, "--web", 0, "-A", "sesame", **options) as s.server,
        s.server.connect() as owner,
    ):
        assert owner.ask(r"\password sesame") == OK
        eventually(lambda: owner.ask("f").isdigit())
        yield s, owner


@pytest.fixture(scope="module")
def full():
    with keyable(prefix=FEW_FILES) as (s, owner), contextlib.ExitStack() as idle:
        while idle.enter_context(s.server.connect()).ask(r"\chk_vfo") != FULL:
            pass
        yield s, owner


def post(s, route, password="sesame"):
    web = http.client.HTTPConnection("127.0.0.1", s.server.port_of("web page"), timeout=TIMEOUT)
    with contextlib.closing(web):
        headers = {"Content-Type": "application/json", "Authorization": f"Bearer {password}"}
        web.request("POST", f"/api/{route}", "{}", headers)
        return web.getresponse().status


def test_the_rigctld_port_takes_stop_tx_behind_a_crowd_of_silent_newcomers(full):
    s, owner = full
    s.keyed(owner)
    with contextlib.ExitStack() as stack:
        crowd = [stack.enter_context(s.server.connect()) for _ in range(PLACES + 10)]
        with s.server.connect() as late:
            assert (late.ask(r"\password sesame"), late.ask(r"\stop_tx")) == (OK, OK)
        assert not s.radio.transmitting
        assert {client.line() for client in crowd} == {FULL}


def test_it_still_takes_the_password(full):
    s, owner = full
    s.keyed(owner)
    with s.server.connect() as late:
        assert late.ask(r"\stop_tx").startswith("RPRT -")
    assert (post(s, "stop", "wrong"), s.radio.transmitting) == (401, True)
    assert (post(s, "stop"), s.radio.transmitting) == (200, False)


@pytest.mark.parametrize("more", ["T 1", r"\stop_tx T 1", r"\password sesame T 1"])
def test_nothing_else_is_carried_out(full, more):
    s, _ = full
    with s.server.connect() as late:
        late.send(f"\\password sesame\r\n\\stop_tx\r\n{more}\n")
        assert [late.line() for _ in range(4)] == [OK, OK, FULL, ""]
    assert (post(s, "frequency"), s.radio.transmitting) == (503, False)


def test_idle_connections_to_the_page_leave_room_too():
    with keyable() as (s, owner), contextlib.ExitStack() as idle:
        s.keyed(owner)
        for _ in range(MAX_PER_ADDRESS + PLACES + 10):
            idle.enter_context(Client(s.server.port_of("web page")))
        assert (post(s, "stop"), s.radio.transmitting) == (200, False)
