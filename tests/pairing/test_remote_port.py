"""Real processes at the shack and at home."""

import contextlib
import itertools
import json
import shutil
import ssl
import urllib.request
from dataclasses import replace
from pathlib import Path

import pytest

from rigserve.server.pairing.handshakes import MAX_HANDSHAKES
from rigserve_backends.link.pairing_file import read_pairing
from rigserve_backends.link.tls_port import home_context
from tests.support.live import live
from tests.support.pairing import TlsClient, pair, revoke
from tests.support.process import Client, Server, eventually

OK, REFUSED = "RPRT 0", "RPRT -9"
FIXTURES = Path(__file__).with_name("fixtures")
REMOTE_PORT = ("--remote-port", "127.0.0.1:0")

pytestmark = pytest.mark.xdist_group("remote port")


class Shack:
    """It has a password, and its rules let this machine only watch. Neither binds the paired."""

    def __init__(self, server, radio, state):
        self.server, self.radio, self.state = server, radio, state
        self.port = server.port_of("remote port")
        self._numbers = itertools.count()

    def pair(self, *flags):
        name = f"laptop{next(self._numbers)}"
        return name, pair(self.state, name, *flags, port=self.port)

    def connect(self, file, **options):
        client = TlsClient(self.port, file, **options)
        eventually(lambda: client.ask("f").isdigit())
        return client

    def wait_unkeyed(self):
        self.radio.wait_for(lambda: not self.radio.device.transmitting)


@pytest.fixture(scope="module")
def shack(tmp_path_factory):
    state = tmp_path_factory.mktemp("shack") / "state"
    rules = ("-A", "sesame", "--read-only", "127.0.0.0/8", "--web", 0, "--state-dir", state)
    with (
        live("ts590sg", baud=115200, tcp=True) as radio,
        Server("-m", "ts590sg", "-r", radio.address, *REMOTE_PORT, *rules) as server,
    ):
        server.wait_for_log("no machine is paired yet")
        yield Shack(server, radio, state)
        assert "internal error" not in server.log


def turned_away(port, context):
    try:
        with TlsClient(port, context=context) as client:
            return client.ask("f") == ""
    except (ssl.SSLError, ConnectionError):
        return True


def test_home_tunes_and_keys_until_it_is_revoked(shack):
    name, file = shack.pair()
    with Server("--remote", file) as home, home.connect() as program:
        eventually(lambda: program.ask("F 7074000") == OK)
        assert program.ask("T 1") == OK
        assert shack.radio.transmitting
        revoke(shack.state, name)
        shack.wait_unkeyed()
        home.wait_for_log(f"does not admit {name}: the pairing has been revoked")
        assert program.ask("T 1") != OK


def test_a_paired_machine_is_named_and_may_not_halt(shack):
    name, file = shack.pair()
    with shack.connect(file) as client:
        assert client.socket.version() == "TLSv1.3"
        assert client.ask(r"\halt") == REFUSED
        shack.server.wait_for_log(rf"stopping rigserve for rigctld client {name} \(127")
        request = urllib.request.Request(
            f"http://127.0.0.1:{shack.server.port_of('web page')}/api/state",
            headers={"Authorization": "Bearer sesame"},
        )
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as page:
            (radio,) = json.load(page)["radios"]
        assert name in [each["name"].split()[0] for each in radio["clients"]]


def test_a_read_only_machine_only_watches(shack):
    with shack.connect(shack.pair("--read-only")[1]) as client:
        assert [client.ask(line) for line in ("F 7000000", "T 1", r"\stop_tx")] == [REFUSED] * 3


def test_a_key_left_with_a_goodbye_ends_with_its_own_pairing_only(shack):
    (name, file), (other, other_file) = shack.pair(), shack.pair()
    with shack.connect(file) as client, shack.connect(other_file) as bystander:
        assert (client.ask("T 1"), client.ask("q"), client.line()) == (OK, OK, "")
        revoke(shack.state, other)
        assert bystander.line() == ""
    assert shack.radio.transmitting
    revoke(shack.state, name)
    shack.wait_unkeyed()
    shack.server.wait_for_log(f"unkeying ts590sg: the pairing of {name} is revoked")


def test_a_cut_unkeys_however_soon_it_comes(shack):
    with shack.connect(shack.pair()[1]) as client:
        assert client.ask("T 1") == OK
    shack.wait_unkeyed()


