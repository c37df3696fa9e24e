"""`rigserve pair`, and the files that it leaves."""

import base64
import os
import sys
import tempfile
from pathlib import Path

import pytest
from cryptography import x509

from rigserve.cli import service_user
from rigserve.cli.main import main
from rigserve.server.pairing.store import PairingStore
from rigserve_backends.errors import ConfigError
from rigserve_backends.link.pairing_file import parse_pairing, read_pairing
from tests.support.pairing import pair, revoke
from tests.support.process import run_rigserve

ADDRESS = ("--address", "shack.example.org")
NOBODY = 65534


@pytest.fixture
def state(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "state"


@pytest.fixture
def run(state, capsys):
    def run(*arguments):
        capsys.readouterr()
        status = main(["pair", "--state-dir", str(state), *map(str, arguments)])
        return status, *capsys.readouterr()

    return run


def names(state):
    return [machine.name for machine in PairingStore(state).read().machines]


def test_pairing_listing_and_revoking(run):
    assert "No machine is paired" in run("--list")[1]
    status, said, _ = run("laptop", *ADDRESS)
    assert status == 0
    assert "--remote-port 4534" in said
    assert "rigserve --remote laptop.pairing" in said
    assert run("club", *ADDRESS, "--read-only")[0] == 0
    rows = [line.split()[:2] for line in run("--list")[1].splitlines()[1:]]
    assert rows == [["club", "read-only"], ["laptop", "control"]]
    assert run("--revoke", "Laptop")[0] == 0
    assert "laptop" not in run("--list")[1].partition("\n")[2]


def test_the_shack_keeps_no_copy_of_the_key(state):
    pairing = read_pairing(pair(state))
    kept = b"".join(path.read_bytes() for path in state.rglob("*") if path.is_file())
    assert kept.count(b"BEGIN PRIVATE KEY") == 1
    assert base64.b64encode(pairing.key) not in kept


def test_no_clock_is_too_early_or_too_late(state):
    pairing = read_pairing(pair(state))
    for der in (pairing.certificate, pairing.shack_certificate):
        made = x509.load_der_x509_certificate(der)
        assert (made.not_valid_before_utc.timestamp(), made.not_valid_after_utc.year) == (0, 9999)


@pytest.mark.posix("file modes")
def test_every_file_is_for_its_owner_alone(state):
    umask = os.umask(0)
    try:
        file = pair(state)
    finally:
        os.umask(umask)
    modes = [path.stat().st_mode & 0o777 for path in (file, state, *state.rglob("*"))]
    assert sorted(modes) == [0o600] * 3 + [0o700] * 2


def test_it_can_be_printed(run):
    status, text, advice = run("laptop", *ADDRESS, "-o", "-")
    assert (status, parse_pairing(text).name) == (0, "laptop")
    assert "--remote-port" in advice


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "one of the arguments"),
        (("tablet",), "give --address"),
        (("--list", "--read-only"), "for a new pairing"),
        (("LAPTOP", *ADDRESS), "paired already"),
        (("../tablet", *ADDRESS), "not a name"),
        (("tablet", "--address", "shack:0"), "not HOST:PORT"),
        (("tablet", "--address", "0.0.0.0:4534"), "must call"),
        (("tablet", *ADDRESS, "-o", "state-laptop.pairing"), "exists"),
        (("tablet", *ADDRESS, "-o", "nowhere/x"), "cannot write"),
        (("--revoke", "lapdog"), "(paired: laptop)"),
    ],
)
def test_a_mistake_is_one_line_and_changes_nothing(run, state, arguments, cause):
    file = pair(state)
    before = file.read_text()
    status, said, error = run(*arguments)
    assert (status, said, error.count("\n")) == (2, "", 1)
    assert cause in error
    assert (names(state), file.read_text()) == (["laptop"], before)


def test_a_revoked_pairing_s_file_is_replaced(state):
    old = read_pairing(pair(state))
    revoke(state)
    new = read_pairing(pair(state))
    assert new.key != old.key
    assert new.shack_certificate == old.shack_certificate


