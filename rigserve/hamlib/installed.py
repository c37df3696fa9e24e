"""Asking the installed rigctld what it offers. No radio is touched."""

import functools
import os
import subprocess
from collections.abc import Mapping

from rigserve_backends.errors import ConfigError

from .arguments import conf_argument
from .complaints import last_words
from .keeper import listening_arguments
from .listings import Description, Listed, read_description, read_models
from .locate import candidates, how_to_get

TIMEOUT = 10.0
_ASKING = "RIGSERVE_IS_ASKING"
"""Set for the program that is asked, which may be rigserve itself under rigctld's name."""


class Hamlib:
    """The user's Hamlib. It is not looked for until something is asked of it."""

    def __init__(self, given: os.PathLike[str] | None = None) -> None:
        self._given = None if given is None else os.fspath(given)

    @property
    def program(self) -> str:
        """Raises `ConfigError`, saying how to get Hamlib, if there is none. So does `models`."""
        return self._found[0]

    @property
    def models(self) -> tuple[Listed, ...]:
        return self._found[1]

    @functools.cached_property
    def _found(self) -> tuple[str, tuple[Listed, ...]]:
        faults = []
        for program in [] if _ASKING in os.environ else candidates(self._given):
            try:
                if models := read_models(_ask(program, "-l")):
                    return program, models
                faults.append(f"{program} is not Hamlib's rigctld")
            except ConfigError as error:
                faults.append(str(error))
        if self._given is not None:
            raise ConfigError(faults[0] if faults else f"there is no rigctld at {self._given}")
        raise ConfigError(f"{faults[0] if faults else 'no rigctld was found'}; {how_to_get()}")

    def describe(self, number: int) -> Description:
        return read_description(_ask(self.program, f"--model={number}", "-L", "-u"))

    def check(self, number: int, conf: Mapping[str, str]) -> None:
        """Raise `ConfigError` if Hamlib refuses these `-C` values."""
        _ask(self.program, f"--model={number}", conf_argument(conf), "-u")


def _ask(program: str, *arguments: str) -> str:
    # Some versions go on to serve after they have answered, so they are given nothing to serve.
    harmless = [f"--rig-file={os.devnull}", *listening_arguments()[1]]
    try:
        done = subprocess.run(
            [program, *harmless, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=TIMEOUT,
            env={**os.environ, _ASKING: "1"},
        )
    except OSError as error:
        raise ConfigError(f"cannot run {program}: {error.strerror}") from None
    except subprocess.TimeoutExpired:
        raise ConfigError(f"{program} gives no answer") from None
    if done.returncode and not done.stdout.strip():
        raise ConfigError(f"{program} fails: {last_words(done.stderr) or done.returncode}")
    return done.stdout
