"""The remote ports, which admit paired machines from anywhere, and nobody else."""

import contextlib
import functools
import logging
import socket
import ssl
from collections import defaultdict
from collections.abc import Sequence

import trio

from rigserve.station.clients import PairedMachine
from rigserve.station.logs import Throttle
from rigserve.station.radio import Radio
from rigserve_backends.link.port import reset_on_close
from rigserve_backends.link.tls import TlsCodec

from ..connection import Connection, Gone, SocketConnection
from ..listen import Service, accept_connections
from ..reserve import Reserve
from .connection import TlsConnection
from .handshakes import Handshakes, Place
from .roster import Roster

MAX_CONNECTIONS = 32
"""Of one paired machine. They are counted apart, so that no other client can crowd it out."""
MAX_HANDSHAKE_BYTES = 16 * 1024
SLOW_DISK = 0.5

log = logging.getLogger(__name__)


class RemoteGatekeeper:
    """Admits those on the `Roster` and drops those who leave it, for every remote port."""

    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._handshakes = Handshakes()
        self._reserve = Reserve()
        self._thread = trio.CapacityLimiter(1)
        self._stays: defaultdict[PairedMachine, set[trio.CancelScope]] = defaultdict(set)
        # A machine that is refused goes on trying for as long as it runs.
        self._refusals = Throttle(log, logging.WARNING, every=24 * 3600)
        self._complaints = Throttle(log, logging.WARNING, every=60)
        roster.on_revoke.append(self._drop)

    def guard(self, radio: Radio) -> None:
        """Have the radio unkeyed if the machine that keyed it is revoked, even after a goodbye."""
        self._roster.on_revoke.append(radio.revoke)

    async def listen(self, listeners: Sequence[socket.socket], service: Service) -> None:
        """Serve until cancelled."""
        host = functools.partial(self._host, service=service)
        await accept_connections(listeners, host, self._complaints)

    def _drop(self, machine: PairedMachine) -> None:
        for stay in self._stays.pop(machine, ()):
            stay.cancel()

    async def _host(self, sock: socket.socket, peer: tuple[str, int], service: Service) -> None:
        stranger, codec = SocketConnection(sock, peer), None
        with self._handshakes.place(stranger.address) as place, contextlib.suppress(Gone):
            codec = await self._handshake(stranger, place)
        # The context may date from before a revocation, so it is the roster that decides.
        if codec is None or not (machine := self._roster.machines.get(codec.peer_certificate)):
            return
        self._handshakes.note_success(place)
        connection = TlsConnection(sock, peer, codec, machine)
        stays, stay = self._stays[machine], trio.CancelScope()
        stays.add(stay)
        try:
            with stay:
                await self._serve(connection, service, room=len(stays) <= MAX_CONNECTIONS)
        finally:
            stays.remove(stay)
        if stay.cancel_called:
            reset_on_close(sock)
        else:
            connection.say_goodbye()

    async def _serve(self, connection: TlsConnection, service: Service, *, room: bool) -> None:
        if room:
            await service.serve(connection)
            return
        self._complaints.log("too many connections: no room for %s", connection.paired)
        if service.stop_tx:
            await self._reserve.host(connection, service.serve, service.stop_tx, service.too_many)

    async def _handshake(self, stranger: Connection, place: Place) -> TlsCodec | None:
        data = await stranger.receive()
        place.heard = True
        with trio.move_on_after(SLOW_DISK):
            await self._roster.refresh()  # so that a pairing works the moment it is made
        if self._roster.context is None:
            self._refusals.log("turned away %s: no machine is paired", stranger.address)
            return None
        codec, received = TlsCodec(self._roster.context), 0
        while data and (received := received + len(data)) <= MAX_HANDSHAKE_BYTES:
            codec.feed(data)
            try:
                # In a thread, so that strangers' arithmetic takes no time from an unkey.
                done = await trio.to_thread.run_sync(codec.handshake, limiter=self._thread)
            except ssl.SSLError as error:
                await self._refuse(stranger, codec, error)
                return None
            if records := codec.take_output():
                await stranger.send(records)
            if done:
                return codec
            data = await stranger.receive()
        return None

    async def _refuse(self, stranger: Connection, codec: TlsCodec, error: ssl.SSLError) -> None:
        if isinstance(error, ssl.SSLCertVerificationError):
            self._refusals.log("turned away %s: a revoked or unknown pairing", stranger.address)
        else:
            log.debug("turned away %s: %s", stranger.address, error)  # the internet's scanners
        if alert := codec.take_output():
            await stranger.send(alert)
            # Closing on its first command would send a reset, which could destroy the alert.
            for _ in range(4):
                if not await stranger.receive():
                    break
