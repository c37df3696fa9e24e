"""Proving that a set took effect, where the radio's own answer to it proves nothing."""

from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from enum import Enum, auto

import anyio

from .errors import KeyRefused, QueryFailed, Rejected
from .items import PTT
from .state import State
from .vocabulary import Ptt

STATUS_LAG = 0.3
"""Seconds by which a live status may trail the radio."""


async def set_and_verify(
    send: Callable[[], Awaitable[object]],
    has_taken: Callable[[], Awaitable[bool]],
    *,
    retries: int,
    failure: str,
) -> None:
    """Send a command that is safe to repeat and read it back, until the radio shows it.

    Raises `Rejected` with the `failure` message once the retries are used up. An error from
    either callable ends the attempts at once.
    """
    for _ in range(retries + 1):
        await send()
        if await has_taken():
            return
    raise Rejected(failure)


async def is_frozen(
    read: Callable[[], Awaitable[object]], change: AbstractAsyncContextManager[bool]
) -> bool:
    """Whether a status has stopped following the radio, which a key that it fails to show may mean.

    That key proves nothing by itself, since the radio may have ignored it. So `change` alters
    something harmless that the status shows too, gives whether another query confirms that, and
    undoes it. A status that shows nothing but the key cannot be tested, and has to be believed.
    """
    before = await read()
    async with change as has_changed:
        if not has_changed or await read() != before:
            return False
        await anyio.sleep(STATUS_LAG)
        return await read() == before


class Verdict(Enum):
    """What a radio said to a command itself, apart from what its status shows."""

    ACCEPTED = auto()
    REFUSED = auto()
    NONE = auto()


class PttVerifier:
    """Keys and unkeys, judging by the radio's status only as far as that has proved able to tell.

    A status that cannot be read, or has never shown transmit, says nothing against a key.
    """

    def __init__(
        self, state: State, retries: int, known_keyed: Callable[[], bool] = lambda: False
    ) -> None:
        """`known_keyed` tells of a key that was not sent from here, but by an earlier process."""
        self._known_keyed = known_keyed
        self.ever_shown = False
        self._state = state
        self._retries = retries
        self._keyed_unseen = False
        state.listeners.append(lambda item: self._observe())

    def _observe(self) -> None:
        self.ever_shown |= self._state.get(PTT) not in (Ptt.OFF, None)

    async def key(
        self,
        send: Callable[[], Awaitable[Verdict]],
        transmits: Callable[[], Awaitable[bool]],
        *,
        failure: str,
        repeat_refused: bool = True,
    ) -> None:
        """Raises `KeyRefused` only if the radio said no to every attempt."""
        verdicts = []
        for left in range(self._retries, -1, -1):
            verdicts.append(verdict := await send())
            shown = await self._look(transmits)
            if shown:
                return
            cannot_tell = shown is None or not self.ever_shown
            # An unacknowledged key may have been lost, so the very first is given every try.
            is_enough = verdict is Verdict.ACCEPTED or self._keyed_unseen or not left
            if verdict is not Verdict.REFUSED and cannot_tell and is_enough:
                self._keyed_unseen = True
                return
            if verdict is Verdict.REFUSED and not repeat_refused:
                break
        raise (KeyRefused if set(verdicts) == {Verdict.REFUSED} else Rejected)(failure)

    async def unkey(
        self,
        send: Callable[[], Awaitable[Verdict]],
        transmits: Callable[[], Awaitable[bool]],
        *,
        failure: str,
    ) -> None:
        """A status that has never shown transmit is no proof, so the unkey is then repeated."""
        in_doubt = self._keyed_unseen or self._known_keyed()
        for attempt in range(self._retries + 1):
            verdict = await send()
            shown = await self._look(transmits)
            if shown is False and (self.ever_shown or not in_doubt):
                return
            is_last = attempt == self._retries
            if verdict is Verdict.REFUSED:  # some radios refuse it whenever they receive
                is_enough = is_last and shown is False and not self._keyed_unseen
            else:
                is_enough = verdict is Verdict.ACCEPTED or is_last
            if is_enough and not shown:
                return
        raise Rejected(failure)

    async def _look(self, transmits: Callable[[], Awaitable[bool]]) -> bool | None:
        try:
            return await transmits()
        except QueryFailed as error:
            self._state.lose(PTT, error)
            return None
