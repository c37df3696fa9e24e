"""`rigserve antenna`: command the antennas of a running rigserve, through its rigctld port."""

import argparse
import contextlib
import hashlib
import re
import socket
from collections.abc import Iterator, Sequence
from pathlib import Path

from rigserve.config import values
from rigserve.config.flags import Parser
from rigserve.rigctld.antenna_status import parse_status
from rigserve.rigctld.errors import PasswordNeeded, WrongPassword
from rigserve.station.antenna_contract import AntennaStatus
from rigserve_backends.errors import (
    ConfigError,
    Garbled,
    LinkDown,
    NoAnswer,
    NotAvailable,
    Rejected,
    RigError,
)
from rigserve_backends.link.address import DEFAULT_TCP_PORT, TcpAddress
from rigserve_backends.textfile import read_password
from rigserve_backends.vocabulary import Direction

TIMEOUT = 20.0
"""Seconds. A command may wait for a move, and then be sent three times."""
_MAX_REPLY = 65536

_COMMANDS = {
    "status": "show each antenna's frequency, direction and state",
    "direction": "set the direction",
    "home": "retract the elements and park",
    "calibrate": "retract the elements and extend them again",
    "resume": "end a parking, and follow again",
    "follow": "switch following on or off",
}
_CHOICES = {
    "direction": {direction.value: direction.value for direction in Direction},
    "follow": {"on": "1", "off": "0"},
}
_CAUSES = {
    NoAnswer.code: "the antenna controller is not answering",
    LinkDown.code: "the antenna controller's port is not open",
    NotAvailable.code: "it has no antenna; start it with --antenna",
    PasswordNeeded.code: "it wants a password; give --password or --password-file",
    Rejected.code: "refused, as it is while the radio transmits or if this address may only "
    "watch; the reason is in its log",
}


def main(argv: Sequence[str]) -> int:
    given = _make_parser().parse_args(argv)
    try:
        address = TcpAddress(given.host, values.port(given.port))
    except ValueError as error:
        raise ConfigError(f"--port: {error}") from error
    password = read_password(given.password_file) if given.password_file else given.password
    with _connect(address) as server:
        if password is not None:
            server.log_in(password)
        if given.command != "status":
            choice = [_CHOICES[given.command][given.choice]] if given.command in _CHOICES else []
            server.command(given.command, *choice)
        for status in server.statuses():
            print(_describe(status))
    return 0


def _make_parser() -> Parser:
    def add_options(parser: argparse.ArgumentParser) -> None:
        secret = parser.add_mutually_exclusive_group()
        parser.add_argument("--host", help="where rigserve runs (default: localhost)")
        parser.add_argument("-t", "--port", help=f"its rigctld port (default: {DEFAULT_TCP_PORT})")
        secret.add_argument("-A", "--password", help="its password")
        secret.add_argument("--password-file", type=Path, metavar="FILE", help="a file holding it")

    parser = Parser("rigserve antenna", description="Command the antennas of a running rigserve.")
    add_options(parser)
    parser.set_defaults(host="localhost", port=str(DEFAULT_TCP_PORT))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, text in _COMMANDS.items():
        # Options may also follow the command, where they must not undo those before it.
        command = commands.add_parser(name, help=text, argument_default=argparse.SUPPRESS)
        add_options(command)
        if name in _CHOICES:
            command.add_argument("choice", choices=_CHOICES[name])
    return parser


def _describe(status: AntennaStatus) -> str:
    if not status.online:
        return f"{status.name}: offline ({status.last_error or 'no answer yet'})"
    facts = [
        f"{status.frequency / 1e6:.3f} MHz" if status.frequency else "retracted",
        f"direction {status.direction.value if status.direction else 'unknown'}",
        "moving" if status.moving else "still",
        "parked" if status.parked else "",
        "following" if status.following else "not following",
        status.firmware and f"firmware {status.firmware}",
        status.last_error,
    ]
    return f"{status.name}: {', '.join(filter(None, facts))}"


class _Server:
    """A connection to the rigctld port of a running rigserve."""

    def __init__(self, sock: socket.socket, address: TcpAddress) -> None:
        self._socket = sock
        self._address = address

    def log_in(self, password: str) -> None:
        # Sent as its MD5 digest, as rigctld's clients do, so that it may contain spaces.
        digest = hashlib.md5(password.encode(errors="surrogateescape"), usedforsecurity=False)
        code, _ = self._ask("password", digest.hexdigest())
        self._check(code, {WrongPassword.code: "the password is wrong"})

    def statuses(self) -> list[AntennaStatus]:
        code, fields = self._ask("antenna_status")
        self._check(code, _CAUSES)
        try:
            return [parse_status(field) for field in fields if "name=" in field]
        except ValueError as error:
            raise Garbled(f"{self._address}: {error}") from error

    def command(self, name: str, *arguments: str) -> None:
        code, _ = self._ask(f"antenna_{name}", *arguments)
        if code == Rejected.code and name == "direction" and any(s.parked for s in self.statuses()):
            raise Rejected("the antenna is parked; `rigserve antenna resume` extends it again")
        self._check(code, _CAUSES)

    def _check(self, code: int, causes: dict[int, str]) -> None:
        if code:
            raise RigError(f"{self._address}: {causes.get(code, f'it answered RPRT -{code}')}")

    def _ask(self, *words: str) -> tuple[int, list[str]]:
        """Send a command, and return its error code and the fields of its reply.

        It asks for the one-line extended form, which does not depend on the server's separator.
        """
        self._socket.sendall(f"|\\{' '.join(words)}\n".encode())
        with self._socket.makefile("rb") as lines:
            *fields, last = lines.readline(_MAX_REPLY).decode("latin-1").strip().split("|")
        if not (report := re.fullmatch(r"RPRT -?([0-9]{1,3})", last)):
            raise Garbled(f"{self._address} does not answer as rigserve's rigctld port does")
        return int(report[1]), fields


@contextlib.contextmanager
def _connect(address: TcpAddress) -> Iterator[_Server]:
    try:
        with socket.create_connection((address.host, address.port), TIMEOUT) as sock:
            yield _Server(sock, address)
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise LinkDown(f"no answer from {address} ({cause}); is rigserve running there?") from error
