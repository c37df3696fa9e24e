"""Why a request failed. Each error knows its Hamlib number, which rigctld sends negated."""


class RigError(Exception):
    """A request failed. The message names the cause in words an operator can act on."""

    code = 7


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


class NotAvailable(RigError):
    """This radio has no such feature."""

    code = 11


class PoweredOff(RigError):
    """The radio is in standby."""

    code = 20
