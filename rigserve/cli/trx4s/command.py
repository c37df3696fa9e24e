"""The command line of `rigserve trx4s`, and reaching the radio it names."""

import argparse
import re
import sys
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from pathlib import Path

import trio

from rigserve_backends.errors import ConfigError, NoAnswer, RigError
from rigserve_backends.link.exchanger import Timing
from rigserve_backends.link.link import Link
from rigserve_backends.radios.trx4s import TRX4S
from rigserve_backends.radios.trx4s.protocol import Trx4sProtocol
from rigserve_backends.simulators.trx4s import SimulatedTrx4s
from rigserve_backends.simulators.wire import Wire

from . import jobs

INTERRUPTED = 130
MAX_DELAY = 10_000

_COMMANDS = """commands:
  list          show the channels; * marks the selected one
  export FILE   save the channels as CSV
  import FILE   write the channels of a CSV file to the radio
  backup FILE   save the whole EEPROM
  restore FILE  write a backup's channels and free area to the radio"""
_FILE_JOBS = {
    "export": jobs.export_channels,
    "import": jobs.import_channels,
    "backup": jobs.back_up,
}


def main(argv: Sequence[str]) -> int:
    """Raises `RigError` for anything but a mistake in the arguments' form."""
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
        print(f"\nInterrupted{f': {jobs.UNFINISHED}' if writes else ''}", file=sys.stderr)
        return INTERRUPTED
    return 0


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="rigserve trx4s",
        description=f"Program and back up a SYMEK TRX4S.\n\n{_COMMANDS}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("command", metavar="COMMAND", choices=["list", *_FILE_JOBS, "restore"], help="see above")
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


def _job(arguments: argparse.Namespace) -> jobs.Job:
    if arguments.command == "list":
        return jobs.list_channels()
    if arguments.command == "restore":
        return jobs.restore(
            arguments.file, calibration=arguments.calibration, force=arguments.force
        )
    return _FILE_JOBS[arguments.command](arguments.file)


async def _run(arguments: argparse.Namespace, timing: Timing, job: jobs.Job) -> None:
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


async def run_job(link: Link, timing: Timing, job: jobs.Job) -> None:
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
