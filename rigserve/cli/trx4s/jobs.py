"""The tool's commands. Each checks its file, and only then gives the job that needs the radio."""

import contextlib
import sys
from collections.abc import Awaitable, Callable, Iterator
from pathlib import Path

from rigserve_backends.errors import ConfigError, InvalidArgument, RigError
from rigserve_backends.radios.trx4s.backup import EEPROM_SIZE, format_image, parse_image
from rigserve_backends.radios.trx4s.channel_csv import HEADER, cells_of, format_table, parse_table
from rigserve_backends.radios.trx4s.codec import CHANNELS
from rigserve_backends.radios.trx4s.protocol import Trx4sProtocol
from rigserve_backends.textfile import read_text

from . import transfer
from .output import check_writable, save

Job = Callable[[Trx4sProtocol, str], Awaitable[None]]
"""Takes the radio and its firmware version."""

UNFINISHED = "the radio may be partly written; run this again, then switch it off and on"


@contextlib.contextmanager
def _adding(before: str = "", after: str = "") -> Iterator[None]:
    try:
        yield
    except RigError as error:
        raise type(error)(f"{before}{error}{after}") from None


def _say(message: str) -> None:
    print(message, file=sys.stderr)


def _print_row(cells: tuple[str, ...]) -> None:
    print("{:<9}{:<10}{:<10}{:<11}{}".format(*cells).rstrip())


def list_channels() -> Job:
    async def job(radio: Trx4sProtocol, firmware: str) -> None:
        selected = await radio.current_channel()
        print(firmware)
        _print_row(HEADER)
        for channel in CHANNELS:
            name, rx, *rest = cells_of(channel, await radio.read(channel))
            _print_row((f"{name} *" if channel == selected else name, rx or "empty", *rest))

    return job


def export_channels(path: Path) -> Job:
    check_writable(path)

    async def job(radio: Trx4sProtocol, firmware: str) -> None:
        channels = await transfer.read_channels(radio)
        save(path, format_table(channels))
        for channel, record in channels.items():
            try:
                if record:
                    record.check()
            except InvalidArgument as error:
                _say(f"Mend channel {channel:X} before importing this file: {error}")
        _say(f"Exported the channels to {path}")

    return job


def import_channels(path: Path) -> Job:
    text = read_text(path)
    with _adding(f"{path}: ", ". Nothing was written"):
        channels = dict(sorted(parse_table(text).items()))

    async def job(radio: Trx4sProtocol, firmware: str) -> None:
        with _adding(after=f"; {UNFINISHED}"):
            written = await transfer.write_channels(radio, channels)
        if written:
            _print_row(HEADER)
        for channel in written:
            _print_row(cells_of(channel, channels[channel]))
        same = len(channels) - len(written)
        print(f"Channels written and verified: {len(written)}; already the same: {same}")

    return job


def back_up(path: Path) -> Job:
    check_writable(path)

    async def job(radio: Trx4sProtocol, firmware: str) -> None:
        image = await transfer.read_bytes(radio, "Reading", range(EEPROM_SIZE))
        save(path, format_image(image, firmware))
        _say(f"Saved {len(image)} bytes to {path}")

    return job


def restore(path: Path, *, calibration: bool, force: bool) -> Job:
    if force and not calibration:
        raise ConfigError("--force goes with --calibration")
    text = read_text(path)
    with _adding(f"{path}: ", ". Nothing was written"):
        image = parse_image(text)
    channels = transfer.channels_in(image)
    addresses = [*(transfer.CALIBRATION if calibration else ()), *transfer.FREE_AREA]

    async def job(radio: Trx4sProtocol, firmware: str) -> None:
        if calibration and not force:
            await transfer.require_same_radio(radio, image)
        with _adding(after=f"; {UNFINISHED}"):
            written = await transfer.write_channels(radio, channels)
            await transfer.restore_selection(radio, image)
            count = await transfer.write_bytes(radio, image, addresses)
        print(f"Restored and verified. Channels written: {len(written)}; other bytes: {count}")
        if empty := [f"{channel:X}" for channel in CHANNELS if channel not in channels]:
            print(f"Empty in the backup, and left as they were: channels {', '.join(empty)}")
        if not calibration:
            print("The calibration was left as it was; --calibration restores it too")

    return job
