"""The TEN-TEC Orion."""

from .radio import Orion

SIMULATORS = {"orion": lambda conf: Orion()}
