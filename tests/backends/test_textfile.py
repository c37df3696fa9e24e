import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve_backends.errors import ConfigError
from rigserve_backends.textfile import decode_text, read_text

TEXT = 'name = "Küche"\nport = 4532\n'


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(mark, name) for mark in ("", "\ufeff") for name in ("utf-8", "utf-16-le", "utf-16-be")]
    + [("\ufeff", "utf-32-le"), ("\ufeff", "utf-32-be"), ("", "cp1252")],
)
def test_every_way_of_saving_gives_the_same_text(mark, encoding, ending):
    assert decode_text((mark + TEXT.replace("\n", ending)).encode(encoding)) == TEXT


def test_a_code_page_is_not_guessed_silently(caplog):
    assert decode_text(b"a\n\x80\n") == "a\n€\n"
    assert "line 2 is not UTF-8" in caplog.text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04...", "workbook"),
        (b"first\nsecond\0line", "line 2 holds a zero byte"),
        (TEXT.encode("utf-16")[:-1], "line 2 is damaged or cut short"),
    ],
)
def test_errors_name_the_file_and_the_cause(tmp_path, data, cause):
    (tmp_path / "mine").write_bytes(data)
    with pytest.raises(ConfigError, match=f"mine: .*{cause}"):
        read_text(tmp_path / "mine")


def test_a_missing_file(tmp_path):
    with pytest.raises(ConfigError, match=r"cannot read .*absent"):
        read_text(tmp_path / "absent")


@given(st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", b"\xff\xfe\0\0"]), st.binary())
def test_any_bytes_give_text_or_a_config_error(mark, data):
    with contextlib.suppress(ConfigError):
        assert not {"\r", "\0"} & set(decode_text(mark + data))
