"""Two machines, made of network namespaces: a peer that dies silently, and the address rules."""

import contextlib
import ctypes
import os
import subprocess
import time
from pathlib import Path

import pytest

from tests.process.stations import OK, REFUSED, TS870S, attached, wait_online
from tests.support.live import live
from tests.support.process import Client, Server, eventually
from tests.support.programs import require

LAN, GUESTS, PUBLIC = "10.9.0", "10.9.1", "203.0.113"
CLONE_NEWNET = 0x40000000
FIN_WAIT_1 = "04"


class Machine:
    def __init__(self, name):
        self.name = f"rigserve-test-{os.getpid()}-{name}"

    def ip(self, command):
        subprocess.run(["ip", "-n", self.name, *command.split()], check=True)

    @contextlib.contextmanager
    def entered(self):
        """Sockets, threads and processes made in the block stay on this machine."""
        with open("/proc/thread-self/ns/net") as home, open(f"/run/netns/{self.name}") as there:
            self._enter(there)
            try:
                yield
            finally:
                self._enter(home)

    @staticmethod
    def _enter(namespace):
        assert ctypes.CDLL(None).setns(namespace.fileno(), CLONE_NEWNET) == 0

    def connect(self, network, port):
        with self.entered():
            return Client(port, f"{network}.1")


@pytest.fixture
def machines():
    """The shack is host 1 and the remote machine host 2, on each of three networks."""
    ip = require("ip", "iproute2")
    shack, remote = Machine("shack"), Machine("remote")
    with contextlib.ExitStack() as stack:
        for machine in (shack, remote):
            made = subprocess.run([ip, "netns", "add", machine.name], capture_output=True)
            if made.returncode:
                give_up = (
                    pytest.fail if os.environ.get("RIGSERVE_REQUIRE_PROGRAMS") else pytest.skip
                )
                give_up(f"needs root, to make network namespaces: {made.stderr.decode()}")
            stack.callback(subprocess.run, [ip, "netns", "delete", machine.name], check=True)
        shack.ip(f"link add name wire type veth peer name wire netns {remote.name}")
        for host, machine in enumerate((shack, remote), 1):
            for network in (LAN, GUESTS, PUBLIC):
                machine.ip(f"address add {network}.{host}/24 dev wire")
            machine.ip("link set dev wire up")
            machine.ip("link set dev lo up")
        yield shack, remote


def test_a_silently_dead_owner_is_unkeyed_within_15_s(machines):
    """Several radios share one wait: besides the two ways to key, two things that must not be."""
    shack, remote = machines
    with contextlib.ExitStack() as stack:
        with remote.entered():
            far = stack.enter_context(live(tcp=True, plugged=False))
            far.address = f"{LAN}.2:0"
            far.plug()
        stack.enter_context(shack.entered())
        radios = {name: stack.enter_context(attached(name)) for name in ("cat", "line")}
        flags = {name: radio.flags for name, radio in radios.items()}
        flags |= {"idle": ("-m", "dummy"), "far": (*TS870S, "-r", far.address)}
        arguments = [x for name in flags for x in ("--radio", name, "-t", 0, *flags[name])]
        server = stack.enter_context(Server("-T", "0.0.0.0", *arguments))
        clients = {}
        for name in flags:
            machine = remote if name in radios else shack
            port = server.port_of(f"{name}: rigctld port")
            clients[name] = stack.enter_context(machine.connect(LAN, port))
            wait_online(clients[name])
        assert clients["idle"].ask("T 1") == OK
        for name, radio in radios.items():
            radio.keyed(clients[name])
        clients["line"].send("\\pause 1\n")  # its reply goes unacknowledged, which stops the probes

        remote.ip("address flush dev wire")
        died = time.monotonic()
        assert clients["far"].ask("T 1") in ("RPRT -5", "RPRT -6")
        for radio in radios.values():
            radio.wait_unkeyed()
        assert time.monotonic() - died < 15

        assert clients["idle"].ask("t") == "1", "a silent owner that is alive was dropped"
        eventually(lambda: clients["far"].ask("f") == "RPRT -6")
        sockets = Path("/proc/thread-self/net/tcp")
        states = [line.split()[3] for line in sockets.read_text().splitlines()]
        assert FIN_WAIT_1 not in states, "the system is still trying to deliver the key"


def test_who_is_admitted_by_default(machines):
    shack, remote = machines
    with shack.entered(), Server() as closed, pytest.raises(ConnectionRefusedError):
        remote.connect(LAN, closed.port)
    with shack.entered(), Server("-T", "::", "--read-only", f"{GUESTS}.0/24") as server:
        with remote.connect(PUBLIC, server.port) as stranger:
            assert (stranger.line(), stranger.line()) == ("RPRT -22", "")
        with remote.connect(GUESTS, server.port) as guest:
            assert (guest.ask("t"), guest.ask("T 1")) == ("0", REFUSED)
        with remote.connect(LAN, server.port) as neighbour:
            assert (neighbour.ask(r"\halt"), neighbour.ask("T 1")) == (REFUSED, OK)
        with server.connect() as local:
            assert local.ask(r"\halt") == OK
        assert server.wait() == 0


def test_allow_replaces_the_private_ranges_on_both_ports(machines):
    shack, remote = machines
    flags = ("-T", "0.0.0.0", "--allow", f"{PUBLIC}.2", "--cat-port", 0)
    with shack.entered(), Server(*flags) as server:
        for port, refusal in ((server.port, "RPRT -22"), (server.port_of("CAT port"), "?;")):
            with remote.connect(LAN, port) as neighbour:
                assert (neighbour.line(), neighbour.line()) == (refusal, "")
        with remote.connect(PUBLIC, server.port) as friend:
            assert friend.ask("T 1") == OK
