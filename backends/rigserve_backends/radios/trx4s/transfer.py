"""Moving channels and EEPROM bytes to and from the radio."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from ...errors import Garbled, Rejected
from .backup import EEPROM_SIZE
from .codec import CHANNELS, RECORD_LENGTH, Record, parse_record
from .protocol import Trx4sProtocol

RECORD_SPACING = 0x18
SELECTED_CHANNEL = 0x180
MAKERS_DATA = range(0x182, 0x200)
CALIBRATION = (0x181, *range(0x200, 0x600))
"""The switch between the temperature and power tables, and the four tables."""
FREE_AREA = range(0x600, EEPROM_SIZE)

Progress = Callable[[str, Sequence[int]], Iterable[int]]
"""Takes a label and the steps of a transfer, and yields the steps while it shows how far it is."""


async def read_channels(radio: Trx4sProtocol, progress: Progress) -> dict[int, Record | None]:
    return {channel: await radio.read(channel) for channel in progress("Reading", CHANNELS)}


async def read_bytes(
    radio: Trx4sProtocol, label: str, addresses: Sequence[int], progress: Progress
) -> bytes:
    return bytes([await radio.peek(address) for address in progress(label, addresses)])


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
