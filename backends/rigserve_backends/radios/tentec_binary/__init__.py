"""The TEN-TEC Jupiter, Omni VII and Argonaut V, whose commands carry binary data."""

from .models import MODELS, PROFILES

__all__ = ["MODELS", "PROFILES"]
