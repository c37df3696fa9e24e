"""The system's limit on open files, of which each client takes one."""

import contextlib
import sys

from rigserve.server.listen import MAX_CLIENTS

SPARE = 100
"""Kept from the clients, for Stop TX, the radios' ports and the markers."""


def room_for_clients() -> int:
    """Raise the limit as far as is useful and allowed, and tell how many clients then fit."""
    room = MAX_CLIENTS
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 4 * MAX_CLIENTS if hard == resource.RLIM_INFINITY else min(4 * MAX_CLIENTS, hard)
        if 0 <= soft < wanted:
            with contextlib.suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
                soft = wanted
        if soft >= 0:
            room = min(room, max(soft - SPARE, soft // 2))
    return room
