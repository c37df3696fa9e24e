"""Ctrl+Z: a suspended process can end no over, so the radios are unkeyed first."""

import contextlib
import logging
import signal
import sys
from collections.abc import Sequence
from typing import Self

import trio

from rigserve.station.radio import Radio

from .signals import suspend_signals

log = logging.getLogger(__name__)


class Suspender:
    """Catches the terminal's stop signals within its block. `run` acts on them."""

    def __init__(self, radios: Sequence[Radio]) -> None:
        self._radios = radios
        self._signals = suspend_signals()
        self._token = trio.lowlevel.current_trio_token()
        self._asked = trio.Event()
        self._asked_by: int | None = None

    def __enter__(self) -> Self:
        for number in self._signals:
            signal.signal(number, self._catch)
        if sys.platform != "win32":
            signal.signal(signal.SIGCONT, self._call_off)
        return self

    def __exit__(self, *exc_info: object) -> None:
        for number in self._signals:
            signal.signal(number, signal.SIG_DFL)
        if sys.platform != "win32":
            signal.signal(signal.SIGCONT, signal.SIG_DFL)

    def _call_off(self, number: int, frame: object) -> None:
        """Told to continue while still unkeying. Nobody would tell it a second time."""
        self._asked_by = None

    def _catch(self, number: int, frame: object) -> None:
        # Not trio's receiver: it would keep a second Ctrl+Z, and suspend again after `fg`.
        self._asked_by = number
        self._token.run_sync_soon(self._asked.set, idempotent=True)

    async def run(self) -> None:
        while True:
            await self._asked.wait()
            async with contextlib.AsyncExitStack() as stack:
                async with trio.open_nursery() as nursery:
                    for radio in self._radios:
                        closed = radio.off_the_air("rigserve is being suspended")
                        nursery.start_soon(stack.enter_async_context, closed)
                if keyed := [radio.name for radio in self._radios if radio.left_keyed]:
                    log.error("not suspending: %s may still be transmitting", " and ".join(keyed))
                elif (number := self._asked_by) is not None:
                    self._suspend(number)
                self._asked = trio.Event()

    def _suspend(self, number: int) -> None:
        """Returns when the process is continued."""
        if sys.platform != "win32":
            # Raised while blocked: if the log's thread suspends us first, `fg` discards this one.
            signal.pthread_sigmask(signal.SIG_BLOCK, [number])
            signal.raise_signal(number)
            signal.signal(number, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [number])
            signal.signal(number, self._catch)
