"""The notification protocol, against a real socket."""

import contextlib
import os
import signal
import socket
import sys
import tempfile

import pytest
import trio
import trio.testing

from rigserve.runtime.notify import feed_watchdog, notify
from tests.support.process import TIMEOUT
from tests.systemd.units import NAMES, Service, connect

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="systemd is Linux's")


@pytest.fixture
def manager(monkeypatch):
    """systemd's end. The path is short, as a socket's has to be."""
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock,
    ):
        sock.bind(f"{folder}/notify")
        sock.settimeout(TIMEOUT)
        monkeypatch.setenv("NOTIFY_SOCKET", sock.getsockname())
        monkeypatch.delenv("WATCHDOG_PID", raising=False)
        yield sock


def waiting(sock):
    messages = []
    sock.setblocking(False)
    with contextlib.suppress(BlockingIOError):
        while True:
            messages.append(sock.recv(100))
    sock.settimeout(TIMEOUT)
    return messages


@pytest.mark.parametrize("name", NAMES)
def test_ready_then_pings_then_stopping(name, manager, tmp_path):
    service = Service(name, tmp_path, model="dummy")
    manager.setsockopt(socket.SOL_SOCKET, socket.SO_PASSCRED, 1)
    with service.start(WATCHDOG_USEC="600000") as server:
        message, ((_, _, credentials),), *_ = manager.recvmsg(100, 100)
        assert message == b"READY=1"
        # systemd heeds only the process that it started.
        assert int.from_bytes(credentials[:4], sys.byteorder) == server.process.pid
        with connect(server) as client:
            assert client.ask("f").isdigit()
        assert [manager.recv(100) for _ in range(3)] == [b"WATCHDOG=1"] * 3
        waiting(manager)
        server.process.send_signal(signal.SIGTERM)
        while (message := manager.recv(100)) == b"WATCHDOG=1":
            pass
        assert message == b"STOPPING=1"
        assert server.wait() == 0


def test_a_mistake_is_never_ready_and_never_restarted(manager, tmp_path):
    service = Service(NAMES[0], tmp_path, model="ts871s")
    with service.start() as server:
        assert [str(server.wait())] == service.unit["RestartPreventExitStatus"]
    assert waiting(manager) == []


async def test_pings_come_only_while_the_event_loop_turns(manager, monkeypatch, mock_clock):
    monkeypatch.setenv("WATCHDOG_USEC", "15000000")
    async with trio.open_nursery() as nursery:
        nursery.start_soon(feed_watchdog)
        await trio.testing.wait_all_tasks_blocked()
        assert waiting(manager) == [b"WATCHDOG=1"]
        mock_clock.jump(7.5)
        assert waiting(manager) == []
        await trio.testing.wait_all_tasks_blocked()
        assert waiting(manager) == [b"WATCHDOG=1"]
        nursery.cancel_scope.cancel()


@pytest.mark.parametrize(("period", "pid"), [("", 0), ("0", 0), ("soon", 0), ("1000000", 1)])
async def test_no_pings_unless_this_process_is_watched(manager, monkeypatch, period, pid):
    monkeypatch.setenv("WATCHDOG_USEC", period)
    monkeypatch.setenv("WATCHDOG_PID", str(os.getpid() + pid))
    await feed_watchdog()
    assert waiting(manager) == []


def test_an_abstract_socket(monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock:
        sock.bind("")  # Linux picks a free abstract name
        monkeypatch.setenv("NOTIFY_SOCKET", "@" + sock.getsockname()[1:].decode())
        notify("READY=1")
        assert waiting(sock) == [b"READY=1"]


def test_a_manager_that_is_stuck_or_gone_holds_nothing_up(manager):
    for _ in range(2000):
        notify("WATCHDOG=1")
    assert 0 < len(waiting(manager)) < 2000
    os.unlink(manager.getsockname())
    notify("WATCHDOG=1")
    assert waiting(manager) == []
