"""Reading a station file into a `RawConfig`."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rigserve_backends.errors import ConfigError
from rigserve_backends.textfile import read_text

from .options import ANTENNA, CONF, RADIO, STATION, Option
from .raw import Diagnostics, RawConfig, RawRadioConfig, Section
from .values import near

FORMAT = 1

_BACKSLASH = "a backslash in \"double quotes\" starts an escape; put the text in 'single quotes'"
_HOMES = (("at the top of the file", STATION), ("under [[radio]]", RADIO),
          ("under [radio.conf]", CONF), ("under [[radio.antenna]]", ANTENNA))  # fmt: skip


def read_station_file(path: Path) -> RawConfig:
    text = read_text(path)
    try:
        return _Reader(path).station(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{path}: {_explain(error, text)}") from error
    except RecursionError:
        raise ConfigError(f"{path}: brackets or tables are nested too deeply") from None
    except ValueError:  # Python converts no more than 4,300 digits
        raise ConfigError(f"{path}: a number has thousands of digits") from None


def _explain(error: tomllib.TOMLDecodeError, text: str) -> str:
    """Names the line and the likely cause, but never quotes it: it may hold the password."""
    found = re.search(r"at line (\d+)", str(error))
    lines = text.split("\n")
    number = int(found[1]) if found else len(lines)
    line = lines[number - 1]
    if re.search("[\u201c\u201d\u201e\u2018\u2019]", line.partition("#")[0]):
        cause = 'curly quotes; use straight ones (")'
    elif "\N{NO-BREAK SPACE}" in line:
        cause = "a no-break space; type an ordinary one"
    elif re.search(r'=.*"[^"]*\\', line):
        cause = _BACKSLASH
    elif "overwrite" in str(error).lower() or "twice" in str(error):
        cause = "this is given twice (each radio needs [[radio]], with double brackets)"
    elif re.match(r"\s*[\w.-]+\s*=\s*\d+,\d", line):
        cause = "a comma in a number; use a decimal point, and no separator for thousands"
    elif re.match(r"\s*[\w-]+\s*=\s*[^\s\"'\[{]", line):
        cause = 'the value is no number, true or false; put text in "quotes"'
    else:
        cause = re.sub(r" \(at .*\)$", "", str(error))
    return f"line {number}: {cause}"


class _Reader:
    """Sorts the tables of a parsed TOML file into sections, and reports misplaced keys."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._diagnostics = Diagnostics()

    def _mistake(self, text: str) -> None:
        self._diagnostics.mistakes.append(f"{self._path}: {text}")

    def station(self, top: dict[str, Any]) -> RawConfig:
        self._check_format(top.pop("format", None))
        tables = self._tables(top, "radio", "")
        if not tables:
            self._mistake("there is no [[radio]]")
        station = self._section(top, STATION, "", ("format", "radio"))
        radios = [self._radio(table, number) for number, table in enumerate(tables, 1)]
        return RawConfig([station], radios, self._diagnostics)

    def _check_format(self, version: object) -> None:
        if version is None:
            self._mistake(f"format: missing; make `format = {FORMAT}` the first line")
        elif str(version).strip() != str(FORMAT):
            raise ConfigError(
                f"{self._path}: format: this rigserve reads format {FORMAT}, not {version!r:.40}; "
                "a higher one needs a newer rigserve"
            )

    def _radio(self, table: dict[str, Any], number: int) -> RawRadioConfig:
        name = table.get("name")
        place = f"radio {name if isinstance(name, str) and name.isprintable() else number}: "
        antennas = [
            self._section(antenna, ANTENNA, f"{place}antenna {index}: ")
            for index, antenna in enumerate(self._tables(table, "antenna", place), 1)
        ]
        keys = {k: v for conf in self._tables(table, "conf", place) for k, v in conf.items()}
        conf = self._section(keys, CONF, f"{place}conf.", None)
        return RawRadioConfig(
            self._section(table, RADIO, place, ("antenna", "conf")), conf, antennas
        )

    def _tables(self, parent: dict[str, Any], key: str, place: str) -> list[dict[str, Any]]:
        value = parent.pop(key, [])
        tables = value if isinstance(value, list) else [value]
        if all(isinstance(table, dict) for table in tables):
            return tables
        heading = {"radio": "[[radio]]", "antenna": "[[radio.antenna]]"}.get(key, "[radio.conf]")
        self._mistake(f"{place}{key}: write a {heading} heading, with its keys below")
        return []

    def _section(
        self,
        table: dict[str, Any],
        options: Mapping[str, Option],
        place: str,
        other_keys: tuple[str, ...] | None = (),
    ) -> Section:
        """With `other_keys` None any key passes, since the model decides which there are."""
        section = Section(options, f"{self._path}: {place}", self._path.parent)
        for written, value in table.items():
            key = written.lower().replace("-", "_")
            option = options.get(key)
            many = option is not None and option.many and isinstance(value, list)
            texts = [_as_text(part) for part in (value if many else [value])]
            if option is None and other_keys is not None:
                self._mistake(f"{place}{written}: unknown key{_hint(key, options, other_keys)}")
            elif key in section.texts:
                self._mistake(f"{place}{written}: given twice")
            elif None in texts:
                self._mistake(f"{place}{written}: expected one number, text, true or false")
            elif key != "separator" and re.search(r"[\x00-\x1f]", "".join(map(str, texts))):
                self._mistake(f"{place}{written}: {_BACKSLASH}")
            else:
                section.texts[key] = [str(text) for text in texts]
        return section


def _as_text(value: object) -> str | None:
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value) if isinstance(value, str | int | float) else None


def _hint(key: str, options: Mapping[str, Option], other_keys: tuple[str, ...]) -> str:
    for option in options.values():
        if f"--{key.replace('_', '-')}" in option.flags:
            return f"; did you mean {option.key}?"
    for home, table in _HOMES:
        if key in table or (key == "format" and table is STATION):
            return f" here; it belongs {home}"
    return near(key, [*options, *other_keys])
