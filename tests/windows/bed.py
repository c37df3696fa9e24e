"""conda-forge's CPython for Windows, under Debian's Wine.

`python -m tests.windows.bed ARGUMENTS` runs that Python on this checkout. It is installed on first
use, in `.venv/windows`. Wine is not Windows: its sockets and its timing are Linux's. But it runs
what Linux never does: the Win32 serial port, trio's IOCP loop, file locks and the console handler.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
HOME = CHECKOUT / ".venv/windows"
PYTHON = HOME / "python"
WINDOWS_PYTHON = ("wine", PYTHON / "python.exe")

PYTHON_VERSION = "3.11"
DEBIAN_PACKAGES = "wine wine64 gcc-mingw-w64-x86-64-win32"
COMPILER = "x86_64-w64-mingw32-gcc"
ONLY_ON_WINDOWS = ("cffi", "colorama")
"""pip judges a requirement's conditions by the system that it runs on, and so leaves these out."""
FOR_TESTS = (
    "pytest",
    "pytest-trio",
    "pytest-timeout",
    "pytest-xdist",
    "hypothesis",
    "cryptography",
)

RANDOM_BYTES = """
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL ProcessPrng(PBYTE data, SIZE_T size) { return RtlGenRandom(data, size); }
"""

ENVIRONMENT = {
    "HOME": str(HOME),
    "WINEPREFIX": str(HOME / "wine"),
    "WINEDEBUG": "-all",
    "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",  # no downloads, no desktop entries
    "PYTHONPATH": f"Z:{CHECKOUT};Z:{CHECKOUT / 'backends'}",
    "PYTHONPYCACHEPREFIX": "C:/pycache",
}


def prepare():
    """Build whatever is missing or out of date, and start Wine's server."""
    if not all(map(shutil.which, ("wine", COMPILER, "micromamba"))):
        raise SystemExit(f"this needs amd64, micromamba, and: apt install {DEBIAN_PACKAGES}")
    if not (PYTHON / "conda-meta").exists():
        _install_python()
    if not (PYTHON / "bcryptprimitives.dll").exists():
        _build_random_bytes()
    _install_requirements()
    shutil.copy(Path(__file__).with_name("wine_gaps.py"), PYTHON / "Lib/sitecustomize.py")
    if not (HOME / "wine/system.reg").exists():
        _set_up_wine()
    # Started apart, or it would hold the first program's pipes open and write into them.
    _quietly("wineserver", "--persistent=20")


def plug_in(com_port, device):
    """Make a Linux device, such as a pty, appear as that COM port."""
    link = HOME / "wine/dosdevices" / com_port.lower()
    link.unlink(missing_ok=True)
    link.symlink_to(device)


def _quietly(*command):
    nowhere = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return subprocess.run(command, env=os.environ | ENVIRONMENT, **nowhere)


def _set_up_wine():
    (HOME / "wine").mkdir(exist_ok=True)
    _quietly("wine", "wineboot", "--init").check_returncode()
    without_a_display = (r"HKCU\Software\Wine\Drivers", "/v", "Graphics", "/d", "null", "/f")
    _quietly("wine", "reg", "add", *without_a_display).check_returncode()
    # That setting counts from Wine's next start. Until then, no program can make a window.
    _quietly("wineserver", "--wait").check_returncode()


def _install_python():
    shutil.rmtree(PYTHON, ignore_errors=True)
    create = ("micromamba", "create", "--quiet", "--yes", "--always-copy", "--prefix", PYTHON)
    source = ("--platform", "win-64", "--override-channels", "--channel", "conda-forge")
    subprocess.run([*create, *source, f"python={PYTHON_VERSION}"], check=True)


def _build_random_bytes():
    """Extensions written in Rust need this DLL, which Wine 8 lacks."""
    (PYTHON / "bcryptprimitives.c").write_text(RANDOM_BYTES)
    command = [COMPILER, "-shared", "bcryptprimitives.c", "-o", "bcryptprimitives.dll"]
    subprocess.run(command, cwd=PYTHON, check=True)


def _install_requirements():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    wanted = [*project["dependencies"], *ONLY_ON_WINDOWS, *FOR_TESTS]
    packages = PYTHON / "Lib/site-packages"
    record = packages / "requirements.txt"
    if not record.exists() or record.read_text().splitlines() != wanted:
        shutil.rmtree(packages, ignore_errors=True)
        pip = (sys.executable, "-m", "pip", "install", "--quiet", "--no-compile")
        wheels = (
            "--platform=win_amd64",
            f"--python-version={PYTHON_VERSION}",
            "--only-binary=:all:",
        )
        subprocess.run([*pip, *wheels, "--target", packages, *wanted], check=True)
        record.write_text("\n".join(wanted))


def main():
    prepare()
    # Through a pipe: under Wine, Python does not start if a standard stream is a plain file.
    with subprocess.Popen(
        [*WINDOWS_PYTHON, *sys.argv[1:]],
        env=os.environ | ENVIRONMENT,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as python:
        while output := python.stdout.read1():
            sys.stdout.buffer.write(output)
            sys.stdout.flush()
    return python.returncode


if __name__ == "__main__":
    sys.exit(main())
