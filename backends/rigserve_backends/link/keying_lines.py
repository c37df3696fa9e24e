"""Keeping a keying line low unless it was raised on purpose."""

import logging

import anyio

from ..changes import Changes
from .port import ModemLine, Port

log = logging.getLogger(__name__)


class KeyingLines:
    """The outputs of one open port: changes them, and undoes a rise that it did not make.

    Linux raises RTS and DTR whenever any program opens the port, and leaves them so.
    """

    def __init__(self, name: str, port: Port) -> None:
        self._name = name
        self._port = port
        self._raised: set[ModemLine] = set()
        self._changes = Changes()
        self._changing = anyio.Lock(fast_acquire=True)

    async def set(self, line: ModemLine, high: bool) -> None:
        async with self._changing:
            (self._raised.add if high else self._raised.discard)(line)
            self._changes.notify()
            await self._port.set_line(line, high)

    async def keep_low(self, line: ModemLine) -> None:
        """Run for as long as the port is open."""
        stuck = False
        while True:
            await self._changes.wait_for(lambda: line not in self._raised)
            await self._port.wait_high(line)
            async with self._changing:
                # Looked at again, since what was seen may have been an over that is now finished.
                if line in self._raised or not await self._port.get_line(line):
                    continue
                await self._port.set_line(line, False)
                was_stuck, stuck = stuck, await self._port.get_line(line)
            if not was_stuck:
                log.warning(
                    "%s: something else raised %s, which keys the radio, perhaps a program "
                    "that opened the port; %s",
                    *(self._name, line.name, "it will not go low" if stuck else "lowered it"),
                )