def test_a_revoked_key_is_not_let_in_by_its_session_or_by_its_name(shack):
    name, file = shack.pair()
    context = home_context(read_pairing(file))
    with shack.connect(None, context=context) as client:
        assert not client.socket.session.has_ticket
        revoke(shack.state, name)
        pair(shack.state, name)
        assert client.line() == ""
    assert turned_away(shack.port, context)
    shack.connect(file).close()


def test_nobody_else_is_admitted(shack, tmp_path):
    mine, foreign = read_pairing(shack.pair()[1]), read_pairing(pair(tmp_path / "elsewhere"))
    anonymous = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    anonymous.check_hostname, anonymous.verify_mode = False, ssl.CERT_NONE
    old = home_context(mine)
    old.minimum_version = old.maximum_version = ssl.TLSVersion.TLSv1_2
    stranger = home_context(replace(foreign, shack_certificate=mine.shack_certificate))
    contexts = (anonymous, old, stranger, home_context(mine))
    assert [turned_away(shack.port, context) for context in contexts] == [True, True, True, False]
    with Client(shack.port) as plain:
        assert "RPRT" not in plain.ask(r"\password sesame")


def test_unfinished_handshakes_keep_nobody_out(shack):
    file = shack.pair()[1]
    with shack.connect(file) as owner, contextlib.ExitStack() as stack:
        assert owner.ask("T 1") == OK
        idle = [stack.enter_context(Client(shack.port)) for _ in range(3 * MAX_HANDSHAKES)]
        for client in idle[MAX_HANDSHAKES:]:
            with contextlib.suppress(OSError):
                client.send("\x16\x03\x01\x02\x00")
        assert idle[0].line() == ""
        with shack.connect(file) as newcomer:
            assert newcomer.ask(r"\stop_tx") == OK
        assert not shack.radio.transmitting


def test_home_says_once_what_is_wrong(shack, tmp_path):
    name, file = shack.pair()
    foreign = pair(tmp_path / "elsewhere", port=shack.port)
    revoke(shack.state, name)
    flags = {
        "revoked": ("--remote", file, "-r", f"localhost:{shack.port}"),
        "foreign": ("--remote", foreign),
        "plain": ("--remote", file, "-r", f"127.0.0.1:{shack.server.port}"),
    }
    each = [word for key, words in flags.items() for word in ("--radio", key, "-t", 0, *words)]
    with Server(*each) as home:
        home.wait_for_log("revoked is offline: .* has been revoked")
        home.wait_for_log("foreign is offline: .* is not the shack that made the pairing")
        home.wait_for_log("plain is offline: .* is that the shack's --remote-port")
        with Client(home.port_of("revoked: rigctld port")) as program:
            assert program.ask("f") == "RPRT -6"
    assert home.log.count(" is offline") == 3


def test_format_1_reaches_each_radio_of_a_station(tmp_path):
    shutil.copytree(FIXTURES / "format-1-shack", tmp_path / "state")
    shutil.copy(FIXTURES / "format-1.pairing", tmp_path)
    dials = {"hf": "7074000", "six": "50313000"}

    def station(name, keys):
        tables = (f'[[radio]]\nname = "{radio}"\nport = 0\n{keys(radio)}\n' for radio in dials)
        (tmp_path / name).write_text(f'format = 1\nstate_dir = "state"\n{"".join(tables)}')
        return Server("--config", tmp_path / name)

    def remote(radio):
        port = shack.port_of(f"{radio}: remote port")
        return f'remote = "format-1.pairing"\ndevice = "127.0.0.1:{port}"'

    with (
        station("shack.toml", lambda _: 'model = 1\nremote_port = "127.0.0.1:0"') as shack,
        station("home.toml", remote) as home,
    ):
        for radio, dial in dials.items():
            with Client(home.port_of(f"{radio}: rigctld port")) as program:
                eventually(lambda: program.ask(f"F {dial}") == OK)  # noqa: B023
        for radio, dial in dials.items():
            with Client(shack.port_of(f"{radio}: rigctld port")) as local:
                assert local.ask("f") == dial


@pytest.mark.parametrize("flags", [(), REMOTE_PORT])
def test_only_what_is_used_is_imported(flags):
    with Server(*flags, env={"PYTHONPROFILEIMPORTTIME": "1"}) as server:
        imported = {line.rpartition("|")[2].strip() for line in server.log.splitlines()}
    ours = {name for name in imported if "tls" in name or "pairing" in name}
    assert any(name.startswith("rigserve") for name in ours) == bool(flags)
    assert "cryptography" not in imported
