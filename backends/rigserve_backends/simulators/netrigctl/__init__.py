"""A small rigctld with a radio behind it."""

from ..catalogue import Factory
from .daemon import Rigctld

SIMULATORS: dict[str, Factory] = {"net": lambda conf: Rigctld()}
