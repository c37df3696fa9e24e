"""Failures that belong to the protocol rather than to a radio."""

from rigserve_backends.errors import RigError


class WrongPassword(RigError):
    """The password given is not the server's."""

    code = 8


class Deprecated(RigError):
    """The command has been dropped from the protocol."""

    code = 18


class PasswordNeeded(RigError):
    """The client has not logged in yet."""

    code = 19


class LimitExceeded(RigError):
    """A command is too long, or there are too many clients."""

    code = 21


class AccessDenied(RigError):
    """The client's address may not connect."""

    code = 22
