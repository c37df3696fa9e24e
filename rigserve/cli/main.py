"""The `rigserve` command."""

import importlib
import sys
from collections.abc import Sequence

from rigserve_backends.errors import ConfigError, RigError

SUBCOMMANDS = {
    "antenna": "antenna",
    "check": "check",
    "ports": "ports",
    "probe": "probe",
    "simulate": "simulate",
    "trx4s": "trx4s",
    "unkey": "unkey",
}
"""Each names a module here with a `main(argv)`."""


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status 2 is a mistake in the settings, 1 any other failure."""
    argv = sys.argv[1:] if argv is None else argv
    module = "run"
    if argv and argv[0] in SUBCOMMANDS:
        module, argv = SUBCOMMANDS[argv[0]], argv[1:]
    status = 0
    try:
        status = importlib.import_module(f"{__package__}.{module}").main(argv)
    except* RigError as group:
        error: BaseException = group
        while isinstance(error, BaseExceptionGroup):
            error = error.exceptions[0]
        for line in str(error).split("\n"):
            print(f"rigserve: {line}", file=sys.stderr)
        status = 2 if isinstance(error, ConfigError) else 1
    except* KeyboardInterrupt:
        status = 130
    except* BrokenPipeError:
        sys.stdout = None  # or Python complains of it again on the way out
        status = 1
    return status
