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


def pytest_collection_modifyitems(items):
    for item in items:
        for start, reason in REASONS.items():
            if item.nodeid.startswith(start):
                item.add_marker(pytest.mark.skip(reason=reason))
