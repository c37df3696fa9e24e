"""A remote port under the units' own command lines."""

import sys

import pytest

from rigserve.cli import service_user
from rigserve.cli.main import main
from tests.support.pairing import TlsClient
from tests.systemd.units import NAMES, Service

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="systemd")


@pytest.mark.parametrize("name", NAMES)
def test_pairing_finds_the_running_service_unaided(name, tmp_path, monkeypatch):
    service = Service(name, tmp_path, model="1", remote_port="127.0.0.1:0")
    file = tmp_path / "laptop.pairing"
    with service.start() as server:
        port = int(server.wait_for_log(r"remote port on [\d.]+:(\d+)")[1])
        monkeypatch.delenv("XDG_STATE_HOME")
        monkeypatch.setenv("HOME", str(tmp_path))
        monkeypatch.setattr(service_user, "SERVICE_FOLDERS", tmp_path / "var/lib")
        assert main(["pair", "laptop", "--address", "shack", "-o", str(file)]) == 0
        with TlsClient(port, file) as client:
            assert client.ask("T 0") == "RPRT 0"
