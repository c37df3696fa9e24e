"""The ports, devices and datagrams through which clients reach the radios."""

import contextlib
import functools
import logging
import socket
from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVarTuple

from rigserve import __version__
from rigserve.config.schema import ListenAddress, RadioConfig, StationConfig
from rigserve.rigctld.options import RigctldOptions
from rigserve.rigctld.server import rigctld_service
from rigserve.rigctld.stop_tx import STOP_TX
from rigserve.server.listen import Gatekeeper, Service, bind, bind_everywhere
from rigserve.station.jobs import Job
from rigserve.station.radio import Radio
from rigserve_backends.errors import ConfigError
from rigserve_backends.link.address import TcpAddress

from .open_files import room_for_clients

if TYPE_CHECKING:
    from rigserve.server.pairing.gatekeeper import RemoteGatekeeper

Ts = TypeVarTuple("Ts")
Binder = Callable[[str | None, int], list[socket.socket]]

log = logging.getLogger(__name__)


class Frontends:
    """Binds every port that faces clients, and collects the `jobs` that serve them.

    Ports are bound before any radio is touched. Only the dialects in use are imported, which
    saves memory and start-up time.
    """

    def __init__(
        self, config: StationConfig, stack: contextlib.ExitStack, halt: Callable[[], None]
    ) -> None:
        self.jobs: list[Job] = []
        self._config = config
        self._stack = stack
        self._halt = halt
        self._gatekeeper = Gatekeeper(config.access, room_for_clients())
        self._lines: list[str] = []

    def _job(self, function: Callable[[*Ts], Awaitable[object]], *arguments: *Ts) -> None:
        self.jobs.append(functools.partial(function, *arguments))

    def _bind(self, what: str, port: int, binder: Binder = bind) -> list[socket.socket]:
        return self._keep(what, binder(self._config.listen, port))

    def _keep(self, what: str, sockets: list[socket.socket]) -> list[socket.socket]:
        for sock in sockets:
            self._stack.enter_context(sock)
        places = " and ".join(str(TcpAddress(*sock.getsockname()[:2])) for sock in sockets)
        self._lines.append(f"{what} on {places}")
        return sockets

    def add_radio(self, radio: Radio, config: RadioConfig) -> None:
        where = " (simulated)" if config.simulate else f" on {config.device}" * bool(config.device)
        self._lines.append(f"{radio.name}: {config.model.title}{where}")
        options = RigctldOptions(config.vfo, config.separator, config.conf, self._halt)
        listeners = self._bind(f"{radio.name}: rigctld port", config.port)
        service = replace(rigctld_service(radio, self._gatekeeper, options), stop_tx=STOP_TX)
        self._job(self._gatekeeper.listen, listeners, service)
        if config.remote_port is not None:
            self._add_remote_port(radio, config.remote_port, service)
        if config.cat_port is not None or config.cat_device or config.cat_pty:
            self._add_cat(radio, config)
        if config.radioinfo is not None:
            from rigserve.radioinfo.sender import send_radioinfo

            self._job(send_radioinfo, radio, config.radioinfo, config.radioinfo_number)
        if config.follow_radioinfo is not None:
            from rigserve.radioinfo.listener import listen_radioinfo
            from rigserve.radioinfo.sockets import bind_radioinfo

            what = f"{radio.name}: RadioInfo port"
            sockets = self._bind(what, config.follow_radioinfo, bind_radioinfo)
            self._job(
                listen_radioinfo, radio, sockets, self._gatekeeper.rules, config.radioinfo_number
            )

    def _add_remote_port(self, radio: Radio, at: ListenAddress, service: Service) -> None:
        sockets = bind(at.host, at.port) if at.host else bind_everywhere(at.port)
        listeners = self._keep(f"{radio.name}: remote port", sockets)
        self._remote_gatekeeper.guard(radio)
        self._job(self._remote_gatekeeper.listen, listeners, service)

    @functools.cached_property
    def _remote_gatekeeper(self) -> "RemoteGatekeeper":
        from rigserve.server.pairing.gatekeeper import RemoteGatekeeper
        from rigserve.server.pairing.roster import Roster
        from rigserve.server.pairing.store import PairingStore

        if self._config.state_dir is None:
            raise ConfigError("a remote port needs --state-dir, since this user has no home folder")
        roster = Roster(PairingStore(self._config.state_dir))
        try:
            roster.load()
        except ConfigError as error:
            raise ConfigError(f"{error}; a remote port needs a --state-dir of its own") from None
        self._job(roster.run)
        return RemoteGatekeeper(roster)

    def _add_cat(self, radio: Radio, config: RadioConfig) -> None:
        from rigserve.cat import server
        from rigserve.cat.options import CatOptions

        options = CatOptions(data_as_fsk=config.cat_data_as_fsk)
        if config.cat_port is not None:
            listeners = self._bind(f"{radio.name}: CAT port", config.cat_port)
            self._job(
                self._gatekeeper.listen,
                listeners,
                server.cat_service(radio, self._gatekeeper, options),
            )
        if config.cat_device is not None:
            self._job(server.serve_cat_device, radio, config.cat_device, config.cat_speed, options)
            self._lines.append(f"{radio.name}: CAT device {config.cat_device}")
        if config.cat_pty is not None:
            pty = self._stack.enter_context(server.cat_pty(config.cat_pty))
            self._job(server.serve_cat_pty, radio, pty, options)
            self._lines.append(f"{radio.name}: CAT pty {config.cat_pty}")

    def add_web(self, radios: list[Radio]) -> None:
        if self._config.web is not None:
            from rigserve.web.server import serve_web

            listeners = self._bind("web page", self._config.web)
            host, port = listeners[0].getsockname()[:2]
            host = "localhost" if host in ("0.0.0.0", "::") else host
            self._lines[-1] += f": open http://{TcpAddress(host, port)}/"
            self._job(serve_web, radios, listeners, self._gatekeeper, self._config.web_host)

    def announce(self) -> None:
        for line in self._lines:
            log.info("%s", line)
        local = self._config.listen is None
        paired = " and paired ones" * any(radio.remote_port for radio in self._config.radios)
        hint = f", for this machine{paired} only; -T 0.0.0.0 opens it to the LAN" if local else ""
        log.info("rigserve %s is ready%s", __version__, hint)
