"""A pseudo-terminal for a simulator to sit behind. POSIX only."""

import contextlib
import os
import sys

import anyio
from anyio.abc import ByteStream

from ..errors import ConfigError


class Pty(ByteStream):
    """The device's end. Programs open `path` as a serial port, one after another."""

    path: str
    _ours: int
    _theirs: int

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise ConfigError("Windows has no ptys; use a TCP port")
        import tty

        # Their end stays open here too, or ours would fail whenever no program has it.
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.path = os.ttyname(self._theirs)

    async def receive(self, max_bytes: int = 4096) -> bytes:
        while True:
            await anyio.wait_readable(self._ours)
            with contextlib.suppress(BlockingIOError):
                return os.read(self._ours, max_bytes)

    async def send(self, item: bytes) -> None:
        with contextlib.suppress(BlockingIOError):  # as on a wire, what nobody reads is lost
            os.write(self._ours, item)

    async def send_eof(self) -> None:
        raise NotImplementedError("a serial line cannot be half closed")

    async def aclose(self) -> None:
        os.close(self._ours)
        os.close(self._theirs)
