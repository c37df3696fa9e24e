"""Every model that has a driver. A family enrols by being a package under `radios`."""

import difflib
import functools
import importlib
import pkgutil
from collections.abc import Mapping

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


def fold(name: str) -> str:
    """A name without its case and punctuation."""
    return "".join(character for character in name.lower() if character.isalnum())


def find_model(name: str | int) -> Model:
    """Look a model up by number or by name, ignoring case and punctuation."""
    by_name = {
        fold(key): model
        for model in all_models()
        for key in (model.title, model.label, *model.aliases, model.name, str(model.number))
    }
    wanted = fold(str(name))
    if wanted in by_name:
        return by_name[wanted]
    hint = suggest(wanted, {key: f"{m.name} ({m.number})" for key, m in by_name.items()})
    raise ConfigError(f"unknown model {str(name)!r}{hint} `rigserve -l` lists the models.")


def suggest(wanted: str, titles: Mapping[str, str]) -> str:
    """The end of a sentence, with the titles of the names closest to one that is misspelt."""
    close = difflib.get_close_matches(wanted, titles, n=20)
    close.sort(key=lambda name: sorted(name) != sorted(wanted))  # swapped letters first
    near = list(dict.fromkeys(titles[name] for name in close))[:3]
    return f"; did you mean {' or '.join(near)}?" if near else "."
