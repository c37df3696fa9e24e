"""PTT and carrier detect on modem lines."""

import contextlib

import trio

from rigserve_backends.errors import NotAvailable
from rigserve_backends.link.link import Link
from rigserve_backends.link.port import ModemLine

OPEN_TIMEOUT = 3.0


class PttLine:
    """RTS or DTR as the key. Its link must open with that line low."""

    def __init__(self, link: Link, line: ModemLine, *, share: bool = False) -> None:
        """With `share`, the port is left free for other programs while receiving."""
        self.link = link
        self.line = line
        self._share = share
        self._maybe_high = False
        link.keying_lines.add(line)
        if share:
            link.shared = True
            link.want(False)

    def presume_high(self) -> None:
        self._maybe_high = True
        self.link.want(True)

    async def key(self) -> None:
        if self._share:
            self.link.want(True)
        with trio.move_on_after(OPEN_TIMEOUT):
            await self.link.tried()
        self._maybe_high |= self.link.is_open
        await self.link.set_line(self.line, True)

    async def unkey(self) -> None:
        """Lower the line, whoever raised it. A closed port matters only if it was left keyed."""
        if self._maybe_high or self.link.is_open:
            with contextlib.suppress(NotAvailable):  # a line that is not there is not high
                await self.link.set_line(self.line, False)
            self._maybe_high = False
        if self._share:
            self.link.want(False)


class CarrierLine:
    """CTS, DSR or CD as carrier detect."""

    def __init__(self, link: Link, line: ModemLine) -> None:
        self._link = link
        self._line = line

    async def read(self) -> bool:
        return await self._link.get_line(self._line)
