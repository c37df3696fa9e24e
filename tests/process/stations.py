"""A real rigserve on a simulated TS-870S: keyed by command on a pty, or by DTR over RFC 2217."""

import contextlib
import sys
from dataclasses import dataclass
from pathlib import Path

from rigserve_backends.link.port import ModemLine
from tests.support.live import Live, live
from tests.support.process import Server, eventually
from tests.support.remote_adapter import RemoteAdapter

OK = "RPRT 0"
REFUSED = "RPRT -9"
KEYINGS = ("cat", "line")
TS870S = ("-m", "ts870s", "-s", 9600)
WITH_BUGS = (sys.executable, Path(__file__).with_name("with_bugs.py"))


@dataclass
class Attached:
    radio: Live
    adapter: Live | RemoteAdapter
    flags: tuple
    server: Server = None

    def keyed(self, client=None):
        """A client that has keyed the radio."""
        client = client or self.server.connect()
        assert client.ask("T 1") == OK
        assert self.radio.transmitting
        return client

    def wait_unkeyed(self):
        eventually(lambda: not self.radio.transmitting, "the unkey")


@contextlib.contextmanager
def attached(keying):
    if keying == "cat":
        with live() as radio:
            yield Attached(radio, radio, (*TS870S, "-r", radio.address))
    else:
        with live(tcp=True, plugged=False, ptt_line=ModemLine.DTR) as radio:
            adapter = RemoteAdapter(radio)
            yield Attached(radio, adapter, (*TS870S, "-r", adapter.address, "-P", "DTR"))


def wait_online(client):
    eventually(lambda: client.ask("f").isdigit(), "the radio's being online")


@contextlib.contextmanager
def station(keying, *flags, **options):
    with attached(keying) as made, Server(*made.flags, *flags, **options) as made.server:
        with made.server.connect() as client:
            wait_online(client)
        yield made
