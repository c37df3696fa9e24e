"""Keying and unkeying through a far end whose word on PTT may be late, made up or missing."""

import contextlib
import logging
import math
from collections.abc import Callable
from dataclasses import replace

import anyio

from ...errors import (
    InvalidArgument,
    KeyRefused,
    NotAvailable,
    QueryFailed,
    Rejected,
    RigError,
    Unimplemented,
)
from ...items import PTT
from ...state import State
from ...vocabulary import Ptt
from .codec import CURRENT, Command, parse_bool
from .protocol import Lacking, NetProtocol

SETTLING = 1.25
"""Seconds after a PTT command for which Hamlib may answer from its caches. Its Kenwood drivers
give the old state for up to 0.8 s, and rigctld repeats the command for up to 1 s."""
LOOK_AFTER = 0.05
"""Seconds between looks at whether the radio has followed a PTT command."""

_REFUSALS = (Rejected, InvalidArgument, NotAvailable, Unimplemented)

log = logging.getLogger(__name__)


class PttControl:
    """Sends PTT commands, and believes "receiving" only from a radio that has proved it can tell.

    A key that the far end has taken stands in the state until then.
    """

    def __init__(
        self, protocol: NetProtocol, state: State, sends_morse: Callable[[], bool]
    ) -> None:
        self.far_guard = False
        """The far end is a rigserve, which confirms a key itself and knows whose over it is."""
        self._protocol = protocol
        self._state = state
        self._sends_morse = sends_morse
        self._keyed = False
        self._settled_at = -math.inf
        self._can_tell = False
        """It has shown transmit at a time when that cannot have come from a cache."""
        self._lags = False
        """It has shown a key late, so no client is kept waiting for it to show the next."""
        self._warned = False
        self._refused = False

    def take(self, transmits: bool, asked_at: float = math.inf) -> None:
        """Store what the far end says."""
        settled = self.far_guard or asked_at >= self._settled_at
        self._can_tell |= transmits and settled
        if self._keyed and settled and not transmits:
            if self._can_tell:
                self._keyed = False
            elif not self._warned:
                self._warned = True
                log.warning(
                    "%s took the key but does not show that its radio transmits; "
                    "it counts as keyed until it is unkeyed",
                    self._protocol.name,
                )
        self._state.store(PTT, Ptt.ON if transmits or self._keyed else Ptt.OFF)

    async def read(self) -> bool | None:
        """Whether the far end says that the radio transmits. None if it has no way to tell."""
        asked_at = anyio.current_time()

        def store(text: str) -> bool:
            self.take(parse_bool(text), asked_at)
            return parse_bool(text)

        with contextlib.suppress(Lacking):
            return await self._protocol.get(Command("get_ptt", vfo=CURRENT, routine=True), store)
        return None

    async def write(self, ptt: Ptt) -> None:
        command = Command("set_ptt", (ptt.value,), CURRENT)
        await (self._unkey(command) if ptt is Ptt.OFF else self._key(command))

    async def _key(self, command: Command) -> None:
        was_on, resends = self._state.get(PTT) is Ptt.ON, self._protocol.resends
        try:  # a far guard may hold the key for its antenna
            await self._protocol.do(replace(command, patient=self.far_guard))
        except _REFUSALS as error:
            self._refused = self.far_guard
            # Hamlib takes several steps to key some radios, and reports whichever fails.
            if self._protocol.resends != resends or (
                not (self.far_guard or was_on) and await self._look()
            ):
                raise
            raise _key_refused(error) from None
        self._refused = False
        self._follow(keyed=True)
        if self._can_tell and not self._lags:
            try:
                await self._wait_until(transmits=True)
            except BaseException:
                self._keyed = False
                self._state.expire(PTT)
                raise
        elif self.far_guard:
            await self._look()

    async def _unkey(self, command: Command) -> None:
        try:
            await self._protocol.do(command)
            if self._refused:  # a far guard passes over the first unkey after a refused key
                await self._protocol.do(command)
        except (InvalidArgument, NotAvailable):
            if self._keyed or await self._look() is not None:
                raise
            return  # it has no PTT, so it has keyed nothing
        self._refused = False
        self._follow(keyed=False)
        await self._wait_until(transmits=False)

    def _follow(self, *, keyed: bool) -> None:
        self._keyed, self._settled_at = keyed, anyio.current_time() + SETTLING
        if keyed:
            self._state.store(PTT, Ptt.ON)

    async def _wait_until(self, *, transmits: bool) -> None:
        late = False
        while (shown := await self._look()) is (not transmits):
            # An unkey does not end Morse, and the command that does must not be kept waiting.
            final = self.far_guard or (shown and self._sends_morse())
            if final or anyio.current_time() >= self._settled_at:
                if transmits:
                    self._state.store(PTT, Ptt.OFF)
                now = "transmits" if shown else "receives"
                name = self._protocol.name
                raise Rejected(f"{name} took the PTT command, but its radio still {now}")
            late = True
            await anyio.sleep(LOOK_AFTER)
        self._lags |= late and transmits
        if shown is None and PTT not in self._state.unreadable:
            self._state.store(PTT, Ptt.ON if transmits else Ptt.OFF)

    async def _look(self) -> bool | None:
        try:
            return await self.read()
        except QueryFailed as error:
            self._state.lose(PTT, error)
            return None


def _key_refused(error: RigError) -> KeyRefused:
    refusal = KeyRefused(str(error))
    refusal.code = error.code
    return refusal
