"""A simulated SteppIR controller and its antenna."""

from ..catalogue import Factory
from .controller import Firmware, SimulatedSteppir

__all__ = ["SIMULATORS", "Firmware", "SimulatedSteppir"]

SIMULATORS: dict[str, Factory] = {"steppir": lambda conf: SimulatedSteppir()}
