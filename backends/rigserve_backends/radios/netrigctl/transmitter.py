"""Morse, and the other ways of going on the air without PTT."""

import math
import re

import anyio

from ... import items
from ...driver import Driver
from ...errors import InvalidArgument, NotAvailable, Rejected, Unimplemented
from ...morse import sending_time
from ...state import State
from ...vocabulary import Level
from ...word_gaps import WordGaps
from .capabilities import Capabilities
from .codec import CURRENT, Command
from .protocol import NetProtocol

MORSE_PIECE = 24
"""Characters at a time. Hamlib 4.5 answers nobody, an unkey included, until the radio has them."""
MORSE_AHEAD = 2.0
"""Seconds before one piece should end at which the next is handed over."""
_FASTEST_WPM = 40
"""Assumed when the keyer's speed is unknown, so that it never runs dry."""

_NOT_MORSE = re.compile(r"""[^A-Za-z0-9 .,?/=+\-()'":@!&$_<>\[\]%#*^]""")
_NOT_DTMF = re.compile(r"[^0-9A-D*#]")


def check_text(action: object, text: str) -> None:
    """Refuse unsafe Morse or DTMF text, which Hamlib puts into the radio's commands as it is."""
    if action is items.SEND_MORSE and (found := _NOT_MORSE.search(text)):
        raise InvalidArgument(f"{found[0]!r} cannot be sent in Morse")
    if action is items.SEND_DTMF and (_NOT_DTMF.search(text) or not 0 < len(text) <= 64):
        raise InvalidArgument("DTMF is 1 to 64 of 0-9, A-D, * and #")


class Transmitter:
    """Hands the far radio Morse, voice memories and DTMF."""

    def __init__(self, protocol: NetProtocol, state: State) -> None:
        self._protocol = protocol
        self._state = state
        self._morse_ends = -math.inf
        self._gaps = WordGaps(self._send_morse, lambda: state.get(items.LEVEL[Level.KEYSPD]))

    def add_to(self, driver: Driver, caps: Capabilities) -> None:
        for ability, action, perform in (
            ("send Morse", items.SEND_MORSE, self._gaps.send),
            ("stop Morse", items.STOP_MORSE, self._stop_morse),
            ("send Voice", items.SEND_VOICE, self._send_voice),
            ("send DTMF", items.SEND_DTMF, self._send_dtmf),
        ):
            if ability in caps.can:
                driver.actions[action] = perform
        if items.SEND_MORSE not in driver.actions:
            driver.actions.pop(items.STOP_MORSE, None)

    def sends_morse(self) -> bool:
        return anyio.current_time() < self._morse_ends + MORSE_AHEAD

    async def _send_morse(self, text: str) -> int:
        now = anyio.current_time()
        if now < self._morse_ends - MORSE_AHEAD:
            return 0
        piece = text[:MORSE_PIECE]
        if len(text) > MORSE_PIECE and " " in piece.strip():
            piece = piece[: piece.rindex(" ") + 1]
        if piece.strip():  # given none, rigctld takes the next command for the text
            await self._protocol.do(Command("send_morse", (piece,), once=True))
        wpm = self._state.get(items.LEVEL[Level.KEYSPD]) or _FASTEST_WPM
        self._morse_ends = max(now, self._morse_ends) + sending_time(piece, wpm)
        return len(piece)

    async def _stop_morse(self, _: None) -> None:
        self._morse_ends = -math.inf
        self._gaps.reset()
        try:
            await self._protocol.do(Command("stop_morse", vfo=CURRENT, varies=True))
        except (InvalidArgument, NotAvailable, Unimplemented) as error:
            raise Rejected(str(error)) from None  # an unkey goes on after a refusal

    async def _send_voice(self, number: int) -> None:
        command = Command("send_voice_mem", (int(number),), CURRENT, varies=True, once=True)
        await self._protocol.do(command)

    async def _send_dtmf(self, digits: str) -> None:
        await self._protocol.do(Command("send_dtmf", (digits,), CURRENT, varies=True, once=True))
