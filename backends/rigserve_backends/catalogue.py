"""Every model that has a driver. A family enrols by being a package under `radios`."""

import difflib
import functools
import importlib
import pkgutil

from . import radios
from .errors import ConfigError
from .model import Model


@functools.cache
def all_models() -> tuple[Model, ...]:
    families = (
        importlib.import_module(f"{radios.__name__}.{family.name}")
        for family in pkgutil.iter_modules(radios.__path__)
    )
    models = (model for family in families for model in family.MODELS)
    return tuple(sorted(models, key=lambda model: model.number))


def _fold(name: str) -> str:
    return "".join(character for character in name.lower() if character.isalnum())


def find_model(name: str | int) -> Model:
    """Look a model up by number or by name, ignoring case and punctuation."""
    by_name = {
        _fold(key): model
        for model in all_models()
        for key in (model.title, model.label, *model.aliases, model.name, str(model.number))
    }
    wanted = _fold(str(name))
    if wanted in by_name:
        return by_name[wanted]
    near = dict.fromkeys(
        f"{by_name[key].name} ({by_name[key].number})"
        for key in difflib.get_close_matches(wanted, by_name, n=4)
    )
    hint = f"; did you mean {' or '.join(near)}?" if near else "."
    raise ConfigError(
        f"unknown model {str(name)!r}{hint} `rigserve -l` lists them, and `-m 2` reaches any "
        "other radio through rigctld"
    )
