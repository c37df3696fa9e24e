"""Cutting a client's byte stream into requests, without I/O."""

import copy
import re
import string
from collections.abc import Iterable, Iterator
from typing import Self

from rigserve_backends.errors import InvalidArgument, RigError, Unimplemented

from .arguments import VFO, VFO_WORDS
from .command import Argument, Command, Request, VfoWord
from .errors import LimitExceeded

# Spelt out, since `\s` would take in 0xa0, which is a command. Some clients send a C string's NUL.
_BLANK = " \t\v\f\0"
_BLANKS = re.compile(f"[{_BLANK}]*")
_SPACE = re.compile(f"[{_BLANK}\r\n]*")
_WORD = re.compile(f"[^{_BLANK}\r\n]*")
_LINE = re.compile("[^\r\n]*")
_PREFIXES = frozenset(string.punctuation) - frozenset("\\_#()")

_STRAY_ARGUMENT = re.compile(r"[-+]?[0-9]|(?![AL]O)[A-Z][A-Za-z]|currVFO|otherVFO")
"""The start of a word that, after a command on the same line, is no further command."""
_LIKE_A_COMMAND = re.compile(
    r"[!-/:-@^`|~]?(\\(?!0x).*|[a-z_]+|b[^a-z]+|[A-Z][0-9.]*|[\x80-\xff])|[AL]OS|#.*", re.DOTALL
)
"""A word that, on a later line, is not taken for a missing argument."""


class _Incomplete(Exception):
    """More input is needed."""


class Grammar:
    """Looks commands up by their short and long names."""

    def __init__(self, commands: Iterable[Command], max_length: int) -> None:
        self.max_length = max_length
        self.by_short: dict[str, Command] = {}
        self.by_name: dict[str, Command] = {}
        for command in commands:
            for index, key in ((self.by_short, command.short), (self.by_name, command.name)):
                if key:
                    index[key] = command


class _Cursor:
    """Reads one command. Whatever would look at or past `end` raises `_Incomplete`."""

    __slots__ = ("at", "end", "text")

    def __init__(self, text: str, at: int, end: int) -> None:
        self.text, self.at, self.end = text, at, end

    def so_far(self, pattern: re.Pattern[str]) -> str:
        found = pattern.match(self.text, self.at, self.end)
        return found[0] if found else ""

    def peek(self, pattern: re.Pattern[str]) -> str:
        found = self.so_far(pattern)
        if self.at + len(found) >= self.end:
            raise _Incomplete
        return found

    def take(self, pattern: re.Pattern[str]) -> str:
        found = self.peek(pattern)
        self.at += len(found)
        return found

    def line_is_over(self) -> bool:
        return self.text[self.at + len(self.peek(_BLANKS))] in "\r\n"


