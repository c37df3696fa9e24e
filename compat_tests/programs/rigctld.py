"""Hamlib's own rigctld, with its dummy unless told otherwise."""

import contextlib
from pathlib import Path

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


@contextlib.contextmanager
def until_cleaned_up(process):
    """Leaves the block only once rigctld has finished with the connections that ended in it.

    rigctld 4.5.4 may close, without a word, a connection that it accepts while the thread of the
    one before is still ending. Where there is no /proc to show the threads, this does not wait.
    """

    def threads():
        return set(Path(f"/proc/{process.process.pid}/task").glob("*"))

    before = threads()
    yield
    eventually(lambda: threads() <= before, "the end of rigctld's thread")
