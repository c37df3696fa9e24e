"""`rigserve` with no subcommand: serve a station, or print what `-l`, `-L` or `-u` asks for."""

import logging
from collections.abc import Sequence

import trio

from rigserve.config.configure import configure
from rigserve.config.flags import make_parser, parse_flags, raw_config_from
from rigserve.config.options import CONF
from rigserve.config.schema import RadioConfig
from rigserve.rigctld.dumps import dump_caps
from rigserve.runtime.assemble import assemble
from rigserve.runtime.logs import logging_to_stderr
from rigserve.runtime.serve import serve
from rigserve_backends.catalogue import all_models

from .main import SUBCOMMANDS

log = logging.getLogger(__name__)


def main(argv: Sequence[str]) -> int:
    parser = make_parser()
    parser.epilog = _list_subcommands()
    arguments = parse_flags(parser, argv, SUBCOMMANDS)
    if arguments.list:
        print(_list_models(), end="")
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
        for radio in assemble(config.radios)[0]:
            print(dump_caps(radio).rstrip("\n"))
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


def _list_models() -> str:
    rows = [("Rig #", "Name", "Mfg", "Model")]
    rows += [(str(m.number), m.name, m.maker, m.label) for m in all_models()]
    return "".join(f"{a:>6}  {b:<11} {c:<10} {d}\n" for a, b, c, d in rows)


def _list_conf(radio: RadioConfig) -> str:
    helps = {key: option.help for key, option in CONF.items()} | dict(radio.model.conf_keys)
    settings = {key: f"{key}={radio.conf.get(key, '')}" for key in helps}
    return "".join(f"{settings[key]:<27} {text}\n" for key, text in helps.items())
