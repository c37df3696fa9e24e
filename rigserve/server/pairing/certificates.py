"""Making a key and its certificate. Nothing else needs the `cryptography` package."""

import secrets
from datetime import UTC, datetime
from typing import NamedTuple

from rigserve_backends.errors import ConfigError

# A Pi without a clock starts in 1970, and the last date is X.509's way to say "never".
VALID_FROM = datetime(1970, 1, 1, tzinfo=UTC)
VALID_UNTIL = datetime(9999, 12, 31, 23, 59, 59, tzinfo=UTC)


class Identity(NamedTuple):
    """A private key and its self-signed certificate, both as DER."""

    key: bytes
    certificate: bytes


def make_identity(*, server: bool) -> Identity:
    """It is good for one end of a connection only, and cannot vouch for another certificate."""
    try:
        from cryptography import x509
        from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
        from cryptography.hazmat.primitives.serialization import (
            Encoding,
            NoEncryption,
            PrivateFormat,
        )
        from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID
    except ImportError as error:
        raise ConfigError(
            "making a pairing needs the cryptography package, which is rigserve's extra "
            "`remote`: run `pip install cryptography` with the pip that installed rigserve "
            f"({error})"
        ) from None
    key = Ed25519PrivateKey.generate()
    # OpenSSL looks a trusted certificate up by its subject, so no two may share one.
    name = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, secrets.token_hex(16))])
    use = ExtendedKeyUsageOID.SERVER_AUTH if server else ExtendedKeyUsageOID.CLIENT_AUTH
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(VALID_FROM)
        .not_valid_after(VALID_UNTIL)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(x509.ExtendedKeyUsage([use]), critical=False)
        .sign(key, None)
    )
    return Identity(
        key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()),
        certificate.public_bytes(Encoding.DER),
    )