class Parser:
    """Turns one connection's bytes into requests.

    Its caller takes one request at a time, since running one can change how the next reads.
    """

    def __init__(self, grammar: Grammar, *, vfo_mode: bool = False) -> None:
        self.vfo_mode = vfo_mode
        self.finished = False
        self._grammar = grammar
        self._text = ""
        self._at = 0
        self._mid_line = False
        self._dropping = False

    @property
    def backlog(self) -> int:
        return len(self._text) - self._at

    def feed(self, data: bytes) -> None:
        self._text, self._at = self._text[self._at :] + data.decode("latin-1"), 0

    def finish(self) -> None:
        """The input has ended in order, which ends its last word too."""
        self.feed(b"\n")
        self.finished = True

    def drop_line(self) -> None:
        """Pass over whatever is on the same line as the last request, even if it comes later."""
        self._dropping = self._mid_line

    def lookahead(self) -> Self:
        """A parser for looking ahead, which leaves this one where it is."""
        return copy.copy(self)

    def __iter__(self) -> Iterator[Request]:
        return iter(self.take, None)

    def take(self) -> Request | None:
        """The next request, or None until more is fed."""
        self._pass_padding()
        if not self.backlog:
            return None
        max_length = self._grammar.max_length
        cursor = _Cursor(self._text, self._at, self._at + min(self.backlog, max_length + 1))
        request = Request()
        try:
            self._read(cursor, request)
        except _Incomplete:
            if self.backlog > max_length:
                request = Request(error=LimitExceeded(f"a command is over {max_length} bytes long"))
                cursor.at = self._at + max_length
            elif self.finished:
                request.error = InvalidArgument("an argument is missing")
            else:
                return None
        except RigError as error:
            request.error = error
        self._at = cursor.at
        self._mid_line = self._text[self._at - 1] not in "\r\n"
        if request.error or request.asks_choices:
            self.drop_line()
        self._pass_padding()
        return request

    def _pass_padding(self) -> None:
        text, at = self._text, self._at
        while at < len(text):
            character = text[at]
            if character in "\r\n":
                self._mid_line = self._dropping = False
            elif character == "#":
                self._dropping = True
            elif not (self._dropping or character in _BLANK):
                break
            at += 1
        self._at = at

    def _read(self, cursor: _Cursor, request: Request) -> None:
        if self._mid_line and (stray := cursor.so_far(_STRAY_ARGUMENT)):
            cursor.at += len(stray)
            raise InvalidArgument("there are too many arguments")
        if cursor.text[cursor.at] in _PREFIXES:
            request.prefix = cursor.text[cursor.at]
            cursor.at += 1
            cursor.take(_BLANKS)
        command = request.command = self._read_name(cursor)
        if self.vfo_mode:
            request.vfo = "currVFO"
            self._read_vfo(cursor, request, command)
        if command.arguments:
            _read_arguments(cursor, request, command)
        gap = len(cursor.so_far(_BLANKS))
        if not request.asks_choices and _STRAY_ARGUMENT.match(cursor.text, cursor.at + gap):
            raise InvalidArgument("there are too many arguments")

    def _read_name(self, cursor: _Cursor) -> Command:
        grammar, word = self._grammar, cursor.so_far(_WORD)
        if word.startswith("\\"):
            command = grammar.by_name.get(cursor.take(_WORD)[1:])
        elif word in grammar.by_name:
            # Letter by letter, `set_freq` would be eight commands.
            cursor.at += len(word)
            raise Unimplemented(f"{word} needs a backslash before it")
        else:
            short = word if word in grammar.by_short else word[:1]
            command = grammar.by_short.get(short)
            cursor.at += len(short)
        if command is None:
            raise Unimplemented("there is no such command")
        return command

    def _read_vfo(self, cursor: _Cursor, request: Request, command: Command) -> None:
        if command.vfo is VfoWord.NONE:
            return
        start = cursor.at
        cursor.take(_BLANKS)
        word = cursor.peek(_WORD)
        cursor.at = start
        if word in VFO_WORDS or (command.vfo is not VfoWord.OPTIONAL and word != "?"):
            request.vfo = _read_word(cursor, VFO)
            try:
                request.vfo = str(VFO.parse(_unquoted(request.vfo)))
            except InvalidArgument:
                request.words += cursor.take(_LINE).split()[: len(command.arguments)]
                raise


def _read_arguments(cursor: _Cursor, request: Request, command: Command) -> None:
    """A bad one is reported only once the others on its line are in, for the reply's header."""
    fault = None
    for position, argument in enumerate(command.arguments):
        if fault and cursor.line_is_over():
            break
        word = _read_word(cursor, argument)
        if not argument.secret:
            request.words.append(word)
        if word == "?" and position in command.choices:
            request.asks_choices = True
            break
        try:
            request.values.append(argument.parse(word if argument.rest else _unquoted(word)))
        except InvalidArgument as error:
            fault = fault or error
    if fault:
        raise fault


def _read_word(cursor: _Cursor, argument: Argument) -> str:
    if cursor.line_is_over():
        if argument.may_be_blank and cursor.peek(_BLANKS).strip("\0"):
            blanks = cursor.take(_BLANKS)
            return blanks[1:] or blanks
        if argument.default is not None:
            return argument.default
        line_end = cursor.at
        cursor.take(_SPACE)
        if not argument.secret and _LIKE_A_COMMAND.fullmatch(cursor.peek(_WORD)):
            cursor.at = line_end
            raise InvalidArgument(f"the {argument.name} is missing")
    elif not argument.rest:
        cursor.take(_BLANKS)
    elif cursor.text[cursor.at] in _BLANK:
        cursor.at += 1  # further spaces belong to the text: in Morse they part words
    return cursor.take(_LINE if argument.rest else _WORD)


def _unquoted(word: str) -> str:
    return word[1:-1] if len(word) > 2 and word[0] == word[-1] == '"' else word
