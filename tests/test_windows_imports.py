"""Every module loads when our code is told that it is on Windows, and denied what Windows lacks.

Other packages are left alone: here they take their POSIX paths.
"""

import subprocess
import sys

AS_ON_WINDOWS = """
import builtins, importlib, pkgutil, sys

POSIX_ONLY = {"termios", "fcntl", "tty", "pty", "resource", "pwd", "grp", "syslog", "posix"}
real_import = builtins.__import__

class Sys:
    platform = "win32"
    def __getattr__(self, name):
        return getattr(sys, name)

def windows_import(name, globals=None, locals=None, fromlist=(), level=0):
    if level == 0 and (globals or {}).get("__name__", "").startswith("rigserve"):
        if name in POSIX_ONLY:
            raise ModuleNotFoundError(f"Windows has no {name}, for {globals['__name__']}")
        if name == "sys":
            return Sys()
    return real_import(name, globals, locals, fromlist, level)

builtins.__import__ = windows_import
for package in map(importlib.import_module, sys.argv[1:]):
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        if not module.name.endswith("__main__"):
            print(importlib.import_module(module.name).__name__)
"""


def load(*packages, cwd=None):
    command = [sys.executable, "-c", AS_ON_WINDOWS, *packages]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd)


def test_every_module_loads():
    result = load("rigserve", "rigserve_backends")
    assert result.returncode == 0, result.stderr
    assert {"rigserve.cat.pty", "rigserve_backends.link.serial_port"} <= set(result.stdout.split())


def test_a_module_that_needs_posix_would_be_caught(tmp_path):
    package = tmp_path / "rigserve_sample"
    package.mkdir()
    (package / "a.py").write_text("import sys\nif sys.platform != 'win32':\n    import tty\n")
    (package / "b.py").write_text("from fcntl import ioctl\n")
    result = load(package.name, cwd=tmp_path)
    assert result.stdout.split() == ["rigserve_sample.a"]
    assert "Windows has no fcntl, for rigserve_sample.b" in result.stderr
