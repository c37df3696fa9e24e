"""`rigserve trx4s`: list, program and back up the channels of a SYMEK TRX4S."""

import argparse
import contextlib
import re
import sys
from collections.abc import Awaitable, Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import trio

from rigserve.config.flags import Parser
from rigserve_backends.errors import ConfigError, InvalidArgument, NoAnswer, RigError
from rigserve_backends.link.exchanger import Timing
from rigserve_backends.link.link import Link
from rigserve_backends.radios.trx4s import TRX4S, transfer
from rigserve_backends.radios.trx4s.backup import EEPROM_SIZE, format_image, parse_image
from rigserve_backends.radios.trx4s.channel_csv import HEADER, cells_of, format_table, parse_table
from rigserve_backends.radios.trx4s.codec import CHANNELS
from rigserve_backends.radios.trx4s.protocol import Trx4sProtocol
from rigserve_backends.savefile import check_writable, save
from rigserve_backends.simulators.trx4s import SimulatedTrx4s
from rigserve_backends.simulators.wire import Wire
from rigserve_backends.textfile import read_text

from .progress import progress

Job = Callable[[Trx4sProtocol, str], Awaitable[None]]
"""A command's work on the radio, given its firmware version. Its file is checked beforehand."""

UNFINISHED = "the radio may be partly written; run this again, then switch it off and on"


INTERRUPTED = 130
MAX_DELAY = 10_000

_COMMANDS = """commands:
  list          show the channels; * marks the selected one
  export FILE   save the channels as CSV
  import FILE   write the channels of a CSV file to the radio
  backup FILE   save the whole EEPROM
  restore FILE  write a backup's channels and free area to the radio"""


def main(argv: Sequence[str]) -> int:
    arguments = _parse(argv)
    timing = _timing(arguments.set_conf, simulate=arguments.simulate)
    job = _job(arguments)
    try:
        trio.run(_run, arguments, timing, job, restrict_keyboard_interrupt_to_checkpoints=True)
    except (KeyboardInterrupt, BaseExceptionGroup) as error:
        cause: BaseException = error
        while isinstance(cause, BaseExceptionGroup):
            cause = cause.exceptions[0]
        if isinstance(cause, RigError):
            raise cause from None
        if not isinstance(cause, KeyboardInterrupt):
            raise
        writes = arguments.command in ("import", "restore")
        print(f"\nInterrupted{f': {UNFINISHED}' if writes else ''}", file=sys.stderr)
        return INTERRUPTED
    return 0


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = Parser(
        "rigserve trx4s",
        description=f"Program and back up a SYMEK TRX4S.\n\n{_COMMANDS}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add(
        "command",
        metavar="COMMAND",
        choices=["list", "export", "import", "backup", "restore"],
        help="see above",
    )
    add("file", metavar="FILE", nargs="?", type=Path, help="a CSV file or a backup")
    add("-r", "--rig-file", metavar="PORT", help="a device, HOST:PORT or rfc2217://HOST:PORT")
    add("--simulate", action="store_true", help="use a simulated radio, new for each run")
    add(
        "-C",
        "--set-conf",
        metavar="KEY=MS",
        action="append",
        default=[],
        help="guard times: write_delay (25) after a byte, post_write_delay (250) after a line",
    )
    add("--calibration", action="store_true", help="restore the meter tables too")
    add("--force", action="store_true", help="restore them even if they are another radio's")
    arguments = parser.parse_intermixed_args(argv)
    if arguments.command == "list" and arguments.file:
        parser.error("list takes no FILE; export saves the channels to one")
    if arguments.command != "list" and not arguments.file:
        parser.error(f"{arguments.command} needs a FILE")
    if arguments.command != "restore" and (arguments.calibration or arguments.force):
        parser.error("--calibration and --force are for restore")
    if not (arguments.rig_file or arguments.simulate):
        parser.error("name the radio's port with -r, or try the tool with --simulate")
    return arguments


