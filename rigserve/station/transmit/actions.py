"""One-off commands, some of which retune the radio or put it on the air."""

import contextlib
import math
from typing import TypeVar

import trio

from rigserve_backends.errors import Rejected, RigError
from rigserve_backends.items import PTT, RAW, SEND_VOICE, STOP_VOICE, Action
from rigserve_backends.link.priority import Priority
from rigserve_backends.vocabulary import RawCommand

from ..clients import Client
from ..mirror import Mirror
from .guard import TransmitGuard
from .over import Over

T = TypeVar("T")
A = TypeVar("A")

TIME_TO_START = 1.0
"""Seconds a radio is given to go on the air after a command that should make it."""


class ActionRunner:
    def __init__(self, mirror: Mirror, guard: TransmitGuard) -> None:
        self._mirror = mirror
        self._driver = mirror.driver
        self._guard = guard

    async def perform(self, client: Client, action: Action[A, T], argument: A) -> T:
        self._driver.check_action(action, argument)

        async def send(over: Over) -> T:
            over.by_cat = True
            if action is SEND_VOICE:
                over.stop = STOP_VOICE
            result = await self._run(action, argument)
            over.lasts_until = max(over.lasts_until, trio.current_time() + TIME_TO_START)
            return result

        if action.transmits or (
            isinstance(argument, RawCommand) and self._driver.raw_transmits(argument.data)
        ):
            return await self._guard.transmit(client, send)
        async with self._mirror.turn(Priority.WRITE):
            self._guard.permit_action(client, action)
            if action.retunes and self._guard.transmitting and self._driver.merged:
                raise Rejected("this radio is not retuned while it transmits")
            with trio.CancelScope(shield=True):
                if action is RAW and PTT in self._driver.getters:
                    result = await self._run_watched(client, action, argument)
                else:
                    result = await self._run(action, argument)
            return result

    async def _run_watched(self, client: Client, action: Action[A, T], argument: A) -> T:
        """No driver knows every command that keys, so look at the radio before and after."""
        mirror, guard = self._mirror, self._guard
        with contextlib.suppress(RigError):
            await mirror.refresh(PTT)
        operators = mirror.says_keyed and guard.over is None and guard.unkeyer.owed is None
        try:
            return await self._run(action, argument)
        finally:
            told = mirror.state.learnt_at(PTT) > -math.inf
            if not operators and (mirror.says_keyed or not told):
                guard.after_raw(client, confirmed=told)

    async def _run(self, action: Action[A, T], argument: A) -> T:
        try:
            return await self._driver.perform(action, argument)
        finally:
            if action is RAW:  # it may have changed anything
                self._mirror.state.expire()
                with contextlib.suppress(RigError):
                    await self._mirror.refresh(PTT)
