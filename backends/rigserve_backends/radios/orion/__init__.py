"""The TEN-TEC Orion and Orion II, which speak lines of ASCII."""

from .models import MODELS

__all__ = ["MODELS"]