def _timing(settings: Sequence[str], *, simulate: bool) -> Timing:
    timing = replace(TRX4S.timing, byte_gap=0, guard=0) if simulate else TRX4S.timing
    delays = {"write_delay": timing.byte_gap, "post_write_delay": timing.guard}
    for setting in filter(None, ",".join(settings).split(",")):
        key, _, value = (part.strip() for part in setting.partition("="))
        if key not in delays:
            raise ConfigError(f"-C {setting}: this tool's keys are {' and '.join(delays)}")
        if not re.fullmatch("[0-9]{1,5}", value) or int(value) > MAX_DELAY:
            raise ConfigError(f"-C {setting}: give whole milliseconds from 0 to {MAX_DELAY}")
        delays[key] = int(value) / 1000
    return replace(timing, byte_gap=delays["write_delay"], guard=delays["post_write_delay"])


def _job(arguments: argparse.Namespace) -> Job:
    if arguments.command == "list":
        return list_channels()
    if arguments.command == "restore":
        return restore(arguments.file, calibration=arguments.calibration, force=arguments.force)
    makers = {"export": export_channels, "import": import_channels, "backup": back_up}
    return makers[arguments.command](arguments.file)


async def _run(arguments: argparse.Namespace, timing: Timing, job: Job) -> None:
    background: list[Callable[[], Awaitable[None]]] = []
    if arguments.simulate:
        wire = Wire(SimulatedTrx4s(needs_guard_times=False), byte_time=0, thinking_time=0)
        link = Link("the simulator", wire.open)
        background.append(wire.run)
    else:
        link = Link.to(arguments.rig_file, TRX4S.serial)
    async with trio.open_nursery() as services:
        for service in (*background, link.run):
            services.start_soon(service)
        # Ctrl-C cancels the inner nursery first, so a line is finished before the port closes.
        async with trio.open_nursery() as work:
            work.start_soon(run_job, link, timing, job)
        services.cancel_scope.cancel()


async def run_job(link: Link, timing: Timing, job: Job) -> None:
    await link.tried()
    radio = Trx4sProtocol(link, timing)
    try:
        firmware = await radio.version()
    except NoAnswer:
        raise NoAnswer(
            f"no TRX4S answers on {link.name}; check its power and cable, and that no other "
            "program has the port"
        ) from None
    await job(radio, firmware)


@contextlib.contextmanager
def _error_context(before: str = "", after: str = "") -> Iterator[None]:
    """Put text around the message of any `RigError` from the block."""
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
            name, rx, *rest = cells_of(channel, await transfer.read_channel(radio, channel))
            _print_row((f"{name} *" if channel == selected else name, rx or "empty", *rest))

    return job


def export_channels(path: Path) -> Job:
    check_writable(path)

    async def job(radio: Trx4sProtocol, firmware: str) -> None:
        channels = await transfer.read_channels(radio, progress)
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
    with _error_context(f"{path}: ", ". Nothing was written"):
        channels = dict(sorted(parse_table(text).items()))

    async def job(radio: Trx4sProtocol, firmware: str) -> None:
        with _error_context(after=f"; {UNFINISHED}"):
            written = await transfer.write_channels(radio, channels, progress)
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
        image = await transfer.read_bytes(radio, "Reading", range(EEPROM_SIZE), progress)
        save(path, format_image(image, firmware))
        _say(f"Saved {len(image)} bytes to {path}")

    return job


def restore(path: Path, *, calibration: bool, force: bool) -> Job:
    if force and not calibration:
        raise ConfigError("--force goes with --calibration")
    text = read_text(path)
    with _error_context(f"{path}: ", ". Nothing was written"):
        image = parse_image(text)
    channels = transfer.channels_in(image)
    addresses = [*(transfer.CALIBRATION if calibration else ()), *transfer.FREE_AREA]

    async def job(radio: Trx4sProtocol, firmware: str) -> None:
        if calibration and not force:
            await transfer.require_same_radio(radio, image, progress)
        with _error_context(after=f"; {UNFINISHED}"):
            written = await transfer.write_channels(radio, channels, progress)
            await transfer.restore_selection(radio, image)
            count = await transfer.write_bytes(radio, image, addresses, progress)
        print(f"Restored and verified. Channels written: {len(written)}; other bytes: {count}")
        if empty := [f"{channel:X}" for channel in CHANNELS if channel not in channels]:
            print(f"Empty in the backup, and left as they were: channels {', '.join(empty)}")
        if not calibration:
            print("The calibration was left as it was; --calibration restores it too")

    return job
