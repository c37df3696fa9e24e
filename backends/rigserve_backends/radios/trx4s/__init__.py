"""The SYMEK TRX4S, a 70 cm FM data transceiver with 16 channels and no VFO."""

from .models import MODELS, TRX4S

__all__ = ["MODELS", "TRX4S"]
