"""An empty home, a virtual screen and a silent sound card, for programs that want a desktop."""

import contextlib
import os
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

from tests.support.process import TIMEOUT, Program, eventually
from tests.support.programs import require


def free_port(kind=socket.SOCK_STREAM):
    """For a program that cannot pick its own."""
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _end_group(leader):
    """A WSJT-X that is terminated leaves its decoder running."""
    with contextlib.suppress(ProcessLookupError):
        os.killpg(leader, signal.SIGKILL)


class Desktop(contextlib.ExitStack):
    """A virtual display for graphical programs, which are ended with it."""

    def __enter__(self):
        super().__enter__()
        # Not pytest's folder, whose path is too long for a Unix socket.
        self.home = Path(
            self.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        )
        self.env = dict.fromkeys(("HOME", "TMPDIR", "XDG_RUNTIME_DIR"), str(self.home))
        self.env |= {"XDG_CONFIG_HOME": str(self.home / ".config"), "LANG": "C.UTF-8"}
        self.env |= {"XDG_DATA_HOME": str(self.home / ".data"), "WAYLAND_DISPLAY": ""}
        self.env["DBUS_SESSION_BUS_ADDRESS"] = "disabled:"
        return self

    def start(self, *command):
        program = Program(*command, env=self.env, cwd=self.home, process_group=0)
        self.callback(_end_group, program.process.pid)
        return self.enter_context(program)

    def write(self, name, text):
        path = self.home / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def add_screen(self):
        screen = self.start(
            *(require("Xvfb", "xvfb"), "-displayfd", 1, "-screen", 0, "1280x900x24"),
            *("-nolisten", "tcp", "-nolisten", "unix", "-noreset"),
        )
        self.env["DISPLAY"] = ":" + screen.wait_for_log(r"(?m)^(\d+)$")[1]

    def add_sound(self):
        path = self.home / "pulse.sock"
        self.start(
            *(require("pulseaudio", "pulseaudio"), "-n", "--exit-idle-time=-1"),
            *("--use-pid-file=no", "--disable-shm"),
            *("-L", "module-null-sink sink_name=null rate=48000"),
            *("-L", f"module-native-protocol-unix auth-anonymous=1 socket={path}"),
        )
        eventually(path.exists, "the sound server's socket")
        self.env["PULSE_SERVER"] = f"unix:{path}"

    def xdotool(self, *arguments):
        done = subprocess.run(
            [require("xdotool", "xdotool"), *map(str, arguments)],
            env={**os.environ, **self.env},
            capture_output=True,
            text=True,
            timeout=TIMEOUT,
        )
        return done.stdout.strip()
