"""Why a request failed. Each error knows its Hamlib number, which rigctld sends negated."""

from typing import Self

MAX_QUOTE = 120


def quote_exchange(sent: bytes, heard: bytes) -> str:
    """A request and its reply, safe to put in a log."""

    def shown(data: bytes) -> str:
        binary = data[:1] >= b"\x80" and sent[:1] >= b"\x80"
        text = data[:MAX_QUOTE].hex(" ").upper() if binary else repr(data[:MAX_QUOTE])[1:]
        return text + "..." * (len(data) > MAX_QUOTE)

    return f"sent {shown(sent)}, got {shown(heard)}"


class RigError(Exception):
    """A request failed. The message names the cause in words an operator can act on."""

    code = 7
    sent = b""
    """The request that failed, if it was one exchange with the radio that did."""
    heard = b""
    """All that came back for it."""

    def quoted(self) -> str:
        """The message, with the bytes that came back."""
        quote = quote_exchange(self.sent, self.heard)
        return f"{self} ({quote})" if self.heard and quote not in str(self) else str(self)


class InvalidArgument(RigError):
    """The value is wrong for this radio; nothing was sent."""

    code = 1


class ConfigError(RigError):
    """A setting is wrong or missing."""

    code = 2


class Unimplemented(RigError):
    """The command exists, but nothing here carries it out."""

    code = 4


class NoAnswer(RigError):
    """The radio did not answer in time."""

    code = 5


class LinkDown(RigError):
    """The port is not open, or broke."""

    code = 6


class PortDenied(LinkDown):
    """The port exists but cannot be had, and waiting is unlikely to help."""


class Garbled(RigError):
    """An answer came that cannot be right. Raised inside an exchange, it causes a resend."""

    code = 8


class Rejected(RigError):
    """The radio, or a guard in front of it, would not do it."""

    code = 9


class KeyRefused(Rejected):
    """The radio, or a server in front of it, said no to a key, so no unkey has to follow."""


class FarRefusal(KeyRefused):
    """A far station did not take a request, and has itself done whatever had to follow."""


class TooLate(Rejected):
    """A request reached a far station after its deadline."""


class NotAvailable(RigError):
    """This radio has no such feature."""

    code = 11


class QueryFailed(NotAvailable):
    """The radio is there, but one query draws no usable answer from it."""

    ever_worked = False

    def again(self) -> Self:
        """A copy to raise, since an exception that is raised twice keeps both tracebacks."""
        copy = type(self)(*self.args)
        copy.__dict__.update(self.__dict__)
        return copy


class QueryRefused(QueryFailed, Rejected):
    """The radio turns one query down, perhaps only in its present state."""

    code = Rejected.code


class PoweredOff(RigError):
    """The radio is in standby."""

    code = 20
