"""Where the log goes, and what a line looks like."""

import contextlib
import logging
import os
import queue
import re
import sys
import threading
import time
from collections.abc import Iterator

from rigserve_backends.link.link import TRACE

MAX_WAITING = 10_000
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_SYSLOG_PRIORITY = {logging.CRITICAL: 2, logging.ERROR: 3, logging.WARNING: 4, logging.INFO: 6}


def printable(text: str) -> str:
    """Escape control characters, so that text stays on one line and cannot steer a terminal."""
    return _UNPRINTABLE.sub(lambda found: repr(found[0])[1:-1], text)


def _goes_to_journal() -> bool:
    try:
        status = os.fstat(sys.stderr.fileno())
    except (OSError, ValueError, AttributeError):
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{status.st_dev}:{status.st_ino}"


def print_fatal(text: str) -> None:
    """Say on stderr why the process ends. The journal is told that this is an error."""
    prefix = f"<{_SYSLOG_PRIORITY[logging.ERROR]}>" if _goes_to_journal() else ""
    for line in text.rstrip("\n").split("\n"):
        print(f"{prefix}rigserve: {printable(line)}", file=sys.stderr)


class _Formatter(logging.Formatter):
    """Formats a record as printable lines, with its priority if they go to the journal."""

    def __init__(self, time_stamps: bool) -> None:
        super().__init__()
        self._time_stamps = time_stamps
        self._journal = _goes_to_journal()

    def format(self, record: logging.LogRecord) -> str:
        lines = [printable(record.getMessage())]
        if record.exc_info:
            lines += map(printable, self.formatException(record.exc_info).split("\n"))
        if self._time_stamps:
            second = time.strftime("%Y-%m-%dT%H:%M:%S", time.localtime(record.created))
            lines[0] = f"{second}.{int(record.created % 1 * 1e6):06d} {lines[0]}"
        prefix = f"<{_SYSLOG_PRIORITY.get(record.levelno, 7)}>" if self._journal else ""
        return "".join(f"{prefix}{line}\n" for line in lines)


class _Handler(logging.Handler):
    """Writes to stderr from a thread, so that a full pipe or paused console delays no unkey."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._writer = threading.Thread(target=self._write, daemon=True)
        self._writer.start()

    def emit(self, record: logging.LogRecord) -> None:
        if self._lines.qsize() < MAX_WAITING:
            self._lines.put(self.format(record))

    def _write(self) -> None:
        while (line := self._lines.get()) is not None:
            # Not through sys.stderr, whose lock a blocked thread would hold at exit.
            with contextlib.suppress(OSError):
                data = line.encode(errors="backslashreplace")
                while data:
                    data = data[os.write(2, data) :]

    def finish(self) -> None:
        self._lines.put(None)
        self._writer.join(timeout=2)


@contextlib.contextmanager
def logging_to_stderr(verbose: int = 0, time_stamps: bool = False) -> Iterator[None]:
    level = TRACE if verbose >= 4 else logging.DEBUG if verbose else logging.INFO
    loggers = [logging.getLogger(name) for name in ("rigserve", "rigserve_backends")]
    for logger in loggers:
        logger.setLevel(level)
    handler = _Handler()
    handler.setFormatter(_Formatter(time_stamps or level == TRACE))
    logging.getLogger().addHandler(handler)
    try:
        yield
    finally:
        logging.getLogger().removeHandler(handler)
        handler.finish()
        for logger in loggers:
            logger.setLevel(logging.NOTSET)
