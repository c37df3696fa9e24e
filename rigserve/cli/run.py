"""`rigserve` with no subcommand."""

import logging
from collections.abc import Sequence

import trio

from rigserve.config.configure import configure
from rigserve.config.flags import make_parser, parse_flags, raw_config_from
from rigserve.rigctld.dumps import dump_caps
from rigserve.runtime.assemble import assemble
from rigserve.runtime.logs import logging_to_stderr
from rigserve.runtime.serve import serve

from .listings import list_conf, list_models

log = logging.getLogger(__name__)


def main(argv: Sequence[str]) -> int:
    arguments = parse_flags(make_parser(), argv)
    if arguments.list:
        print(list_models(), end="")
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
        print("\n".join(map(list_conf, config.radios)), end="", flush=True)
    if not serving:
        return 0
    with logging_to_stderr(config.verbose, config.time_stamps):
        for warning in raw.diagnostics.warnings:
            log.warning("warning: %s", warning)
        trio.run(serve, config)
    return 0
