"""The `rigserve` command."""

import importlib
import sys
import traceback
from collections.abc import Sequence

from rigserve.runtime.logs import print_fatal
from rigserve_backends.errors import ConfigError, RigError

SUBCOMMANDS = {
    "ports": ("", "list the serial ports"),
    "probe": ("PORT", "find out which radio is on a port"),
    "doctor": ("...", "read everything from a radio, and say what does not work"),
    "check": ("FILE", "check a station file"),
    "simulate": ("MODEL", "offer a simulated radio to another program"),
    "antenna": ("...", "command the antenna of a running rigserve"),
    "pair": ("...", "let another machine use the radios over the internet"),
    "trx4s": ("...", "channels and backups of a SYMEK TRX4S"),
    "unkey": ("...", "unkey a radio that no rigserve is serving"),
}
"""Each is a module here with a `main(argv)`. Its arguments and summary are for `--help`."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand. Exit status 2 is a mistake in the settings, 1 any other failure."""
    argv = sys.argv[1:] if argv is None else argv
    module = "run"
    if argv and argv[0] in SUBCOMMANDS:
        module, argv = argv[0], argv[1:]
    status = 0
    try:
        status = importlib.import_module(f"{__package__}.{module}").main(argv)
    except* RigError as group:
        error: BaseException = group
        while isinstance(error, BaseExceptionGroup):
            error = error.exceptions[0]
        print_fatal(str(error))
        status = 2 if isinstance(error, ConfigError) else 1
    except* KeyboardInterrupt:
        status = 130
    except* BrokenPipeError:
        sys.stdout = None  # or Python complains of it again on the way out
        status = 1
    except* Exception as group:
        for bug in group.exceptions:
            print_fatal("".join(traceback.format_exception(bug)).rstrip())
        status = 1
    return status
