"""`rigserve` with no subcommand: serve a station, or print what `-l`, `-L` or `-u` asks for."""

import argparse
import logging
import sys
from collections.abc import Sequence
from typing import Any

import trio

from rigserve.config.configure import configure
from rigserve.config.flags import make_parser, parse_flags, raw_config_from
from rigserve.config.options import CONF
from rigserve.config.raw import Diagnostics
from rigserve.config.schema import RadioConfig
from rigserve.hamlib.installed import Hamlib
from rigserve.rigctld.dumps import dump_caps
from rigserve.runtime.assemble import assemble
from rigserve.runtime.logs import logging_to_stderr
from rigserve.runtime.serve import serve
from rigserve_backends.catalogue import all_models
from rigserve_backends.errors import ConfigError

from .main import SUBCOMMANDS

log = logging.getLogger(__name__)


def main(argv: Sequence[str]) -> int:
    parser = make_parser()
    parser.epilog = _list_subcommands()
    arguments = parse_flags(parser, argv, SUBCOMMANDS)
    if arguments.list:
        _print_models(arguments)
        return 0
    raw = raw_config_from(arguments)
    # As rigctld does, -L goes on to serve when it is given a device.
    has_device = arguments.config is None and "device" in raw.radios[0].main.texts
    serving = not arguments.dump_caps and (has_device or not arguments.show_conf)
    if not serving:
        for raw_radio in raw.radios:
            raw_radio.main.add("port", "0")  # it will not listen, so its port cannot clash
    config = configure(raw)
    if arguments.dump_caps:
        for radio, each in zip(assemble(config.radios)[0], config.radios, strict=True):
            print((each.hamlib.description.caps if each.hamlib else dump_caps(radio)).rstrip("\n"))
    if arguments.show_conf:
        print("\n".join(map(_list_conf, config.radios)), end="", flush=True)
    if not serving:
        return 0
    with logging_to_stderr(config.verbose, config.time_stamps):
        for warning in raw.diagnostics.warnings:
            log.warning("warning: %s", warning)
        return 0 if trio.run(serve, config) else 1


def _list_subcommands() -> str:
    rows = (
        f"  rigserve {f'{name} {takes}':<16} {text}\n"
        for name, (takes, text) in SUBCOMMANDS.items()
    )
    return "other commands, each with its own --help:\n" + "".join(rows)


def _print_models(arguments: argparse.Namespace) -> None:
    """The native models, and then those that only the installed Hamlib has."""
    native = all_models()
    rows = [("Rig #", "Name", "Mfg", "Model", "Driver")]
    rows += [(str(m.number), m.name, m.maker, m.label, "native") for m in native]
    print("".join(f"{a:>6}  {b:<11} {c:<10} {d:<41} {e}\n" for a, b, c, d, e in rows), end="")
    sys.stdout.flush()
    given: dict[str, Any] = {}
    for section in raw_config_from(arguments).station:
        given |= section.read(Diagnostics())
    try:
        listed = Hamlib(given.get("hamlib")).models
    except ConfigError as error:
        print(f"rigserve: every other radio needs Hamlib, but {error}", file=sys.stderr)
        return
    taken = {name for m in native for name in (str(m.number), *m.aliases)}
    for m in listed:
        if str(m.number) not in taken:
            print(f"{f'{m.number:>6}  {m.name:<11} {m.maker:<10} {m.label}':<72} hamlib")


def _list_conf(radio: RadioConfig) -> str:
    helps = {key: option.help for key, option in CONF.items()} | dict(radio.model.conf_keys)
    settings = {key: f"{key}={radio.conf.get(key, '')}" for key in helps}
    return "".join(f"{settings[key]:<27} {text}\n" for key, text in helps.items())
