"""Build the packages, install them as a user would, and run a simulated radio from each.

Everything happens in a temporary folder, on a copy of the files that git does not ignore.
"""

import contextlib
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tarfile
import tempfile
import time
import urllib.request
import venv
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
TIMEOUT = 60
# Nothing may lead Python or git back to the checkout.
ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "GIT_"))}
WITHOUT_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def expect(holds: object, complaint: str) -> None:
    if not holds:
        raise SystemExit(f"check_package: {complaint}")


def run(*command: str | Path, cwd: Path) -> str:
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True)
    words = " ".join(map(str, command))
    expect(done.returncode == 0, f"`{words}` failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def copy_checkout(source: Path) -> list[str]:
    """Makes the copy a repository of its own, and gives the names of its files."""
    listed = run(
        "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=CHECKOUT
    )
    names = [name for name in listed.split("\0") if (CHECKOUT / name).is_file()]
    for name in names:
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(CHECKOUT / name, source / name)
    settings = ("-c", "user.name=ci", "-c", "user.email=ci@localhost", "-c", "commit.gpgsign=false")
    for step in (("init",), ("add", "."), ("commit", "-m", "Copy")):
        run("git", *settings, *step, cwd=source)
    return names


def build(source: Path, names: list[str], dist: Path) -> Path:
    """Gives the wheel, which `build` makes from the sdist."""
    run(sys.executable, "-m", "build", "--outdir", dist, source, cwd=dist.parent)
    (sdist,), (wheel,) = dist.glob("*.tar.gz"), dist.glob("*-py3-none-any.whl")
    with tarfile.open(sdist) as archive:
        held = {name.partition("/")[2] for name in archive.getnames()}
    wanted = {name for name in names if name.startswith(("systemd/", "examples/", "docs/"))}
    expect(wanted <= held, f"the sdist lacks {sorted(wanted - held)}")
    with zipfile.ZipFile(wheel) as zipped:
        held = {name for name in zipped.namelist() if ".dist-info/" not in name}
    packages = ("rigserve/", "backends/rigserve_backends/")
    wanted = {name.removeprefix("backends/") for name in names if name.startswith(packages)}
    expect(held == wanted, f"the wheel lacks {wanted - held} or has {held - wanted} besides")
    return wheel


def install(requirement: str | Path, home: Path) -> Path:
    """Gives the `rigserve` command of a new environment that has nothing else."""
    venv.create(home, symlinks=os.name != "nt")
    pip = (sys.executable, "-m", "pip", "--python", home)
    run(*pip, "install", "--no-compile", requirement, cwd=home)
    return home / ("Scripts" if os.name == "nt" else "bin") / "rigserve"


@contextlib.contextmanager
def serving(command: Path, home: Path) -> Iterator[str]:
    """Gives the log up to the moment it is ready."""
    log = home / "log"
    flags = "-m ts870s -s 9600 --simulate --antenna simulate -t 0 --web 0"
    with log.open("w") as output:
        server = subprocess.Popen(
            [command, *flags.split()], cwd=home, env=ENVIRONMENT, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + TIMEOUT
        while "is ready" not in (text := log.read_text()):
            expect(server.poll() is None and time.monotonic() < deadline, f"no start:\n{text}")
            time.sleep(0.05)
        yield text
        server.terminate()
        stopped = server.wait(TIMEOUT) == 0 or os.name == "nt"
        expect(stopped and "Traceback" not in log.read_text(), f"it failed:\n{log.read_text()}")
    finally:
        server.kill()
        server.wait()


def fetch(port: int, path: str) -> bytes:
    with WITHOUT_PROXY.open(f"http://127.0.0.1:{port}{path}", timeout=TIMEOUT) as response:
        body: bytes = response.read()
    return body


def try_out(requirement: str | Path, home: Path, source: Path) -> None:
    with serving(install(requirement, home), home) as log:
        ports = dict(re.findall(r"(rigctld port|web page) on 127\.0\.0\.1:(\d+)", log))
        rigctld, web = int(ports["rigctld port"]), int(ports["web page"])
        with socket.create_connection(("127.0.0.1", rigctld), TIMEOUT) as client:
            client.sendall(b"F 21074000\nf\n")
            with client.makefile("rb") as lines:
                reply = lines.readline() + lines.readline()
        expect(reply == b"RPRT 0\n21074000\n", f"{home.name}: the rigctld port said {reply!r}")
        state = json.dumps(json.loads(fetch(web, "/api/state")))
        expect("21074000" in state, f"{home.name}: the API does not show the frequency: {state}")
        for file in (source / "rigserve/web/static").iterdir():
            path = "/" if file.name == "index.html" else f"/static/{file.name}"
            expect(fetch(web, path) == file.read_bytes(), f"{home.name}: {path} differs")
    print(f"{home.name}: the rigctld port, the page and its files work")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1) as beside:
        root = Path(folder)
        source = root / "source"
        names = copy_checkout(source)
        from_git = beside.submit(try_out, f"git+{source.as_uri()}", root / "git-url", source)
        try_out(build(source, names, root / "dist"), root / "wheel", source)
        from_git.result()


if __name__ == "__main__":
    main()
