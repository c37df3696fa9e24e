"""Turning a `RawConfig` into the typed configuration, and finding every mistake on the way."""

from dataclasses import replace
from typing import Any

from rigserve.hamlib.installed import Hamlib
from rigserve.server.access import AccessRules
from rigserve_backends.errors import ConfigError
from rigserve_backends.textfile import read_password

from .clashes import find_clashes
from .configure_radio import configure_radio
from .raw import Diagnostics, FieldValues, RawConfig, Section
from .schema import StationConfig
from .state_dir import default_state_dir, with_markers


def configure(raw: RawConfig) -> StationConfig:
    """Raises `ConfigError` with a line for each mistake. Warnings stay in `raw.diagnostics`."""
    diagnostics = raw.diagnostics
    fields = FieldValues()
    for section in raw.station:
        fields.add(section.options, _read_with_password(section, diagnostics))
    hamlib = Hamlib(fields.of(StationConfig).get("hamlib"))
    radios = [
        (each, radio)
        for each in raw.radios
        if (radio := configure_radio(each, diagnostics, hamlib))
    ]
    access = AccessRules(**fields.of(AccessRules))
    config = StationConfig(tuple(radio for _, radio in radios), access, **fields.of(StationConfig))
    find_clashes(radios, config.web, diagnostics)
    diagnostics.raise_mistakes()
    if (access.allow or access.read_only) and config.listen is None:
        diagnostics.warnings.append("other machines are admitted, but only -T lets them connect")
    return replace(
        config,
        radios=with_markers(config.radios, config.state_dir),
        state_dir=config.state_dir or default_state_dir(),
    )


def _read_with_password(section: Section, diagnostics: Diagnostics) -> dict[str, Any]:
    """The section's values, with the password in place of the path of its file."""
    parsed = section.read(diagnostics)
    if (path := parsed.pop("password_file", None)) is not None:
        try:
            if "password" in parsed:
                raise ConfigError("give the password or its file, not both")
            parsed["password_file"] = read_password(path)
        except ConfigError as error:
            diagnostics.mistakes.append(f"{section.label('password_file')}: {error}")
    return parsed
