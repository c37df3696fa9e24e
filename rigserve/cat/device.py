"""The dialect on a serial device, such as one end of a virtual COM pair."""

import logging
from ipaddress import IPv4Address

import trio

from rigserve.server.connection import Connection, Gone
from rigserve.station.radio import Radio
from rigserve_backends.errors import LinkDown
from rigserve_backends.link.port import Port, SerialSettings
from rigserve_backends.link.serial_port import open_serial

from .options import CatOptions
from .session import serve_connection

REOPEN_EVERY = 0.5

log = logging.getLogger(__name__)


class _PortConnection(Connection):
    """It never ends in order, so losing it always unkeys."""

    def __init__(self, port: Port, name: str) -> None:
        super().__init__(name, IPv4Address("127.0.0.1"))
        self._port = port

    async def receive(self) -> bytes:
        try:
            return await self._port.receive()
        except LinkDown as error:
            raise Gone(str(error)) from error

    async def _send_all(self, data: bytes) -> None:
        try:
            await self._port.send(data)
        except LinkDown as error:
            raise Gone(str(error)) from error


async def serve_cat_device(radio: Radio, path: str, baud: int, options: CatOptions) -> None:
    """Serve until cancelled, opening the device again whenever it is missing or lost."""
    # Both lines stay low: whatever is on the other end may take either for PTT.
    settings = SerialSettings(baud=baud, rts=False, dtr=False)
    complaint = None
    while True:
        try:
            port = await open_serial(path, settings)
        except LinkDown as error:
            if complaint != str(error):
                complaint = str(error)
                log.warning("no CAT on %s until it can be opened: %s", path, error)
        else:
            if complaint is not None:
                complaint = None
                log.warning("serving CAT on %s", path)
            async with port:
                await serve_connection(radio, _PortConnection(port, path), options)
        await trio.sleep(REOPEN_EVERY)
