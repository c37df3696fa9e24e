"""The CSV and backup formats. Every later release has to open the files in `fixtures`."""

import contextlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve_backends.errors import ConfigError
from rigserve_backends.radios.trx4s.backup import format_image, parse_image
from rigserve_backends.radios.trx4s.channel_csv import format_table, parse_table
from rigserve_backends.radios.trx4s.codec import Record
from rigserve_backends.textfile import decode_text, read_text

CSV = read_text(Path(__file__).parent / "fixtures" / "channels.csv")
BACKUP = read_text(Path(__file__).parent / "fixtures" / "format-1.trx4s")
HEADER = CSV.split("\n")[0] + "\n"
GERMAN = CSV.replace(",", ";").replace(".", ",")
CHANNELS = {
    0: Record(433_512_500, 433_250_000, False, 6),
    1: Record(434_212_500, 434_212_500, True, 3),
    3: Record(438_425_000, 430_825_000, True, 25),
    10: Record(440_000_000, 430_000_000, False, 12),
}


def test_the_csv_is_written_as_it_always_was():
    assert format_table(dict(sorted({**CHANNELS, 9: None}.items()))) == CSV


@pytest.mark.parametrize(
    "data",
    [
        CSV.encode(),
        CSV.replace("\n", "\r\n").encode("utf-8-sig"),
        CSV.replace(",", "\t").encode("utf-16"),
        ("sep=;\nKanäle, Stand 1999;;;;\n\n" + GERMAN + ";;;;\n").encode("cp1252"),
        CSV.upper().encode(),
        CSV.replace(",", " , ").encode(),
        CSV.replace("433.5125", '"433,5125"').replace("440.0000", "440").encode(),
        CSV.replace("434.2125", "434.21249999999").replace("A,", "10,").encode(),
        CSV.replace("\n", ",Note\n").encode(),
        "".join(",".join(line.split(",")[::-1]) + "\n" for line in CSV.splitlines()).encode(),
    ],
)
def test_the_csv_as_spreadsheets_save_it(data):
    assert parse_table(decode_text(data)) == CHANNELS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CSV + "4,433.01,433,narrow,3", "row 7: RX MHz: .*grid"),
        (CSV + "4,433,145,narrow,3", "row 7: TX MHz: .*outside"),
        (CSV + "4,4330125,433,narrow,3", "row 7: RX MHz is '4330125', not megahertz"),
        (CSV + "4,433,0125,433,0125,narrow,3", "row 7: .*decimal commas"),
        (CSV + "4,433,433,medium,3", "row 7: Bandwidth"),
        (CSV + "4,433,433,wide,4", "row 7: Watts is '4'"),
        (CSV + "# spare\n#REF!,433,433,wide,3", "^row 8: Channel is '#REF!'"),
        (CSV + "4,433", "row 7: TX MHz is empty"),
        (CSV + "G,433,433,wide,3\n\n3,433,433,wide,3", "row 7: Channel.*row 9: .*in row 4 too"),
        (HEADER[:-1] + ',Note\n0,433,433,n,3,"oops\n1,433,433,n,3,\n', "row 2: a quotation"),
        (CSV.replace("Watts", "Power"), "row 1: the header lacks Watts"),
        (CSV.replace("Watts", "Watts,RX"), "two columns are headed RX MHz"),
        (HEADER, "no row below"),
        ("", "no row is the header"),
    ],
)
def test_a_bad_csv_names_the_row_and_the_cause(text, cause):
    with pytest.raises(ConfigError, match=cause):
        parse_table(text)


@given(st.integers(0, len(CSV)), st.integers(0, 9), st.text(max_size=9))
def test_a_mangled_csv_never_gives_an_illegal_record(place, length, text):
    try:
        channels = parse_table(CSV[:place] + text + CSV[place + length :])
    except ConfigError:
        return
    for record in channels.values():
        record.check()


def test_the_first_backup_format_opens():
    image = parse_image(BACKUP)
    assert image[0x48:0x5F] == b"0430.8250 W 4 0438.4250"
    assert (len(image), image[0x180], image[0x600:0x604]) == (2048, 3, b"node")
    assert format_image(image, "SYMEK TRX4S CPU4 V1.1") == BACKUP


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CSV, "not a TRX4S backup"),
        (BACKUP.replace("format 1", "format 2"), "newer rigserve"),
        (BACKUP.replace("0000: 30", "0000: 31"), "checksum does not match"),
        (BACKUP.replace("0010:", "0011:"), "line 4 is not the 16 bytes at address 0010"),
        (BACKUP[: BACKUP.index("0400:")], "cut short after 1024 bytes"),
        (BACKUP * 2, "follows the checksum"),
    ],
    ids=range(6),
)
def test_a_bad_backup_names_the_cause(text, cause):
    with pytest.raises(ConfigError, match=cause):
        parse_image(text)


@given(st.integers(0, len(BACKUP)), st.integers(0, 60), st.text(max_size=3))
def test_a_mangled_backup_never_gives_other_bytes(place, length, text):
    image = parse_image(BACKUP)
    with contextlib.suppress(ConfigError):
        assert parse_image(BACKUP[:place] + text + BACKUP[place + length :]) == image
