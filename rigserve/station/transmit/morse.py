"""Feeding Morse text to a radio's small buffer."""

import contextlib

import trio

from rigserve_backends.errors import InvalidArgument, NotAvailable, Rejected, RigError
from rigserve_backends.items import LEVEL, SEND_MORSE, STOP_MORSE
from rigserve_backends.link.priority import Priority
from rigserve_backends.vocabulary import Level, Mode

from ..clients import Client
from ..mirror import Mirror
from ..tuning import TuningView
from .guard import TransmitGuard
from .over import Over

MAX_QUEUED = 4096
OFFER_EVERY = 0.1
ASSUMED_WPM = 20

_LETTERS = (
    ".- -... -.-. -.. . ..-. --. .... .. .--- -.- .-.. -- -. --- .--. --.- .-. ... - ..- ...- "
    ".-- -..- -.-- --.. ----- .---- ..--- ...-- ....- ..... -.... --... ---.. ----."
)
_DOTS = {" ": 4} | {
    letter: 2 * code.count(".") + 4 * code.count("-") + 2
    for letter, code in zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789", _LETTERS.split(), strict=True)
}
_DOTS_IN_A_SIGN = 20


def sending_time(text: str, wpm: float) -> float:
    return sum(_DOTS.get(character, _DOTS_IN_A_SIGN) for character in text.upper()) * 1.2 / wpm


class MorseSender:
    """No radio says when it has finished, so the over lasts as long as the text should take."""

    def __init__(self, mirror: Mirror, tuning: TuningView, guard: TransmitGuard) -> None:
        self._mirror = mirror
        self._driver = mirror.driver
        self._tuning = tuning
        self._guard = guard

    @property
    def queued(self) -> int:
        """Characters not yet handed to the radio."""
        return len(self._guard.over.morse) if self._guard.over else 0

    async def send(self, client: Client, text: str) -> None:
        """Return once the radio has the start of the text, or it is queued behind earlier text."""
        self._driver.check_action(SEND_MORSE, text)
        await self._mirror.ready()
        if self._tuning.mode(self._tuning.split.tx) not in (Mode.CW, Mode.CWR, Mode.CWN, None):
            raise InvalidArgument("Morse needs a CW mode")
        if self.queued + len(text) > MAX_QUEUED:
            raise Rejected(f"more than {MAX_QUEUED} characters of Morse would be waiting")
        if not text:
            return

        async def begin(over: Over) -> None:
            over.by_cat, over.stop = True, STOP_MORSE
            over.morse += text
            await self._feed(over)

        await self._guard.transmit(client, begin)

    async def stop(self) -> None:
        self._require_morse()
        over = self._guard.over
        if over is not None:
            over.morse = ""
        if STOP_MORSE in self._driver.actions:
            async with self._mirror.turn(Priority.UNKEY):
                await self._driver.perform(STOP_MORSE, None)
            if over is not None:
                over.lasts_until = 0
            self._mirror.changes.notify()
        elif self._busy_until() > trio.current_time():
            raise NotAvailable("the rest is dropped, but this radio finishes the Morse it has")

    async def wait(self) -> None:
        """Return when the Morse is over: by the radio's word too, unless PTT holds it keyed."""
        self._require_morse()
        while (over := self._guard.over) is not None and over.stop is STOP_MORSE:
            if over.held and not over.morse and trio.current_time() >= over.lasts_until:
                return
            await trio.sleep(OFFER_EVERY)

    async def run(self) -> None:
        while True:
            await self._mirror.changes.wait_for(lambda: self.queued)
            await trio.sleep(OFFER_EVERY)
            if self._guard.over is not None:
                with contextlib.suppress(RigError):  # the guard has ended the over, and said why
                    await self._guard.prolong(self._guard.over, self._feed)

    def _require_morse(self) -> None:
        if SEND_MORSE not in self._driver.actions:
            raise NotAvailable("this radio does not send Morse")

    def _busy_until(self) -> float:
        over = self._guard.over
        return over.lasts_until if over is not None and over.stop is STOP_MORSE else 0

    async def _feed(self, over: Over) -> None:
        text = over.morse
        if not text:
            return
        taken = await self._driver.perform(SEND_MORSE, text)
        begins = max(trio.current_time(), over.lasts_until)
        over.morse = over.morse[taken:]
        with contextlib.suppress(RigError):
            await self._mirror.refresh(LEVEL[Level.KEYSPD], since=over.started)
        wpm = self._mirror.state.get(LEVEL[Level.KEYSPD]) or ASSUMED_WPM
        over.lasts_until = begins + sending_time(text[:taken], wpm)
