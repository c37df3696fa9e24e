"""Telling whether two device names mean the same port."""

import os

from rigserve_backends.link.address import DeviceAddress, parse_address


def port_identity(device: str) -> object:
    """A value that is equal for two names of the same port."""
    address = parse_address(device)
    if not isinstance(address, DeviceAddress):
        return address
    if "/" in address.path:
        return os.path.realpath(address.path)
    return address.path.removeprefix("\\\\.\\").upper()
