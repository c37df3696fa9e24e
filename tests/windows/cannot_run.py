"""A pytest plugin for the Python under Wine: it skips the tests that cannot run there.

A test that needs POSIX had better say so itself, with `pytest.mark.posix`.
"""

import pytest

ENDS_BY_SIGTERM = "it stops rigserve by SIGTERM, where Windows has only a hard kill"

REASONS = {
    "tests/cli/test_command.py::test_the_start_up_lines_and_warnings": ENDS_BY_SIGTERM,
    "tests/release/test_public_surface.py::test_station_file_keys[radio]": "cat_pty needs a pty",
}
"""By the start of a test's id."""

NOT_IMPORTABLE = {
    "tests/cli/test_ports.py": "pyserial's list of ports needs CM_MapCrToWin32Err, not in Wine",
}


def pytest_ignore_collect(collection_path):
    return collection_path.as_posix().endswith(tuple(NOT_IMPORTABLE)) or None


def pytest_report_header():
    return [f"left out {path}: {reason}" for path, reason in NOT_IMPORTABLE.items()]


def pytest_collection_modifyitems(items):
    for item in items:
        for start, reason in REASONS.items():
            if item.nodeid.startswith(start):
                item.add_marker(pytest.mark.skip(reason=reason))
