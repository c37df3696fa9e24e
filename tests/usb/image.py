"""Builds what the guest boots from, out of Debian's packages and PyPI. Downloads are cached."""

import fnmatch
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "rigserve-tests", "usb")
GUEST_PYTHON = "/usr/bin/python3"
"""The guest runs the host's own, since it sees the host's /usr."""

PROGRAMS = {
    "qemu-system-x86_64": "qemu-system-x86",
    GUEST_PYTHON: "python3",
    "/usr/bin/setpriv": "util-linux",
    "apt-get": "apt",
}
BOOT_MODULES = (  # each after those that it needs
    *("virtio_ring", "virtio", "virtio_pci_modern_dev", "virtio_pci_legacy_dev", "virtio_pci"),
    *("virtio_console", "netfs", "fscache", "9pnet", "9pnet_virtio", "9p"),
    *("usb-common", "usbcore", "xhci-hcd", "xhci-pci", "usbserial", "ftdi_sio"),
    *("configfs", "udc-core", "dummy_hcd", "libcomposite", "u_serial", "usb_f_serial"),
)
MODULES = (*BOOT_MODULES, "g_serial")


def build(folder):
    """Put `vmlinuz`, `initrd` and the shared folder `bed` in `folder`."""
    if missing := [package for program, package in PROGRAMS.items() if not shutil.which(program)]:
        _cannot(f"it needs Debian 12 on amd64, and `apt-get install {' '.join(missing)}`")
    boot = _cached("boot", MODULES, _fetch_boot_files)
    shutil.copy(boot / "vmlinuz", folder)
    _make_initrd(boot, folder)
    _make_share(folder / "bed")


def _cannot(reason):
    pytest.exit(f"cannot build the USB test bed: {reason}", returncode=1)


def _run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, **options)
    if result.returncode:
        _cannot(f"`{' '.join(result.args)}` said:\n{result.stderr.decode(errors='replace')}")
    return result.stdout


def _cached(name, contents, fill):
    """A folder that `fill` has filled, now or in an earlier run with the same `contents`."""
    folder = CACHE / f"{name}-{hashlib.sha256(repr(contents).encode()).hexdigest()[:10]}"
    if not folder.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            unfinished = Path(scratch, name)
            unfinished.mkdir()
            fill(unfinished)
            unfinished.rename(folder)
    return folder


def _fetch_boot_files(folder):
    if os.geteuid() == 0:
        _run("apt-get", "update")
    depends = _run("apt-cache", "depends", "linux-image-amd64", env={**os.environ, "LC_ALL": "C"})
    kernel = re.search(r"Depends: (linux-image-\S+)", depends.decode())
    if kernel is None:
        _cannot("apt knows no linux-image-amd64; run `apt-get update`")
    modules = {f"*/{module}.ko": f"{module}.ko" for module in MODULES}
    _extract(kernel[1], {"./boot/vmlinuz-*": "vmlinuz", **modules}, folder)
    _extract("busybox-static", {"*/bin/busybox": "busybox"}, folder)
    (folder / "busybox").chmod(0o755)


def _extract(package, wanted, folder):
    """Take files out of a package without installing it. `wanted` maps patterns to new names."""
    with tempfile.TemporaryDirectory() as downloads:
        _run("apt-get", "download", package, cwd=downloads)
        command = ["dpkg-deb", "--fsys-tarfile", *Path(downloads).glob("*.deb")]
        with (
            subprocess.Popen(command, stdout=subprocess.PIPE) as unpacking,
            tarfile.open(fileobj=unpacking.stdout, mode="r|") as archive,
        ):
            for member in archive:
                for pattern, name in wanted.items():
                    if member.isfile() and fnmatch.fnmatch(member.name, pattern):
                        (folder / name).write_bytes(archive.extractfile(member).read())
    if absent := [name for name in wanted.values() if not (folder / name).exists()]:
        _cannot(f"{package} has no {', '.join(absent)}; the bed is made for Debian 12")


def _make_initrd(boot, folder):
    root = folder / "root"
    shutil.copytree(boot, root / "modules", ignore=shutil.ignore_patterns("vmlinuz", "busybox"))
    (root / "modules/order").write_text("\n".join(BOOT_MODULES))
    shutil.copy(boot / "busybox", root)
    shutil.copy(Path(__file__).with_name("init.sh"), root / "init")
    _run("chmod", "-R", "a+rx", root)
    names = "\n".join([".", *(str(path.relative_to(root)) for path in sorted(root.rglob("*")))])
    archive = _run(boot / "busybox", "cpio", "-o", "-H", "newc", input=names.encode(), cwd=root)
    (folder / "initrd").write_bytes(archive)


def _make_share(share):
    needs = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]["dependencies"]

    def install(folder):
        _run(sys.executable, "-m", "pip", "install", "--no-compile", "--target", folder, *needs)
        _run(GUEST_PYTHON, "-m", "compileall", "-q", folder)

    shutil.copytree(_cached("packages", needs, install), share / "packages")
    for package in (PROJECT / "rigserve", PROJECT / "backends/rigserve_backends"):
        shutil.copytree(package, share / "project" / package.name)
    _run(GUEST_PYTHON, "-m", "compileall", "-q", share / "project")  # slow in the guest
    (share / "bin").mkdir()
    (share / "bin/rigserve").write_text(f'#!/bin/sh\nexec {GUEST_PYTHON} -m rigserve "$@"\n')
    _run("chmod", "-R", "a+rx", share)
