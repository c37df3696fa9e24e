"""`rigserve doctor`: read everything from a station's radios and antennas, and say what to do."""

import contextlib
import logging
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import trio

from rigserve import __version__
from rigserve.config.configure import configure
from rigserve.config.flags import make_parser, parse_flags, raw_config_from
from rigserve.config.port_identity import port_identity
from rigserve.config.schema import SIMULATE, RadioConfig
from rigserve.runtime.assemble import assemble
from rigserve.runtime.logs import logging_to_stderr
from rigserve.runtime.signals import stop_signals
from rigserve.runtime.speed_finder import speed_finder
from rigserve.station.settings import RadioSettings
from rigserve.station.transmit.marker import KeyedMarker
from rigserve_backends import items, queries
from rigserve_backends.examination.examiner import ITEMS, Examiner
from rigserve_backends.examination.recorder import WITHHELD
from rigserve_backends.examination.recording import HAMLIB, SHACK, Recording, Step, dumps
from rigserve_backends.link.link import Link
from rigserve_backends.model import Options
from rigserve_backends.radios.netrigctl.models import NET
from rigserve_backends.radios.steppir import STEPPIR
from rigserve_backends.savefile import check_writable, save

from .doctor_advice import advise, faults

HEALTHY, UNREACHED, PARTLY_READ, INTERRUPTED = 0, 1, 3, 130
"""Exit statuses. As for every command, 2 is a mistake in the settings."""

_IN_HERTZ = {*items.FREQUENCIES, *items.WIDTH.values()}
_IN_HERTZ |= {items.RIT, items.XIT, items.STEP, items.OFFSET}

log = logging.getLogger(__name__)


def main(argv: Sequence[str]) -> int:
    parser = make_parser("rigserve doctor")
    parser.description = (
        "Read everything from the radios and antennas that these flags, or this station file,\n"
        "describe. It never transmits, and leaves every setting as it was."
    )
    parser.epilog = (
        "exit status: 0 all was read, 1 a device was not reached or was lost,\n"
        "2 a mistake in the flags, 3 some readings failed, 130 interrupted"
    )
    parser.add_argument(
        "--save", metavar="FILE", type=Path, help="write the exchange to a file, to send in"
    )
    arguments = parse_flags(parser, argv)
    if not arguments.given and arguments.config is None:
        parser.error("give the flags, or the --config, that you serve the radio with")
    raw = raw_config_from(arguments)
    config = configure(raw)
    if arguments.save:
        check_writable(arguments.save)
    visit = Visit(config.radios)
    with logging_to_stderr(config.verbose, config.time_stamps):
        for warning in raw.diagnostics.warnings:
            log.warning("warning: %s", warning)
        failures = logging.getLogger(queries.__name__)
        failures.disabled = not config.verbose  # the report has each of them
        try:
            trio.run(visit.run_until_signal)
        finally:
            failures.disabled = False
    makes_a_test = any(recording.driver != SHACK for recording in visit.recordings)
    if arguments.save:
        save(arguments.save, dumps(visit.recordings))
        plea = (
            " Please attach it to an issue in rigserve's tracker, even if all went well: it "
            "becomes a test for your model."
        )
        _say(f"The exchange is in {arguments.save}, without any password.{plea * makes_a_test}")
    elif makes_a_test and visit.status != INTERRUPTED:
        _say("To report what you found, run this again with `--save radio.txt` added.")
    return visit.status


