"""Everything that keys the radio: PTT, the tuner, the keyer and recorded messages."""

import contextlib
import re
from collections.abc import Sequence

from ...errors import Garbled, InvalidArgument, KeyRefused, NoAnswer, QueryFailed, Rejected
from ...items import LEVEL
from ...state import State
from ...vocabulary import Level, Ptt, VfoOp
from ...word_gaps import WordGaps
from .codec import STATUS, Query
from .profile import Keyer, Profile
from .protocol import Answer, CommandRefused, KenwoodProtocol, Unanswered, answered
from .state_tracker import StateTracker
from .vfo_control import VfoControl

_KEYER_FULL = Query("KY", r"KY([0-2])")
_PIECE = 24
_NOT_MORSE = re.compile(r"""[^A-Za-z0-9 '"()*+,\-./:=?@\[\]_<>\\#%]""")


def check_morse(text: str) -> None:
    if found := _NOT_MORSE.search(text):
        raise InvalidArgument(f"the radio's keyer cannot send {found[0]!r}")


def first_piece(text: str) -> str:
    """As much as one `KY` takes. Blanks at its edges pass for padding, so cut inside a word."""
    if len(text) > _PIECE:
        for end in range(_PIECE, 0, -1):
            if " " not in text[end - 1 : end + 1]:
                return text[:end]
    return text[:_PIECE]


class Transmitter:
    """Keys and unkeys the radio, and starts and stops its tuner, keyer and voice memories."""

    def __init__(
        self,
        profile: Profile,
        protocol: KenwoodProtocol,
        tracker: StateTracker,
        vfo_control: VfoControl,
        state: State,
    ) -> None:
        self._gaps = WordGaps(self._send_piece, lambda: state.get(LEVEL[Level.KEYSPD]))
        self._profile = profile
        self._keyer = profile.keyer or Keyer()
        self._protocol = protocol
        self._tracker = tracker
        self._vfo_control = vfo_control
        self._keyed_unseen = False
        """The radio took the last key without showing it."""
        self._stop = ""
        """The command that stops the tuner, keyer or message last started, in case `RX` fails."""

    async def write_ptt(self, ptt: Ptt) -> None:
        if ptt is Ptt.OFF:
            self._gaps.reset()
            await self._unkey()
            self._stop, self._keyed_unseen = "", False
        else:
            await self._prepare("")
            await self._key(self._profile.key_commands.get(ptt, "TX"))
            self._keyed_unseen = not self._tracker.transmitting

    def _shows_key(self, answers: Sequence[Answer]) -> bool | None:
        return self._tracker.transmitting if self._tracker.ever_transmitted else None

    def _shows_unkey(self, answers: Sequence[Answer]) -> bool | None:
        in_doubt = self._keyed_unseen or self._protocol.queries.on_the_air()
        if in_doubt and not self._tracker.ever_transmitted:
            return None
        return not self._tracker.transmitting

    async def _key(self, command: str) -> None:
        protocol = self._protocol
        maybe_keyed = self._keyed_unseen
        refusal: type[Rejected] = KeyRefused
        overtakes = self._tracker.ever_transmitted and not self._vfo_control.reported
        if overtakes and await protocol.send_ahead(command):
            with contextlib.suppress(NoAnswer, Garbled, Rejected):
                await protocol.insist("", STATUS, retries=0)
                if self._tracker.transmitting:
                    return
            refusal = Rejected
        try:
            try:
                if protocol.works(STATUS):
                    await protocol.set(command, STATUS, took=self._shows_key)
                    return
            except QueryFailed:
                maybe_keyed = True
            self._lose_status()
            await protocol.tell(command)
        except CommandRefused as error:
            # Some radios refuse a key while they transmit, and this one may not show that it does.
            if not maybe_keyed or (self._tracker.ever_transmitted and protocol.works(STATUS)):
                raise refusal(str(error)) from error
        except Rejected:
            if not maybe_keyed or protocol.works(STATUS):
                raise

    async def _unkey(self) -> None:
        # Junk in the radio's buffer spoils the first `RX`, which clears the way for a second.
        protocol = self._protocol
        first, again = "RX" if protocol.in_step else "RX;RX", f"RX;RX;{self._stop}".rstrip(";")
        try:
            if protocol.works(STATUS):
                await protocol.insist(first, STATUS, took=self._shows_unkey, retries=0)
                return
        except (NoAnswer, Garbled, Unanswered):
            pass
        except Rejected:
            await self._unkey_again(again)
            return
        # The fault may lie with `IF`, and the unkey must not wait for that to be found out.
        await protocol.insist(again, protocol.witness)
        try:
            await protocol.ask(STATUS)
        except QueryFailed:
            self._lose_status()
        if self._tracker.transmitting:
            await self._unkey_again(again)

    async def _unkey_again(self, command: str) -> None:
        try:
            await self._protocol.insist(
                command, STATUS, took=lambda answers: not self._tracker.transmitting
            )
        except Rejected as error:
            raise Rejected(
                "the radio did not unkey; its microphone, key or PTT socket may be holding it"
            ) from error

    def _lose_status(self) -> None:
        self._tracker.lose_status(self._protocol.queries.failures[STATUS.name])

    async def _prepare(self, stop: str) -> None:
        await self._vfo_control.finish_detour()
        self._stop = stop

    async def tune(self, argument: None) -> None:
        await self._prepare(self._profile.stop_tuning)
        await self._protocol.once(self._profile.operations[VfoOp.TUNE], STATUS)

    async def send_morse(self, text: str) -> int:
        return await self._gaps.send(text)

    async def _send_piece(self, text: str) -> int:
        piece = first_piece(text)
        await self._prepare(self._keyer.abort)
        (full,) = await self._protocol.ask(_KEYER_FULL)
        if full[1] == "1":
            return 0
        await self._protocol.once(f"KY {piece.upper():{self._keyer.pad}}")
        return len(piece)

    async def stop_morse(self, argument: None) -> None:
        self._gaps.reset()
        await self._stop_sending(self._keyer.abort)

    async def send_voice(self, message: int) -> None:
        await self._prepare("PB0")
        await self._protocol.once(f"PB{message}", STATUS)

    async def stop_voice(self, argument: None) -> None:
        await self._stop_sending("PB0")

    async def _stop_sending(self, command: str) -> None:
        try:
            await self._protocol.set(command, STATUS, took=answered)
        except QueryFailed:
            await self._protocol.tell(command, answered)
