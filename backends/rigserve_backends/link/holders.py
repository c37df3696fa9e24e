"""Finding the other programs that have a device open. Only Linux tells."""

import contextlib
import os
from dataclasses import dataclass
from pathlib import Path

PROC = Path("/proc")


@dataclass(frozen=True)
class Holder:
    """A process that has the device open."""

    pid: int
    name: str
    has_lock: bool
    """It has asked to be the only one, as another rigserve does."""

    def __str__(self) -> str:
        return f"{self.name} (process {self.pid})"


def find_holders(device: str) -> list[Holder]:
    """The other processes with `device` open. A plain user sees only that user's own."""
    if not os.path.exists(device):
        return []
    target, holders = os.path.realpath(device), []
    for process in PROC.glob("[0-9]*"):
        if int(process.name) != os.getpid():
            with contextlib.suppress(OSError):  # it has ended, or is somebody else's
                if holder := _as_holder(process, target):
                    holders.append(holder)
    return sorted(holders, key=lambda holder: holder.pid)


def _as_holder(process: Path, target: str) -> Holder | None:
    files = {}
    for descriptor in os.listdir(process / "fd"):
        with contextlib.suppress(OSError):
            files[descriptor] = os.readlink(f"{process}/fd/{descriptor}")
    descriptors = [descriptor for descriptor, file in files.items() if file == target]
    # Whoever made a pty, such as a simulator or socat, holds this end only to keep it alive.
    made_it = target.startswith("/dev/pts/") and any(f.endswith("/ptmx") for f in files.values())
    if not descriptors or made_it:
        return None
    name = (process / "comm").read_text(errors="replace").strip()
    has_lock = any("FLOCK" in (process / "fdinfo" / fd).read_text() for fd in descriptors)
    return Holder(int(process.name), "".join(filter(str.isprintable, name)), has_lock)
