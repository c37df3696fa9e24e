"""Serving the rigctld protocol on a connection."""

import contextlib
import logging
from collections.abc import Callable, Iterator
from functools import partial

import trio

from rigserve.server.access import Rights
from rigserve.server.connection import Connection
from rigserve.server.listen import Gatekeeper, Service
from rigserve.server.session import ClientSession
from rigserve.station.clients import Client
from rigserve.station.logs import Throttle
from rigserve.station.radio import Radio
from rigserve_backends.changes import Changes
from rigserve_backends.errors import InvalidArgument, RigError
from rigserve_backends.link.link import TRACE
from rigserve_backends.vocabulary import Ptt

from . import replies
from .command import Command, Request, Trait, Values, VfoWord
from .errors import AccessDenied, LimitExceeded, PasswordNeeded
from .events import EventFeed, Subscription
from .handlers import connection as connection_handlers
from .handlers import transmit
from .link import LinkSession
from .options import RigctldOptions
from .parser import Parser
from .session import Port, Session
from .table import GRAMMAR
from .tracing import PasswordFilter

log = logging.getLogger(__name__)


def rigctld_service(
    radio: Radio, gatekeeper: Gatekeeper, options: RigctldOptions | None = None
) -> Service:
    port = Port(
        radio,
        gatekeeper,
        options or RigctldOptions(),
        EventFeed(radio),
        faults=Throttle(log, logging.ERROR, every=60),
        warnings=Throttle(log, logging.WARNING, every=60),
    )

    async def serve(connection: Connection) -> None:
        async with trio.open_nursery() as nursery:
            await _CommandLoop(port, connection, nursery).run()
            nursery.cancel_scope.cancel()

    return Service(
        serve,
        not_allowed=replies.report(AccessDenied.code),
        too_many=replies.report(LimitExceeded.code),
    )


def _runs(request: Request, handler: object) -> bool:
    return request.command is not None and request.command.run is handler and not request.error


def _unkeys(request: Request) -> bool:
    off = _runs(request, transmit.set_ptt) and request.values == [Ptt.OFF]
    return off or _runs(request, transmit.stop_tx)


def _outlives_a_reset(request: Request) -> bool:
    """A key is run only to be refused, so that its unkey does not end another's over."""
    handlers = (transmit.set_ptt, transmit.stop_tx, transmit.stop_morse)
    if _runs(request, transmit.send_morse):
        return request.values[0] in transmit.STOP_TEXTS
    return any(_runs(request, handler) for handler in handlers)


class _InputBuffer:
    """Feeds a client's bytes to the parser, and looks ahead at the commands that wait there."""

    def __init__(self, parser: Parser, client: Client) -> None:
        self._parser = parser
        self._client = client
        self._password_filter = PasswordFilter()
        self._lookaheads: list[Parser] = []
        self._fed = Changes()
        self.divert: Callable[[bytes], None] | None = None
        """Takes the bytes in place of the parser."""

    def feed(self, data: bytes) -> None:
        if log.isEnabledFor(TRACE):
            log.log(TRACE, "%s < %r", self._client, self._password_filter.clean(data))
        (self.divert or self._parser.feed)(data)
        for lookahead in self._lookaheads:
            lookahead.feed(data)
            self._fed.notify()

    @property
    def backlog(self) -> int:
        return self._parser.backlog

    def holds_goodbye(self) -> bool:
        waiting = self._parser.lookahead() if self.backlog else ()  # every key asks this first
        return any(_runs(request, connection_handlers.leave) for request in waiting)

    async def wait_for_unkey(self) -> None:
        lookahead = self._parser.lookahead()
        self._lookaheads.append(lookahead)
        try:
            await self._fed.wait_for(lambda: any(map(_unkeys, lookahead)))
        finally:
            self._lookaheads.remove(lookahead)


