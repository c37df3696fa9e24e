"""Working out one radio's `RadioConfig`."""

import sys
from dataclasses import replace

from rigserve.hamlib.arguments import PIN_TYPES
from rigserve.hamlib.installed import Hamlib
from rigserve.hamlib.listings import Description
from rigserve.hamlib.models import choose_model
from rigserve.station.settings import RadioSettings
from rigserve_backends.catalogue import find_model
from rigserve_backends.errors import ConfigError
from rigserve_backends.items import POWER, PTT
from rigserve_backends.link.exchanger import Timing
from rigserve_backends.model import Attachment, Model, Options

from .conf_keys import conf_in_effect, model_conf
from .configure_antennas import configure_antennas
from .configure_hamlib import hamlib_model, through_hamlib
from .configure_serial import dcd_line, ptt_line, serial_settings
from .parsed_radio import ParsedRadio
from .raw import Diagnostics, RawRadioConfig
from .schema import RadioConfig


def configure_radio(
    raw: RawRadioConfig, diagnostics: Diagnostics, hamlib: Hamlib
) -> RadioConfig | None:
    """None if the model is unknown. After any other mistake it goes on, to find the rest."""
    radio = ParsedRadio(raw, diagnostics)
    antennas = configure_antennas(radio)
    try:
        model, description = _model(radio, hamlib)
    except ConfigError as error:
        radio.mistake("model", error)
        return None
    radio.by_hamlib = description is not None
    if radio.choices.remote is None:
        name, pairing, device = radio.choices.name or model.name, None, _device(radio, model)
    else:
        from .configure_remote import remote_pairing

        name, pairing = radio.choices.name or "remote", remote_pairing(radio, model)
        device = str(pairing.address) if pairing else None
    ptt, dcd = ptt_line(radio, device), dcd_line(radio, device)
    serial = serial_settings(radio, model, device, ptt)
    options = Options(replace(model.timing, **radio.fields.of(Timing)), model_conf(radio, model))
    config = RadioConfig(
        name=name,
        model=model,
        device=device,
        serial=serial,
        options=options,
        settings=_settings(radio),
        conf=conf_in_effect(radio, device, serial, options),
        ptt=ptt,
        dcd=dcd,
        antennas=antennas,
        pairing=pairing,
        speed_given=radio.choices.speed is not None,
        **radio.fields.of(RadioConfig),
    )
    if description is None:
        _check_against_driver(radio, config)
    else:
        config = through_hamlib(radio, config, hamlib, description)
    if config.cat_pty is not None and sys.platform == "win32":
        radio.mistake("cat_pty", "Windows has no ptys; use a TCP port or a virtual COM pair")
    if config.settings.close_when_idle and antennas:
        radio.mistake("idle", "an antenna cannot follow a radio whose port is closed")
    return config


def _model(radio: ParsedRadio, hamlib: Hamlib) -> tuple[Model, Description | None]:
    """The model, with what Hamlib says of it if Hamlib is to drive it."""
    choices = radio.choices
    if radio.follows_radioinfo:
        from rigserve.radioinfo.listener import MODEL

        for key, value in (
            ("model", choices.model),
            ("device", choices.device),
            ("remote", choices.remote),
            ("radioinfo", radio.fields.of(RadioConfig).get("radioinfo")),
        ):
            if value is not None:
                radio.mistake(key, "not for a radio that is followed by its datagrams")
        return MODEL, None
    driver = choices.driver
    if choices.ptt_type in PIN_TYPES and not radio.simulate:
        if driver == "native":
            radio.mistake("ptt_type", f"only Hamlib can key by {choices.ptt_type}")
        driver = driver or "hamlib"
    if "remote" in radio.raw.main.texts:
        if driver == "hamlib":
            radio.mistake("remote", "a remote radio is driven at its shack, not by Hamlib")
        return find_model(choices.model or "net"), None
    if choices.model is None and radio.from_file:
        raise ConfigError("missing; `rigserve -l` lists the models")
    model = choose_model(choices.model or "1", hamlib, driver)
    if isinstance(model, Model):
        return model, None
    description = hamlib.describe(model.number)
    return hamlib_model(model, description), description


def _device(radio: ParsedRadio, model: Model) -> str | None:
    if radio.simulate or model.attachment is Attachment.NONE:
        return None
    if radio.choices.device is not None or "device" in radio.raw.main.texts:
        return radio.choices.device  # None if it did not parse, which has been reported
    if radio.by_hamlib and model.attachment is Attachment.NETWORK:
        return None  # Hamlib knows where such a model usually is
    if radio.from_file:
        radio.mistake("device", "missing; `rigserve ports` lists the serial ports")
        return None
    default = "COM1" if sys.platform == "win32" else "/dev/ttyS0"
    if model.attachment is Attachment.NETWORK:
        default = "127.0.0.1:4532"
    radio.warn("device", f"not given, so it is {default}, as for rigctld")
    return default


def _settings(radio: ParsedRadio) -> RadioSettings:
    return RadioSettings(
        cat_ptt=radio.choices.ptt_type != "NONE",
        **radio.fields.of(RadioSettings),
    )


def _check_against_driver(radio: ParsedRadio, config: RadioConfig) -> None:
    """Build the driver without a port, to see whether it can do what the options ask."""
    model = config.model
    try:
        driver = model.unconnected(config.options)
    except ConfigError as error:
        radio.diagnostics.mistakes.append(f"{radio.raw.main.place or ''}{error}")
        return
    if model.attachment is Attachment.NETWORK:
        return  # what it can do is known only once it answers
    if radio.choices.ptt_type in ("RIG", "RIGMICDATA") and PTT not in driver.setters:
        radio.mistake("ptt_type", f"the {model.label} has no PTT command; use RTS or DTR")
    for key in ("auto_power_on", "auto_power_off"):
        if getattr(config.settings, key) and POWER not in driver.setters:
            radio.warn(key, f"the {model.label} has no power command", radio.raw.conf)
