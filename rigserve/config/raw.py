"""Settings as the user wrote them, and everything that is wrong with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rigserve_backends.errors import ConfigError

from .options import Option


@dataclass
class Diagnostics:
    mistakes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def raise_mistakes(self) -> None:
        if self.mistakes:
            raise ConfigError("\n".join(dict.fromkeys(self.mistakes)))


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
        """How the user would know this setting."""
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
                    parts = (part for text in self.texts[key] for part in text.split(","))
                    found[key] = tuple(self._parse(option, part) for part in parts)
                else:
                    found[key] = self._parse(option, self.texts[key][-1])
            except (ValueError, ConfigError) as error:
                diagnostics.mistakes.append(f"{self.label(key)}: {error}")
        return found

    def _parse(self, option: Option, text: str) -> object:
        value = option.parse(text if option.verbatim else text.strip())
        return self.folder / value if isinstance(value, Path) else value


@dataclass
class RawRadioConfig:
    main: Section
    conf: Section
    antennas: list[Section] = field(default_factory=list)


@dataclass
class RawConfig:
    station: list[Section]
    """The file's, then the flags', which win."""
    radios: list[RawRadioConfig]
    diagnostics: Diagnostics = field(default_factory=Diagnostics)
