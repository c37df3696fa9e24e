"""The simulator for each model. A family enrols by being a package here."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from pathlib import Path

from ..errors import ConfigError
from .device import Device

Factory = Callable[[Mapping[str, str]], Device]
"""Builds a device, without an event loop, from the `-C` keys its driver gets (a bus address)."""


def all_simulators() -> dict[str, Factory]:
    return {
        name: factory
        for family in pkgutil.iter_modules([str(Path(__file__).parent)])
        if family.ispkg
        for name, factory in importlib.import_module(
            f"{__package__}.{family.name}"
        ).SIMULATORS.items()
    }


def make_simulator(model_name: str, conf: Mapping[str, str] | None = None) -> Device:
    factory = all_simulators().get(model_name)
    if factory is None:
        raise ConfigError(f"model {model_name} has no simulator")
    return factory(conf or {})
