"""A rigctld on this machine that serves nobody else."""

import contextlib

from ...errors import NotAvailable, Unimplemented
from ...link.link import Link
from ...model import Options
from .driver import NetDriver

SLOWEST_REPLY = 15.0
"""Seconds that Hamlib may take over one command while its radio is off."""


class PrivateDriver(NetDriver):
    """Asks one thing at a time until the radio answers, and waits for each reply.

    With its radio off, rigctld takes over a second for any command. Asking again would build a
    backlog, and the command that switches the radio on would never have its turn.
    """

    def __init__(self, link: Link, options: Options) -> None:
        super().__init__(link, options)
        self._protocol.name = "Hamlib"

    async def start(self) -> None:
        protocol = self._protocol
        protocol.least_timeout = SLOWEST_REPLY
        with contextlib.suppress(NotAvailable, Unimplemented):
            await protocol.frequency(retries=0)
        protocol.least_timeout = 0
        await super().start()
