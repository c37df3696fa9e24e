"""SteppIR antenna controllers: the 2005 interface, the SDA-100 and the SDA-2000."""

from .models import MODELS, STEPPIR

__all__ = ["MODELS", "STEPPIR"]
