"""The `-C` keys as text: those that go to a driver, and those shown to users and clients."""

from rigserve_backends.link.exchanger import Timing
from rigserve_backends.link.port import SerialSettings
from rigserve_backends.model import Model, Options

from . import values
from .options import CONF, IGNORED_CONF
from .parsed_radio import ParsedRadio


def model_conf(radio: ParsedRadio, model: Model) -> dict[str, str]:
    """The keys that are the model's own. Those that nothing knows are reported."""
    section = radio.raw.conf
    texts = {key: found[-1].strip() for key, found in section.texts.items() if key not in CONF}
    if radio.choices.civaddr is not None:
        texts["civaddr"] = radio.choices.civaddr
    for key in sorted(texts.keys() - model.conf_keys.keys()):
        hint = "" if key in IGNORED_CONF else values.near(key, [*CONF, *model.conf_keys])
        if radio.from_file and key not in IGNORED_CONF:
            radio.mistake(key, f"the {model.label} has no such key{hint}", section)
        else:
            radio.warn(key, f"means nothing here and is ignored{hint}", section)
    return {key: text for key, text in texts.items() if key in model.conf_keys}


def conf_in_effect(
    radio: ParsedRadio, device: str | None, serial: SerialSettings, options: Options
) -> dict[str, str]:
    """Every key with its value, whether that came from the key, from a flag or from the model."""
    shown: dict[str, object] = dict.fromkeys(CONF, 0)
    shown |= {"rts_state": "Unset", "dtr_state": "Unset", "cache_timeout": 1000}
    shown |= {key: texts[-1] for key, texts in radio.raw.conf.texts.items() if key in CONF}
    shown |= {"rig_pathname": device or "", "serial_speed": serial.baud}
    for key in ("ptt_type", "ptt_pathname", "dcd_type", "dcd_pathname"):
        shown[key] = getattr(radio.choices, CONF[key].field) or ""
    for key, option in CONF.items():
        if option.into is SerialSettings:
            shown[key] = getattr(serial, option.field)
        elif option.into is Timing:
            scale = 1000 if option.parse is values.milliseconds else 1
            shown[key] = round(getattr(options.timing, option.field) * scale)
    return {key: str(value) for key, value in shown.items()} | dict(options.conf)
