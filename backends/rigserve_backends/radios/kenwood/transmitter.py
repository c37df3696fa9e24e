"""Everything that keys the radio: PTT, the tuner, the keyer and recorded messages."""

import contextlib
import re

from ...errors import Garbled, InvalidArgument, NoAnswer, Rejected
from ...vocabulary import Ptt, VfoOp
from .codec import STATUS, Query
from .profile import Keyer, Profile
from .protocol import KenwoodProtocol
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
    ) -> None:
        self._profile = profile
        self._keyer = profile.keyer or Keyer()
        self._protocol = protocol
        self._tracker = tracker
        self._vfo_control = vfo_control
        self._stop = ""
        """The command that stops the tuner, keyer or message last started, in case `RX` fails."""

    async def write_ptt(self, ptt: Ptt) -> None:
        if ptt is Ptt.OFF:
            await self._unkey()
            return
        await self._prepare("")
        command = self._profile.key_commands.get(ptt, "TX")
        await self._protocol.set(command, STATUS, took=lambda answers: self._tracker.transmitting)

    async def _unkey(self) -> None:
        # Junk in the radio's buffer spoils the first `RX`, which clears the way for a second.
        # A lone `;` would do that too, but it could complete a `TX` that was cut short.
        with contextlib.suppress(NoAnswer, Garbled, Rejected):
            await self._send_unkey("RX" if self._protocol.in_step else "RX;RX", 0)
            return
        try:
            await self._send_unkey(f"RX;RX;{self._stop}".rstrip(";"), None)
        except Rejected as error:
            raise Rejected(
                "the radio did not unkey; its microphone, key or PTT socket may be holding it"
            ) from error

    async def _send_unkey(self, command: str, retries: int | None) -> None:
        await self._protocol.set(
            command,
            STATUS,
            took=lambda answers: not self._tracker.transmitting,
            retries=retries,
            flush=False,
        )
        self._stop = ""

    async def _prepare(self, stop: str) -> None:
        await self._vfo_control.finish_detour()
        self._stop = stop

    async def tune(self, argument: None) -> None:
        await self._prepare(self._profile.stop_tuning)
        await self._protocol.once(self._profile.operations[VfoOp.TUNE], STATUS)

    async def send_morse(self, text: str) -> int:
        piece = first_piece(text)
        if piece.strip():
            await self._prepare(self._keyer.abort)
            (full,) = await self._protocol.ask(_KEYER_FULL)
            if full[1] == "1":
                return 0
            await self._protocol.once(f"KY {piece.upper():{self._keyer.pad}}")
        return len(piece)

    async def stop_morse(self, argument: None) -> None:
        await self._protocol.set(self._keyer.abort, STATUS, took=lambda answers: True)

    async def send_voice(self, message: int) -> None:
        await self._prepare("PB0")
        await self._protocol.once(f"PB{message}", STATUS)

    async def stop_voice(self, argument: None) -> None:
        await self._protocol.set("PB0", STATUS, took=lambda answers: True)
