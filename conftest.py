"""Settings for every test.

Property tests are seeded and quick unless asked to be thorough, and no test keeps state in the
real home folder or finds another test's.
"""

import itertools
import os
import tempfile

import pytest
from hypothesis import HealthCheck, settings

_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=60, **_common)
settings.register_profile("thorough", max_examples=2000, **_common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

_state = tempfile.TemporaryDirectory(prefix="rigserve-", ignore_cleanup_errors=True)
_numbers = itertools.count()


def _use_fresh_state_folder():
    folder = os.path.join(_state.name, str(next(_numbers)))
    os.environ["LOCALAPPDATA" if os.name == "nt" else "XDG_STATE_HOME"] = folder
    for systemds in ("STATE_DIRECTORY", "RUNTIME_DIRECTORY"):
        os.environ.pop(systemds, None)


def pytest_configure():
    _use_fresh_state_folder()


def pytest_unconfigure():
    _state.cleanup()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if os.name != "posix" and (mark := item.get_closest_marker("posix")):
        pytest.skip(f"needs POSIX: {', '.join(mark.args) or 'ptys, signals or the like'}")
    _use_fresh_state_folder()
