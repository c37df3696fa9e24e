"""Starting either server with the same flags, and asking the kernel about it."""

import contextlib
import os
import socket
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tests.support.process import RIGSERVE, TIMEOUT, Client, Program

from .radios import Radio

COMMANDS = {"rigctld": ("rigctld",), "rigserve": RIGSERVE}
HOST = "127.0.0.1"


@dataclass(frozen=True)
class Server:
    """A running server that is being measured."""

    pid: int
    port: int
    client: Client
    first_answer: float
    """Seconds from launch until `client` had the frequency."""

    def memory(self) -> int:
        """Resident bytes."""
        pages = Path(f"/proc/{self.pid}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE")

    def cpu_time(self) -> float:
        user, system = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


@contextlib.contextmanager
def serving(server: str, radio: Radio, device: str) -> Iterator[Server]:
    with socket.create_server((HOST, 0)) as free:
        port = free.getsockname()[1]
    flags = ("-m", radio.number, "-r", device, "-s", radio.baud, "-T", HOST, "-t", port)
    launched = time.monotonic()
    with Program(*COMMANDS[server], *flags) as program, _connect(program, port) as client:
        if not (answer := client.ask("f")).isdigit():
            raise ConnectionError(f"{server} answered its first `f` with {answer!r}")
        yield Server(program.process.pid, port, client, time.monotonic() - launched)


def _connect(program: Program, port: int) -> Client:
    deadline = time.monotonic() + TIMEOUT
    while time.monotonic() < deadline and program.process.poll() is None:
        with contextlib.suppress(ConnectionRefusedError):
            return Client(port, HOST)
        time.sleep(0.002)
    raise ConnectionError(f"nothing came to listen on port {port}")
