"""Keeping a working rigctld behind one radio's link."""

import logging
import math
from collections.abc import Awaitable, Callable

import trio

from rigserve.station.radio import Radio
from rigserve_backends.errors import LinkDown, PortDenied, PoweredOff
from rigserve_backends.link.address import TcpAddress
from rigserve_backends.link.link import Link
from rigserve_backends.link.port import Port
from rigserve_backends.link.tcp_port import open_tcp

from .arguments import HamlibConfig
from .child import Child
from .complaints import Complaints
from .device import check_device
from .keeper import HOST

START_TIMEOUT = 60.0
"""Seconds for rigctld to begin listening. It first waits out all its questions to the radio."""
START_EVERY = 2.0
"""Least seconds between starts that do not reach the radio. Each makes RTS and DTR twitch."""
FIRST_CHANCE = 10.0
"""Seconds that a rigctld gets to bring the radio online."""
SECOND_CHANCE = 2.0
"""Seconds that it gets to bring it back. Some never do, once the radio has been off."""
UNKEY_WAIT = 1.5
"""Seconds for which an unkey waits on a rigctld that says nothing."""
HUNG_AFTER = 30.0
"""Seconds of silence that end even a rigctld that is kept to switch its radio on."""
SWITCHING_ON = 20.0
"""Seconds for which one that has been told to switch the radio on is let be."""
_LOOK_EVERY = 0.25

log = logging.getLogger(__name__)


class _ChildPort(Port):
    """The connection to a rigctld, which lives as long as this is open."""

    def __init__(self, connection: Port, child: Child) -> None:
        self.heard_at = trio.current_time()
        self.switched_on_at = -math.inf
        self._connection = connection
        self._child = child
        self._dropped: str | None = None

    async def receive(self, max_bytes: int = 4096) -> bytes:
        try:
            data = await self._connection.receive(max_bytes)
        except LinkDown:
            raise LinkDown(self._dropped or "Hamlib's rigctld has ended") from None
        self.heard_at = trio.current_time()
        return data

    async def send(self, item: bytes) -> None:
        if b"set_powerstat 1" in item:
            self.switched_on_at = trio.current_time()
        await self._connection.send(item)

    async def drop(self, why: str) -> None:
        self._dropped = why
        await self.aclose()

    async def aclose(self) -> None:
        self._child.quit()
        await self._connection.aclose()


class RigctldSupervisor:
    """Starts a rigctld whenever `link` opens, and closes the link on one that is of no more use."""

    def __init__(
        self,
        name: str,
        config: HamlibConfig,
        device: str | None,
        start_simulator: Callable[[trio.Nursery], Awaitable[str]] | None = None,
    ) -> None:
        """A simulator takes the place of `device`."""
        self.link = Link(f"{name}'s Hamlib", self._open)
        self._name = name
        self._config = config
        self._device = device
        self._start_simulator = start_simulator
        self._complaints = Complaints(name)
        self._child: Child | None = None
        self._port: _ChildPort | None = None
        self._next_start = -math.inf
        self._radio: Radio
        self._nursery: trio.Nursery

    def check_permissions(self) -> None:
        """Raise if the port may not be opened. An absent one is no error: it may come later."""
        try:
            others = check_device(self._device)
        except PortDenied:
            raise
        except LinkDown:
            return
        if others:
            log.warning(
                "%s is also open in %s; if that reads from it, each will take the other's replies",
                self._device,
                ", ".join(map(str, others)),
            )

    async def run(self, radio: Radio) -> None:
        self._radio = radio
        radio.mirror.on_outage.append(self._was_online)
        async with trio.open_nursery() as self._nursery:
            if self._start_simulator is not None:
                self._device = await self._start_simulator(self._nursery)
            for job in (self.link.run, self._report_keying, self._replace_useless):
                self._nursery.start_soon(job)

    def _was_online(self) -> None:
        self._next_start = -math.inf

    async def _open(self) -> Port:
        if self._child is not None:
            await self._child.ended.wait()
        await trio.sleep_until(self._next_start)
        device, config = self._device, self._config
        await trio.to_thread.run_sync(check_device, device)
        self._next_start = trio.current_time() + START_EVERY
        command = config.command(device)
        log.debug("%s: starting %s", self._name, " ".join(command))
        self._child = child = Child(self._complaints)
        with trio.move_on_after(START_TIMEOUT):
            number = await self._nursery.start(
                child.run, command, config.rescue_command(device), self._keyed
            )
            try:
                self._port = _ChildPort(await open_tcp(TcpAddress(HOST, number)), child)
            except BaseException:
                child.quit()
                raise
            return self._port
        raise LinkDown("Hamlib's rigctld does not get ready")

    @property
    def _keyed(self) -> bool:
        return self._radio.transmitter.keyed is not None or self._radio.left_keyed

    async def _report_keying(self) -> None:
        told = False

        def changed() -> bool:
            return self._keyed != told

        while True:
            await self._radio.changes.wait_for(changed)
            told = self._keyed
            if self._child is not None:
                self._child.tell_keyed(told)

    async def _replace_useless(self) -> None:
        while True:
            await self.link.changes.wait_for(lambda: self.link.is_open)
            port = self._port
            assert port is not None
            if why := await self._watch(port):
                log.debug("%s: %s", self._name, why)
                await port.drop(why)
                await self.link.changes.wait_for(lambda: not self.link.is_open)

    async def _watch(self, port: _ChildPort) -> str | None:
        """Why this rigctld must go. None once it has gone by itself."""
        radio, mirror = self._radio, self._radio.mirror
        opened_at, well_at, unkey_since = trio.current_time(), math.inf, math.inf
        last_outage = mirror.outage
        while self.link.is_open and self._port is port:
            now, outage = trio.current_time(), mirror.outage
            if outage is None or isinstance(outage, PoweredOff):
                well_at = now
            proven = well_at < math.inf
            unkey_since = min(unkey_since, now) if radio.left_keyed else math.inf
            if proven and now > max(unkey_since, port.heard_at) + UNKEY_WAIT:
                return "Hamlib's rigctld holds up an unkey, and is replaced"
            # A start can be long in succeeding, so it is cut short only as it fails once more.
            failed = not proven and outage is not last_outage and now > opened_at + FIRST_CHANCE
            lost = failed or now > min(well_at + SECOND_CHANCE, port.heard_at + HUNG_AFTER)
            if lost and now > port.switched_on_at + SWITCHING_ON:
                return "Hamlib's rigctld does not reach the radio, and is replaced"
            last_outage = outage
            await trio.sleep(_LOOK_EVERY)
        return None
