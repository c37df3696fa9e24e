"""Morse timing, against lengths counted from the code itself."""

import pytest

from rigserve_backends.morse import sending_time


@pytest.mark.parametrize("wpm", [5, 20, 60])
def test_the_standard_word_goes_wpm_times_into_a_minute(wpm):
    assert sending_time("Paris " * wpm, wpm) == pytest.approx(60)


@pytest.mark.parametrize(
    ("characters", "dots"),
    [
        ("E ", 4),
        ("IT", 6),
        ("ANS", 8),
        ("DHMRU", 10),
        ("BFGKLVW5", 12),
        ("COPXZ46&<%", 14),
        ("JQY37/=+[_", 16),
        ('28?(]>#-"', 18),
        ("19.:@;$", 20),
        ("0,')!\\\N{LATIN CAPITAL LETTER N WITH TILDE}", 22),
    ],
)
def test_the_length_of_each_character_with_the_gap_after_it(characters, dots):
    lengths = {character: round(sending_time(character, 1.2)) for character in characters}
    assert lengths == dict.fromkeys(characters, dots)
