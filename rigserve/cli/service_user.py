"""Finding the state folder of a rigserve that may be a service, and working in it as its user."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from rigserve.config.state_dir import default_state_dir
from rigserve.server.pairing.store import PairingStore
from rigserve_backends.errors import ConfigError

SERVICE_FOLDERS = Path("/var/lib")
UNITS = Path("/etc/systemd/system")


def servers_state_dir() -> Path:
    """The folder that the server on this machine uses. Where that is in doubt, the user must say.

    A pairing made in another folder would look right, and be refused only when far from the shack.
    """
    own = default_state_dir()
    chosen = os.environ.get("STATE_DIRECTORY") or os.environ.get("XDG_STATE_HOME")
    folders = [] if chosen or sys.platform != "linux" else _service_folders()
    if own is not None and (not folders or _has_pairings(own)):
        folders.append(own)
    if not folders:
        raise ConfigError("this user has no home folder, so give --state-dir")
    folders = [f for f in folders if _has_pairings(f) or not _can_see_into(f)] or folders
    if len(folders) > 1:
        raise ConfigError(
            "there is more than one rigserve here, so say which is meant: "
            + " or ".join(f"--state-dir {folder}" for folder in folders)
        )
    (folder,) = folders
    if folder != own and not os.access(folder, os.W_OK):
        instead = f", or give --state-dir {own} for a rigserve that you start yourself"
        raise ConfigError(f"rigserve is a service here, so put sudo in front{instead * bool(own)}")
    return folder


def _service_folders() -> list[Path]:
    """Those that systemd has made for the units."""
    names = ("rigserve", "rigserve-*")
    found = sorted(path for name in names for path in SERVICE_FOLDERS.glob(name) if path.is_dir())
    if not found and any(UNITS.glob("rigserve*.service")):
        raise ConfigError(
            "rigserve's service has never run: start it once, or give --state-dir "
            f"({SERVICE_FOLDERS / 'rigserve'} for rigserve.service)"
        )
    return found


def _has_pairings(folder: Path) -> bool:
    """Also true of a folder in which a server has had a remote port."""
    return os.path.isdir(PairingStore(folder).folder)


def _can_see_into(folder: Path) -> bool:
    return os.access(folder, os.X_OK)


@contextlib.contextmanager
def acting_as_owner(folder: Path) -> Iterator[None]:
    """Root works as the folder's owner, so that the server can read what is written there.

    Import nothing in the block, not even a codec: that user may not be able to read root's Python.
    """
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32" and os.geteuid() == 0:
            places = (folder.absolute(), *folder.absolute().parents)
            owner = next(place for place in places if os.path.exists(place)).stat()
            if owner.st_uid != 0:
                stack.callback(os.setegid, os.getegid())
                os.setegid(owner.st_gid)
                stack.callback(os.seteuid, 0)
                os.seteuid(owner.st_uid)
        yield


def give_to_caller(handle: int) -> None:
    """Under sudo, hand an open file to the user who typed the command."""
    if sys.platform != "win32" and os.geteuid() == 0:
        with contextlib.suppress(KeyError, ValueError, OSError):
            os.fchown(handle, int(os.environ["SUDO_UID"]), int(os.environ["SUDO_GID"]))
