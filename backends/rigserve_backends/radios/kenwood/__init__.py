"""Kenwood's radios from the TS-940S to the TS-890S, and the Elecraft K2, which speaks alike."""

from .models import FAMILY, MODELS

__all__ = ["FAMILY", "MODELS"]
