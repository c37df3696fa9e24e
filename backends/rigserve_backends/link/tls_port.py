"""Home's connection to the remote port of a shack that it is paired with."""

import contextlib
import math
import ssl
import tempfile
from pathlib import Path

import anyio
import anyio.lowlevel

from ..errors import ConfigError, LinkDown, PortDenied
from .link import Link
from .pairing_file import Pairing
from .port import Port
from .tcp_port import open_tcp
from .tls import TlsCodec, identity_pem, tls_context

HANDSHAKE_TIMEOUT = 2.5
RETRY_DENIED = 5.0
"""Seconds before another try, once either end has turned the other down."""
CLOSE_TIMEOUT = 0.1

_REFUSALS = ("ALERT_UNKNOWN_CA", "ALERT_BAD_CERTIFICATE", "ALERT_CERTIFICATE_UNKNOWN")


def paired_link(pairing: Pairing) -> Link:
    """A link to the shack that made the pairing. Raises `ConfigError` if its keys will not load."""
    shack = _Shack(pairing)
    link = Link(str(shack.address), shack.open, networked=True)
    link.paired = True
    return link


def home_context(pairing: Pairing) -> ssl.SSLContext:
    try:
        # `ssl` takes a key from nothing but a file. The folder is private, and gone at once.
        with tempfile.TemporaryDirectory(prefix="rigserve-") as folder:
            identity = Path(folder, "identity.pem")
            identity.write_text(identity_pem(pairing.key, pairing.certificate), encoding="ascii")
            return tls_context(identity, [pairing.shack_certificate], server=False)
    except (OSError, ValueError) as error:
        raise ConfigError(f"cannot load the keys of the pairing {pairing.name}: {error}") from None


class _Shack:
    """Opens connections to one remote port, and explains why they fail."""

    def __init__(self, pairing: Pairing) -> None:
        self.address = pairing.address
        self._name = pairing.name
        self._context = home_context(pairing)
        self._not_before = -math.inf

    async def open(self) -> Port:
        await anyio.sleep_until(self._not_before)
        port = TlsPort(await open_tcp(self.address), TlsCodec(self._context), self)
        try:
            await port.handshake()
        except BaseException:
            await anyio.aclose_forcefully(port)
            raise
        return port

    def explain(self, error: ssl.SSLError) -> LinkDown:
        reason = getattr(error, "reason", None) or "an unknown fault"
        if isinstance(error, ssl.SSLCertVerificationError):
            why = (
                f"{self.address} is not the shack that made the pairing {self._name}; check the "
                "address, and that `rigserve pair` used the same --state-dir as the server there"
            )
        elif reason.endswith(_REFUSALS):
            why = (
                f"{self.address} does not admit {self._name}: the pairing has been revoked; "
                "`rigserve pair` at the shack makes a new one"
            )
        elif reason == "WRONG_VERSION_NUMBER":
            why = f"{self.address} does not speak TLS; is that the shack's --remote-port?"
        else:
            return LinkDown(f"TLS with {self.address} failed: {reason.lower().replace('_', ' ')}")
        self._not_before = anyio.current_time() + RETRY_DENIED
        return PortDenied(why)


class TlsPort(Port):
    """TLS over a TCP port.

    The shack judges home's certificate after the handshake is over for home, so a refusal comes
    from the first `receive`. Waiting for it would cost every connection a round trip.
    """

    def __init__(self, tcp: Port, codec: TlsCodec, shack: _Shack) -> None:
        self._tcp = tcp
        self._codec = codec
        self._shack = shack
        self._orderly = False
        """Whether closing may tell the shack that it has had everything."""
        self._torn = False
        """Part of a record may be missing, so that the shack could read nothing more."""

    async def handshake(self) -> None:
        try:
            with anyio.fail_after(HANDSHAKE_TIMEOUT):
                while not self._codec.handshake():
                    await self._flush()
                    self._codec.feed(await self._tcp.receive())
                await self._flush()
        except ssl.SSLError as error:
            raise self._shack.explain(error) from error
        except (TimeoutError, LinkDown) as error:
            what = "is silent" if isinstance(error, TimeoutError) else "hung up"
            raise LinkDown(
                f"{self._shack.address} {what} in the TLS handshake; is that the shack's "
                "--remote-port, and was the pairing made for that server?"
            ) from error
        self._orderly = True

    async def receive(self, max_bytes: int = 4096) -> bytes:
        await anyio.lowlevel.checkpoint()
        try:
            while (data := self._codec.read(max_bytes)) is None:
                self._codec.feed(await self._tcp.receive())
        except ssl.SSLError as error:
            self._orderly = False
            raise self._shack.explain(error) from error
        if not data:
            raise LinkDown(f"{self._shack.address} closed the connection")
        return data

    async def send(self, item: bytes) -> None:
        await anyio.lowlevel.checkpoint_if_cancelled()  # once a record is made, it has to go
        if self._torn:
            raise LinkDown(f"the connection to {self._shack.address} broke off in mid-command")
        try:
            self._codec.write(item)
        except ssl.SSLError as error:
            raise self._shack.explain(error) from error
        await self._flush()

    async def _flush(self) -> None:
        if records := self._codec.take_output():
            self._torn = True
            await self._tcp.send(records)
            self._torn = False

    def discard_unsent(self) -> None:
        self._orderly = False
        self._tcp.discard_unsent()

    async def aclose(self) -> None:
        try:
            if self._orderly and not self._torn:
                self._orderly = False
                self._codec.close()
                with (
                    anyio.move_on_after(CLOSE_TIMEOUT, shield=True),
                    contextlib.suppress(LinkDown),
                ):
                    await self._flush()
        finally:
            await self._tcp.aclose()
