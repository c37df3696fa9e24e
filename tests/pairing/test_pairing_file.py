"""The pairing file, as mail programs and editors leave it.

The keys in `fixtures` were made for these tests. They are public, and must admit nobody anywhere.
"""

import contextlib
import textwrap
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve_backends.errors import ConfigError
from rigserve_backends.link.address import TcpAddress
from rigserve_backends.link.pairing_file import format_pairing, parse_pairing, read_pairing

FIXTURE = Path(__file__).with_name("fixtures") / "format-1.pairing"
TEXT = FIXTURE.read_text()
PAIRING = parse_pairing(TEXT)
KEYS_START = TEXT.index("KEYS-----\n") + 10
KEYS_END = TEXT.index("\n-----END")


def test_format_1_opens():
    assert (PAIRING.name, PAIRING.address) == ("laptop", TcpAddress("shack.example.org", 4534))
    assert parse_pairing(format_pairing(PAIRING)) == PAIRING
    assert "key" not in repr(PAIRING)


@pytest.mark.parametrize(
    "data",
    [
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace("\n", "\n\n").encode(),
        TEXT.replace(" ", "\N{NO-BREAK SPACE}").encode("cp1252"),
        TEXT.replace("-----", "\N{EM DASH}").encode(),
        TEXT.replace(":4534", ":4534<http://shack.example.org:4534/>").encode(),
        TEXT.replace("name:", "Name :").replace(":4534", "").encode(),
        textwrap.indent(TEXT, ">> ").encode(),
        textwrap.fill(TEXT, 40, break_on_hyphens=False).encode(),
        f"Hello,\nmy address: 1 Main Street\n\n{TEXT}\n-- \nname: 73\n".encode(),
    ],
    ids=lambda data: "",
)
def test_it_survives_mail_and_editors(data, tmp_path):
    (tmp_path / "file").write_bytes(data)
    assert read_pairing(tmp_path / "file") == PAIRING


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a pairing file"),
        (TEXT * 2, "several pairings"),
        (TEXT.replace("format: 1", "format: 2"), "format 1, not '2'; a higher one needs a newer"),
        (TEXT[: KEYS_END - 100], "cut short"),
        (TEXT[:KEYS_START] + TEXT[KEYS_START + 65 :], "keys are damaged"),
        (TEXT[:KEYS_START] + TEXT[KEYS_END:], "keys are damaged"),
        (TEXT.replace("shack.example.org:4534", ""), "`address:` line is missing or empty"),
        (TEXT.replace(":4534", ":99999"), "address: .* is not HOST:PORT"),
    ],
    ids=lambda value: "",
)
def test_damage_gives_one_line_that_names_the_file(text, cause, tmp_path):
    (tmp_path / "x.pairing").write_text(text)
    with pytest.raises(ConfigError, match=rf"^.*x\.pairing: .*{cause}.*$"):
        read_pairing(tmp_path / "x.pairing")


@given(st.integers(KEYS_START, KEYS_END), st.integers(0, 3), st.text(max_size=3))
def test_no_slip_in_the_keys_gives_other_keys(at, lost, added):
    with contextlib.suppress(ConfigError):
        assert parse_pairing(TEXT[:at] + added + TEXT[at + lost :]) == PAIRING
