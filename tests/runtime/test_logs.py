"""What a line of the log looks like."""

from rigserve.runtime.logs import printable


def test_text_in_the_log_stays_one_harmless_line():
    assert printable("a\nb\x1b[2J\x85é") == "a\\nb\\x1b[2J\\x85é"
