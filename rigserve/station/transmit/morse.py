"""Feeding Morse text to a radio's small buffer."""

import contextlib

import trio

from rigserve_backends.errors import FarRefusal, InvalidArgument, NotAvailable, Rejected, RigError
from rigserve_backends.items import LEVEL, SEND_MORSE, STOP_MORSE
from rigserve_backends.link.priority import Priority
from rigserve_backends.morse import sending_time
from rigserve_backends.vocabulary import Level, Mode

from ..clients import Client
from ..mirror import Mirror
from ..tuning import TuningView
from .guard import TransmitGuard
from .state import Keyed
from .transmitter import Transmitter

MAX_QUEUED = 4096
OFFER_EVERY = 0.1
ASSUMED_WPM = 20


class MorseSender:
    """Queues clients' Morse, and hands it to the radio piece by piece.

    No radio says when it has finished, so the over lasts as long as the text should take.
    """

    def __init__(
        self, mirror: Mirror, tuning: TuningView, transmitter: Transmitter, guard: TransmitGuard
    ) -> None:
        self._mirror = mirror
        self._driver = mirror.driver
        self._tuning = tuning
        self._transmitter = transmitter
        self._guard = guard

    @property
    def queued(self) -> int:
        """Characters not yet handed to the radio."""
        keyed = self._transmitter.keyed
        return len(keyed.morse) if keyed else 0

    async def send(self, client: Client, text: str) -> None:
        """Return once the radio has the start of the text, or it is queued behind earlier text."""
        self._driver.check_action(SEND_MORSE, text)

        def check() -> None:
            if self._tuning.mode(self._tuning.split.tx) not in (Mode.CW, Mode.CWR, Mode.CWN, None):
                raise InvalidArgument("Morse needs a CW mode")
            if self.queued + len(text) > MAX_QUEUED:
                raise Rejected(f"more than {MAX_QUEUED} characters of Morse would be waiting")

        async def begin(keyed: Keyed) -> None:
            keyed.use_cat(STOP_MORSE)
            keyed.queue_morse(text)
            try:
                await self._feed(keyed)
            except FarRefusal:  # the over goes on, and must not offer the text again
                keyed.dequeue_morse()
                raise

        if text:
            await self._guard.transmit(client, begin, check)
        else:
            await self._mirror.ready()
            check()

    async def stop(self) -> None:
        self._require_morse()
        keyed = self._transmitter.keyed
        if keyed is not None:
            keyed.drop_morse()
        if STOP_MORSE in self._driver.actions:
            async with self._mirror.turn(Priority.UNKEY):
                await self._driver.perform(STOP_MORSE, None)
            if keyed is not None:
                keyed.note_silenced()
            self._mirror.changes.notify()
        elif keyed is not None and keyed.stop is STOP_MORSE and keyed.sounding:
            raise NotAvailable("the rest is dropped, but this radio finishes the Morse it has")

    async def wait(self) -> None:
        """Return when the Morse is over: by the radio's word too, unless PTT holds it keyed."""
        self._require_morse()
        while (keyed := self._transmitter.keyed) is not None and keyed.stop is STOP_MORSE:
            if keyed.ptt_down and not keyed.sounding:
                return
            await trio.sleep(OFFER_EVERY)

    async def run(self) -> None:
        while True:
            await self._mirror.changes.wait_for(lambda: self.queued)
            await trio.sleep(OFFER_EVERY)
            if self._transmitter.keyed is not None:
                with contextlib.suppress(RigError):  # the guard has ended the over, and said why
                    await self._guard.prolong(self._transmitter.keyed, self._feed)

    def _require_morse(self) -> None:
        if SEND_MORSE not in self._driver.actions:
            raise NotAvailable("this radio does not send Morse")

    async def _feed(self, keyed: Keyed) -> None:
        text = keyed.morse
        if not text:
            return
        taken = await self._driver.perform(SEND_MORSE, text)
        begins = max(trio.current_time(), keyed.lasts_until)
        with contextlib.suppress(RigError):
            await self._mirror.refresh(LEVEL[Level.KEYSPD], since=keyed.over.started)
        wpm = self._mirror.state.get(LEVEL[Level.KEYSPD]) or ASSUMED_WPM
        keyed.dequeue_morse(taken)
        keyed.extend(begins + sending_time(text[:taken], wpm))
