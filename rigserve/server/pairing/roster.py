"""Who is paired right now, as the running server sees it."""

import logging
import ssl
from collections.abc import Callable

import trio

from rigserve.station.clients import PairedMachine
from rigserve_backends.errors import ConfigError

from .store import Contents, PairingStore

READ_EVERY = 1.0

log = logging.getLogger(__name__)


class Roster:
    """Follows a `PairingStore` while `rigserve pair` changes it."""

    def __init__(self, store: PairingStore) -> None:
        self.context: ssl.SSLContext | None = None
        """For new connections. None while the shack has no key that it can use."""
        self.machines: dict[bytes, PairedMachine] = {}
        """By certificate."""
        self.on_revoke: list[Callable[[PairedMachine], None]] = []
        self._store = store
        self._contents = Contents()
        self._reads_begun = 0
        self._last_adopted = 0
        self._reading = trio.Lock()
        self._thread = trio.CapacityLimiter(1)

    def load(self) -> None:
        """Read the store for the first time. Raises `ConfigError` if there can be none."""
        self._store.prepare()
        self._adopt(*self._read())
        if not self.machines:
            log.warning(
                "no machine is paired yet in %s; see `rigserve pair --help`",
                self._store.folder.parent,
            )

    async def run(self) -> None:
        while True:
            await trio.sleep(READ_EVERY)
            await self.refresh()

    async def refresh(self) -> None:
        """Catch up with the store. Callers share one reading, which is done in a thread."""
        seen = self._reads_begun
        async with self._reading:
            if self._last_adopted <= seen:
                self._reads_begun += 1
                found = await trio.to_thread.run_sync(
                    self._read, limiter=self._thread, abandon_on_cancel=True
                )
                self._adopt(*found)
                self._last_adopted = self._reads_begun

    def _read(self) -> tuple[Contents, ssl.SSLContext | None]:
        contents = self._store.read()
        if contents.shack_certificate is None:
            return contents, None
        if contents == self._contents and self.context is not None:
            return contents, self.context
        try:
            return contents, self._store.server_context(contents)
        except ConfigError as error:
            return Contents(None, contents.machines, (*contents.faults, str(error))), None

    def _adopt(self, contents: Contents, context: ssl.SSLContext | None) -> None:
        before, self._contents, self.context = self._contents, contents, context
        self.machines = {machine.certificate: machine for machine in contents.machines}
        for fault in contents.faults:
            if fault not in before.faults:
                log.warning("%s", fault)
        for machine in before.machines:
            if machine not in contents.machines:
                log.warning("the pairing of %s is revoked", machine.name)
                for listener in self.on_revoke:
                    listener(machine)
        for machine in contents.machines:
            if machine not in before.machines:
                log.info("%s is paired%s", machine.name, ", to watch only" * machine.read_only)
