"""The ways to offer the TS-2000 dialect: on a TCP port, a serial device or a pty."""

from rigserve.server.access import Rights
from rigserve.server.connection import Connection
from rigserve.server.listen import Gatekeeper, Service
from rigserve.station.radio import Radio

from .device import serve_cat_device
from .frames import REFUSED
from .options import CatOptions
from .pty import CatPty, cat_pty, serve_cat_pty
from .session import serve_connection

__all__ = ["CatPty", "cat_pty", "cat_service", "serve_cat_device", "serve_cat_pty"]


def cat_service(radio: Radio, gatekeeper: Gatekeeper, options: CatOptions) -> Service:
    async def serve(connection: Connection) -> None:
        rights = gatekeeper.rules.rights_without_password(connection.address)
        await serve_connection(radio, connection, options, may_control=rights is Rights.CONTROL)

    return Service(serve, not_allowed=REFUSED.encode(), too_many=REFUSED.encode())
