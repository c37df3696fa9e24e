"""A file that exists while the radio is keyed, so that a run after a hard kill knows to unkey."""

import logging
from pathlib import Path

log = logging.getLogger(__name__)


class KeyedMarker:
    """Sets and clears that file. With no path it does nothing."""

    def __init__(self, path: Path | None) -> None:
        self._path = path

    def exists(self) -> bool:
        return self._path is not None and self._path.exists()

    def set(self, keyed: bool) -> None:
        if self._path is None:
            return
        try:
            if keyed:
                self._path.touch()
            else:
                self._path.unlink(missing_ok=True)
        except OSError as error:
            log.warning("cannot update %s: %s", self._path, error.strerror)
