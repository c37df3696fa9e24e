"""Moving channels and EEPROM bytes to and from the radio."""

import contextlib
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TypeVar

import anyio

from ...errors import Garbled, LinkDown, NoAnswer, Rejected
from .backup import EEPROM_SIZE
from .codec import CHANNELS, RECORD_LENGTH, Record, parse_record
from .protocol import Trx4sProtocol

T = TypeVar("T")

MAX_READINGS = 6
RECONNECT_TIMEOUT = 10.0
"""Seconds for which reading waits for an adapter or a radio that has dropped out."""
RETRY_EVERY = 0.25

RECORD_SPACING = 0x18
SELECTED_CHANNEL = 0x180
MAKERS_DATA = range(0x182, 0x200)
CALIBRATION = (0x181, *range(0x200, 0x600))
"""The switch between the temperature and power tables, and the four tables."""
FREE_AREA = range(0x600, EEPROM_SIZE)

Progress = Callable[[str, Sequence[int]], Iterable[int]]
"""Takes a label and the steps of a transfer, and yields the steps while it shows how far it is."""


async def read_twice(read: Callable[[], Awaitable[T]], what: str) -> T:
    """Read until two readings in a row agree. The radio's replies have no checksum."""
    last = await _read_through_dropout(read)
    for _ in range(MAX_READINGS - 1):
        before, last = last, await _read_through_dropout(read)
        if last == before:
            return last
    raise Garbled(f"{what} reads differently every time; check the cable")


async def _read_through_dropout(read: Callable[[], Awaitable[T]]) -> T:
    deadline = anyio.current_time() + RECONNECT_TIMEOUT
    while anyio.current_time() < deadline:
        with contextlib.suppress(LinkDown, NoAnswer, Garbled):
            return await read()
        await anyio.sleep(RETRY_EVERY)
    return await read()


async def read_channel(radio: Trx4sProtocol, channel: int) -> Record | None:
    return await read_twice(partial(radio.read, channel), f"channel {channel:X}")


async def read_channels(radio: Trx4sProtocol, progress: Progress) -> dict[int, Record | None]:
    return {n: await read_channel(radio, n) for n in progress("Reading", CHANNELS)}


async def read_bytes(
    radio: Trx4sProtocol, label: str, addresses: Sequence[int], progress: Progress
) -> bytes:
    found = bytearray()
    for address in progress(label, addresses):
        found.append(await read_twice(partial(radio.peek, address), f"address {address:04X}"))
    return bytes(found)


async def write_channels(
    radio: Trx4sProtocol, wanted: Mapping[int, Record], progress: Progress
) -> list[int]:
    """Write the channels that differ, read each back, and give their numbers."""
    written = []
    for channel in progress("Channels", list(wanted)):
        record = wanted[channel]
        if await radio.read(channel) == record:
            continue
        await radio.store(channel, record)
        if await radio.read(channel) != record:
            raise Garbled(f"channel {channel:X} reads back differently from what was written")
        # Until it is selected again, the radio would run on one record and report another.
        if await radio.current_channel() == channel:
            await radio.select(channel, record)
        written.append(channel)
    return written


async def write_bytes(
    radio: Trx4sProtocol, image: bytes, addresses: Sequence[int], progress: Progress
) -> int:
    """Write the bytes that differ, read each back, and give their count."""
    written = 0
    for address in progress("Restoring", addresses):
        if await radio.peek(address) == image[address]:
            continue
        await radio.poke(address, image[address])
        if (found := await radio.peek(address)) != image[address]:
            raise Garbled(
                f"address {address:04X} reads back as {found:02X}, not {image[address]:02X}"
            )
        written += 1
    return written


def channels_in(image: bytes) -> dict[int, Record]:
    records = (parse_record(image[n * RECORD_SPACING :][:RECORD_LENGTH]) for n in CHANNELS)
    return {channel: record for channel, record in enumerate(records) if record}


async def require_same_radio(radio: Trx4sProtocol, image: bytes, progress: Progress) -> None:
    """Raise unless the backup is this radio's, judged by the maker's data and serial number."""
    found = await read_bytes(radio, "Identifying", MAKERS_DATA, progress)
    if found != image[MAKERS_DATA.start : MAKERS_DATA.stop]:
        raise Rejected(
            "the maker's data in this radio differs from the backup's, so the calibration may be "
            "another radio's. Nothing was written; --force writes it all the same"
        )


async def restore_selection(radio: Trx4sProtocol, image: bytes) -> None:
    channel = image[SELECTED_CHANNEL]
    record = channels_in(image).get(channel)
    if record and await radio.current_channel() != channel:
        await radio.select(channel, record)
