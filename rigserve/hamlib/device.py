"""Saying why a serial port is of no use, which rigctld would bury in its trace."""

import contextlib
import errno
import os
import sys
from pathlib import Path

from rigserve_backends.link.holders import PROC, Holder, find_holders
from rigserve_backends.link.serial_port import explain_failure, in_use

from . import keeper


def check_device(device: str | None) -> list[Holder]:
    """Raise as opening it would, but without opening it, which would raise its lines.

    Gives the other programs that have it open and do not mind company.
    """
    if device is None or sys.platform == "win32" or "/" not in device:
        return []
    for number, is_wrong in (
        (errno.ENOENT, not os.path.exists(device)),
        (errno.EISDIR, not Path(device).is_char_device()),
        (errno.EACCES, not os.access(device, os.R_OK | os.W_OK)),
    ):
        if is_wrong:
            raise explain_failure(device, OSError(number, os.strerror(number)))
    holders = find_holders(device)
    if any(holder.has_lock or _is_kept(holder) for holder in holders):
        raise in_use(device, holders)
    return holders


def _is_kept(holder: Holder) -> bool:
    """Whether it is the rigctld of another rigserve."""
    with contextlib.suppress(OSError):
        parent = (PROC / f"{holder.pid}/stat").read_bytes().rpartition(b")")[2].split()[1]
        script = os.path.join(*Path(keeper.__file__).parts[-3:])
        return os.fsencode(script) in (PROC / parent.decode() / "cmdline").read_bytes()
    return False
