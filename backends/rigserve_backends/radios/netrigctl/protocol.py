"""Asking a far end questions, any of which but the frequency may fail."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import anyio

from ...errors import (
    ConfigError,
    NoAnswer,
    NotAvailable,
    PoweredOff,
    QueryFailed,
    RigError,
    Unimplemented,
)
from ...link.exchanger import Timing
from ...link.link import Link
from ...queries import QUICK, Queries
from .codec import FREQUENCY, HARD_ERRORS, Command, Reply, parse_int
from .connection import Connection

T = TypeVar("T")


class Lacking(QueryFailed):
    """The far end says that its radio has no such query, so nothing has gone wrong."""


class _Failed(Exception):
    """Carries a failure past the retries of `Queries`, since the far end has made its own."""

    def __init__(self, error: RigError) -> None:
        self.error = error


class NetProtocol(Connection):
    """A connection that sets aside each query which fails while the frequency is still told."""

    def __init__(self, link: Link, timing: Timing, password: bytes | None) -> None:
        super().__init__(link, timing, password)
        self.queries = Queries(self._exchanger, {FREQUENCY.label: partial(self.frequency, 0)})
        self._answered: set[str] = set()
        self._lacking: set[str] = set()

    def greet_again(self) -> None:
        super().greet_again()
        self._answered.clear()

    async def frequency(self, retries: int | None = None) -> int:
        """That of the VFO in use. A far end that tells it has a radio."""
        return await self.ask(FREQUENCY, lambda reply: parse_int(reply.values[0]), retries)

    async def get(self, command: Command, use: Callable[[str], T]) -> T:
        return await self.query(command, lambda reply: use(reply.values[0]))

    async def query(self, command: Command, use: Callable[[Reply], T]) -> T:
        """`ask` for something that the radio can be served without. May raise `QueryFailed`."""
        name = command.label
        # Silence after a poll that has been working most likely means that the far end has gone.
        # On the air that is not worth ending the over for, since no unkey could get through.
        proven = command.routine and name in self._answered and not self.queries.on_the_air()
        if command.name.startswith("get_") and not (command.vital or proven or self._is_rigserve):
            command = replace(command, patient=True)

        async def attempt() -> T:
            try:
                return await self.ask(command, use)
            except RigError as error:
                if isinstance(error, PoweredOff | ConfigError) or not self._exchanger.link.is_open:
                    raise
                raise _Failed(error) from error

        began = anyio.current_time()
        try:
            answer = await self.queries.ask(name, attempt)
        except _Failed as failed:
            failure = await self._set_aside(name, failed.error, began)
        except QueryFailed as error:
            failure = error
        else:
            self._answered.add(name)
            return answer
        raise Lacking(*failure.args) if name in self._lacking else failure

    async def _set_aside(self, name: str, error: RigError, began: float) -> QueryFailed:
        if isinstance(error, NoAnswer) and not error.heard and self.health.unanswered > 2:
            raise error  # the server itself is silent, even to fences
        if error.code in HARD_ERRORS:
            await self.queries.require_radio(name, error)
        if isinstance(error, NotAvailable | Unimplemented):
            self._lacking.add(name)
        else:
            self._lacking.discard(name)
        return self.queries.set_aside(name, error, max(QUICK, anyio.current_time() - began))
