"""Choosing between a native driver and Hamlib's, and Hamlib's models as rows of the catalogue."""

import contextlib
from typing import Any

from rigserve_backends.catalogue import all_models, find_model, fold, suggest
from rigserve_backends.errors import ConfigError
from rigserve_backends.link.port import SerialSettings
from rigserve_backends.model import Attachment, Model, Options
from rigserve_backends.radios.netrigctl.models import NET
from rigserve_backends.radios.netrigctl.private import PrivateDriver

from .arguments import FIXED_CONF
from .installed import Hamlib
from .listings import Description, Listed


def choose_model(name: str, hamlib: Hamlib, driver: str | None = None) -> Model | Listed:
    """The native model, else Hamlib's. `driver` is "native" or "hamlib" to allow only that."""
    native = None
    try:
        native = find_model(name)
    except ConfigError as error:
        unknown = str(error)
    if native is not None and driver != "hamlib":
        return native
    if driver == "native":
        raise ConfigError(f"no native driver, as was asked for: {unknown}")
    try:
        listed = hamlib.models
    except ConfigError as error:
        if native is not None:
            raise ConfigError(f"Hamlib is to drive the {native.label}, but {error}") from None
        if name.isdigit():
            raise ConfigError(f"model {name} needs Hamlib, but {error}") from None
        hint = unknown.partition(" `")[0]
        raise ConfigError(f"{hint} Other makers' radios need Hamlib, but {error}") from None
    by_name = {fold(key): m for m in listed for key in (m.label, m.maker + m.label)}
    by_name |= {key: m for m in listed for key in (m.name, str(m.number))}
    wanted = str(native.number) if native and not name.isdigit() else fold(name)
    if (found := by_name.get(wanted)) is None:
        if native is not None:
            raise ConfigError(f"this Hamlib has no driver for the {native.title}")
        raise ConfigError(_unknown(name, hamlib))
    if driver is None:
        with contextlib.suppress(ConfigError):  # Hamlib's name for a native model
            return find_model(found.number)
    return found


def _unknown(name: str, hamlib: Hamlib) -> str:
    models: dict[int, Model | Listed] = {m.number: m for m in hamlib.models}
    models |= {m.number: m for m in all_models()}
    hint = suggest(fold(name), {m.name: f"{m.name} ({m.number})" for m in models.values()})
    return (
        f"unknown model {name!r}{hint} `rigserve -l` lists rigserve's own and those of "
        f"{hamlib.program}; a newer Hamlib may have more"
    )


def as_model(listed: Listed, description: Description) -> Model:
    """A model that is driven as `-m 2` is, but has the radio's names, port and `-C` keys."""
    port_type, defaults = description.port_type, description.defaults
    attachments = {"RS-232": Attachment.SERIAL, "None": Attachment.NONE}
    serial: dict[str, Any] = {}
    if defaults.get("serial_speed", "").isdigit():
        serial["baud"] = int(defaults["serial_speed"]) or SerialSettings.baud
    if defaults.get("serial_handshake") in ("XONXOFF", "Hardware"):
        serial["handshake"] = defaults["serial_handshake"]
    native = next((model for model in all_models() if model.number == listed.number), listed)
    return Model(
        number=listed.number,
        name=native.name,
        maker=listed.maker,
        label=listed.label,
        create=lambda link, _: PrivateDriver(link, Options(NET.timing)),
        attachment=attachments.get(port_type, Attachment.NETWORK),
        serial=SerialSettings(**serial),
        timing=NET.timing,
        conf_keys={
            key.lower(): text for key, text in description.helps.items() if key not in FIXED_CONF
        },
    )
