"""What the tool puts out: a progress bar, and files that appear whole or not at all."""

import errno
import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TypeVar

import trio

from rigserve_backends.errors import ConfigError

T = TypeVar("T")

_BAR_WIDTH = 30


def progress(label: str, steps: Sequence[T]) -> Iterator[T]:
    """Show a bar on standard error: redrawn on a terminal, and a line for each tenth in a log."""
    started, shown, terminal = trio.current_time(), 0, sys.stderr.isatty()
    for done, step in enumerate(steps, 1):
        yield step
        tenths = 10 * done // len(steps)
        if terminal or tenths > shown:
            shown = tenths
            bar = "#" * (_BAR_WIDTH * done // len(steps))
            left = round((trio.current_time() - started) / done * (len(steps) - done))
            print(
                f"{label} [{bar:.<{_BAR_WIDTH}}] {done}/{len(steps)}, "
                f"{left // 60:2}:{left % 60:02} left",
                end="\r" if terminal and done < len(steps) else "\n",
                file=sys.stderr,
                flush=True,
            )


def check_writable(path: Path) -> None:
    """Fail now rather than after a quarter of an hour of reading."""
    try:
        if path.is_dir():
            raise OSError(errno.EISDIR, "it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
        if not _is_stream(path):
            tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()
    except OSError as error:
        raise _cannot_write(path, error) from None


def save(path: Path, text: str) -> None:
    """An existing file is replaced only once the new one is whole and on the disk."""
    try:
        if _is_stream(path):
            path.write_text(text, encoding="ascii")
        else:
            _replace(Path(os.path.realpath(path)), text)
    except OSError as error:
        raise _cannot_write(path, error) from None


def _replace(target: Path, text: str) -> None:
    raw = target.with_name(f".rigserve-{secrets.token_hex(4)}.tmp")
    try:
        with raw.open("x", encoding="ascii") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, raw)
        os.replace(raw, target)
    finally:
        raw.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A pipe or a device such as /dev/stdout, which must be written to and not replaced."""
    return path.exists() and not path.is_file()


def _cannot_write(path: Path, error: OSError) -> ConfigError:
    return ConfigError(f"cannot write {path}: {error.strerror or error}")
