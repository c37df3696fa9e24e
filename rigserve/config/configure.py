"""From a draft to the typed configuration, finding every mistake on the way."""

from typing import Any

from rigserve.server.access import AccessRules
from rigserve_backends.errors import ConfigError
from rigserve_backends.textfile import read_password

from .clashes import find_clashes
from .configure_radio import configure_radio
from .raw import RawConfig
from .schema import StationConfig


def configure(raw: RawConfig) -> StationConfig:
    """Raises `ConfigError` with a line for each mistake. Warnings stay in the draft's findings."""
    diagnostics = raw.diagnostics
    given: dict[str, Any] = {}
    for section in raw.station:
        found = section.read(diagnostics)
        if "password_file" in found:
            try:
                if "password" in found:
                    raise ConfigError("give the password or its file, not both")
                found["password"] = read_password(found.pop("password_file"))
            except ConfigError as error:
                diagnostics.mistakes.append(f"{section.label('password_file')}: {error}")
        given |= found
    radios = [(each, radio) for each in raw.radios if (radio := configure_radio(each, diagnostics))]
    find_clashes(radios, given.get("web"), diagnostics)
    diagnostics.raise_mistakes()
    access = AccessRules(
        given.pop("allow", ()), given.pop("read_only", ()), given.pop("password", None)
    )
    if (access.allow or access.read_only) and "listen" not in given:
        diagnostics.warnings.append("other machines are admitted, but only -T lets them connect")
    return StationConfig(tuple(radio for _, radio in radios), access, **given)
