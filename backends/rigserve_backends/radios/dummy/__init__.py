"""A radio that exists in memory only, for trying clients out."""

from .models import MODELS

__all__ = ["MODELS"]
