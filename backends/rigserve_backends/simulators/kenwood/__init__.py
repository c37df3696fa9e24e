"""Simulated Kenwood radios, and the Elecraft K2."""

from collections.abc import Mapping
from functools import partial

from .designs import DESIGNS, Design
from .radio import KenwoodRadio


def _build(design: Design, conf: Mapping[str, str]) -> KenwoodRadio:
    return KenwoodRadio(design)


SIMULATORS = {name: partial(_build, design) for name, design in DESIGNS.items()}
