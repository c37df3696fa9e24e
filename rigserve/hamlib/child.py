"""rigserve's hold on one keeper, and through it on one rigctld."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

import trio

from rigserve_backends.errors import LinkDown

from . import keeper
from .complaints import Complaints

QUIT_TIMEOUT = 2.0
"""Seconds that a stopping rigserve waits for a keeper. One that is still unkeying is left to it."""


class Child:
    """One run of rigctld. `run` starts it, and lasts until no process of it is left."""

    def __init__(self, complaints: Complaints) -> None:
        self.ended = trio.Event()
        self._complaints = complaints
        self._process: trio.Process | None = None
        self._orders = -1

    async def run(
        self,
        command: Sequence[str],
        rescue_command: Sequence[str],
        keyed: bool,
        task_status: trio.TaskStatus[int] = trio.TASK_STATUS_IGNORED,
    ) -> None:
        """Reports rigctld's port as it starts to listen. Raises `LinkDown` if it never does."""
        try:
            process = await self._start([str(len(command)), *command, *rescue_command], keyed)
            assert process.stdout and process.stderr
            async with process.stdout, process.stderr, trio.open_nursery() as nursery:
                nursery.start_soon(self._complaints.follow, process.stderr)
                if port := await process.stdout.receive_some():
                    task_status.started(int(port))
                await process.wait()
                _end_orphan(process)
                nursery.cancel_scope.deadline = trio.current_time() + 0.2
        finally:
            await self._wind_up()
        if not port:
            raise LinkDown(self.obituary)

    async def _start(self, arguments: list[str], keyed: bool) -> trio.Process:
        # Away from the terminal, whose Ctrl-C and Ctrl+Z are for rigserve to act on first.
        options: dict[str, Any]
        if sys.platform == "win32":
            apart = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
            options = {"creationflags": apart}
        else:
            options = {"start_new_session": True}
        theirs, self._orders = os.pipe()
        try:
            self.tell_keyed(keyed)
            self._process = await trio.lowlevel.open_process(
                [sys.executable, "-I", "-S", keeper.__file__, *arguments],
                stdin=theirs,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                **options,
            )
        except OSError as error:
            raise LinkDown(f"cannot start rigctld: {error.strerror}") from error
        finally:
            os.close(theirs)
        return self._process

    async def _wind_up(self) -> None:
        self.quit()
        if self._process is not None:
            with trio.move_on_after(QUIT_TIMEOUT, shield=True):
                await self._process.wait()
                _end_orphan(self._process)
        self.ended.set()

    @property
    def obituary(self) -> str:
        status = self._process.returncode if self._process else None
        words = self._complaints.last_words
        if status and (status < 0 or 128 < status < 192):
            return f"Hamlib's rigctld was ended by signal {abs(status) % 128}"
        return f"Hamlib's rigctld has given up{f': {words}' if words else ''}"

    def tell_keyed(self, keyed: bool) -> None:
        self._tell(keeper.KEYED if keyed else keeper.UNKEYED)

    def quit(self) -> None:
        self._tell(keeper.QUIT)
        if self._orders >= 0:
            os.close(self._orders)
            self._orders = -1

    def _tell(self, word: bytes) -> None:
        with contextlib.suppress(OSError):  # it has ended
            os.write(self._orders, word)


def _end_orphan(process: trio.Process) -> None:
    """End the rigctld of a keeper that was killed, where the system has not."""
    if sys.platform != "win32" and (process.returncode or 0) < 0:
        with contextlib.suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
