"""The dialect on a pseudo-terminal, behind a link whose name stays the same.

A pty does not tell one program from the next: a close is missed if an open follows at once, and
unread replies stay in it. So each program keeps the pty it has begun to write to, and the link
moves on to a new one.
"""

import contextlib
import logging
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import trio

from rigserve.server.connection import Gone, StreamConnection
from rigserve.station.logs import Throttle
from rigserve.station.radio import Radio
from rigserve_backends.errors import ConfigError

from .options import CatOptions
from .session import serve_connection

RETRY_EVERY = 1.0

_PTY_NAME = re.compile(r"/dev/(pts/|ttys)[0-9]+")

log = logging.getLogger(__name__)


def _open_pty() -> tuple[int, int, str]:
    """The master, the slave and the slave's path."""
    if sys.platform == "win32":
        raise ConfigError("Windows has no ptys")
    import tty

    master, slave = os.openpty()
    tty.setraw(slave)  # an echo would bring our answers back as commands
    os.fchmod(slave, 0o600)  # so would a message that `wall` writes to every terminal
    return master, slave, os.ttyname(slave)


class CatPty:
    """The link, and the pty that waits behind it for the next program."""

    def __init__(self, link: Path) -> None:
        self.link = link
        self._target: str | None = None
        self._ends: tuple[int, int] | None = None
        """Master and slave. The slave is held open, or the master would read as hung up."""

    def renew(self) -> int:
        """Have a pty waiting behind the link, and give its master. Raises `OSError`."""
        if self._ends is None:
            master, slave, target = _open_pty()
            try:
                self._point_at(target)
            except OSError:
                os.close(master)
                os.close(slave)
                raise
            self._ends, self._target = (master, slave), target
        return self._ends[0]

    def _point_at(self, target: str) -> None:
        if not self._is_ours():
            self.link.symlink_to(target)  # fails rather than replace what somebody else put there
            return
        new = self.link.with_name(f".{self.link.name}.{os.getpid()}")
        new.unlink(missing_ok=True)
        new.symlink_to(target)
        new.replace(self.link)

    def _is_ours(self) -> bool:
        return self.link.is_symlink() and os.readlink(self.link) == self._target

    def hand_over(self) -> int:
        """Give away the waiting pty's master, which hangs up when its program closes it."""
        assert self._ends is not None
        (master, slave), self._ends = self._ends, None
        os.close(slave)
        return master

    def close(self) -> None:
        with contextlib.suppress(OSError):
            if self._is_ours():
                self.link.unlink()
        if self._ends is not None:
            os.close(self.hand_over())


@contextlib.contextmanager
def _claim(link: Path) -> Iterator[bool]:
    """Hold a lock file beside the link. Gives whether a rigserve that died had left it there.

    The link alone cannot tell, since a dead pty's number soon goes to another terminal.
    """
    if sys.platform == "win32":
        raise ConfigError("Windows has no ptys; use --cat-device with a virtual COM pair")
    import fcntl

    path = link.with_name(f".{link.name}.lock")
    left_behind = path.exists()
    with open(os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)) as lock:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        try:
            yield left_behind
        finally:
            with contextlib.suppress(OSError):
                path.unlink()


@contextlib.contextmanager
def cat_pty(link: Path) -> Iterator[CatPty]:
    """Make the pty and the link to it, and remove the link afterwards."""
    pty = CatPty(link.absolute())
    with contextlib.ExitStack() as stack:
        try:
            crashed = stack.enter_context(_claim(pty.link))
            if link.is_symlink() and (
                not link.exists() or (crashed and _PTY_NAME.fullmatch(os.readlink(link)))
            ):
                link.unlink()
            pty.renew()
        except (FileExistsError, BlockingIOError) as error:
            raise ConfigError(
                f"{link} exists and is not a stale link; is another rigserve using it?"
            ) from error
        except OSError as error:
            raise ConfigError(f"cannot make the CAT link {link}: {error.strerror}") from error
        stack.callback(pty.close)
        yield pty


class _PtyConnection(StreamConnection):
    """A program's use of the pty. A close cannot be told from a crash, so both unkey."""

    may_be_script = False

    async def receive(self) -> bytes:
        try:
            return await super().receive()
        except Gone:  # that is how a pty ends, and what was written before it is whole
            return b""


async def serve_cat_pty(radio: Radio, pty: CatPty, options: CatOptions) -> None:
    """Serve each program that opens the link, until cancelled."""
    if sys.platform == "win32":
        raise ConfigError("Windows has no ptys")
    faults = Throttle(log, logging.ERROR, every=60)

    async def host(stream: trio.abc.Stream) -> None:
        async with stream:
            try:
                await serve_connection(radio, _PtyConnection(stream, str(pty.link)), options)
            except Exception:
                faults.log("internal error serving %s", pty.link, exc_info=True)

    async with trio.open_nursery() as nursery:
        while True:
            try:
                master = pty.renew()
            except OSError as error:
                faults.log("cannot renew the CAT link %s: %s", pty.link, error.strerror)
                await trio.sleep(RETRY_EVERY)
            else:
                await trio.lowlevel.wait_readable(master)
                nursery.start_soon(host, trio.lowlevel.FdStream(pty.hand_over()))
