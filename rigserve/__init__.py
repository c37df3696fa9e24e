"""A drop-in replacement for rigctld that shares one radio safely between station programs."""

__version__ = "0.2.0"
