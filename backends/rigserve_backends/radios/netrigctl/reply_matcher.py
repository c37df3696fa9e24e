"""Telling which command a reply belongs to, without I/O.

A reply names its command but not which sending of it. So while any earlier command is unanswered,
a fence goes ahead of the next: a request for a parameter that no radio has, whose made-up name
comes back in its header. Whatever was sent before the fence has by then been answered or lost.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

from .codec import Reply

_MAX_FENCES = 64


@dataclass(eq=False)
class PendingCommand:
    """A command that was sent, and whom to give its reply."""

    name: str
    on_reply: Callable[[Reply], None]
    settled: bool = False
    """It has been answered, or is known to be lost."""


class ReplyMatcher:
    """Pairs each reply with the command that caused it, even after one was late or lost."""

    def __init__(self) -> None:
        self._numbers = itertools.count(1)
        self._waiting: list[PendingCommand | str] = []

    def enter(self, pending: PendingCommand) -> bytes:
        """Note a command that is about to be sent. Gives what must go ahead of it."""
        ahead = self.fence() if self._waiting else b""
        self._waiting.append(pending)
        return ahead

    def fence(self) -> bytes:
        tag = f"SYNC{next(self._numbers)}"
        self._waiting.append(tag)
        fences = [place for place, entry in enumerate(self._waiting) if isinstance(entry, str)]
        if len(fences) > _MAX_FENCES:
            self._settle(fences[1])
        return f"+\\get_parm {tag}\n".encode()

    def take(self, reply: Reply) -> None:
        tag = reply.echo.replace(":", " ").rpartition(" ")[2]
        if reply.name == "get_parm" and tag.startswith("SYNC"):
            if tag in self._waiting:
                self._settle(self._waiting.index(tag) + 1)
            return
        first = next(iter(self._waiting), None)
        if isinstance(first, PendingCommand) and first.name == reply.name:
            self._settle(1)
            first.on_reply(reply)

    def clear(self) -> None:
        self._settle(len(self._waiting))

    def _settle(self, count: int) -> None:
        for entry in self._waiting[:count]:
            if isinstance(entry, PendingCommand):
                entry.settled = True
        del self._waiting[:count]
