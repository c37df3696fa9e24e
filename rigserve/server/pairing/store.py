"""The shack's own key and its list of paired machines, as files in the state folder.

Each machine has a file to itself, which appears whole or not at all. So the server and any number
of `rigserve pair` commands need no lock, and a damaged file costs one pairing.
"""

import contextlib
import functools
import json
import os
import re
import ssl
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from rigserve.station.clients import PairedMachine
from rigserve_backends.errors import ConfigError
from rigserve_backends.link.tls import identity_pem, tls_context

from .certificates import Identity

FORMAT = 1
NAME = re.compile(r"\w[\w.-]{0,39}")

_CERTIFICATE = re.compile(f"{ssl.PEM_HEADER}.*{ssl.PEM_FOOTER}", re.DOTALL)


@dataclass(frozen=True)
class Contents:
    """What a store held at one moment."""

    shack_certificate: bytes | None = None
    machines: tuple[PairedMachine, ...] = ()
    faults: tuple[str, ...] = field(default=(), compare=False)
    """A line for each file that cannot be used."""


class PairingStore:
    """Reads and writes the folder `pairings`. It never sees the private key of a paired machine."""

    def __init__(self, state_dir: Path) -> None:
        self.folder = state_dir / "pairings"
        self._identity = self.folder / "shack.pem"

    def prepare(self) -> None:
        """Make the folder, for its owner alone."""
        with _explained("write in", self.folder):
            self.folder.parent.mkdir(0o700, parents=True, exist_ok=True)
            self.folder.mkdir(0o700, exist_ok=True)
            self.folder.chmod(0o700)

    def read(self) -> Contents:
        """Never raises. A machine whose file cannot be read is not paired."""
        certificate, machines, faults = None, [], []
        try:
            with _explained("read", self.folder), contextlib.suppress(FileNotFoundError):
                for name in sorted(os.listdir(self.folder)):
                    if name.startswith("paired-") and name.endswith(".json"):
                        try:
                            machines += self._read_machine(self.folder / name)
                        except ConfigError as error:
                            faults.append(str(error))
            certificate = self._read_certificate()
        except ConfigError as error:
            faults.append(str(error))
        return Contents(certificate, tuple(machines), tuple(faults))

    def server_context(self, contents: Contents) -> ssl.SSLContext:
        with _explained("use", self._identity):
            peers = [machine.certificate for machine in contents.machines]
            return tls_context(self._identity, peers, server=True)

    def establish(self, identity: Identity) -> bytes:
        """Make this the shack's identity unless it has one, and return the shack's certificate."""
        self.prepare()
        self._create(self._identity, identity_pem(*identity))
        self.server_context(Contents())  # a damaged key is better found now than from home
        return self._read_certificate() or identity.certificate

    def add(self, machine: PairedMachine) -> None:
        record = {
            "format": FORMAT,
            "name": machine.name,
            "read_only": machine.read_only,
            "paired_on": machine.paired_on,
            "certificate": ssl.DER_cert_to_PEM_cert(machine.certificate),
        }
        if not self._create(self._path(machine.name), json.dumps(record, indent=2) + "\n"):
            raise ConfigError(
                f"{machine.name} is paired already; choose another name, or first use "
                f"--revoke {machine.name}"
            )

    def remove(self, name: str) -> bool:
        """Whether there was such a machine."""
        path = self._path(name)
        with _explained("remove", path):
            try:
                path.unlink()
            except PermissionError:  # on Windows, for the instant in which the server reads it
                time.sleep(0.1)
                path.unlink()
            except FileNotFoundError:
                return False
        return True

    def _path(self, name: str) -> Path:
        if not NAME.fullmatch(name):
            raise ConfigError(
                f"{name!r:.60} is not a name of up to 40 letters, digits, `.`, `-` and `_`"
            )
        return self.folder / f"paired-{name.lower()}.json"

    def _read_certificate(self) -> bytes | None:
        with _explained("read", self._identity), contextlib.suppress(FileNotFoundError):
            found = _CERTIFICATE.search(self._identity.read_text("utf-8"))
            return _parse_certificate(found[0] if found else "")
        return None

    def _read_machine(self, path: Path) -> list[PairedMachine]:
        """Empty if it has just been revoked."""
        with _explained("read", path), contextlib.suppress(FileNotFoundError):
            match json.loads(path.read_text("utf-8")):
                case {"format": int(version)} if version > FORMAT:
                    raise ConfigError(f"{path} was written by a newer rigserve")
                case {
                    "name": str(name),
                    "read_only": bool(read_only),
                    "paired_on": str(day),
                    "certificate": str(pem),
                }:
                    # A copy under another name would outlive `--revoke`.
                    if NAME.fullmatch(name) and self._path(name) == path:
                        return [PairedMachine(name, _parse_certificate(pem), read_only, day)]
            raise ValueError
        return []

    def _create(self, path: Path, text: str) -> bool:
        """Write a file for its owner alone. False if it exists."""
        with _explained("write", path):
            handle, temporary = tempfile.mkstemp(dir=self.folder, prefix=".")
            try:
                with open(handle, "w", encoding="utf-8") as file:
                    file.write(text)
                    file.flush()
                    os.fsync(handle)
                (os.rename if sys.platform == "win32" else os.link)(temporary, path)
            except FileExistsError:
                return False
            finally:
                Path(temporary).unlink(missing_ok=True)
        return True


@functools.lru_cache(maxsize=256)  # the server reads them all every second
def _parse_certificate(pem: str) -> bytes:
    certificate = ssl.PEM_cert_to_DER_cert(pem)
    ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_verify_locations(cadata=certificate)
    return certificate


@contextlib.contextmanager
def _explained(verb: str, path: Path) -> Iterator[None]:
    try:
        yield
    except (ssl.SSLError, ValueError):
        raise ConfigError(f"{path} is damaged; restore it, or delete it and pair again") from None
    except OSError as error:
        raise ConfigError(f"cannot {verb} {path}: {error.strerror or error}") from None
