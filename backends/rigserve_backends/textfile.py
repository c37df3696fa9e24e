"""Reading a user's text file, however an editor or a spreadsheet saved it."""

import codecs
import logging
import os
import re

from .errors import ConfigError

LARGEST_FILE = 16 * 1024 * 1024

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook (.xlsx, .ods)",
    b"\xd0\xcf\x11\xe0": "an Office document (.xls, .doc)",
    b"{\\rtf": "rich text (.rtf)",
    b"\x1f\x8b": "a gzip archive",
}
_DOS_END_OF_FILE = "\x1a"

log = logging.getLogger(__name__)


def decode_text(data: bytes) -> str:
    """Give the text without a byte-order mark, and with every line ending a newline.

    Bytes that are not Unicode are read as Windows-1252, with a warning, since nothing in a file
    says which code page it is in.
    """
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise ConfigError(f"this is {kind}; save it as plain text or CSV")
    text = re.sub("\r*\n|\r", "\n", _decode(data).lstrip("\ufeff").rstrip(_DOS_END_OF_FILE))
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ConfigError(f"line {line} holds a zero byte, so this is not a text file")
    return text


def read_text(path: str | os.PathLike[str]) -> str:
    """`decode_text` for a file. Errors name it."""
    try:
        with open(path, "rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise ConfigError(f"cannot read {path}: {error.strerror or error}") from None
    if len(data) > LARGEST_FILE:
        raise ConfigError(f"{path} is larger than {LARGEST_FILE >> 20} MB; is it the right file?")
    try:
        return decode_text(data)
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}") from None


def read_password(path: str | os.PathLike[str]) -> str:
    """The first line of a file, without the blanks round it."""
    password = read_text(path).partition("\n")[0].strip()
    if not password:
        raise ConfigError(f"the first line of {path} is empty")
    return password


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16, Latin letters, digits and punctuation have a zero in every other byte.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 4 > min(even, odd) * 2:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None


def _decode(data: bytes) -> str:
    encoding = _evident_encoding(data)
    try:
        return data.decode(encoding or "UTF-8")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding or "UTF-8").count("\n") + 1
    if encoding:
        raise ConfigError(f"line {line} is damaged or cut short: it is not valid {encoding}")
    if b"\0" not in data:
        log.warning("line %d is not UTF-8; reading the file as Windows-1252", line)
    return data.decode("cp1252", errors="replace")
