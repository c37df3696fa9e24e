"""What a radio was asked, what it said and what that was taken to mean, and the file for it.

The file has short lines of ASCII, each starting with a keyword, so that it survives being mailed
or pasted. Bytes are written as in a URL, and `more` continues the line before it.
"""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from urllib.parse import quote, unquote, unquote_to_bytes

from ..errors import ConfigError
from ..link.exchanger import Timing

FORMAT = 1
START, STOP = "start", "stop"
"""The names of the steps that read no item."""

_TITLE = "rigserve recording, format"
HAMLIB, SHACK = "hamlib", "shack"
"""The drivers that are no model's name: for a private rigctld, and for a linked rigserve."""
_END = "end of recording"
_PLAIN = ";:=?+,/()@!$\\"
_WIDTH = 60
_BYTES = r"((?:[!-$&-~]|%[0-9A-Fa-f]{2})+)"
_NUMBER = r"(\d{1,9})"
_FIELDS = {
    "radio": "(.+)",
    "version": "(.+)",
    "driver": r"(\w+)",
    "speed": r"([1-9]\d{0,8})",
    "timing": rf"{_NUMBER} ms timeout, {_NUMBER} retries, {_NUMBER} ms gap, {_NUMBER} ms guard",
    "conf": rf"(\w+)={_BYTES}",
    "step": "(.+)",
    "sent": _BYTES,
    "got": rf"{_NUMBER} ms {_BYTES}",
    "value": "(.+)",
    "failed": "(.+)",
    "skipped": "(.+)",
    "took": rf"{_NUMBER} ms",
}


@dataclass
class Exchange:
    """A request, and all that came before the next, in pieces with their delays in seconds."""

    sent: bytes
    heard: list[tuple[float, bytes]] = field(default_factory=list)


@dataclass
class Step:
    """One item's reading, or the start or stop. It has at most one of the three outcomes."""

    name: str
    exchanges: list[Exchange] = field(default_factory=list)
    value: str = ""
    failed: str = ""
    skipped: str = ""
    took: float = 0.0


@dataclass
class Recording:
    """The examination of one device, with all that is needed to build its driver again."""

    radio: str
    version: str = ""
    driver: str = ""
    speed: int | None = None
    timing: Timing | None = None
    conf: dict[str, str] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)


def one_line(text: str) -> str:
    """Text as the file keeps it: printable ASCII with single blanks."""
    return re.sub(r"[^ -~]", lambda found: ascii(found[0])[1:-1], " ".join(text.split()))


def dumps(recordings: list[Recording]) -> str:
    lines = [line for recording in recordings for line in _lines(recording)]
    return "\n".join([f"{_TITLE} {FORMAT}", *lines, "", _END, ""])


def _lines(recording: Recording) -> Iterator[str]:
    yield ""
    yield from _words("radio", recording.radio)
    yield from _words("version", recording.version)
    yield f"driver {recording.driver}"
    if recording.speed:
        yield f"speed {recording.speed}"
    if timing := recording.timing:
        yield (
            f"timing {_ms(timing.timeout)} timeout, {timing.retries} retries, "
            f"{_ms(timing.byte_gap)} gap, {_ms(timing.guard)} guard"
        )
    for key, text in recording.conf.items():
        yield from _bytes(f"conf {key}=", text.encode())
    for step in recording.steps:
        yield ""
        yield f"step {step.name}"
        for exchange in step.exchanges:
            yield from _bytes("sent ", exchange.sent)
            for delay, data in exchange.heard:
                yield from _bytes(f"got {_ms(delay)} ", data)
        yield from _words("value", step.value)
        yield from _words("failed", step.failed)
        yield from _words("skipped", step.skipped)
        yield f"took {_ms(step.took)}"


def _ms(seconds: float) -> str:
    return f"{round(seconds * 1000)} ms"


def _words(keyword: str, text: str) -> Iterator[str]:
    parts = textwrap.wrap(one_line(text), _WIDTH, break_long_words=False, break_on_hyphens=False)
    for number, part in enumerate(parts):
        yield f"{'more' if number else keyword} {part}"


def _bytes(head: str, data: bytes) -> Iterator[str]:
    binary = not data.isascii()
    text = "".join(f"%{byte:02X}" for byte in data) if binary else quote(data, _PLAIN)
    for number, part in enumerate(re.findall(r".{1,54}(?<!%)(?<!%.)", text)):
        yield f"{'more ' if number else head}{part}"


def loads(text: str) -> list[Recording]:
    """Read a file, or a message with one in it. Raises `ConfigError` naming the line at fault."""
    recordings: list[Recording] = []
    for number, keyword, rest in _statements(text):
        found = re.fullmatch(_FIELDS[keyword], rest) if keyword in _FIELDS else None
        if found is None:
            raise ConfigError(
                f"line {number}, {f'{keyword} {rest}'[:40]!r}, is damaged; "
                "send the file as an attachment, as it was saved"
            )
        try:
            _add(recordings, keyword, found)
        except IndexError:
            raise ConfigError(f"line {number}: a line is missing before `{keyword}`") from None
    if not recordings:
        raise ConfigError("the recording names no radio")
    return recordings


def _statements(text: str) -> list[tuple[int, str, str]]:
    """The lines between title and end, without a mail's quote marks, and with `more` joined on."""
    lines = enumerate((" ".join(line.split()).lstrip("> ") for line in text.split("\n")), 1)
    title = next((line for _, line in lines if line.startswith(_TITLE)), None)
    if title is None:
        raise ConfigError(f"this is not a recording: no line starts with `{_TITLE}`")
    if title != f"{_TITLE} {FORMAT}":
        raise ConfigError(f"this rigserve reads recordings of format {FORMAT}, not {title!r}")
    statements: list[tuple[int, str, str]] = []
    for number, line in lines:
        keyword, _, rest = line.partition(" ")
        if line == _END:
            return statements
        if keyword == "more" and statements:
            number, keyword, before = statements.pop()
            rest = before + " " * (keyword not in ("sent", "got", "conf")) + rest
        if line and not line.startswith("#"):
            statements.append((number, keyword, rest))
    raise ConfigError(f"the recording is cut short: it has no line `{_END}`")


def _add(recordings: list[Recording], keyword: str, found: re.Match[str]) -> None:
    if keyword == "radio":
        recordings.append(Recording(found[1]))
        return
    recording = recordings[-1]
    match keyword:
        case "version" | "driver":
            setattr(recording, keyword, found[1])
        case "speed":
            recording.speed = int(found[1])
        case "timing":
            timeout, retries, gap, guard = map(int, found.groups())
            recording.timing = Timing(timeout / 1000, retries, gap / 1000, guard / 1000)
        case "conf":
            recording.conf[found[1]] = unquote(found[2])
        case "step":
            recording.steps.append(Step(found[1]))
        case "sent":
            recording.steps[-1].exchanges.append(Exchange(unquote_to_bytes(found[1])))
        case "got":
            piece = (int(found[1]) / 1000, unquote_to_bytes(found[2]))
            recording.steps[-1].exchanges[-1].heard.append(piece)
        case "took":
            recording.steps[-1].took = int(found[1]) / 1000
        case _:
            setattr(recording.steps[-1], keyword, found[1])
