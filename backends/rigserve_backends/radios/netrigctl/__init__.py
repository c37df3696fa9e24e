"""Another rigctld or rigserve as the radio, which reaches every radio that Hamlib knows."""

from .models import MODELS

__all__ = ["MODELS"]
