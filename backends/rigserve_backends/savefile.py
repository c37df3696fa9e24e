"""Saving a text file so that it appears whole or not at all."""

import errno
import os
import secrets
import shutil
import tempfile
from pathlib import Path

from .errors import ConfigError


def check_writable(path: Path) -> None:
    """Raise `ConfigError` if `save` would fail, before time is spent on gathering the text."""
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
    """Write the file. An existing one is replaced only once the new one is on the disk."""
    try:
        if _is_stream(path):
            path.write_text(text, encoding="ascii")
        else:
            _replace(Path(os.path.realpath(path)), text)
    except OSError as error:
        raise _cannot_write(path, error) from None


def _replace(target: Path, text: str) -> None:
    temporary = target.with_name(f".rigserve-{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("x", encoding="ascii") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A pipe or a device such as /dev/stdout, which must be written to and not replaced."""
    return path.exists() and not path.is_file()


def _cannot_write(path: Path, error: OSError) -> ConfigError:
    return ConfigError(f"cannot write {path}: {error.strerror or error}")
