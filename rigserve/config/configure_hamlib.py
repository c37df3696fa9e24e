"""Working out what a radio that Hamlib drives passes on to its rigctld."""

from collections.abc import Mapping
from dataclasses import replace

from rigserve.hamlib.arguments import HamlibConfig
from rigserve.hamlib.installed import Hamlib
from rigserve.hamlib.listings import Description, Listed
from rigserve.hamlib.models import as_model
from rigserve.station.settings import RadioSettings
from rigserve_backends.errors import ConfigError
from rigserve_backends.link.address import Rfc2217Address, parse_address
from rigserve_backends.model import Attachment, Model

from . import values
from .options import CONF
from .parsed_radio import ParsedRadio
from .raw import Diagnostics
from .schema import RadioConfig

_AS_FLAGS = ("rig_pathname", "serial_speed", "ptt_type", "ptt_pathname", "dcd_type", "dcd_pathname")


def hamlib_model(listed: Listed, description: Description) -> Model:
    """Its own `-C` keys are those that rigserve does not have already."""
    model = as_model(listed, description)
    return replace(model, conf_keys={k: v for k, v in model.conf_keys.items() if k not in CONF})


def through_hamlib(
    radio: ParsedRadio, config: RadioConfig, hamlib: Hamlib, description: Description
) -> RadioConfig:
    """The configuration with its `hamlib`, and with Hamlib's values among the keys in effect."""
    conf = _shared_conf(radio, config, description) | _own_conf(radio, config, description)
    if conf:
        try:
            hamlib.check(config.model.number, conf)
        except ConfigError:
            _report_refused(radio, config.model.number, hamlib, conf)
    started = HamlibConfig(
        hamlib.program, config.model.number, description, _flags(radio, config), conf
    )
    theirs = {key.lower(): value for key, value in (dict(description.defaults) | conf).items()}
    shown = {
        key: value for key, value in theirs.items() if key in config.model.conf_keys or _passes(key)
    }
    return replace(config, hamlib=started, conf={**config.conf, **shown})


def _passes(key: str) -> bool:
    """Whether one of rigserve's keys is about the port. rigserve acts on the others itself:
    with `auto_power_on`, each new rigctld would switch on a radio that was meant to be off."""
    return key in CONF and CONF[key].into is not RadioSettings and key not in _AS_FLAGS


def _flags(radio: ParsedRadio, config: RadioConfig) -> dict[str, str]:
    choices = radio.choices
    flags = {"serial-speed": str(choices.speed)} if choices.speed else {}
    if config.simulate:
        return flags  # no real line or pin is touched
    for use, kind, device in (
        ("ptt", choices.ptt_type, choices.ptt_device),
        ("dcd", choices.dcd_type, choices.dcd_device),
    ):
        if kind is not None and (use, kind) != ("ptt", "NONE"):  # rigserve then sends no key
            flags[f"{use}-type"] = kind
        if device is not None:
            flags[f"{use}-file"] = device
    for key in ("device", "ptt_device", "dcd_device"):
        if (port := getattr(choices, key)) and isinstance(parse_address(port), Rfc2217Address):
            radio.mistake(key, "Hamlib cannot use rfc2217://; give a device or a plain HOST:PORT")
    if choices.device is not None and config.model.attachment is Attachment.NONE:
        flags["rig-file"] = choices.device  # where its PTT is, unless -p says otherwise
    return flags


def _shared_conf(
    radio: ParsedRadio, config: RadioConfig, description: Description
) -> dict[str, str]:
    """The keys that rigserve has too, spelt as Hamlib needs them."""
    conf = {}
    for key, value in radio.raw.conf.read(Diagnostics()).items():
        if not _passes(key):
            continue
        if key not in description.helps:
            radio.warn(key, "Hamlib has no such key here; ignored", radio.raw.conf)
        elif CONF[key].parse is values.milliseconds:
            conf[key] = str(round(value * 1000))
        else:
            conf[key] = str(int(value) if isinstance(value, bool) else value)
    if config.serial.handshake != config.model.serial.handshake and not config.simulate:
        conf["serial_handshake"] = config.serial.handshake  # it gives way to a use of RTS
    return conf


def _own_conf(radio: ParsedRadio, config: RadioConfig, description: Description) -> dict[str, str]:
    spellings = {key.lower(): key for key in description.helps}
    conf = {}
    for key, text in config.options.conf.items():
        try:
            if "," in text or not text.isprintable():
                raise ValueError("Hamlib takes no comma or control character in a value")
            if text:
                conf[spellings[key]] = str(values.whole(0, 255)(text)) if key == "civaddr" else text
        except ValueError as error:
            by_flag = key == "civaddr" and radio.choices.civaddr is not None
            radio.mistake(key, error, None if by_flag else radio.raw.conf)
    return conf


def _report_refused(
    radio: ParsedRadio, number: int, hamlib: Hamlib, conf: Mapping[str, str]
) -> None:
    """Hamlib does not say which key it refuses, so each is tried alone."""
    for key, text in conf.items():
        try:
            hamlib.check(number, {key: text})
        except ConfigError as error:
            radio.mistake(key.lower(), f"Hamlib refuses {text!r} ({error})", radio.raw.conf)
