"""Reading the command line into a `RawConfig`. Flags mean what they mean to rigctld."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from rigserve import __version__
from rigserve_backends.errors import ConfigError

from .options import ANTENNA, CONF, IGNORED_FLAGS, RADIO, STATION, Option
from .raw import RawConfig, RawRadioConfig, Section
from .rigctld_flags import tidy_flags, tidy_value
from .schema import SIMULATE
from .station_file import read_station_file
from .values import near


class Parser(argparse.ArgumentParser):
    """An argument parser that raises a one-line `ConfigError` instead of printing its usage."""

    def __init__(self, prog: str, **options: Any) -> None:
        super().__init__(prog, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise ConfigError(f"{message}; see `{self.prog} --help`")


class _InOrder(argparse.Action):
    """Keeps flags in their order, which decides the radio or antenna that each belongs to."""

    def __call__(
        self, parser: object, namespace: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        namespace.given = [*namespace.given, (self.const, value if self.nargs != 0 else "1")]


def make_parser(prog: str = "rigserve") -> Parser:
    parser = Parser(
        prog,
        usage="%(prog)s [flags]",
        description="Share a radio between station programs, as rigctld does.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(given=[], warnings=[])
    add = parser.add_argument
    add("-V", "--version", action="version", version=f"rigserve {__version__}")
    add("-l", "--list", action="store_true", help="list the models")
    add("-L", "--show-conf", action="store_true", help="list the model's -C keys")
    add("-u", "--dump-caps", action="store_true", help="show what the model can do")
    add("--config", metavar="FILE", type=Path, help="run the station described in this file")
    set_conf = Option("conf", ("-C", "--set-conf"), str, "KEY=VALUE,...", "see -L")
    for title, scope, options in (
        ("the radio", "radio", [*RADIO.values(), set_conf]),
        ("its antennas", "antenna", list(ANTENNA.values())),
        ("the whole station", "station", list(STATION.values())),
    ):
        group = parser.add_argument_group(title)
        for option in options:
            group.add_argument(
                *option.flags,
                action=_InOrder,
                const=(scope, option.key, option.flags[0]),
                nargs=None if option.metavar else 0,
                metavar=option.metavar,
                help=option.help,
            )
    for flags, takes_value in IGNORED_FLAGS.items():
        nargs = None if takes_value else 0
        const = ("ignored", "", flags[0])
        add(*flags, action=_InOrder, const=const, nargs=nargs, help=argparse.SUPPRESS)
    return parser


def parse_flags(
    parser: Parser, argv: Sequence[str], subcommands: Iterable[str] = ()
) -> argparse.Namespace:
    """Parse, with a hint for a misspelt flag or a misspelt one of `subcommands`."""
    tidy, warnings = tidy_flags(argv)
    arguments, strays = parser.parse_known_args(tidy)
    arguments.warnings = warnings
    if strays:
        word = strays[0].partition("=")[0]
        if not word.startswith("-"):
            hint = near(word, subcommands) if word == argv[0] else ""
            raise ConfigError(f"{word!r} is neither a command nor a flag's value{hint}")
        known = [
            flag for table in (STATION, RADIO, ANTENNA) for o in table.values() for flag in o.flags
        ]
        raise ConfigError(f"unknown flag {word}{near(word, [*known, '--config', '--set-conf'])}")
    return arguments


def raw_config_from(arguments: argparse.Namespace) -> RawConfig:
    """The station that the flags describe, or the file of `--config` with the flags on top."""
    station = Section(STATION)
    if arguments.config is None:
        raw = RawConfig([station], [_new_radio()])
    else:
        raw = read_station_file(arguments.config)
        raw.station.append(station)
    raw.diagnostics.warnings += arguments.warnings
    for (scope, key, flag), value in arguments.given:
        if scope == "ignored":
            raw.diagnostics.warnings.append(f"{flag} means nothing to rigserve and is ignored")
        elif key == "verbose":
            station.add(key, str(len(station.texts.get(key, ())) + 1))
        elif scope == "station":
            station.add(key, value)
        elif arguments.config is None:
            _add_to_radio(raw, scope, key, value)
        elif key == "simulate":
            _simulate_everything(raw)
        else:
            raw.diagnostics.mistakes.append(f"{flag}: with --config, a radio is set up in the file")
    return raw


def _new_radio() -> RawRadioConfig:
    return RawRadioConfig(Section(RADIO), Section(CONF))


def _add_to_radio(raw: RawConfig, scope: str, key: str, value: str) -> None:
    if (scope, key) == ("radio", "name") and "name" in raw.radios[-1].main.texts:
        raw.radios.append(_new_radio())
    radio = raw.radios[-1]
    if scope == "antenna":
        if not radio.antennas or (key == "device" and key in radio.antennas[-1].texts):
            radio.antennas.append(Section(ANTENNA))
        radio.antennas[-1].add(key, value)
    elif key == "conf":
        for pair in filter(None, value.split(",")):
            name, equals, text = pair.partition("=")
            if equals:
                _add_leniently(raw, radio.conf, name.strip(), text)
            else:
                raw.diagnostics.mistakes.append(f"-C: {pair!r} is not KEY=VALUE")
    else:
        _add_leniently(raw, radio.main, key, value)


def _add_leniently(raw: RawConfig, section: Section, key: str, text: str) -> None:
    """Take what rigctld takes, with a warning where that is not quite what was written."""
    tidy = tidy_value(key, text)
    if tidy != text:
        outcome = "is ignored" if tidy is None else f"is taken as {tidy!r}"
        raw.diagnostics.warnings.append(f"{section.label(key)}: {text!r} {outcome}")
    if tidy is not None:
        section.add(key, tidy)


def _simulate_everything(raw: RawConfig) -> None:
    for radio in raw.radios:
        radio.main.add("simulate", "1")
        for antenna in radio.antennas:
            antenna.add("device", SIMULATE)
