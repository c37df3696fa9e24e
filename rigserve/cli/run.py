"""`rigserve` with no subcommand."""

import logging
from collections.abc import Sequence

import trio

from rigserve.rigctld.dumps import dump_caps

from .assemble import assemble
from .configure import configure
from .flags import draft_from, make_parser, parse_flags
from .listings import list_conf, list_models
from .logs import logging_to_stderr
from .serve import serve

log = logging.getLogger(__name__)


def main(argv: Sequence[str]) -> int:
    arguments = parse_flags(make_parser(), argv)
    if arguments.list:
        print(list_models(), end="")
        return 0
    draft = draft_from(arguments)
    config = configure(draft)
    if arguments.dump_caps:
        for radio in assemble(config.radios)[0]:
            print(dump_caps(radio).rstrip("\n"))
        return 0
    if arguments.show_conf:
        print("\n".join(map(list_conf, config.radios)), end="", flush=True)
        if not any("device" in radio.main.texts for radio in draft.radios) or arguments.config:
            return 0  # as rigctld does, it goes on to serve only when given a device
    with logging_to_stderr(config.verbose, config.time_stamps):
        for warning in draft.findings.warnings:
            log.warning("warning: %s", warning)
        trio.run(serve, config)
    return 0
