"""The TEN-TEC Orion and Eagle."""

from .eagle import Eagle
from .radio import Orion

SIMULATORS = {"orion": lambda conf: Orion(), "eagle": lambda conf: Eagle()}
