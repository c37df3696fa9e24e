"""The shipped units, read as systemd reads them, so that tests run their very command lines."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from rigserve.config.options import RADIO
from tests.support.process import TIMEOUT, Client, Program

FOLDER = Path(__file__).resolve().parents[2] / "systemd"
NAMES = ("rigserve.service", "rigserve@.service")


def settings(name):
    """Each key's values, in order."""
    found = {}
    for line in (FOLDER / name).read_text().splitlines():
        if "=" in line and not line.startswith("#"):
            key, _, value = line.partition("=")
            found.setdefault(key, []).append(value)
    return found


class Service:
    """A unit with /etc, /opt and /run under `root`. Nothing is installed, and nothing sandboxed."""

    def __init__(self, name, root, *, with_state=True, **radio):
        """`radio` has keys of the station file. An installed unit may have no StateDirectory."""
        self.root = root
        self.unit = settings(name)
        self.runtime = root / "run" / self.unit["RuntimeDirectory"][0].replace("%i", "hf")
        self.folders = {"RUNTIME_DIRECTORY": self.runtime}
        if with_state:
            state = self.unit["StateDirectory"][0].replace("%i", "hf")
            self.folders["STATE_DIRECTORY"] = root / "var/lib" / state
        for folder in self.folders.values():
            folder.mkdir(parents=True)
        (root / "opt/rigserve/bin").mkdir(parents=True)
        command = shutil.which("rigserve", path=Path(sys.executable).parent)
        (root / "opt/rigserve/bin/rigserve").symlink_to(command)
        self._write_settings({"name": "hf", "port": 0, **radio})

    def _write_settings(self, radio):
        etc = self.root / "etc/rigserve"
        etc.mkdir(parents=True)
        keys = "".join(f'{key} = "{value}"\n' for key, value in radio.items())
        (etc / "station.toml").write_text(f"format = 1\n[[radio]]\n{keys}")
        flags = " ".join(f"{RADIO[key].flags[0]} {value}" for key, value in radio.items())
        (etc / "hf.conf").write_text(f'RIGSERVE_FLAGS="{flags}"\n')

    def _placed(self, text):
        text = text.replace("%i", "hf").replace("/opt/", f"{self.root}/opt/")
        return text.replace("/etc/", f"{self.root}/etc/")

    def environment(self):
        pairs = [self._placed(pair) for pair in self.unit["Environment"]]
        for file in self.unit.get("EnvironmentFile", ()):
            pairs += shlex.split(Path(self._placed(file)).read_text(), comments=True)
        pairs += [f"{variable}={folder}" for variable, folder in self.folders.items()]
        return dict(pair.split("=", 1) for pair in pairs)

    def command(self, key):
        (line,) = self.unit[key]
        words = []
        for word in shlex.split(self._placed(line)):
            words += self.environment()[word[1:]].split() if word.startswith("$") else [word]
        return words

    def start(self, **env):
        return Program(*self.command("ExecStart"), env=self.environment() | env)

    def stop_post(self):
        return subprocess.run(
            self.command("ExecStopPost"),
            env={**os.environ, **self.environment()},
            capture_output=True,
            text=True,
            timeout=TIMEOUT,
        )

    @property
    def notes(self):
        """The folder of each note that a radio is keyed, by the variable that names it."""
        return [name for name, folder in self.folders.items() for _ in folder.glob("keyed-*")]


def connect(server):
    server.wait_for_log("is ready")
    return Client(int(server.wait_for_log(r"rigctld port on [\d.]+:(\d+)")[1]))
