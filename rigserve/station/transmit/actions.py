"""One-off commands, some of which retune the radio or put it on the air."""

import contextlib
import math
from typing import TypeVar

import trio

from rigserve_backends.errors import Rejected, RigError
from rigserve_backends.items import PTT, RAW, SEND_VOICE, STOP_VOICE, VFO_OP, Action
from rigserve_backends.vocabulary import RawCommand, VfoOp

from ..clients import Client
from ..mirror import Mirror
from .guard import TransmitGuard
from .retuning import RetuneRules
from .state import Keyed, KeyedAtRadio
from .transmitter import Transmitter

T = TypeVar("T")
A = TypeVar("A")

TIME_TO_START = 1.0
"""Seconds a radio is given to go on the air after a command that should make it."""


class ActionRunner:
    """Carries out an action as a key if it transmits, and as a retune if it may retune."""

    def __init__(
        self, mirror: Mirror, transmitter: Transmitter, guard: TransmitGuard, rules: RetuneRules
    ) -> None:
        self._mirror = mirror
        self._driver = mirror.driver
        self._transmitter = transmitter
        self._guard = guard
        self._rules = rules

    async def perform(self, client: Client, action: Action[A, T], argument: A) -> T:
        self._driver.check_action(action, argument)
        raw = argument.data if isinstance(argument, RawCommand) else None

        async def send(keyed: Keyed) -> T:
            keyed.use_cat(STOP_VOICE if action is SEND_VOICE else None)
            if action is VFO_OP[VfoOp.TUNE]:
                keyed.start_tuner()
            result = await self._run(action, argument)
            keyed.extend(trio.current_time() + TIME_TO_START)
            if action is RAW:
                keyed.leave_open()
                self._guard.warn_if_it_cannot_tell()
            return result

        retunes = action.retunes if raw is None else self._driver.raw_retunes(raw)
        changes = [(action, argument)] if retunes else []
        if action.transmits or (raw is not None and self._driver.raw_transmits(raw)):
            return await self._guard.transmit(
                client, send, lambda: self._rules.check(client, changes, keying=True)
            )
        async with self._rules.turn(client, changes):
            self._guard.require_open()
            if action.retunes:  # a raw command too, since no driver knows all that they can do
                self._guard.require_turn(client)
                if self._transmitter.transmitting and self._driver.merged:
                    raise Rejected("this radio is not retuned while it transmits")
            with trio.CancelScope(shield=True):
                if action is RAW and PTT in self._driver.getters:
                    result = await self._run_watched(client, action, argument)
                else:
                    result = await self._run(action, argument)
            return result

    async def _run_watched(self, client: Client, action: Action[A, T], argument: A) -> T:
        """No driver knows every command that keys, so look at the radio before and after."""
        mirror = self._mirror
        with contextlib.suppress(RigError):
            await mirror.refresh(PTT)
        operators = isinstance(self._transmitter.state, KeyedAtRadio)
        try:
            return await self._run(action, argument)
        finally:
            told = mirror.state.learnt_at(PTT) > -math.inf
            if not operators and (mirror.says_keyed or not told):
                self._guard.after_raw(client, confirmed=told)

    async def _run(self, action: Action[A, T], argument: A) -> T:
        try:
            return await self._driver.perform(action, argument)
        finally:
            if action is RAW:  # it may have changed anything
                self._mirror.state.expire()
                with contextlib.suppress(RigError):
                    await self._mirror.refresh(PTT)
