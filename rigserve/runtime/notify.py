"""systemd's notification protocol. Outside systemd it does nothing."""

import contextlib
import os
import socket
import sys

import trio


def notify(message: str) -> None:
    target = os.environ.get("NOTIFY_SOCKET")
    if sys.platform != "win32" and target:
        address = "\0" + target[1:] if target.startswith("@") else target
        with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock:
            sock.setblocking(False)
            sock.sendto(message.encode(), address)


async def feed_watchdog() -> None:
    """Ping systemd's watchdog from the event loop, so that the pings stop if the loop hangs."""
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
    while ours and microseconds.isdecimal() and int(microseconds):
        notify("WATCHDOG=1")
        await trio.sleep(int(microseconds) / 1e6 / 3)
