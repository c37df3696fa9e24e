"""What a line of the log looks like."""

import os

from rigserve.cli.main import main
from rigserve.runtime.logs import printable


def test_text_in_the_log_stays_one_harmless_line():
    assert printable("a\nb\x1b[2J\x85é") == "a\\nb\\x1b[2J\\x85é"


def test_a_fatal_error_reaches_the_journal_as_an_error(monkeypatch, tmp_path):
    with (tmp_path / "journal").open("w") as journal:
        status = os.fstat(journal.fileno())
        monkeypatch.setenv("JOURNAL_STREAM", f"{status.st_dev}:{status.st_ino}")
        monkeypatch.setattr("sys.stderr", journal)
        assert main(["-m", "nosuch"]) == 2
    assert (tmp_path / "journal").read_text().startswith("<3>rigserve: -m: unknown model")
