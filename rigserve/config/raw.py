"""Settings as the user wrote them, and everything that is wrong with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rigserve_backends.errors import ConfigError

from .options import Option
from .units import doubts

MAX_LINE = 500


@dataclass
class Diagnostics:
    """Collects mistakes and warnings, so that the user sees all of them at once."""

    mistakes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def raise_mistakes(self) -> None:
        if self.mistakes:
            raise ConfigError("\n".join(map(shorten, dict.fromkeys(self.mistakes))))


def shorten(line: str) -> str:
    """Cut the middle out of a message that quotes something absurdly long."""
    half = MAX_LINE // 2
    return line if len(line) <= MAX_LINE + 3 else f"{line[:half]}...{line[-half:]}"


@dataclass
class Section:
    """Values by key, still as text. From flags, or from the table of a file named by `place`."""

    options: Mapping[str, Option]
    place: str | None = None
    folder: Path = field(default_factory=Path)
    """What a relative path is relative to."""
    texts: dict[str, list[str]] = field(default_factory=dict)

    def add(self, key: str, text: str) -> None:
        self.texts.setdefault(key, []).append(text)

    def label(self, key: str) -> str:
        """The setting as a message names it: its flag, or its place in the file."""
        if self.place is not None:
            return f"{self.place}{key}"
        return self.options[key].flags[0] if key in self.options else f"-C {key}"

    def read(self, diagnostics: Diagnostics) -> dict[str, Any]:
        """The typed values of the keys that have an option. A later one replaces an earlier."""
        found: dict[str, Any] = {}
        for key, option in self.options.items():
            if key not in self.texts:
                continue
            try:
                if option.many:
                    parts = (part for text in self.texts[key] for part in _split_list(text))
                    found[key] = tuple(self._parse(option, part) for part in parts)
                else:
                    found[key] = self._parse(option, self.texts[key][-1])
            except (ValueError, ConfigError) as error:
                diagnostics.mistakes.append(f"{self.label(key)}: {error}")
        many = frozenset(key for key, option in self.options.items() if option.many)
        diagnostics.warnings += [f"{self.label(key)}: {why}" for key, why in doubts(found, many)]
        return found

    def _parse(self, option: Option, text: str) -> object:
        value = option.parse(text if option.verbatim else text.strip())
        return self.folder / value if isinstance(value, Path) else value


def _split_list(text: str) -> list[str]:
    """No list holds a bare number. That comes of a decimal comma, so the text is judged whole."""
    parts = text.split(",")
    return [text] if any(part.strip().isdigit() for part in parts) else parts


class FieldValues:
    """Parsed values, sorted by the dataclass that each option goes into."""

    def __init__(self) -> None:
        self._by_class: dict[type | None, dict[str, Any]] = {}

    def add(self, options: Mapping[str, Option], parsed: Mapping[str, Any]) -> None:
        """Take the result of `Section.read`. It replaces earlier values of the same fields."""
        for key, value in parsed.items():
            option = options[key]
            self._by_class.setdefault(option.into, {})[option.field] = value

    def of(self, kind: type) -> dict[str, Any]:
        """Keyword arguments for `kind`. None is filtered out, so a misnamed field is an error."""
        return dict(self._by_class.get(kind, {}))


@dataclass
class RawRadioConfig:
    """One radio's options, `-C` keys and antennas, still as text."""

    main: Section
    conf: Section
    antennas: list[Section] = field(default_factory=list)


@dataclass
class RawConfig:
    """A whole station, still as text. `configure` turns it into a `StationConfig`."""

    station: list[Section]
    """The file's, then the flags', which win."""
    radios: list[RawRadioConfig]
    diagnostics: Diagnostics = field(default_factory=Diagnostics)
