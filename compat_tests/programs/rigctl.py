"""Hamlib's own command-line client."""

import subprocess

from tests.support.process import TIMEOUT
from tests.support.programs import require


class RigctlError(AssertionError):
    pass


def rigctl(model, address, commands, *flags):
    """The words it printed. Each call is a new process, with nothing in Hamlib's cache."""
    program = require("rigctl", "libhamlib-utils")
    done = subprocess.run(
        [program, "-m", str(model), "-r", str(address), *flags, *commands.split()],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=TIMEOUT,
    )
    # Its exit status is 0 even when a command fails.
    if done.returncode or "error" in done.stdout:
        raise RigctlError(f"{commands}: {done.stdout[-1500:] or done.stderr[-1500:]}")
    return done.stdout.split()
