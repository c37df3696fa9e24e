"""The file that `rigserve pair` makes at the shack, and that `--remote` reads at home.

It travels by mail and through editors, so nothing depends on its lines: it may be wrapped again,
quoted with `>`, or have a letter round it. The keys are one block of base64 without padding, which
holds home's private key (PKCS #8), home's certificate and the shack's certificate, each as DER
behind two bytes of length, and then their CRC-32. All numbers are big-endian.
"""

import base64
import binascii
import os
import re
import textwrap
from dataclasses import dataclass, field

from ..errors import ConfigError
from ..textfile import read_text
from .address import TcpAddress, parse_host_port

FORMAT = 1
DEFAULT_REMOTE_PORT = 4534

_ASK_AGAIN = "copy it from the shack again, or make a new one there with `rigserve pair`"
_TEMPLATE = """\
This file lets one machine use the radios of a rigserve elsewhere.
Start rigserve there with --remote and the name of this file.
Keep it as secret as a password. Only the address may be edited.

rigserve-pairing-format: {format}
name: {name}
address: {address}

-----BEGIN RIGSERVE KEYS-----
{keys}
-----END RIGSERVE KEYS-----
"""


@dataclass(frozen=True)
class Pairing:
    """All that home needs to find the shack, to recognise it, and to be admitted by it."""

    name: str
    """What the shack calls this machine."""
    address: TcpAddress
    key: bytes = field(repr=False)
    certificate: bytes = field(repr=False)
    shack_certificate: bytes = field(repr=False)


def format_pairing(pairing: Pairing) -> str:
    parts = (pairing.key, pairing.certificate, pairing.shack_certificate)
    packed = b"".join(len(part).to_bytes(2) + part for part in parts)
    keys = base64.b64encode(packed + binascii.crc32(packed).to_bytes(4)).decode().rstrip("=")
    return _TEMPLATE.format(
        format=FORMAT, name=pairing.name, address=pairing.address, keys=textwrap.fill(keys, 64)
    )


def parse_pairing(text: str) -> Pairing:
    """Raises `ConfigError`, whose message never quotes the keys."""
    _, *found = re.split(r"(?i)rigserve-pairing-format(?=\s*:)", text.replace(">", " "))
    if not found:
        raise ConfigError("this is not a pairing file; `rigserve pair` makes one at the shack")
    if len(found) > 1:
        raise ConfigError("it holds several pairings; keep one in each file")
    head, *rest = re.split(r"(?:BEGIN|END)\s+RIGSERVE\s+KEYS", f"format{found[0]}")
    if (version := _value(head, "format")) != str(FORMAT):
        raise ConfigError(
            f"this rigserve reads pairings of format {FORMAT}, not {version!r:.20}; "
            "a higher one needs a newer rigserve"
        )
    if len(rest) != 2:
        raise ConfigError(f"its keys are missing or cut short; {_ASK_AGAIN}")
    keys = _unpack(rest[0])
    try:
        address = parse_host_port(_value(head, "address"), DEFAULT_REMOTE_PORT)
    except ConfigError as error:
        raise ConfigError(f"address: {error}") from None
    return Pairing("".join(filter(str.isprintable, _value(head, "name"))), address, *keys)


def read_pairing(path: str | os.PathLike[str]) -> Pairing:
    """`parse_pairing` for a file. Errors name it."""
    text = read_text(path)
    try:
        return parse_pairing(text)
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}") from None


def _value(head: str, key: str) -> str:
    """The first word only, since a mail program may put a link behind an address."""
    found = re.search(rf"(?i)(?<!\S){key}\s*:\s*([^\s<]+)", head)
    if found is None or found[1].startswith("--"):
        raise ConfigError(f"its `{key}:` line is missing or empty; {_ASK_AGAIN}")
    return found[1]


def _unpack(block: str) -> list[bytes]:
    digits = re.sub(r"[^A-Za-z0-9+/]", "", block)
    try:
        data = base64.b64decode(digits + "==")
    except binascii.Error:
        data = b""
    packed, parts = data[:-4], []
    intact = binascii.crc32(packed).to_bytes(4) == data[-4:]
    while intact and packed:
        end = 2 + int.from_bytes(packed[:2])
        parts.append(packed[2:end])
        packed = packed[end:]
    if len(parts) != 3:
        raise ConfigError(f"its keys are damaged; {_ASK_AGAIN}")
    return parts
