"""The channels as CSV: written one way, and read as spreadsheets save it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Mapping
from decimal import Decimal

from ...errors import ConfigError, InvalidArgument
from .codec import (
    WATTS,
    Record,
    check_frequency,
    megahertz,
    parse_channel,
)

HEADER = CHANNEL, RX, TX, BANDWIDTH, POWER = ("Channel", "RX MHz", "TX MHz", "Bandwidth", "Watts")
_DELIMITERS = ",;\t|"
_MAX_FAULTS_SHOWN = 5

Row = tuple[int, list[str]]
"""The number that a spreadsheet shows beside a row, and its cells."""


def cells_of(channel: int, record: Record | None) -> tuple[str, ...]:
    if record is None:
        return (f"{channel:X}", "", "", "", "")
    bandwidth = "wide" if record.wide else "narrow"
    return f"{channel:X}", megahertz(record.rx), megahertz(record.tx), bandwidth, str(record.watts)


def format_table(channels: Mapping[int, Record | None]) -> str:
    rows = [HEADER, *(cells_of(*entry) for entry in channels.items())]
    return "".join(",".join(row) + "\n" for row in rows)


def parse_table(text: str) -> dict[int, Record]:
    """The channels that the file fills. Raises `ConfigError` if any row is wrong."""
    header, rows = _find_header(text)
    channels: dict[int, Record] = {}
    first_seen: dict[int, int] = {}
    faults = []
    for number, cells in rows:
        # A first cell such as #REF! beside other cells is a broken row, not a comment.
        comment = not any(cells[1:]) and "".join(cells)[:1] in ("", "#")
        if comment or _column_names(cells) == header:
            continue
        try:
            channel, record = _parse_row(header, cells)
        except InvalidArgument as error:
            faults.append(f"row {number}: {error}")
            continue
        if first_seen.setdefault(channel, number) != number:
            faults.append(f"row {number}: channel {channel:X} is in row {first_seen[channel]} too")
        elif record:
            channels[channel] = record
    if faults:
        hidden = len(faults) - _MAX_FAULTS_SHOWN
        more = f". And {hidden} more" if hidden > 0 else ""
        raise ConfigError(". ".join(faults[:_MAX_FAULTS_SHOWN]) + more)
    if not channels:
        raise ConfigError("no row below the header holds a channel")
    return channels


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for number, cells in enumerate(reader, 1):
            yield number, [_plain(cell) for cell in cells]
    except csv.Error as error:
        raise ConfigError(f"line {reader.line_num} is not CSV: {error}") from None


def _plain(cell: str) -> str:
    """Without padding, and without the marks that tell a spreadsheet to keep a cell as text."""
    return unicodedata.normalize("NFKC", cell).strip().removeprefix('="').strip("'\"\u200b\ufeff ")


def _column_names(cells: list[str]) -> list[str]:
    """Our name for each column, or "" for one of the user's own."""

    def fold(name: str) -> str:
        return "".join(filter(str.isalnum, name.lower()))

    known = {fold(name): name for name in HEADER} | {"rx": RX, "tx": TX}
    return [known.get(fold(cell), "") for cell in cells]


def _find_header(text: str) -> tuple[list[str], list[Row]]:
    """Try each delimiter on each row, since titles may come first and say nothing of either."""
    nearest: tuple[int, list[str]] | None = None
    for delimiter in _DELIMITERS:
        rows = _rows(text, delimiter)
        for number, cells in rows:
            names = _column_names(cells)
            missing = [name for name in HEADER if name not in names]
            if not missing:
                for name in HEADER:
                    if names.count(name) > 1:
                        raise ConfigError(f"row {number}: two columns are headed {name}")
                return names, list(rows)
            if len(missing) < (len(nearest[1]) if nearest else len(HEADER) - 1):
                nearest = number, missing
    if nearest:
        raise ConfigError(f"row {nearest[0]}: the header lacks {', '.join(nearest[1])}")
    raise ConfigError(f"no row is the header, which is {','.join(HEADER)}")


def _parse_row(header: list[str], cells: list[str]) -> tuple[int, Record | None]:
    if any(cells[len(header) :]):
        raise InvalidArgument(
            "it has more cells than the header; decimal commas need quotes, or semicolons "
            "between the cells"
        )
    if any("\n" in cell and cell.count(",") + cell.count(";") > 3 for cell in cells):
        raise InvalidArgument("a quotation mark is not closed, and hides the rows below")
    values = dict.fromkeys(HEADER, "") | dict(zip(header, cells, strict=False))
    channel = parse_channel(re.sub(r"(?<=\d)[.,]0+$", "", values[CHANNEL]))
    if channel is None:
        raise InvalidArgument(f"{CHANNEL} is {values[CHANNEL][:30]!r}, not 0 to 9 or A to F")
    if not any(values[name] for name in HEADER[1:]):
        return channel, None
    for name in HEADER:
        if not values[name]:
            raise InvalidArgument(f"{name} is empty")
    rx, tx = (_frequency(name, values[name]) for name in (RX, TX))
    return channel, Record(rx, tx, _is_wide(values[BANDWIDTH]), _watts(values[POWER]))


def _number(cell: str, unit: str) -> Decimal | None:
    found = re.fullmatch(rf"(?ai)\+?(\d{{1,12}}(?:[.,]\d*)?(?:E[-+]?\d\d?)?) ?(?:{unit})?", cell)
    return Decimal(found[1].replace(",", ".")) if found else None


def _frequency(column: str, cell: str) -> int:
    # The band leaves no doubt that a lone point or comma marks decimals, not thousands.
    number = _number(cell, "MHz")
    if number is None or number >= 1000:
        raise InvalidArgument(f"{column} is {cell[:30]!r}, not megahertz such as 433.0125")
    hertz = round(number * 1_000_000)
    try:
        check_frequency(hertz)
    except InvalidArgument as error:
        raise InvalidArgument(f"{column}: {error}") from None
    return hertz


def _is_wide(cell: str) -> bool:
    if cell.lower() not in ("narrow", "n", "wide", "w"):
        raise InvalidArgument(f"{BANDWIDTH} is {cell[:30]!r}, not narrow or wide")
    return cell.lower().startswith("w")


def _watts(cell: str) -> int:
    number = _number(cell, "W")
    if number is None or number not in WATTS:
        raise InvalidArgument(f"{POWER} is {cell[:30]!r}, not 3, 6, 12 or 25")
    return int(number)
