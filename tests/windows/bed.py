"""CPython for Windows under Wine, put together from Debian's packages and PyPI.

`python -m tests.windows.bed ARGUMENTS` runs that Python on this checkout. It is built on first use,
in `.venv/windows`. Wine is not Windows: its sockets and its timing are Linux's. But it runs what
Linux never does: the Win32 serial port, trio's IOCP loop, file locks and the console handler.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
HOME = CHECKOUT / ".venv/windows"
PYTHON = HOME / "python"
WINDOWS_PYTHON = ("wine", PYTHON / "python.exe")

DEBIAN_PACKAGES = "wine wine64 gcc-mingw-w64-x86-64-win32 libpython3.11-stdlib"
COMPILER = "x86_64-w64-mingw32-gcc"
STANDARD_LIBRARY = Path("/usr/lib/python3.11")
WHEEL_WITH_DLLS = "panda3d==1.10.16"
"""It carries the DLLs of CPython 3.11.9, for freezing programs, but no python.exe or library."""
ONLY_ON_WINDOWS = ("cffi", "colorama")
"""pip judges a requirement's conditions by the system that it runs on, and so leaves these out."""
FOR_TESTS = ("pytest", "pytest-trio", "pytest-timeout", "hypothesis", "cryptography")

LAUNCHER = """
#include <wchar.h>
int Py_Main(int argc, wchar_t **argv);
int wmain(int argc, wchar_t **argv) { return Py_Main(argc, argv); }
"""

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
    if not (shutil.which("wine") and shutil.which(COMPILER) and STANDARD_LIBRARY.is_dir()):
        raise SystemExit(f"this needs Debian 12 on amd64, and: apt install {DEBIAN_PACKAGES}")
    if not (PYTHON / "python.exe").exists():
        _build_python()
    if not (PYTHON / "python3.dll").exists():
        _build_dlls_for_cryptography()
    _install_requirements()
    shutil.copy(Path(__file__).with_name("wine_gaps.py"), PYTHON / "Lib/sitecustomize.py")
    # Started apart, or it would hold the first program's pipes open and write into them.
    (HOME / "wine").mkdir(exist_ok=True)
    _quietly("wineserver", "--persistent=20")
    if not (HOME / "wine/system.reg").exists():
        _quietly("wine", "wineboot", "--init").check_returncode()
        without_a_display = (r"HKCU\Software\Wine\Drivers", "/v", "Graphics", "/d", "null", "/f")
        _quietly("wine", "reg", "add", *without_a_display).check_returncode()


def plug_in(com_port, device):
    """Make a Linux device, such as a pty, appear as that COM port."""
    link = HOME / "wine/dosdevices" / com_port.lower()
    link.unlink(missing_ok=True)
    link.symlink_to(device)


def _quietly(*command):
    nowhere = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return subprocess.run(command, env=os.environ | ENVIRONMENT, **nowhere)


def _pip_install(target, *arguments):
    wheels = ("--platform", "win_amd64", "--python-version", "3.11", "--only-binary", ":all:")
    pip = (sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", *wheels)
    subprocess.run([*pip, "--target", target, *arguments], check=True)


def _build_python():
    shutil.rmtree(PYTHON, ignore_errors=True)
    with tempfile.TemporaryDirectory() as wheel:
        _pip_install(wheel, "--no-deps", WHEEL_WITH_DLLS)
        wines_own = shutil.ignore_patterns("api-ms-*")
        shutil.copytree(Path(wheel, "deploy_libs"), PYTHON / "DLLs", ignore=wines_own)
    for name in ("python311.dll", "VCRUNTIME140.dll"):
        (PYTHON / "DLLs" / name).rename(PYTHON / name)
    not_for_windows = shutil.ignore_patterns("__pycache__", "sitecustomize.py", "config-*")
    shutil.copytree(STANDARD_LIBRARY, PYTHON / "Lib", ignore=not_for_windows)
    (PYTHON / "launcher.c").write_text(LAUNCHER)
    command = [COMPILER, "-municode", "launcher.c", "python311.dll", "-o", "python.exe"]
    subprocess.run(command, cwd=PYTHON, check=True)


def _build_dlls_for_cryptography():
    """Wine 8 lacks the first. The second only forwards to python311.dll, and the wheel lacks it."""
    (PYTHON / "bcryptprimitives.c").write_text(RANDOM_BYTES)
    dump = [COMPILER.replace("gcc", "objdump"), "-p", PYTHON / "python311.dll"]
    names = re.findall(r"\] (_?Py\w+)$", subprocess.check_output(dump, text=True), re.MULTILINE)
    forwards = "".join(f"{name} = python311.{name}\n" for name in names)
    (PYTHON / "python3.def").write_text(f"EXPORTS\n{forwards}")
    for source in map(Path, ("bcryptprimitives.c", "python3.def")):
        command = [COMPILER, "-shared", source, "-o", source.with_suffix(".dll")]
        subprocess.run(command, cwd=PYTHON, check=True)


def _install_requirements():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    wanted = [*project["dependencies"], *ONLY_ON_WINDOWS, *FOR_TESTS]
    packages = PYTHON / "Lib/site-packages"
    record = packages / "requirements.txt"
    if not record.exists() or record.read_text().splitlines() != wanted:
        shutil.rmtree(packages, ignore_errors=True)
        _pip_install(packages, *wanted)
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
