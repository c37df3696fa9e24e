"""The shape of a row in the command table, and of one use of it by a client."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, Flag, auto

from rigserve_backends.errors import RigError

Values = Sequence[object]
Handler = Callable[..., Awaitable[Values | None]]


@dataclass(frozen=True)
class Argument:
    """One argument of a command, and how to read it."""

    name: str
    parse: Callable[[str], object]
    """Raises `InvalidArgument`."""
    rest: bool = False
    """It takes the rest of the line."""
    default: str | None = None
    """What it is when the line ends before it."""
    secret: bool = False
    """It is neither echoed nor logged."""
    may_be_blank: bool = False
    """Blanks alone are a value, rather than padding before a missing one."""


class VfoWord(Enum):
    """What a command does with a VFO before its arguments, in VFO mode."""

    NONE = auto()
    USED = auto()
    """The handler gets it as its first argument: None outside VFO mode."""
    IGNORED = auto()
    OPTIONAL = auto()
    """Ignored too. Hamlib's versions disagree on whether it is sent."""


class Trait(Flag):
    """What the server must know of a command in order to run it and lay out its reply."""

    NONE = 0
    WAITS = auto()
    """It may take long, so the connection is watched meanwhile."""
    CONTROLS = auto()
    """A read-only client is refused."""
    KEYS = auto()
    """It may transmit, and so be held for an antenna."""
    OPEN = auto()
    """It needs no password."""
    REPORTS = auto()
    """Even a plain reply has `RPRT 0` after its values."""
    BARE = auto()
    """Even an extended reply is a single line, with no header."""


@dataclass(frozen=True, eq=False)
class Command:
    """One row of the command table: a command's names, handler, arguments and reply."""

    short: str
    name: str
    """The long name. Either this or `short` may be empty."""
    run: Handler
    summary: str
    arguments: tuple[Argument, ...] = ()
    labels: tuple[str, ...] | None = None
    """One for each value of an extended reply, as far as they have any. None marks a set."""
    vfo: VfoWord = VfoWord.NONE
    traits: Trait = Trait.NONE
    choices: Mapping[int, Callable[..., str]] = field(default_factory=dict)
    """By position: the answer to `?` there, from the radio and the arguments before it."""


@dataclass(slots=True)
class Request:
    """One command as a client sent it.

    With an `error` it is answered and not run; only then may `command` be None.
    """

    command: Command | None = None
    prefix: str = ""
    """The punctuation that asks for an extended reply."""
    vfo: str | None = None
    """None outside VFO mode."""
    words: list[str] = field(default_factory=list)
    """The arguments as typed."""
    values: list[object] = field(default_factory=list)
    asks_choices: bool = False
    """A `?` came after the `values`."""
    error: RigError | None = None
