"""Telling what kind of port a user has named."""

import re
from dataclasses import dataclass
from urllib.parse import urlsplit

from ..errors import ConfigError

DEFAULT_TCP_PORT = 4532


@dataclass(frozen=True)
class DeviceAddress:
    path: str


@dataclass(frozen=True)
class TcpAddress:
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


@dataclass(frozen=True)
class Rfc2217Address:
    url: str


Address = DeviceAddress | TcpAddress | Rfc2217Address


def parse_host_port(text: str, default_port: int | None = DEFAULT_TCP_PORT) -> TcpAddress:
    """Read `host:port` or `[v6]:port`; with a default port, also a bare host."""
    bare_v6 = text.count(":") > 1 and not text.startswith("[")
    try:
        parts = urlsplit(f"//[{text}]" if bare_v6 else f"//{text}")
        host, port = parts.hostname, default_port if parts.port is None else parts.port
        if host and port and not parts.path and not re.search(r"[\s@?#]", text):
            host.encode("idna")
            return TcpAddress(host, port)
    except ValueError:
        pass
    raise ConfigError(f"{text!r} is not HOST:PORT with a port from 1 to 65535")


def parse_address(text: str) -> Address:
    """Read a device path (`/dev/ttyUSB0`, `COM3`), `host[:port]` or `rfc2217://host:port`."""
    scheme, found, rest = text.partition("://")
    if found:
        if scheme.lower() != "rfc2217":
            raise ConfigError(f"{text!r}: write a device, HOST:PORT or rfc2217://HOST:PORT")
        parse_host_port(rest.partition("?")[0].rstrip("/"), default_port=None)
        return Rfc2217Address(f"rfc2217://{rest}")
    if re.fullmatch(r"(?i)com\d+:?", text):
        return DeviceAddress(text.rstrip(":").upper())
    if ("/" in text or "\\" in text) and "\0" not in text:
        return DeviceAddress(text)
    return parse_host_port(text)
