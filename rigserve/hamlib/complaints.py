"""Passing what rigctld prints on to the log, without its traces and its repeats."""

import logging
import math
import re

import trio

from rigserve_backends.link.link import TRACE

MAX_LINE = 300
BURST = 10
"""Different complaints that are logged in one `PERIOD`. None is logged twice in it."""
PERIOD = 600.0
_QUOTE = 25
"""The most lines in a quotation, so that one without an end hides nothing for long."""

_QUOTE_OPENS = re.compile(r" with '(?!.*')|(?<=: error) = ")
_TRACE = re.compile(
    r"""\w\.c\(\d+\) | ^[\s*]*\d*: | \b(called|entered|returning)\b  # the calls it makes
    | ^(write_block|read_string) | cmdstr | cache\ (check|hit|miss) | read_string\(
    | ^[0-9a-f]{4}\ \  | ^\W*$  # bytes, or nothing
    | ^rig_\w+_cache | ptt=\d$ | ^Connection\ (opened|closed)  # remarks that it ranks as errors""",
    re.VERBOSE,
)

log = logging.getLogger(__name__)


def last_words(text: str) -> str:
    """The last line that is not part of a trace. rigctld gives the cause after all else."""
    lines = [line.strip() for line in text.splitlines() if not _TRACE.search(line)]
    return lines[-1][:MAX_LINE] if lines else ""


class Complaints:
    """One radio's filter. It outlasts each rigctld, since the next has the same to say."""

    def __init__(self, name: str) -> None:
        self.last_words = ""
        self._name = name
        self._seen: set[str] = set()
        self._resets_at = -math.inf
        self._quoted_lines = 0

    async def follow(self, stream: trio.abc.ReceiveStream) -> None:
        self.last_words, self._quoted_lines, rest = "", 0, b""
        async for data in stream:
            *lines, rest = (rest[:MAX_LINE] + data).split(b"\n")
            for line in lines:
                self._take(line.decode(errors="replace").rstrip())
        self._take(rest.decode(errors="replace"))

    def _take(self, line: str) -> None:
        # Hamlib 4.5 quotes its last 20 lines of trace where it means to name an error.
        opening = _QUOTE_OPENS.search(line)
        words = last_words(line[: opening.start()] if opening else line)
        self.last_words = words or self.last_words
        quoted = self._quoted_lines > 0
        self._quoted_lines = _QUOTE if opening else 0 if line[:1] == "'" else self._quoted_lines - 1
        if words and not quoted and self._is_news(words):
            log.warning("%s: Hamlib says: %s", self._name, words)
        elif line:
            log.log(TRACE, "%s: Hamlib says: %s", self._name, line[:MAX_LINE])

    def _is_news(self, words: str) -> bool:
        if trio.current_time() >= self._resets_at:
            self._seen.clear()
            self._resets_at = trio.current_time() + PERIOD
        kind = re.sub(r"\d+", "", words)
        if kind in self._seen or len(self._seen) >= BURST:
            return False
        self._seen.add(kind)
        return True
