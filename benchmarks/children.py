"""A helper process that takes requests over a pipe."""

import contextlib
import multiprocessing
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from typing import Any

TIMEOUT = 60.0
SPAWN = multiprocessing.get_context("spawn")


class Child:
    """The parent's end of the pipe to a child process."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe

    def receive(self) -> Any:
        if not self._pipe.poll(TIMEOUT):
            raise TimeoutError("a helper process has stopped answering")
        return self._pipe.recv()

    def ask(self, *request: object) -> Any:
        self._pipe.send(request)
        return self.receive()


@contextlib.contextmanager
def child(main: Callable[..., None], *arguments: object) -> Iterator[Child]:
    """Run `main(pipe, *arguments)`. It must end when the pipe does, so that none is orphaned."""
    ours, theirs = SPAWN.Pipe()
    process = SPAWN.Process(target=main, args=(theirs, *arguments))
    process.start()
    theirs.close()
    try:
        yield Child(ours)
    finally:
        process.kill()
        process.join()
        ours.close()
