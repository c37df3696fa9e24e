"""The contributors' map leaves out no package, test suite or make target."""

import re

import pytest

from tests.support.generated import DOCS

ROOT = DOCS.parent
NAMED = set(re.findall(r"`([^`]+)`", (DOCS / "how-it-works.md").read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("top", "pattern"),
    [
        ("rigserve", "*/**/__init__.py"),
        ("backends/rigserve_backends", "*/__init__.py"),
        ("backends/rigserve_backends/radios", "*/__init__.py"),
        (".", "tests/*/*.py"),
    ],
)
def test_every_package_and_suite_is_named(top, pattern):
    folders = {path.parent.relative_to(ROOT / top) for path in (ROOT / top).glob(pattern)}
    assert folders
    assert {f"{folder.as_posix()}/" for folder in folders} - NAMED == set()


def test_every_make_target_is_named():
    targets = re.search(r"(?m)^\.PHONY: (.*)", (ROOT / "Makefile").read_text(encoding="utf-8"))[1]
    assert {f"make {target}" for target in targets.split()} - NAMED == set()
