"""The hidden window through which Windows tells of a logoff. `make test-windows` runs this."""

import sys

import pytest

from rigserve.runtime import console

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


async def test_the_window_is_made_without_a_word(caplog):
    with console.stopping_with_console(lambda: None):
        assert caplog.messages == []


async def test_the_operator_is_told_if_there_is_no_window(monkeypatch, caplog):
    monkeypatch.setattr(console, "_make_window", lambda *arguments: False)
    with console.stopping_with_console(lambda: None):
        assert "a logoff or a shutdown may not unkey the radio" in caplog.text