class _CommandLoop:
    """Takes one client's commands in order, and gives each its reply."""

    def __init__(self, port: Port, connection: Connection, nursery: trio.Nursery) -> None:
        radio, rights = port.radio, port.gatekeeper.rights(connection)
        client = Client(connection.name, "rigctld", may_control=rights is Rights.CONTROL)
        parser = Parser(GRAMMAR, vfo_mode=port.options.vfo_mode)
        self._nursery = nursery
        self._input = _InputBuffer(parser, client)
        client_session = ClientSession(radio, connection, client, self._input)
        client_session.traces_input = False
        self._session = Session(
            port,
            radio,
            client,
            connection.address,
            client_session,
            parser,
            Subscription(port.events, client_session),
            separator=port.options.separator,
            logged_in=port.gatekeeper.password is None or connection.paired is not None,
        )

    async def run(self) -> None:
        session = self._session
        parser = session.parser
        with session.client_session as client_session:
            while not (client_session.dropped or session.leaving):
                if (request := parser.take()) is not None:
                    if client_session.was_reset and not _outlives_a_reset(request):
                        continue
                    reply = await self._answer(request)
                    if session.linked:
                        await self._serve_link()
                        return
                    if not client_session.overflowed:
                        await client_session.send(reply)
                    session.subscription.after_reply(self._nursery)
                elif not await client_session.fill():
                    if parser.finished or not client_session.ended_in_order:
                        break
                    parser.finish()
            if client_session.overflowed:
                await client_session.send(replies.report(LimitExceeded.code))

    async def _serve_link(self) -> None:
        """The first report stands for the reply to the command that asked for the link."""
        session = self._session
        link = LinkSession(session.radio, session.client_session, session.port.faults)
        self._input.divert = link.feed
        await link.run()

    async def _answer(self, request: Request) -> bytes:
        session = self._session
        separator = session.separator
        try:
            return replies.success(request, await self._carry_out(request) or (), separator)
        except RigError as error:
            name = request.command.name if request.command else "a command"
            log.debug("%s: %s failed: %s", session.client, name, error)
            if isinstance(error, InvalidArgument):
                session.parser.drop_line()
            return replies.failure(request, error.code, separator)
        except Exception:
            session.port.faults.log("internal error serving %s", session.address, exc_info=True)
            return replies.failure(request, RigError.code, separator)

    async def _carry_out(self, request: Request) -> Values | None:
        session, command = self._session, request.command
        if command and not session.logged_in and Trait.OPEN not in command.traits:
            raise PasswordNeeded("it has not given the password")
        if request.error is not None:
            raise request.error
        assert command is not None
        if request.asks_choices:
            return [command.choices[len(request.values)](session.radio, *request.values)]
        target = [request.vfo] if command.vfo is VfoWord.USED else []
        if command.traits is Trait.NONE and not session.client_session.owns_over:
            return await command.run(session, *target, *request.values)
        if Trait.CONTROLS in command.traits and not session.client.may_control:
            with session.radio.request(session.client, command.name):
                pass  # it refuses a watcher, and notes that it did
        work = partial(command.run, session, *target, *request.values)
        if Trait.WAITS not in command.traits and not session.client_session.owns_over:
            return await work()
        with self._watching_for_unkey(command):
            return await session.client_session.listening(work)

    @contextlib.contextmanager
    def _watching_for_unkey(self, command: Command) -> Iterator[None]:
        """A `T 0` that waits behind a key held for an antenna cancels that key."""
        radio, client, scope = self._session.radio, self._session.client, trio.CancelScope()

        async def watch() -> None:
            with scope:
                await radio.changes.wait_for(lambda: radio.holds_key_of(client))
                await self._input.wait_for_unkey()
                if not scope.cancel_called:
                    radio.cancel_keys(client)  # the `T 0` itself still runs, in its turn

        if radio.antennas and Trait.KEYS in command.traits:
            self._nursery.start_soon(watch)
        try:
            yield
        finally:
            scope.cancel()
