"""The TEN-TEC Orion, Orion II and Eagle, which speak lines of ASCII."""

from .models import MODELS

__all__ = ["MODELS"]
