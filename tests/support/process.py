"""The real `rigserve` command in its own process, and a plain client for it."""

import contextlib
import os
import re
import socket
import struct
import subprocess
import sys
import threading
import time

TIMEOUT = 30
"""Seconds to wait for anything that should happen. Only a failing test takes this long."""

RIGSERVE = (sys.executable, "-m", "rigserve")


def eventually(condition, what="the condition"):
    """For state in another process, which gives no event to wait on."""
    deadline = time.monotonic() + TIMEOUT
    while not (result := condition()):
        assert time.monotonic() < deadline, f"{what} never came true"
        time.sleep(0.02)
    return result


def run_rigserve(*arguments, **options):
    """Run a command that ends by itself."""
    command = [*RIGSERVE, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT, **options)


class Program:
    """A child process whose output can be waited for. It is ended on leaving the block."""

    def __init__(self, *command, env=None, **options):
        self.process = subprocess.Popen(
            list(map(str, command)),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            env={**os.environ, **(env or {})},
            **options,
        )
        self.log = ""
        self._ended = False
        self._wrote = threading.Condition()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        with self.process.stdout as lines:
            for line in lines:
                with self._wrote:
                    self.log += line
                    self._wrote.notify_all()
        with self._wrote:
            self._ended = True
            self._wrote.notify_all()

    def wait_for_log(self, pattern):
        with self._wrote:
            self._wrote.wait_for(lambda: re.search(pattern, self.log) or self._ended, TIMEOUT)
        found = re.search(pattern, self.log)
        assert found, f"no {pattern!r} in:\n{self.log}"
        return found

    def wait(self):
        status = self.process.wait(TIMEOUT)
        self._reader.join(2)
        return status

    def stop(self):
        self.process.terminate()
        try:
            return self.wait()
        finally:
            self.process.kill()

    def __enter__(self):
        return self

    def __exit__(self, kind, *exc_info):
        self.stop()
        if kind is not None:
            print(f"--- {self.process.args}\n{self.log[-8000:]}")


class Server(Program):
    """A ready rigserve. Unless the arguments say otherwise, on a free loopback port."""

    def __init__(self, *arguments, prefix=(), **options):
        free = () if {"-t", "--config"} & set(arguments) else ("-t", 0)
        super().__init__(*prefix, *RIGSERVE, *free, *arguments, **options)
        try:
            self.wait_for_log(r"is ready")
        except BaseException:
            self.stop()
            raise
        self.port = self.port_of("rigctld port")

    def port_of(self, what):
        """`what` is as in the log: "CAT port", "web page", "hf: rigctld port"."""
        return int(self.wait_for_log(rf"{what} on \S+?:(\d+)(?:[ \n]|: )")[1])

    def connect(self, host="127.0.0.1"):
        return Client(self.port, host)


class Client:
    """A blocking connection to a rigctld port."""

    def __init__(self, port, host="127.0.0.1"):
        self.socket = socket.create_connection((host, port), timeout=TIMEOUT)
        self._lines = self.socket.makefile("rb")

    def send(self, text):
        self.socket.sendall(text.encode("latin-1"))

    def line(self):
        """Without its end; empty once the server has hung up."""
        try:
            return self._lines.readline().decode("latin-1").removesuffix("\n")
        except ConnectionResetError:
            return ""

    def ask(self, command, lines=1):
        """The reply's lines, joined by blanks. An error is one line, however many were due."""
        self.send(command + "\n")
        reply = [self.line()]
        while len(reply) < lines and not reply[0].startswith("RPRT -"):
            reply.append(self.line())
        return " ".join(reply)

    def reset(self):
        at_once = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, at_once)
        self.close()

    def close(self):
        with contextlib.suppress(OSError):
            self._lines.close()
        self.socket.close()

    def __enter__(self):
        return self

    def __exit__(self, *exc_info):
        self.close()
