"""A file that exists while the radio is keyed, so that a run after a hard kill knows to unkey.

Its writer keeps it locked, and the system frees the lock when the writer dies. So a second
rigserve can tell a marker that was left behind from one whose over is still being looked after.
"""

import functools
import logging
import os
import sys
from pathlib import Path

log = logging.getLogger(__name__)


class KeyedMarker:
    """Sets and clears that file. With no path it does nothing, and no fault of it stops a key."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._held: int | None = None

    def exists(self) -> bool:
        """Whether a run that has ended left the marker, however long ago."""
        if self._path is None:
            return False
        try:
            descriptor = _open_locked(self._path, os.O_RDONLY)
        except OSError:
            return os.path.exists(self._path)
        if descriptor is not None:
            os.close(descriptor)
        return descriptor is not None

    def prepare(self) -> None:
        """Make the folder, so that a fault in it is told at the start and not at the first key."""
        if self._path is not None:
            try:
                self._path.parent.mkdir(0o700, parents=True, exist_ok=True)
                trial = self._path.with_name(f"trial-{os.getpid()}")
                trial.touch()
                trial.unlink()
            except OSError as error:
                _warn(self._path.parent, error.strerror)

    def set(self, keyed: bool) -> None:
        if self._path is None:
            return
        try:
            if keyed:
                self._create(self._path)
            else:
                self._remove(self._path)
        except OSError as error:
            _warn(self._path.parent, error.strerror)

    def _create(self, path: Path) -> None:
        if self._held is None:
            try:
                self._held = _open_locked(path, os.O_RDWR | os.O_CREAT)
            except FileNotFoundError:
                path.parent.mkdir(0o700, parents=True, exist_ok=True)
                self._held = _open_locked(path, os.O_RDWR | os.O_CREAT)

    def _remove(self, path: Path) -> None:
        if self._held is not None:
            held, self._held = self._held, None
            os.close(held)  # first, since Windows removes no open file
        if self.exists():
            path.unlink(missing_ok=True)


@functools.cache  # so that each fault is told once
def _warn(folder: Path, reason: str | None) -> None:
    log.warning(
        "cannot write in %s: %s. If rigserve is killed during an over, its next start "
        "will not know to unkey; --state-dir chooses another folder",
        folder,
        reason,
    )


def _open_locked(path: Path, flags: int) -> int | None:
    """A descriptor that holds the file's lock, or None if another does."""
    descriptor = os.open(path, flags, 0o644)
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error is from a file system without locks: there every marker is left behind.
        if isinstance(error, BlockingIOError) or sys.platform == "win32":
            os.close(descriptor)
            return None
    return descriptor
