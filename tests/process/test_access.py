"""Access and limits, on real sockets."""

import contextlib
import hashlib
import re
import socket
import subprocess
import threading

import pytest

from rigserve.server.listen import MAX_CLIENTS
from tests.process.stations import OK, REFUSED, attached, station, wait_online
from tests.support.process import RIGSERVE, TIMEOUT, Client, Server, eventually

PASSWORD = "open-sesame"
DIGEST = hashlib.md5(PASSWORD.encode()).hexdigest()

shares_a_server = pytest.mark.xdist_group("door")


@pytest.fixture(scope="module")
def s():
    with station("cat", "--cat-port", 0) as made:
        yield made


def needs_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("needs IPv6 on the loopback interface")


def test_the_password_gates_commands_and_is_never_logged(tmp_path):
    file = tmp_path / "password"
    file.write_text(PASSWORD + "\n")
    with Server("--password-file", file, "-vvvv") as server:
        for pieces in ([rf"\password {DIGEST}"], [r"+\pass", "word open-", "sesame"]):
            with server.connect() as client:
                assert client.ask(r"\chk_vfo") == "0"
                for command in ("f", "T 1", r"\halt"):
                    assert client.ask(command) == "RPRT -19"
                for piece in pieces:
                    client.send(piece)
                    with server.connect() as other:  # by its reply, the piece has been read
                        other.ask(r"\chk_vfo")
                client.send("\n")
                eventually(lambda client=client: client.line() == OK)
                assert client.ask("T 0") == OK
        with server.connect() as client:
            assert client.ask(rf"\password {PASSWORD}!") == "RPRT -8"
            assert client.ask("f") == "RPRT -19"
    assert "chk_vfo" in server.log
    assert not re.search(f"open-|sesame|{DIGEST[:8]}", server.log)


def test_a_watcher_reads_and_changes_nothing():
    with Server("--read-only", "127.0.0.1", "--cat-port", 0) as server:
        with server.connect() as watcher, Client(server.port_of("CAT port")) as logger:
            before = watcher.ask("f")
            for command in ("F 7000000", "T 1", "T 0", "b E", "w x", r"\halt", "U NB 1"):
                assert watcher.ask(command) == REFUSED, command
            logger.send("FA00007000000;TX;")
            assert logger.socket.makefile("rb").read(4) == b"?;?;"
            assert (watcher.ask("f"), watcher.ask("t")) == (before, "0")
        assert before.isdigit()


@shares_a_server
@pytest.mark.parametrize(("port", "body"), [("rigctld port", "\nT 1\n"), ("CAT port", ";TX;")])
def test_a_web_request_is_closed_with_nothing_run(s, port, body):
    s.radio.call(s.radio.wire.traffic.clear)
    with Client(s.server.port_of(port)) as browser:
        browser.send(f"POST / HTTP/1.1\r\nHost: localhost\r\n\r\n{body}")
        assert browser.line() == ""
    assert b"TX" not in s.radio.sent()


@shares_a_server
def test_a_pause_delays_only_its_sender(s):
    with s.server.connect() as sleeper, s.server.connect() as other:
        sleeper.send(f"\\pause {2 * TIMEOUT}\n")
        assert other.ask("F 7000000") == OK
        sleeper.socket.setblocking(False)
        with pytest.raises(BlockingIOError):
            sleeper.socket.recv(1)


@shares_a_server
def test_both_loopbacks_and_their_name_are_served(s):
    needs_ipv6()
    for host in ("::1", "127.0.0.1", "localhost"):
        with s.server.connect(host) as client:
            assert client.ask("T 0") == OK


@shares_a_server
def test_an_oversize_command_gets_one_error_and_none_of_it_is_run(s):
    with s.server.connect() as client:
        assert client.ask("F " + "7" * 5000 + " T 1") == "RPRT -21"
        assert client.ask("t") == "0"


@shares_a_server
def test_an_owner_that_sends_too_far_ahead_is_dropped_and_unkeyed(s):
    with s.keyed() as owner:
        with contextlib.suppress(ConnectionError):
            owner.send(f"\\pause {2 * TIMEOUT}\n" + "f\n" * 40_000)
        s.wait_unkeyed()
        s.server.wait_for_log("ahead of its replies")


@shares_a_server
def test_others_are_served_beside_a_flood_and_a_client_that_never_reads(s):
    flooding = threading.Event()

    def flood():
        for _ in iter(flooding.is_set, False):
            flooder.send("f\n" * 1000)
            answered.extend(flooder.line() for _ in range(1000))

    with s.keyed() as deaf, s.server.connect() as flooder, s.server.connect() as other:
        deaf.send("\\dump_caps\n" * 5000)
        answered, thread = [], threading.Thread(target=flood)
        flooding.set()
        thread.start()
        try:
            eventually(lambda: answered)
            hertz = int(other.ask("f"))
            for step in range(10):
                assert other.ask(f"F {hertz + 10 * step}") == OK
        finally:
            flooding.clear()
            thread.join()
        assert all(reply.isdigit() for reply in answered)
        s.server.wait_for_log("does not read its replies")
        s.wait_unkeyed()


def test_a_thousand_clients_are_served_and_the_next_is_told_why_not():
    resource = pytest.importorskip("resource")
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2048), hard))
    few_files = ("sh", "-c", 'ulimit -S -n 256 && exec "$@"', "sh")  # as on macOS
    with Server("--cat-port", 0, prefix=few_files) as server, contextlib.ExitStack() as stack:
        clients = [stack.enter_context(server.connect()) for _ in range(MAX_CLIENTS)]
        assert {client.ask("t") for client in clients} == {"0"}
        with server.connect() as extra, Client(server.port_of("CAT port")) as logger:
            assert (extra.line(), extra.line(), logger.line()) == ("RPRT -21", "", "?;")
        assert (clients[0].ask("q"), clients[0].line()) == (OK, "")
        assert stack.enter_context(server.connect()).ask("t") == "0"


def test_a_log_that_nobody_reads_holds_up_no_unkey():
    with attached("cat") as s:
        command = [*RIGSERVE, *map(str, s.flags), "-t", "0", "-vvvv"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            try:
                lines = (re.search(r"rigctld port on \S+:(\d+)", x) for x in process.stderr)
                port = int(next(filter(None, lines))[1])
                with Client(port) as client:
                    wait_online(client)
                    for _ in range(200):  # each is traced, and a pipe holds 64 KiB
                        client.ask("t" + " " * 2000)
                    s.keyed(Client(port)).reset()
                    s.wait_unkeyed()
                    eventually(lambda: client.ask("t") == "0")
                    s.keyed(client)
                    process.terminate()
                    s.wait_unkeyed()
                    assert process.wait(TIMEOUT) == 0
            finally:
                process.kill()
