"""Laying out a reply, plain or extended."""

from itertools import zip_longest

from .command import Request, Trait, Values

_NO_BREAKS = str.maketrans("\r\n\0", "   ")


def report(code: int) -> bytes:
    return f"RPRT {-code}\n".encode()


def failure(request: Request, code: int, separator: str) -> bytes:
    if not request.prefix or request.command is None:
        return report(code)
    return _join([_header(request)], _extended(request, separator)) + report(code)


def success(request: Request, values: Values, separator: str) -> bytes:
    command = request.command
    assert command is not None
    if not request.prefix:
        if command.labels is None or Trait.REPORTS in command.traits:
            return _join(values, separator) + report(0)
        return _join(values, separator) + (b"" if separator == "\n" else b"\n")
    labels = () if request.asks_choices else command.labels or ()
    lines = [
        f"{label}: {value}" if label else value for value, label in zip_longest(values, labels)
    ]
    if Trait.BARE in command.traits:
        return _join(lines, "\n")
    if not command.name:
        return report(0)
    return _join([_header(request), *lines], _extended(request, separator)) + report(0)


def _extended(request: Request, separator: str) -> str:
    return separator if request.prefix == "+" else request.prefix


def _header(request: Request) -> str:
    command = request.command
    assert command is not None
    arguments = " ".join(request.words)
    if request.vfo is not None:
        joint = " " if command.name == "get_vfo_info" else ":"  # as rigctld has it
        arguments = f"{request.vfo}{joint}{arguments}" if arguments else request.vfo
    return f"{command.name}: {arguments}" if arguments else f"{command.name}:"


def _join(lines: Values, separator: str) -> bytes:
    """A line break in a radio's text would put the client out of step."""
    text = "".join([str(line).translate(_NO_BREAKS) + separator for line in lines])
    return text.encode("latin-1", "replace")
