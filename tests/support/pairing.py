"""Pairings for tests, and a blocking client that comes in by a remote port."""

import socket
from dataclasses import replace

from rigserve.cli.main import main
from rigserve_backends.link.address import TcpAddress
from rigserve_backends.link.pairing_file import read_pairing
from rigserve_backends.link.tls_port import home_context
from tests.support.process import TIMEOUT, Client


def pair(state_dir, name="laptop", *flags, port=4534):
    """Run `rigserve pair` in this process. Gives the file, which is put beside the folder."""
    file = state_dir.parent / f"{state_dir.name}-{name}.pairing"
    where = ("--address", f"127.0.0.1:{port}", "--state-dir", str(state_dir), "-o", str(file))
    assert main(["pair", name, *where, *flags]) == 0
    return file


def revoke(state_dir, name="laptop"):
    assert main(["pair", "--revoke", name, "--state-dir", str(state_dir)]) == 0


def pairing_at(file, port):
    return replace(read_pairing(file), address=TcpAddress("127.0.0.1", port))


class TlsClient(Client):
    """`close` and `reset` cut it off. `say_goodbye` ends it in order."""

    def __init__(self, port, file=None, *, context=None, session=None):
        context = context or home_context(read_pairing(file))
        plain = socket.create_connection(("127.0.0.1", port), timeout=TIMEOUT)
        self.socket = context.wrap_socket(plain, session=session)
        self._lines = self.socket.makefile("rb")

    def say_goodbye(self):
        self.socket.unwrap()
        self.close()
