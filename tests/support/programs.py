"""Outside programs and files that some tests need."""

import os
import shutil
from pathlib import Path

import pytest


def require(program, package):
    """The program's path. Without it the test skips, or fails where everything should be there."""
    path = shutil.which(program)
    if path is None:
        message = f"needs {program}, from the Debian package {package}"
        if os.environ.get("RIGSERVE_REQUIRE_PROGRAMS"):
            pytest.fail(message)
        pytest.skip(message)
    return path


def recording(name):
    """A recording of another program's traffic. These are not part of the project."""
    folder = os.environ.get("RIGSERVE_RECORDINGS")
    if not folder or not (path := Path(folder, name)).exists():
        pytest.skip(f"needs the recording {name}; set RIGSERVE_RECORDINGS to its folder")
    return path
