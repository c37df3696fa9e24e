"""The links and simulated wires that a station's radios and antennas use."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rigserve.config.port_identity import port_identity
from rigserve.config.schema import RadioConfig
from rigserve.station.jobs import Job
from rigserve_backends.errors import PortDenied
from rigserve_backends.link.link import Link
from rigserve_backends.link.port import ModemLine, SerialSettings

if TYPE_CHECKING:
    from rigserve_backends.simulators.device import Device


class LinkPool:
    """Makes one link for each port, however many use it."""

    def __init__(self, radios: Sequence[RadioConfig]) -> None:
        self.jobs: list[Job] = []
        self.links: dict[object, Link] = {}
        self.checks: list[Callable[[], None]] = []
        """Of the ports that a rigctld opens, for `check_permissions`."""
        self._keying = [r.ptt for r in radios if r.ptt is not None and not r.simulate]

    def link(self, device: str, settings: SerialSettings) -> Link:
        """The link to a device. The first caller's settings apply, but keying lines open low."""
        port = port_identity(device)
        if port not in self.links:
            low: dict[str, Any] = {
                ptt.line.value: False for ptt in self._keying if port_identity(ptt.device) == port
            }
            self.links[port] = self.keep(Link.to(device, replace(settings, **low)))
        return self.links[port]

    def simulated_link(
        self, device: "Device", settings: SerialSettings, ptt_line: ModemLine | None = None
    ) -> Link:
        from rigserve_backends.simulators.wire import Wire

        wire = Wire(device, byte_time=settings.byte_time, ptt_line=ptt_line)
        self.jobs.append(wire.run)
        return self.keep(Link("the simulator", wire.open, byte_time=settings.byte_time))

    def keep(self, link: Link) -> Link:
        """Have the link run with the pool's `jobs`."""
        self.jobs.append(link.run)
        return link

    async def check_permissions(self) -> None:
        """Raise if a device may not be opened. An absent one is no error: it may come later."""
        for check in self.checks:
            check()
        for link in self.links.values():
            if not link.networked:
                await link.tried()
                if isinstance(link.error, PortDenied):
                    raise link.error
