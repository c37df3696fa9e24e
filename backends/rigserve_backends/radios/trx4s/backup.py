"""The backup file: the EEPROM as a hex dump, between a format line and a checksum."""

import hashlib
import re

from ...errors import ConfigError

EEPROM_SIZE = 0x800
FORMAT = 1

_TITLE = "rigserve TRX4S backup, format"
_BYTES_PER_LINE = 16


def format_image(image: bytes, firmware: str) -> str:
    lines = [f"{_TITLE} {FORMAT}", f"# {firmware}"]
    for address in range(0, len(image), _BYTES_PER_LINE):
        piece = image[address : address + _BYTES_PER_LINE]
        lines.append(f"{address:04X}: {piece.hex(' ').upper()}")
    lines.append(f"sha256: {hashlib.sha256(image).hexdigest()}")
    return "\n".join(lines) + "\n"


def parse_image(text: str) -> bytes:
    """Raises `ConfigError` unless the file is whole and unchanged."""
    tidied = (" ".join(line.partition("#")[0].lower().split()) for line in text.split("\n"))
    lines = [(number, line) for number, line in enumerate(tidied, 1) if line]
    title = re.fullmatch(rf"{_TITLE.lower()} (\d+)", lines[0][1]) if lines else None
    if not title:
        raise ConfigError(f"this is not a TRX4S backup, which begins with '{_TITLE} {FORMAT}'")
    if title[1] != str(FORMAT):
        raise ConfigError(f"this backup is in format {title[1]}, which needs a newer rigserve")

    image, checksum = b"", None
    for number, line in lines[1:]:
        if checksum:
            raise ConfigError(f"line {number} follows the checksum, which ends a backup")
        if len(image) < EEPROM_SIZE:
            found = re.fullmatch(rf"{len(image):04x}:((?: [0-9a-f]{{2}}){{16}})", line)
            if not found:
                raise ConfigError(f"line {number} is not the 16 bytes at address {len(image):04X}")
            image += bytes.fromhex(found[1])
        elif found := re.fullmatch("sha256: ([0-9a-f]{64})", line):
            checksum = found[1]
        else:
            raise ConfigError(f"line {number} is not the checksum")
    if not checksum:
        raise ConfigError(f"the backup is cut short after {len(image)} bytes, and has no checksum")
    if checksum != hashlib.sha256(image).hexdigest():
        raise ConfigError("the checksum does not match, so the backup is damaged or was edited")
    return image
