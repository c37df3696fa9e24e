"""A simulated SYMEK TRX4S."""

from ..catalogue import Factory
from .radio import SimulatedTrx4s

__all__ = ["SIMULATORS", "SimulatedTrx4s"]

SIMULATORS: dict[str, Factory] = {"trx4s": lambda conf: SimulatedTrx4s()}
