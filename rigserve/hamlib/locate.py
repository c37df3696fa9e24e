"""Where each system keeps rigctld, and how to get it."""

import glob
import os
import sys
from collections.abc import Iterator

_NAMES = ("rigctld", "rigctld-wsjtx", "rigctld-jtdx")
_USUAL_FOLDERS = {
    "win32": (
        "%ProgramFiles%/hamlib*/bin",
        "%ProgramFiles(x86)%/hamlib*/bin",
        "%SystemDrive%/WSJT/wsjtx/bin",
        "%SystemDrive%/JTDX64/*/bin",
    ),
    "darwin": (
        "/opt/homebrew/bin",
        "/usr/local/bin",
        "/opt/local/bin",
        "/Applications/wsjtx.app/Contents/MacOS",
    ),
}
_ELSEWHERE = ("/usr/local/bin", "/usr/bin")
_HOW_TO_GET = {
    "win32": "install WSJT-X, which includes it, or Hamlib from https://hamlib.github.io",
    "darwin": "install it with `brew install hamlib`, or install WSJT-X, which includes it",
    "linux": "install it with `sudo apt install libhamlib-utils` (elsewhere the package is hamlib)",
}


def how_to_get(platform: str = sys.platform) -> str:
    how = _HOW_TO_GET.get(platform, "install your system's hamlib package")
    return f"{how}, or name its rigctld with --hamlib"


def candidates(given: str | None, platform: str = sys.platform) -> list[str]:
    """The programs that may be rigctld, best first. `given` is a program, its name or a folder."""
    on_path = [folder for folder in os.get_exec_path() if os.path.isabs(folder)]
    if given is None:
        usual = [
            folder
            for pattern in _USUAL_FOLDERS.get(platform, _ELSEWHERE)
            for folder in sorted(glob.glob(os.path.expandvars(pattern)), reverse=True)
        ]
        places = [os.path.join(folder, name) for name in _NAMES for folder in (*on_path, *usual)]
    elif os.path.isdir(given):
        places = [os.path.join(given, below, name) for name in _NAMES for below in ("", "bin")]
    else:
        places = [given, *(os.path.join(f, given) for f in on_path if not os.path.dirname(given))]
    return list({os.path.realpath(path): path for path in _programs(places, platform)}.values())


def _programs(places: list[str], platform: str) -> Iterator[str]:
    for path in places:
        # Never a batch file, whose arguments Windows would hand to a shell.
        if platform == "win32" and not path.lower().endswith(".exe"):
            path += ".exe"
        if os.path.isfile(path) and os.access(path, os.X_OK):
            yield os.path.abspath(path)
