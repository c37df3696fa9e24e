"""The `sitecustomize` of the Python under Wine. It makes up for two faults of Wine 8."""

import enum

from serial import win32
from trio._core import _io_windows

ERROR_TIMEOUT = 1460

# trio checks for layered socket providers with an ioctl that Wine lacks. Wine has no such layers.
_ioctls = {ioctl.name: ioctl.value for ioctl in _io_windows.WSAIoctls}
_ioctls["SIO_BSP_HANDLE_SELECT"] = _ioctls["SIO_BASE_HANDLE"]
_io_windows.WSAIoctls = enum.IntEnum("WSAIoctls", _ioctls)

_get_overlapped_result = win32.GetOverlappedResult


def _forgiving_time_outs(*arguments):
    """On Windows a serial read that times out succeeds, with fewer bytes. On Wine it fails."""
    return _get_overlapped_result(*arguments) or win32.GetLastError() == ERROR_TIMEOUT


win32.GetOverlappedResult = _forgiving_time_outs
