"""Taking the untidy command lines that rigctld takes, so that its start scripts run unchanged."""

import re
from collections.abc import Sequence

from rigserve_backends.errors import ConfigError

from .options import ANTENNA, CONF, IGNORED_FLAGS, RADIO, STATION
from .values import DCD_TYPES, switch

MAX_RETRIES = 20

_FLAGS: dict[tuple[str, ...], bool] = {
    **{
        option.flags: bool(option.metavar)
        for table in (STATION, RADIO, ANTENNA)
        for option in table.values()
    },
    **{tuple(flags): takes_value for flags, takes_value in IGNORED_FLAGS.items()},
    ("-C", "--set-conf"): True,
    ("-h", "--help"): False,
    ("-V", "--version"): False,
    ("-l", "--list"): False,
    ("-L", "--show-conf"): False,
    ("-u", "--dump-caps"): False,
}
"""Each flag's spellings, and whether it takes a value. Only rigctld's have a short spelling."""
_LONG_OF = {flags[0][1]: flags[1] for flags in _FLAGS if len(flags) == 2}
_TAKES_VALUE = {flags[1]: takes for flags, takes in _FLAGS.items() if len(flags) == 2}
_KNOWN = {"--config", *(flag for flags in _FLAGS for flag in flags)}

_MAY_BE_EMPTY = {"device", "ptt_device", "dcd_device", "ptt_type", "civaddr", "separator", *CONF}
_SPEEDS = ("speed", "serial_speed")
_MAY_BE_NEGATIVE = {"timeout", "retry", "write_delay", "post_write_delay", "cache_timeout",
                    "poll_interval", *_SPEEDS}  # fmt: skip


def tidy_flags(argv: Sequence[str]) -> tuple[list[str], list[str]]:
    """The words with rigctld's flags spelt as argparse needs them, and warnings about the rest.

    A stray word after one of rigctld's flags is passed over, as rigctld does. After one of
    rigserve's own it stays, to be reported: it may be half of a limit or of a list of addresses.
    """
    tidy: list[str] = []
    warnings: list[str] = []
    words, last = list(argv), None
    while words:
        word = words.pop(0)
        if word == "--":
            warnings += [f"{stray!r} follows --, and is ignored" for stray in words]
            break
        if word.startswith("-") and word != "-":
            flags, value = _split(word)
            last = flags[-1] if flags else None
            if last is None:
                tidy.append(word)
                continue
            if value is None and _TAKES_VALUE[last] and words and words[0] not in _KNOWN:
                value = words.pop(0)
            tidy += [*flags[:-1], last if value is None else f"{last}={value}"]
        elif last is None:
            tidy.append(word)
        elif last == "--password":
            raise ConfigError("a stray word follows the password; put the password in quotes")
        else:
            hint = "; leave no blank between -C's settings" * (last == "--set-conf")
            warnings.append(f"{word!r} is no flag's value, and is ignored{hint}")
    return tidy, warnings


def _split(word: str) -> tuple[list[str], str | None]:
    """The long names of rigctld's flags in a word, and an attached value. None if it has others."""
    if word.startswith("--"):
        start, equals, value = word.partition("=")
        found = [flag for flag in _TAKES_VALUE if flag.startswith(start)]
        if start in _KNOWN:
            found = [start] if start in found else []
        if len(found) > 1:
            raise ConfigError(f"{start} could be {' or '.join(found)}")
        return found, value if equals else None
    flags = []
    for position, letter in enumerate(word[1:], 2):
        if letter not in _LONG_OF:
            return [], None
        flags.append(_LONG_OF[letter])
        if _TAKES_VALUE[flags[-1]]:
            value = word[position:]
            return flags, value.removeprefix("=") or value or None
    return flags, None


def tidy_value(key: str, text: str) -> str | None:
    """What rigctld makes of a radio's flag or `-C` key. None if it is as good as not given."""
    number = int(text) if re.fullmatch(r"\s*[-+]?[0-9]{1,18}\s*", text) else None
    if not text and key in _MAY_BE_EMPTY:
        return None  # a script's variable is not set
    if key == "dcd_type" and text.strip().upper() not in DCD_TYPES:
        return None
    if key == "separator":
        return text[0]
    if number is None:
        return text
    if (number < 0 and key in _MAY_BE_NEGATIVE) or (number == 0 and key in _SPEEDS):
        return None
    if key == "retry" and number > MAX_RETRIES:
        return str(MAX_RETRIES)
    if key in CONF and CONF[key].parse is switch:
        return str(int(number != 0))
    return str(number) if key == "model" else text
