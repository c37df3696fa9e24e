"""What a server costs without the workload: to start, to idle, per read, and over a long life."""

import time
from dataclasses import dataclass

from tests.support.process import Client

from .radios import READS, Radio
from .servers import Server, serving
from .simulator import simulated

LAUNCHES = 5
READING_TIME = 2.0
IDLE_TIME = 10.0
COMMANDS = 1_000_000
CONNECTIONS = 10_000
STAGES = 10
_BURSTS_AT_ONCE = 100


@dataclass(frozen=True)
class Alone:
    """A server's start-up times, and its speed with one client."""

    first_answers: list[float]
    reads_per_second: float


@dataclass(frozen=True)
class Idle:
    """What a server uses while nothing is asked of it."""

    cpu_share: float
    memory: int


@dataclass(frozen=True)
class Endurance:
    """A server's memory over a long run of commands and connections."""

    memory: list[int]
    """After each stage."""
    commands: int
    connections: int
    errors: int


def alone(name: str, radio: Radio) -> Alone:
    """One more launch goes first, uncounted, to fill the file and bytecode caches."""
    first_answers = []
    with simulated(radio) as simulator:
        with serving(name, radio, simulator.path) as server:
            rate = _back_to_back(server)
        for _ in range(LAUNCHES):
            time.sleep(50 * radio.byte_time)  # for the last server's last answer to pass
            with serving(name, radio, simulator.path) as server:
                first_answers.append(server.first_answer)
    return Alone(first_answers, rate)


def _back_to_back(server: Server) -> float:
    connection, answered, began = server.client.socket, 0, time.monotonic()
    while (took := time.monotonic() - began) < READING_TIME:
        connection.sendall(b"f\n")
        answered += connection.recv(100)[:1].isdigit()
    return answered / took


def idle(name: str, radio: Radio) -> Idle:
    """With one client that is connected and silent."""
    with simulated(radio) as simulator, serving(name, radio, simulator.path) as server:
        time.sleep(1)
        before = server.cpu_time()
        time.sleep(IDLE_TIME)
        return Idle((server.cpu_time() - before) / IDLE_TIME, server.memory())


def endurance(name: str, radio: Radio) -> Endurance:
    """The workload's reads in batches, and connections that ask once, a stage at a time."""
    batch = radio.reads * _BURSTS_AT_ONCE
    memory, commands, connections, errors = [], 0, 0, 0
    with simulated(radio) as simulator, serving(name, radio, simulator.path) as server:
        client = server.client
        for stage in range(1, STAGES + 1):
            while commands < COMMANDS * stage // STAGES:
                client.send("\n".join(batch) + "\n")
                errors += sum(not _take_reply(client, read) for read in batch)
                commands += len(batch)
            while connections < CONNECTIONS * stage // STAGES:
                with Client(server.port) as newcomer:
                    errors += not newcomer.ask("f").isdigit()
                connections += 1
            memory.append(server.memory())
    return Endurance(memory, commands, connections, errors)


def _take_reply(client: Client, read: str) -> bool:
    first = client.line()
    if not first or first.startswith("RPRT"):
        return False
    return all(client.line() for _ in range(READS[read] - 1))
