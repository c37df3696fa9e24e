"""Reading values that the radio behind may not have."""

from typing import TypeVar

from rigserve.station.radio import Radio
from rigserve_backends.errors import RigError
from rigserve_backends.items import Item

T = TypeVar("T")


async def read_or(radio: Radio, item: Item[T], fallback: T) -> T:
    """Loggers drop a radio that fails a poll, so only being offline is an error."""
    await radio.ready()
    try:
        return await radio.read(item)
    except RigError:
        radio.require_online()
        known = radio.known(item)
        return fallback if known is None else known
