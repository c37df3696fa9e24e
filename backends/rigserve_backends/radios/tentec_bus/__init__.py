"""TEN-TEC radios on the Model 305's bus, which speak a dialect of Icom's CI-V."""

from .models import MODELS

__all__ = ["MODELS"]
