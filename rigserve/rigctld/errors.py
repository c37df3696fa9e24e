"""Failures that belong to the protocol rather than to a radio."""

from rigserve_backends.errors import RigError


class WrongPassword(RigError):
    code = 8


class Deprecated(RigError):
    code = 18


class PasswordNeeded(RigError):
    code = 19


class LimitExceeded(RigError):
    code = 21


class AccessDenied(RigError):
    code = 22
