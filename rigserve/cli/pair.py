"""`rigserve pair`: let another machine in at `--remote-port`, list those let in, or revoke one."""

import argparse
import contextlib
import os
import shlex
import sys
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from rigserve.config.flags import Parser
from rigserve.config.raw import Diagnostics
from rigserve.config.state_dir import parse_folder
from rigserve.config.station_file import read_station_file
from rigserve.server.pairing.certificates import make_identity
from rigserve.server.pairing.store import PairingStore
from rigserve.station.clients import PairedMachine
from rigserve_backends.errors import ConfigError
from rigserve_backends.link.address import parse_host_port
from rigserve_backends.link.pairing_file import (
    DEFAULT_REMOTE_PORT,
    Pairing,
    format_pairing,
    read_pairing,
)

from .service_user import acting_as_owner, give_to_caller, servers_state_dir

STDOUT = Path("-")


def main(argv: Sequence[str]) -> int:
    parser = _make_parser()
    arguments = parser.parse_args(argv)
    if arguments.name is None:
        if arguments.address or arguments.output or arguments.read_only:
            parser.error("--address, -o and --read-only are for a new pairing, which needs a NAME")
    elif arguments.address is None:
        parser.error("give --address HOST:PORT, at which the other machine can reach this one")
    store = PairingStore(_state_dir(arguments))
    if arguments.list:
        _list(store)
    elif arguments.revoke is not None:
        _revoke(store, arguments.revoke)
    else:
        _pair(store, arguments)
    return 0


def _make_parser() -> Parser:
    parser = Parser(
        "rigserve pair",
        description="Run at the shack, to let another machine use its radios through "
        "--remote-port. A running rigserve follows every change within a second or two.",
    )
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("name", nargs="?", metavar="NAME", help="what to call the other machine, such as laptop")
    add("--list", action="store_true", help="list the paired machines")
    add("--revoke", metavar="NAME", help="drop that machine, unkey it, and never admit it again")
    add = parser.add_argument
    add(
        "--address",
        metavar="HOST:PORT",
        help=f"where the other machine finds this one (default port: {DEFAULT_REMOTE_PORT})",
    )
    add(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        help="the file to take to the other machine, or - to print it (default: NAME.pairing)",
    )
    add("--read-only", action="store_true", help="let it watch, but not change anything")
    add("--state-dir", metavar="DIR", help="the server's --state-dir, if it is given one")
    add("--config", metavar="FILE", type=Path, help="take that folder from this station file")
    return parser


def _state_dir(arguments: argparse.Namespace) -> Path:
    chosen: Path | None = None
    if arguments.state_dir is not None:
        try:
            chosen = parse_folder(arguments.state_dir)
        except (ValueError, ConfigError) as error:
            raise ConfigError(f"--state-dir: {error}") from None
    elif arguments.config is not None:
        raw = read_station_file(arguments.config)
        section = raw.station[0]
        chosen = section.read(Diagnostics()).get("state_dir")
        if chosen is None and "state_dir" in section.texts:
            section.read(raw.diagnostics)
        raw.diagnostics.raise_mistakes()
    return chosen or servers_state_dir()


def _pair(store: PairingStore, arguments: argparse.Namespace) -> None:
    name: str = arguments.name
    address = parse_host_port(arguments.address, DEFAULT_REMOTE_PORT)
    if address.host in ("0.0.0.0", "::"):
        raise ConfigError("--address: give the name or address that the other machine must call")
    output: Path = arguments.output or Path(f"{name}.pairing")
    home, shack = make_identity(server=False), make_identity(server=True)
    with acting_as_owner(store.folder):
        shack_certificate = store.establish(shack)
        store.add(PairedMachine(name, home.certificate, arguments.read_only, str(date.today())))
    try:
        _deliver(Pairing(name, address, *home, shack_certificate), output)
    except BaseException:
        with acting_as_owner(store.folder):
            store.remove(name)
        raise
    file = "FILE" if output == STDOUT else shlex.quote(output.name)
    print(
        f"{name} is paired{', to watch only' * arguments.read_only}, in {store.folder.parent}.",
        f"Here, add to rigserve's flags:  --remote-port {address.port}",
        f"On {name}, run:  rigserve --remote {file}",
        f"{'The text above' if output == STDOUT else output} is as secret as a password. "
        "Move it there, and keep no copy here.",
        sep="\n",
        file=sys.stderr if output == STDOUT else sys.stdout,
    )


def _deliver(pairing: Pairing, output: Path) -> None:
    text = format_pairing(pairing)
    if output == STDOUT:
        print(text, end="", flush=True)
        return
    try:
        if _is_superseded(output, pairing):
            output.unlink()
        handle = os.open(output, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        try:
            with open(handle, "w", encoding="utf-8") as file:
                give_to_caller(handle)
                file.write(text)
        except OSError:
            output.unlink()
            raise
    except FileExistsError:
        raise ConfigError(f"{output} exists; delete it, or name another file with -o") from None
    except OSError as error:
        raise ConfigError(f"cannot write {output}: {error.strerror or error}") from None


def _is_superseded(path: Path, new: Pairing) -> bool:
    """Whether the file holds this shack's earlier pairing of that name, which is revoked."""
    with contextlib.suppress(ConfigError):
        if path.is_file():
            old = read_pairing(path)
            return (old.name, old.shack_certificate) == (new.name, new.shack_certificate)
    return False


def _list(store: PairingStore) -> None:
    with acting_as_owner(store.folder):
        contents = store.read()
    if contents.machines:
        print(f"Paired in {store.folder.parent}:")
    elif not contents.faults:
        print(f"No machine is paired in {store.folder.parent}.")
    width = max((len(machine.name) for machine in contents.machines), default=0)
    for machine in contents.machines:
        rights = "read-only" if machine.read_only else "control"
        print(f"{machine.name:<{width}}  {rights:<9}  since {machine.paired_on}")
    if contents.faults:
        raise ConfigError("\n".join(contents.faults))


def _revoke(store: PairingStore, name: str) -> None:
    with acting_as_owner(store.folder):
        if not store.remove(name):
            names = ", ".join(machine.name for machine in store.read().machines) or "none"
            raise ConfigError(f"{name} is not paired in {store.folder.parent} (paired: {names})")
    print(f"{name} is revoked in {store.folder.parent}. A running rigserve drops it now.")
