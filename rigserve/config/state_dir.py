"""The folder in which rigserve keeps what must outlast it, and the markers' places in it."""

import hashlib
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote, unquote

from rigserve_backends.errors import ConfigError, RigError
from rigserve_backends.link.address import DeviceAddress, parse_address

from . import values
from .port_identity import port_identity
from .schema import RadioConfig

_PREFIX = "keyed-"
_MAX_NAME = 200


def parse_folder(text: str) -> Path:
    """With `~` expanded, since no shell has seen a station file."""
    path = Path(os.path.expanduser(values.path(text)))
    try:
        usable = b"\0" not in os.fsencode(path)
    except UnicodeError:
        usable = False
    if not usable:
        raise ConfigError("it holds a character that this system's file names cannot have")
    return path


def default_state_dir() -> Path | None:
    """systemd's folder, else the platform's usual one. None for a user who has no home."""
    if systemds := _from_environment("STATE_DIRECTORY"):
        return systemds
    if sys.platform == "win32":
        variable, usual = "LOCALAPPDATA", "~/AppData/Local"
    elif sys.platform == "darwin":
        variable, usual = "XDG_STATE_HOME", "~/Library/Application Support"
    else:
        variable, usual = "XDG_STATE_HOME", "~/.local/state"
    parent = _from_environment(variable) or Path(os.path.expanduser(usual))
    return parent / "rigserve" if parent.is_absolute() else None


def _from_environment(variable: str) -> Path | None:
    path = Path(os.environ.get(variable, "").partition(os.pathsep)[0])
    return path if path.is_absolute() else None


def with_markers(radios: Sequence[RadioConfig], chosen: Path | None) -> tuple[RadioConfig, ...]:
    """The radios, each with the path of its `KeyedMarker`. `chosen` is from `--state-dir`."""
    return tuple(
        replace(r, settings=replace(r.settings, keyed_marker=_marker(r, radios, chosen)))
        for r in radios
    )


def _marker(radio: RadioConfig, station: Sequence[RadioConfig], chosen: Path | None) -> Path | None:
    """A marker is named for the radio's port, since two rigserves may use one name for two radios.

    The name is added where radios share a port. A simulator ends with its process, and needs none.
    """
    if runtime := _from_environment("RUNTIME_DIRECTORY"):
        # A unit without StateDirectory can write nowhere else, and has the folder to itself.
        by_name = runtime / f"{_PREFIX}{radio.name}"
        if os.path.exists(by_name) or not (chosen or _from_environment("STATE_DIRECTORY")):
            return by_name
    folder, port = chosen or default_state_dir(), _port(radio)
    if folder is None or port is None:
        return None
    sharing = sum(_same_port(port, other) for other in map(_port, station) if other)
    suffix = f"+{quote(radio.name)}" if sharing > 1 else ""
    return _existing_marker(folder, port, suffix) or folder / f"{_PREFIX}{_spell(port)}{suffix}"


def _port(radio: RadioConfig) -> str | None:
    if radio.simulate:
        return None
    port = radio.device or (radio.ptt.device if radio.ptt else None)
    if port is None and radio.hamlib is not None:
        port = radio.hamlib.flags.get("ptt-file") or f"hamlib{radio.hamlib.model}"
    if port and "/" in port and isinstance(parse_address(port), DeviceAddress):
        return os.path.abspath(port) if os.name == "posix" else port
    return port


def _spell(port: str) -> str:
    """As part of a file name. Links are not followed: an adapter may come back as another tty."""
    raw = os.fsencode(port)
    spelt = quote(raw, safe="")
    return spelt if len(spelt) <= _MAX_NAME else hashlib.sha256(raw).hexdigest()


def _existing_marker(folder: Path, port: str, suffix: str) -> Path | None:
    """A marker for this port under any of its names."""
    try:
        names = sorted(name for name in os.listdir(folder) if name.startswith(_PREFIX))
    except OSError:
        return None
    for name in names:
        spelt, plus, radio = name.removeprefix(_PREFIX).partition("+")
        if suffix in ("", plus + radio) and _same_port(port, unquote(spelt)):
            return folder / name
    return None


def _same_port(one: str, other: str) -> bool:
    try:
        first, second = (port_identity(p.replace("localhost:", "127.0.0.1:")) for p in (one, other))
    except (RigError, ValueError):  # a stray file's name
        return False
    return first == second
