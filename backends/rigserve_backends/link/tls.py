"""Mutual TLS 1.3 between two paired machines, apart from any socket. Both ends use this."""

import base64
import contextlib
import ssl
import textwrap
from collections.abc import Iterable
from pathlib import Path


def identity_pem(key: bytes, certificate: bytes) -> str:
    """A private key and its certificate, both DER, as the text that `tls_context` loads."""
    encoded = textwrap.fill(base64.b64encode(key).decode(), 64)
    key_pem = f"-----BEGIN PRIVATE KEY-----\n{encoded}\n-----END PRIVATE KEY-----\n"
    return key_pem + ssl.DER_cert_to_PEM_cert(certificate)


def tls_context(identity: Path, peers: Iterable[bytes], *, server: bool) -> ssl.SSLContext:
    """Trusts the certificates of `peers` and no others. Raises `OSError`.

    No session is ever resumed, so every connection has to show its certificate.
    """
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER if server else ssl.PROTOCOL_TLS_CLIENT)
    context.minimum_version = ssl.TLSVersion.TLSv1_3
    context.check_hostname = False
    context.verify_mode = ssl.CERT_REQUIRED
    if server:
        context.num_tickets = 0
    context.load_cert_chain(identity, password=b"")  # or a locked key would prompt at the terminal
    for certificate in peers:
        context.load_verify_locations(cadata=certificate)
    return context


class TlsCodec:
    """Turns one connection's bytes into TLS records and back. Faults are `ssl.SSLError`."""

    def __init__(self, context: ssl.SSLContext) -> None:
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        server = context.protocol == ssl.PROTOCOL_TLS_SERVER
        self._tls = context.wrap_bio(self._incoming, self._outgoing, server_side=server)

    @property
    def peer_certificate(self) -> bytes:
        return self._tls.getpeercert(binary_form=True) or b""

    def feed(self, received: bytes) -> None:
        self._incoming.write(received)

    def take_output(self) -> bytes:
        """What has to be sent now. All of it must go, and in order."""
        return self._outgoing.read()

    def handshake(self) -> bool:
        """Go as far as what has been fed allows, and tell whether the handshake is over."""
        try:
            self._tls.do_handshake()
        except ssl.SSLWantReadError:
            return False
        return True

    def read(self, max_bytes: int) -> bytes | None:
        """None if more must be fed first, and no bytes once the peer has closed in order."""
        try:
            return self._tls.read(max_bytes)
        except ssl.SSLWantReadError:
            return None
        except ssl.SSLZeroReturnError:
            return b""

    def write(self, data: bytes) -> None:
        if data:
            self._tls.write(data)

    def close(self) -> None:
        """Tell the peer that the end is an orderly one."""
        with contextlib.suppress(ssl.SSLError):  # it does not wait for the peer to say the same
            self._tls.unwrap()
