"""Dialects use `Radio`'s own methods, and reach through it to nothing."""

import re
from pathlib import Path

import pytest

import rigserve

PARTS = re.compile(r"radio\.(guard|mirror|tuning|transmitter|morse|link|settings|driver)\b")
OWN_DRIVER = ("listener.py", "driver")
"""The RadioInfo listener feeds a driver of its own."""


@pytest.mark.parametrize("package", ["rigctld", "cat", "web", "radioinfo", "server"])
def test_no_dialect_reaches_through_the_radio(package):
    files = list((Path(rigserve.__file__).parent / package).rglob("*.py"))
    found = {(f.name, part) for f in files for part in PARTS.findall(f.read_text("utf-8"))}
    assert files and found <= {OWN_DRIVER}
