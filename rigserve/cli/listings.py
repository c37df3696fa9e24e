"""What `-l` and `-L` print."""

from rigserve.config.options import CONF
from rigserve.config.schema import RadioConfig
from rigserve_backends.catalogue import all_models


def list_models() -> str:
    rows = [("Rig #", "Name", "Mfg", "Model")]
    rows += [(str(m.number), m.name, m.maker, m.label) for m in all_models()]
    return "".join(f"{a:>6}  {b:<11} {c:<10} {d}\n" for a, b, c, d in rows)


def list_conf(radio: RadioConfig) -> str:
    helps = {key: option.help for key, option in CONF.items()} | dict(radio.model.conf_keys)
    settings = {key: f"{key}={radio.conf.get(key, '')}" for key in helps}
    return "".join(f"{settings[key]:<27} {text}\n" for key, text in helps.items())