class Visit:
    """Examines a station's devices one at a time, and prints as it goes."""

    def __init__(self, station: Sequence[RadioConfig]) -> None:
        self.recordings: list[Recording] = []
        self.status = HEALTHY
        self._station = station

    async def run_until_signal(self) -> None:
        """Further signals are swallowed, so that an impatient Ctrl-C cannot cut the tidying up."""

        async def watch() -> None:
            await anext(signals)
            self.status = INTERRUPTED
            nursery.cancel_scope.cancel()

        with trio.open_signal_receiver(*stop_signals()) as signals:
            async with trio.open_nursery() as nursery:
                nursery.start_soon(watch)
                await self.run()
                nursery.cancel_scope.cancel()
            if self.status == INTERRUPTED:
                _say("Stopped before the end.")
            with trio.move_on_after(0.01):  # any left unread would be raised again on leaving
                async for _ in signals:
                    pass

    async def run(self) -> None:
        for radio in self._station:
            for device in _devices(radio):
                await self._examine(device)
            if KeyedMarker(radio.settings.keyed_marker).exists():
                _say(
                    f"A rigserve was killed while {radio.name} was transmitting, and it may be "
                    "transmitting still. Run `rigserve unkey` with the same flags now."
                )

    async def _examine(self, config: RadioConfig) -> None:
        where = "simulated" if config.simulate else config.device or "no port"
        _print(f"{config.name}: {config.model.title} ({where})")
        # The radio is built as the server builds it, but only its link and driver are run.
        (radio,), pool = assemble([replace(config, speed_given=True)], self._station)
        examiner = Examiner(radio.driver, radio.link, _print_step)
        recording = _recording_of(config, examiner.steps)
        self.recordings.append(recording)
        finder = None
        if config.hamlib is None:
            finder = speed_finder(config, self._station, radio.link, radio.driver)
        jobs = trio.CancelScope(shield=True)  # the link must outlast a Ctrl-C, for the tidying up

        async def run_jobs() -> None:
            with jobs:
                async with trio.open_nursery() as inner:
                    for job in pool.jobs:
                        inner.start_soon(job)

        async with trio.open_nursery() as nursery:
            nursery.start_soon(run_jobs)
            try:
                await examiner.run(finder, radio.mirror.go_online)
            finally:
                recording.speed = None if config.hamlib else _speed(config, radio.link)
                if radio.driver.shack is not None:
                    recording.driver = SHACK
                radio.mirror.stop()
                jobs.cancel()
        for paragraph in advise(config, examiner, recording.speed):
            _say(paragraph)
        _print("")
        if self.status in (HEALTHY, PARTLY_READ) and (examiner.outage or faults(examiner)):
            self.status = UNREACHED if examiner.outage else PARTLY_READ


def _devices(radio: RadioConfig) -> Iterator[RadioConfig]:
    """The radio and then each of its antennas, as a radio that is only to be read.

    A port that only keys is left closed, since opening a port raises its lines for an instant.
    """
    ptt, hamlib = radio.ptt, radio.hamlib
    if ptt and ptt.device and port_identity(ptt.device) != port_identity(radio.device or ""):
        ptt = None
    if hamlib and ptt is None:
        flags = {key: text for key, text in hamlib.flags.items() if not key.startswith("ptt-")}
        hamlib = replace(hamlib, flags=flags | {"ptt-type": "NONE"}) if radio.ptt else hamlib
    settings = replace(
        radio.settings, auto_power_on=False, auto_power_off=False, keyed_marker=None, swr_limit=None
    )
    yield replace(radio, ptt=ptt, hamlib=hamlib, dcd=None, antennas=(), settings=settings)
    for antenna in radio.antennas:
        simulate = antenna.device == SIMULATE
        yield RadioConfig(
            f"{radio.name}'s antenna",
            STEPPIR,
            None if simulate else antenna.device,
            STEPPIR.serial_at(antenna.speed),
            Options(STEPPIR.timing, {"busy_mask": hex(antenna.busy_mask)}),
            RadioSettings(),
            simulate=simulate,
        )


def _recording_of(config: RadioConfig, steps: list[Step]) -> Recording:
    """Of the settings, only those that the driver reads go in, and so no password can."""
    model = NET if config.hamlib else config.model
    conf = {
        key: WITHHELD.decode() if "password" in key else text
        for key, text in config.options.conf.items()
        if key in model.conf_keys
    }
    timing = config.options.timing
    driver = HAMLIB if config.hamlib else model.name
    return Recording(config.model.title, __version__, driver, None, timing, conf, steps)


def _speed(config: RadioConfig, link: Link) -> int:
    """The link knows only how long a byte takes."""
    if link.byte_time in (0, config.serial.byte_time):
        return config.serial.baud
    paces = {baud: replace(config.serial, baud=baud).byte_time for baud in config.model.speeds}
    return min(paces, key=lambda baud: abs(paces[baud] - link.byte_time))


def _print_step(step: Step) -> None:
    if step.value:
        outcome = step.value + " Hz" * (ITEMS.get(step.name) in _IN_HERTZ)
    else:
        outcome = f"FAILED: {step.failed}" if step.failed else f"not read: {step.skipped}"
    _print(f"  {step.name:<40} {step.took * 1000:>5.0f} ms  {outcome}")


def _say(paragraph: str) -> None:
    _print("\n" + textwrap.fill(paragraph, 79, break_long_words=False, break_on_hyphens=False))


def _print(text: str) -> None:
    """A closed pipe or window must not cost the tidying up, nor the file."""
    with contextlib.suppress(OSError):
        print(text, flush=True)
