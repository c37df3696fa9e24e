"""A small process between rigserve and rigctld, which unkeys the radio if either of them dies.

rigctld leaves a radio keyed when its client goes, and when it is told to stop. So the keeper
starts it, prints its port once it listens, and never ends without unkeying and ending it.

It runs as a script, with the standard library alone. Its arguments are a number N, N words of
rigctld's command, and the command for a second rigctld should the first fail to unkey. On its
standard input rigserve writes `KEYED`, `UNKEYED` and `QUIT`. The end of that input means that
rigserve has died.
"""

import contextlib
import ctypes
import os
import queue
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence

HOST = "127.0.0.1"
KEYED, UNKEYED, QUIT = b"1", b"0", b"q"

UNKEY_TIMEOUT = 0.5
"""Seconds that the running rigctld gets to unkey. One that is busy may stay so for 8 s."""
RESCUE_TIMEOUT = 10.0
END_TIMEOUT = 0.3
_LOOK_EVERY = 0.01


def listening_arguments() -> tuple[int, list[str]]:
    """A port that is free now, and the flags for it. Hamlib 4.7 would share a busy one silently."""
    with socket.socket() as sock:
        sock.bind((HOST, 0))
        port: int = sock.getsockname()[1]
    return port, ["-T", HOST, "-t", str(port)]


class _Rigctld:
    """One rigctld, and a connection to it. Without a client it would close the radio's port."""

    def __init__(self, command: Sequence[str]) -> None:
        self.port, listening = listening_arguments()
        self.process = subprocess.Popen(
            [*command, *listening],
            stdin=subprocess.DEVNULL,
            stdout=sys.stderr,
            restore_signals=False,  # or, with rigserve dead, its next complaint would kill it
            preexec_fn=_die_with_keeper if sys.platform == "linux" else None,
        )
        self._socket: socket.socket | None = None

    def connect(self, give_up: Callable[[], bool]) -> bool:
        while self.process.poll() is None and not give_up():
            try:
                self._socket = socket.create_connection((HOST, self.port), 0.1)
                return True
            except OSError:
                time.sleep(_LOOK_EVERY)
        return False

    def unkey(self, timeout: float) -> bool:
        if not self._do(b"T 0\n", timeout):
            return False
        self._do(b"\\stop_morse\n", UNKEY_TIMEOUT)
        return True

    def _do(self, command: bytes, timeout: float) -> bool:
        if self._socket is None:
            return False
        try:
            self._socket.settimeout(timeout)
            self._socket.sendall(command)
            return self._socket.recv(4096).startswith(b"RPRT 0")
        except OSError:
            return False

    def end(self, timeout: float) -> None:
        if self._socket is not None:
            self._socket.close()
        self.process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(timeout)
        self.process.kill()
        self.process.wait()


class _Keeper:
    """Runs one rigctld until it ends, rigserve has done with it, or rigserve is gone."""

    def __init__(self) -> None:
        self._keyed = False
        self._dismissed = False
        self._endings: queue.SimpleQueue[object] = queue.SimpleQueue()

    def run(self, command: Sequence[str], rescue_command: Sequence[str]) -> int:
        """Gives rigctld's exit status if it ended by itself, as a shell would."""
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self._endings.put(None))
        self._take(os.read(0, 1))
        rigctld = _Rigctld(command)
        self._end_after(self._listen)
        self._end_after(rigctld.process.wait)
        if rigctld.connect(lambda: not self._endings.empty()):
            with contextlib.suppress(OSError):
                os.write(1, b"%d\n" % rigctld.port)
            self._endings.get()
        status = rigctld.process.poll() or 0
        # Unless dismissed, it unkeys anyway: rigserve may have died before it could say `KEYED`.
        safe = (self._dismissed and not self._keyed) or rigctld.unkey(UNKEY_TIMEOUT)
        rigctld.end(END_TIMEOUT if safe else 0)
        if self._keyed and not safe:
            rigctld, deadline = _Rigctld(rescue_command), time.monotonic() + RESCUE_TIMEOUT
            if rigctld.connect(lambda: time.monotonic() > deadline):
                rigctld.unkey(RESCUE_TIMEOUT / 2)
            rigctld.end(END_TIMEOUT)
        return status if status >= 0 else 128 - status

    def _end_after(self, wait: Callable[[], object]) -> None:
        threading.Thread(target=lambda: self._endings.put(wait()), daemon=True).start()

    def _listen(self) -> None:
        with contextlib.suppress(OSError):
            while not self._dismissed and (word := os.read(0, 1)):
                self._take(word)

    def _take(self, word: bytes) -> None:
        if word == QUIT:
            self._dismissed = True
        else:
            self._keyed = word == KEYED


if sys.platform == "linux":
    _prctl = ctypes.CDLL(None).prctl

    def _die_with_keeper() -> None:
        _prctl(1, int(signal.SIGKILL), 0, 0, 0)  # PR_SET_PDEATHSIG

else:
    _die_with_keeper = None


def _take_children_along() -> None:
    """Windows: join a job whose processes are all ended when this one's handle to it closes."""
    if sys.platform == "win32":
        kernel32, handle = ctypes.WinDLL("kernel32"), ctypes.c_void_p
        kernel32.CreateJobObjectW.restype = handle
        job = handle(kernel32.CreateJobObjectW(None, None))
        limits = (ctypes.c_uint32 * (36 if ctypes.sizeof(handle) == 8 else 28))()
        limits[4] = 0x2000  # LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
        kernel32.SetInformationJobObject(job, 9, limits, ctypes.sizeof(limits))  # extended limits
        kernel32.AssignProcessToJobObject(job, handle(-1))


if __name__ == "__main__":
    _take_children_along()
    _split = 2 + int(sys.argv[1])
    try:
        sys.exit(_Keeper().run(sys.argv[2:_split], sys.argv[_split:]))
    except OSError as error:
        sys.exit(f"cannot run {sys.argv[2]}: {error.strerror}")
