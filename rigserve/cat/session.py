"""One client of the TS-2000 dialect, on whatever carries its bytes."""

import functools
import logging
import math
from collections.abc import Awaitable, Callable

import trio

from rigserve.server.connection import Connection
from rigserve.server.session import MAX_COMMAND, ClientSession
from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve_backends.errors import InvalidArgument, RigError
from rigserve_backends.vocabulary import Ptt

from .commands import UNKEY, Command, Framer, Read, Set
from .frames import REFUSED
from .keying import Keying
from .options import CatOptions
from .panel import Panel
from .reports import Reports
from .selection import MAX_WAIT, Selection

DIALECT = "CAT"

_AFTER_A_RESET = (UNKEY, Set("KY", "0"), Set("TX"), Set("TX", "0"), Set("TX", "1"))
"""A key is run only to be refused, so that its unkey does not end another's over."""

log = logging.getLogger(__name__)


async def serve_connection(
    radio: Radio, connection: Connection, options: CatOptions, *, may_control: bool = True
) -> None:
    """Return once the client has gone, or has been dropped."""
    client = Client(connection.name, DIALECT, may_control=may_control)
    await _Session(radio, connection, client, options).run()


class _Session:
    """Takes one client's commands in order, and answers them."""

    def __init__(
        self, radio: Radio, connection: Connection, client: Client, options: CatOptions
    ) -> None:
        self._radio = radio
        self._client = client
        self._panel = Panel(radio, client, options)
        self._selection = Selection(radio, client)
        self._keying = Keying(radio, client, functools.partial(self._send, REFUSED))
        self._reports = Reports(radio, self._panel, self._send)
        self._framer = Framer(MAX_COMMAND, on_unkey=self._keying.cancel)
        self._client_session = ClientSession(radio, connection, client, self._framer)

    async def run(self) -> None:
        with self._client_session:
            async with trio.open_nursery() as nursery:
                nursery.start_soon(self._keying.run)
                nursery.start_soon(self._reports.run)
                await self._converse()
                if not (self._client_session.dropped or self._client_session.was_reset):
                    await self._attempt(self._selection.settle)
                    await self._keying.finish()
                nursery.cancel_scope.cancel()

    async def _converse(self) -> None:
        while (command := await self._next_command()) is not None:
            if self._selection.held and not self._selection.goes_on_with(command):
                await self._attempt(self._selection.settle)
            if not self._client_session.dropped:
                await self._attempt(functools.partial(self._carry_out, command))

    async def _next_command(self) -> Command | None:
        latest = trio.current_time() + MAX_WAIT
        while not self._client_session.dropped:
            if (command := self._framer.take()) is not None:
                if self._client_session.was_reset and command not in _AFTER_A_RESET:
                    continue
                return command
            due = min(trio.current_time() + self._selection.patience, latest)
            with trio.move_on_at(due if self._selection.held else math.inf) as silence:
                if not await self._client_session.fill():
                    return None
            if silence.cancelled_caught:
                await self._attempt(self._selection.settle)
        return None

    async def _attempt(self, work: Callable[[], Awaitable[str | None]]) -> None:
        try:
            reply = await self._client_session.listening(work)
        except RigError as error:
            log.debug("refused %s: %s", self._client, error)
            reply = REFUSED
        if reply:
            await self._send(reply)

    async def _send(self, frames: str) -> None:
        await self._client_session.send(frames.encode("ascii"))

    async def _carry_out(self, command: Command) -> str | None:
        match command:
            case Read("AI"):
                return f"AI{self._reports.level};"
            case Read("KY"):
                await self._radio.ready()
                return f"KY{self._keying.buffer_full:d};"
            case Read("IF") if self._selection.held:
                return await self._panel.peek(self._selection.look())
            case Read():
                return await self._panel.read(command)
            case Set():
                await self._set(command)
                return None
        raise InvalidArgument("not a command that the TS-2000 dialect has")

    async def _set(self, command: Set) -> None:
        match command:
            case Set("AI", level):
                await self._reports.set_level(int(level))
            case Set("FR", code):
                self._selection.hold(code)
            case Set("FT", code):
                await self._selection.choose_transmitter(code)
            case Set("RX"):
                self._keying.cancel()
                await self._radio.set_ptt(self._client, Ptt.OFF)
            case Set("KY", "0"):
                self._keying.cancel()
                await self._radio.stop_morse(self._client)
            case Set("TX" | "KY"):
                await self._keying.start(command)
                if self._keying.busy and self._framer.holds_unkey():
                    self._keying.cancel()
            case _:
                await self._panel.set(command)
