"""Tunable antennas: following a radio, and keeping its key away from moving elements."""

from .follower import Follower
from .settings import AntennaSettings
from .standalone import Standalone

__all__ = ["AntennaSettings", "Follower", "Standalone"]