def test_only_making_a_pairing_needs_cryptography(run, state, monkeypatch):
    pair(state)
    monkeypatch.setitem(sys.modules, "cryptography", None)
    status, _, error = run("tablet", *ADDRESS)
    assert (status, error.count("\n")) == (2, 1)
    assert "pip install cryptography" in error
    assert run("--list")[0] == run("--revoke", "laptop")[0] == 0


@pytest.mark.parametrize("damage", ["", "{}", "[1]", '{"format": 2}', "\0\0\0"])
def test_a_damaged_record_costs_that_pairing_alone(run, state, damage):
    pair(state, "club")
    pair(state)
    (state / "pairings/paired-club.json").write_text(damage)
    status, said, error = run("--list")
    assert (status, names(state)) == (2, ["laptop"])
    assert "laptop" in said.partition("\n")[2]
    assert "paired-club.json" in error
    assert run("--revoke", "club")[0] == run("--list")[0] == 0


def test_a_damaged_shack_key_is_not_replaced(run, state):
    pair(state)
    (state / "pairings/shack.pem").write_text("oops")
    assert "shack.pem is damaged" in run("tablet", *ADDRESS)[2]
    assert (state / "pairings/shack.pem").read_text() == "oops"


def test_the_folder_can_come_from_a_station_file(state):
    Path("s.toml").write_text('format = 1\nstate_dir = "state"\n[[radio]]\nmodel = 1\n')
    assert main(["pair", "laptop", *ADDRESS, "--config", "s.toml"]) == 0
    assert names(state) == ["laptop"]


@pytest.mark.skipif(sys.platform != "linux", reason="systemd")
class TestBesideAService:
    @pytest.fixture
    def root(self, monkeypatch):
        # Not under tmp_path, which no other user may enter.
        with tempfile.TemporaryDirectory() as name:
            root = Path(name)
            root.chmod(0o755)
            monkeypatch.delenv("XDG_STATE_HOME")
            monkeypatch.setenv("HOME", name)
            monkeypatch.setattr(service_user, "SERVICE_FOLDERS", root)
            monkeypatch.setattr(service_user, "UNITS", root)
            yield root

    def test_without_one_it_is_the_user_s_own_folder(self, root):
        assert service_user.servers_state_dir() == root / ".local/state/rigserve"

    def test_a_unit_that_has_never_run_is_not_guessed_at(self, root):
        (root / "rigserve.service").touch()
        with pytest.raises(ConfigError, match="start it once"):
            service_user.servers_state_dir()

    def test_of_several_it_is_the_one_with_a_remote_port(self, root):
        for name in ("rigserve-hf", "rigserve-vhf"):
            (root / name).mkdir()
        with pytest.raises(ConfigError, match=r"--state-dir \S+-hf or --state-dir \S+-vhf"):
            service_user.servers_state_dir()
        PairingStore(root / "rigserve-vhf").prepare()
        assert service_user.servers_state_dir() == root / "rigserve-vhf"

    def test_a_user_who_cannot_enter_it_is_told_to_use_sudo(self, root, monkeypatch):
        (root / "rigserve").mkdir()
        monkeypatch.setattr(os, "access", lambda path, mode: False)
        with pytest.raises(ConfigError, match="put sudo in front"):
            service_user.servers_state_dir()

    @pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="needs root")
    def test_under_sudo_the_keys_are_the_service_s_and_the_file_the_caller_s(
        self, root, monkeypatch
    ):
        folder, file = root / "rigserve", root / "laptop.pairing"
        folder.mkdir(0o700)
        os.chown(folder, NOBODY, NOBODY)
        monkeypatch.setenv("SUDO_UID", "1234")
        monkeypatch.setenv("SUDO_GID", "1234")
        made = run_rigserve("pair", "laptop", *ADDRESS, "-o", file, "--state-dir", folder)
        assert (made.returncode, made.stderr) == (0, "")
        assert [path.stat().st_uid for path in folder.rglob("*")] == [NOBODY] * 3
        assert file.stat().st_uid == 1234
