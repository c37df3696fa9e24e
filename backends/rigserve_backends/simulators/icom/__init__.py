"""Icom radios, for Hamlib to drive. No native driver goes with them."""

from ..catalogue import Factory
from .radio import Ic7000, Ic7300

SIMULATORS: dict[str, Factory] = {"ic7300": Ic7300.configured, "ic7000": Ic7000.configured}
