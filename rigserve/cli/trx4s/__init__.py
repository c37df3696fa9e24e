"""`rigserve trx4s`: listing, programming and backing up a SYMEK TRX4S."""

from .command import main

__all__ = ["main"]
