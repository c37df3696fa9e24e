"""A network of loopback alone, for programs that cannot be kept off the real one.

WSJT-X takes commands on a UDP port of every interface, and Direwolf's ports are as open.
"""

import ctypes
import functools
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.support.programs import require

_NEW_NETWORK = 0x40000000
_NEW_IPC = 0x08000000
"""So that shared memory left by a program goes with the test."""
_RERUN = "RIGSERVE_IN_USER_NAMESPACE"


def _give_up(why):
    message = f"needs the right to make a network namespace ({why})"
    (pytest.fail if os.environ.get("RIGSERVE_REQUIRE_PROGRAMS") else pytest.skip)(message)


def _rerun_in_a_user_namespace():
    """That gives an ordinary user the right, but only a new process can enter one."""
    unshare = (require("unshare", "util-linux"), "--map-root-user")
    trial = subprocess.run([*unshare, "--net", "true"], capture_output=True, text=True)
    if trial.returncode or _RERUN in os.environ:
        _give_up(trial.stderr.strip() or "refused even in a user namespace")
    test = os.environ["PYTEST_CURRENT_TEST"].removesuffix(" (call)")
    done = subprocess.run(
        [*unshare, sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", test],
        cwd=Path(__file__).parents[2],
        env={**os.environ, _RERUN: "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    if "SKIPPED" in done.stdout:
        pytest.skip(done.stdout.partition("SKIPPED")[2].splitlines()[0].partition(": ")[2])


def isolated(test):
    """Run the test in a thread with its own namespace, which all that it starts inherits."""

    def inside(**arguments):
        if sys.platform != "linux":
            _give_up("only Linux has them")
        ip = require("ip", "iproute2")
        if ctypes.CDLL(None).unshare(_NEW_NETWORK | _NEW_IPC) == 0:
            subprocess.run([ip, "link", "set", "lo", "up"], check=True)
            test(**arguments)
        else:
            _rerun_in_a_user_namespace()

    @functools.wraps(test)
    def outside(**arguments):
        with ThreadPoolExecutor(1) as thread:
            thread.submit(inside, **arguments).result()

    return outside
