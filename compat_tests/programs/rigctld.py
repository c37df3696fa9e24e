"""Hamlib's own rigctld, with its dummy unless told otherwise."""

import contextlib

from compat_tests.programs.desktop import free_port
from tests.support.process import Client, Program, eventually
from tests.support.programs import require


@contextlib.contextmanager
def real_rigctld(*flags, radio=("-m", 1, "-P", "RIG"), port=None):
    """Gives the process, its port and a client that is connected to it.

    That client stays, since rigctld closes its radio when its last client goes.
    """
    program, port = require("rigctld", "libhamlib-utils"), port or free_port()

    def connect():
        with contextlib.suppress(ConnectionRefusedError):
            return Client(port)

    with (
        Program(program, *radio, "-T", "127.0.0.1", "-t", port, *flags) as process,
        eventually(connect, "rigctld's start") as client,
    ):
        yield process, port, client
