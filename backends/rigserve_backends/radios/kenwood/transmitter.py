"""Everything that keys the radio: PTT, the tuner, the keyer and recorded messages."""

import contextlib
import re
from collections.abc import Sequence

from ...errors import Garbled, InvalidArgument, KeyRefused, NoAnswer, QueryFailed, Rejected
from ...items import FUNC, LEVEL
from ...state import State
from ...vocabulary import Func, Level, Ptt, VfoOp
from ...word_gaps import WordGaps
from .codec import STATUS, Query
from .nudge import set_aside_status_if_frozen
from .profile import Keyer, Profile, Recorder
from .protocol import KenwoodProtocol
from .read_back import Answer, CommandRefused, Unanswered, answered, cannot_tell
from .selection import Selection
from .state_tracker import StateTracker

_KEYER_FULL = Query("KY", r"KY([0-2])")
_PIECE = 24
_NOT_MORSE = re.compile(r"""[^A-Za-z0-9 '"()*+,\-./:=?@\[\]_<>\\#%]""")


def check_morse(text: str, keyer: Keyer) -> None:
    for character in text:
        if _NOT_MORSE.match(character) or character in keyer.barred:
            raise InvalidArgument(f"the radio's keyer cannot send {character!r}")


def first_piece(text: str, keyer: Keyer) -> str:
    """As much as one `KY` takes.

    Blanks at its edges pass for padding, so it is best cut inside a word. But padding on the right
    may be keyed as a word gap, so such a piece either fills every place or ends with a word.
    """
    if keyer.pad.startswith("<"):
        return text[:_PIECE].rstrip(" ")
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
        selection: Selection,
        state: State,
    ) -> None:
        self._gaps = WordGaps(self._send_piece, lambda: state.get(LEVEL[Level.KEYSPD]))
        self._profile = profile
        self._keyer = profile.keyer or Keyer()
        self._protocol = protocol
        self._tracker = tracker
        self._selection = selection
        self._state = state
        self._recorder = profile.recorder or Recorder(0)
        self._message = 1
        """The voice message last played."""
        self._keyed_unseen = False
        """The radio took the last key without showing it."""
        self._stop = ""
        """The command that stops the tuner, keyer or message last started, in case `RX` fails."""

    async def write_ptt(self, ptt: Ptt) -> None:
        has_status = STATUS in self._profile.status
        if ptt is Ptt.OFF:
            self._gaps.reset()
            await (self._unkey() if has_status else self._unkey_unseen())
            self._stop, self._keyed_unseen = "", False
        else:
            await self._prepare("")
            command = self._profile.key_commands.get(ptt, "TX")
            await (self._key(command) if has_status else self._key_unseen(command))
            self._keyed_unseen = not self._tracker.transmitting

    def _shows_key(self, answers: Sequence[Answer]) -> bool | None:
        return self._tracker.transmitting if self._tracker.sees_keying else None

    def _shows_unkey(self, answers: Sequence[Answer]) -> bool | None:
        in_doubt = self._keyed_unseen or self._protocol.queries.on_the_air()
        if in_doubt and not self._tracker.sees_keying:
            return None
        return not self._tracker.transmitting

    async def _key(self, command: str) -> None:
        protocol = self._protocol
        maybe_keyed = self._keyed_unseen
        refusal: type[Rejected] = KeyRefused
        if self._tracker.sees_keying and await protocol.send_ahead(command):
            with contextlib.suppress(NoAnswer, Garbled, Rejected):
                await protocol.insist("", *self._tracker.status, retries=0)
                if self._tracker.transmitting:
                    return
            refusal = Rejected
        try:
            try:
                if protocol.works(STATUS):
                    await protocol.set(command, *self._tracker.status, took=self._shows_key)
                    return
            except QueryFailed:
                maybe_keyed = True
            except Rejected as error:
                is_unshown = self._tracker.sees_keying and not isinstance(error, CommandRefused)
                if not (is_unshown and await self._status_is_frozen()):
                    raise
            self._lose_status()
            await protocol.tell(command)
        except CommandRefused as error:
            # Some radios refuse a key while they transmit, and this one may not show that it does.
            if not maybe_keyed or (self._tracker.sees_keying and protocol.works(STATUS)):
                raise refusal(str(error)) from error
        except Rejected:
            if not maybe_keyed or protocol.works(STATUS):
                raise

    async def _status_is_frozen(self) -> bool:
        """After a key that was not shown. The radio may have taken it, so it is undone first."""
        await self._protocol.tell("RX", answered)
        return await set_aside_status_if_frozen(self._protocol, self._tracker.shown)

    async def _key_unseen(self, command: str) -> None:
        """For a radio without `IF`, which refuses a key while it transmits."""
        try:
            await self._protocol.tell(command, lambda answers: self._tracker.transmitting or None)
        except CommandRefused as error:
            raise KeyRefused(str(error)) from error
        self._tracker.note_keying(True)

    async def _unkey_unseen(self) -> None:
        """For a radio without `IF`. A complaint may only mean that it was receiving."""
        protocol, command = self._protocol, f"RX;{self._stop}".rstrip(";")
        try:
            await protocol.insist(command, protocol.witness, took=cannot_tell, retries=0)
        except (NoAnswer, Garbled, Rejected):
            try:
                await protocol.insist(f"RX;{command}", protocol.end_marker)
            except (NoAnswer, Garbled, Unanswered):  # the fault may lie with that query
                await protocol.insist(f"RX;{command}", protocol.witness)
        self._tracker.note_keying(False)

    async def _unkey(self) -> None:
        # Junk in the radio's buffer spoils the first `RX`, which clears the way for a second.
        protocol = self._protocol
        first, again = "RX" if protocol.in_step else "RX;RX", f"RX;RX;{self._stop}".rstrip(";")
        if self._keyer.outlasts_unkey:
            first, again = f"{first};{self._keyer.abort}", f"RX;RX;{self._keyer.abort}"
        try:
            if protocol.works(STATUS):
                await protocol.insist(
                    first, *self._tracker.status, took=self._shows_unkey, retries=0
                )
                return
        except (NoAnswer, Garbled, Unanswered):
            pass
        except Rejected:
            await self._unkey_again(again)
            return
        # The fault may lie with `IF`, and the unkey must not wait for that to be found out.
        await protocol.insist(again, protocol.witness)
        for query in self._tracker.status:
            try:
                await protocol.ask(query)
            except QueryFailed:
                self._lose_status()
        if self._tracker.transmitting:
            await self._unkey_again(again)

    async def _unkey_again(self, command: str) -> None:
        try:
            await self._protocol.insist(
                command, *self._tracker.status, took=lambda answers: not self._tracker.transmitting
            )
        except Rejected as error:
            raise Rejected(
                "the radio did not unkey; its microphone, key or PTT socket may be holding it"
            ) from error

    def _lose_status(self) -> None:
        if failure := self._protocol.queries.failures.get(STATUS.name):
            self._tracker.lose_status(failure)

    async def _prepare(self, stop: str) -> None:
        await self._selection.finish_detour()
        self._stop = stop

    async def tune(self, argument: None) -> None:
        await self._prepare(self._profile.stop_tuning)
        await self._protocol.once(self._profile.operations[VfoOp.TUNE], *self._tracker.status)

    async def send_morse(self, text: str) -> int:
        return await self._gaps.send(text)

    async def _send_piece(self, text: str) -> int:
        piece = first_piece(text, self._keyer)
        await self._prepare(self._keyer.abort)
        if self._keyer.needs_break_in and not self._tracker.transmitting:
            await self._require_break_in()
        (full,) = await self._protocol.ask(_KEYER_FULL)
        if full[1] == "1":
            return 0
        await self._protocol.once(f"{self._keyer.command}{piece.upper():{self._keyer.pad}}")
        return len(piece)

    async def _require_break_in(self) -> None:
        switch = FUNC[Func.SBKIN]
        with contextlib.suppress(QueryFailed):
            await self._protocol.ask(self._profile.rows[switch].query)
            if self._state.get(switch) is False:
                await self._protocol.ask(*self._tracker.status)  # a PTT line may have keyed it
                if not self._tracker.transmitting:
                    raise KeyRefused("break-in is off, so the radio would not transmit the Morse")

    async def stop_morse(self, argument: None) -> None:
        self._gaps.reset()
        await self._stop_sending(self._keyer.abort)

    async def send_voice(self, message: int) -> None:
        self._message = message
        await self._prepare(self._recorder.stop.format(message))
        await self._protocol.once(self._recorder.play.format(message), *self._tracker.status)

    async def stop_voice(self, argument: None) -> None:
        await self._stop_sending(self._recorder.stop.format(self._message))

    async def _stop_sending(self, command: str) -> None:
        try:
            await self._protocol.set(command, *self._tracker.status, took=answered)
        except QueryFailed:
            await self._protocol.tell(command, answered)
