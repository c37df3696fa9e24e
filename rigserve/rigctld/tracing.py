"""Showing a client's bytes in the log, without its password."""

_COMMAND_SPELLINGS = (b"password", b"pasword", b"passwd", b"\x98")


class PasswordFilter:
    """Hides what follows the password command, however the stream is cut.

    It does not ask the parser, so a password behind a typing mistake or in a comment is hidden too.
    """

    def __init__(self) -> None:
        self._recent = b""
        self._hiding = False
        self._begun = False

    def clean(self, data: bytes) -> bytes:
        shown = bytearray()
        for byte in data:
            if not self._hiding:
                shown.append(byte)
                self._recent = (self._recent + bytes([byte]).lower())[-8:]
                self._hiding = self._recent.endswith(_COMMAND_SPELLINGS)
            elif byte in b"\r\n" or (not self._begun and byte in b" \t\v\f\0"):
                shown.append(byte)
                if self._begun:
                    self._hiding = self._begun = False
            elif not self._begun:
                shown += b"(hidden)"
                self._begun = True
        return bytes(shown)
