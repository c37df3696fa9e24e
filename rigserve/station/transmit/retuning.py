"""What clients may change about a radio during an over."""

import contextlib
from collections.abc import AsyncIterator, Sequence
from typing import Any

import trio

from rigserve_backends.errors import Rejected, RigError
from rigserve_backends.items import (
    ANTENNA,
    BANK,
    FREQUENCIES,
    FUNC,
    LEVEL,
    MEMORY,
    MODE,
    OFFSET,
    PARM,
    PTT,
    RIT,
    SHIFT,
    SPLIT,
    VFO,
    XIT,
    AnyAction,
    AnyItem,
    Item,
)
from rigserve_backends.link.priority import Priority
from rigserve_backends.specs import AMATEUR_HF
from rigserve_backends.vocabulary import Func, Level, Parm

from ..clients import Client, DisconnectKind
from ..mirror import Mirror
from ..settings import RadioSettings
from ..tuning import TuningView
from .interlock import BAND_CHANGE, TxInterlock
from .state import Over
from .transmitter import Transmitter

Change = tuple[AnyItem | AnyAction, Any]
"""An item and its new value, or an action that retunes and its argument."""

RECEIVE_TIMEOUT = 2.0
"""Seconds for which a request waits for the radio to receive, to outlast a VOX's hang time."""
LOOK_EVERY = 0.1
"""Seconds between looks at the radio meanwhile."""
HF_LIMIT, HF_ALLOWANCE = 30_000_000, 1_000
"""Below that frequency, Doppler never calls for a retune of more hertz than this."""

_BLIND_RETUNES = frozenset(
    [
        *(MEMORY, BANK, SHIFT, OFFSET),
        *(FUNC[Func.REV], FUNC[Func.SATMODE], LEVEL[Level.BAND_SELECT], PARM[Parm.BANDSELECT]),
    ]
)
"""Items that may move the transmitter to a frequency that cannot be worked out beforehand."""
_SWITCHES = _BLIND_RETUNES | {VFO, SPLIT, ANTENNA}
"""Items that may move the transmitter by any amount, or switch relays under power."""
_OFFSETS = (FUNC[Func.XIT], XIT, RIT)
_MODES = frozenset(MODE.values())
_GUARDED = _SWITCHES | _MODES | FREQUENCIES | frozenset(_OFFSETS)


class _OnTheAir(Rejected):
    """The change has to wait until the radio receives."""


class RetuneRules:
    """Keeps an over where it is.

    Its owner may change anything that the interlock allows. Another client may only correct the
    frequency a little: by a Doppler allowance if the over is owned, and else within the band.
    """

    def __init__(
        self,
        mirror: Mirror,
        tuning: TuningView,
        transmitter: Transmitter,
        interlock: TxInterlock,
        settings: RadioSettings,
    ) -> None:
        self._mirror = mirror
        self._tuning = tuning
        self._transmitter = transmitter
        self._interlock = interlock
        self._retune_limit = settings.retune_limit

    @contextlib.asynccontextmanager
    async def turn(self, client: Client, changes: Sequence[Change]) -> AsyncIterator[None]:
        """Have the driver alone at a moment when these changes are allowed, or raise."""
        deadline = trio.current_time() + RECEIVE_TIMEOUT
        while True:
            async with self._mirror.turn(Priority.WRITE):
                await self._look(changes)
                try:
                    self.check(client, changes)
                except _OnTheAir:
                    if trio.current_time() >= deadline:
                        raise
                else:
                    with self._transmitter.retuning(client):
                        yield
                    return
            with trio.move_on_at(min(deadline, trio.current_time() + LOOK_EVERY)):
                await self._mirror.changes.wait_for(lambda: not self._transmitter.overs)

    def check(self, client: Client, changes: Sequence[Change], *, keying: bool = False) -> None:
        """Raise unless the changes are allowed now. With `keying`, they also key the radio."""
        if client.disconnect_kind is DisconnectKind.ABRUPT:
            raise Rejected("the client has gone")
        keyed = self._transmitter.keyed
        for over in self._transmitter.overs:
            if over.keyed_by is None and self._mirror.driver.shack is not None:
                continue  # the shack knows whose it is, and judges
            for key, value in filter(self._alters, changes):
                on_air = keyed is not None and over is keyed.over
                own_key = keying and not on_air and over.keyed_by is client
                if over.owner is None and not own_key:
                    if self._disturbs(key, value, over.home_frequency, BAND_CHANGE):
                        raise _OnTheAir(f"the radio is transmitting, keyed {_by_whom(over)}")
                elif over.owner not in (client, None) and self._disturbs_owner(key, value, over):
                    raise Rejected(f"{over.owner} is transmitting")
                if on_air or own_key:
                    self._check_interlock(key, value, over)

    def is_needless(self, change: Change) -> bool:
        """Whether a change would only set, during an over, what the radio is believed to have.

        It is then not sent, since it has not been judged and the belief may be out of date.
        """
        return bool(self._transmitter.overs) and self._is_in_effect(change)

    def _check_interlock(self, key: AnyItem | AnyAction, value: Any, over: Over) -> None:
        if key in _BLIND_RETUNES or not isinstance(key, Item):
            self._interlock.check_blind_retune()
        else:
            after = self._tuning.tx_frequency_after(key, value)
            self._interlock.check_range(after)
            self._interlock.check_retune(over.first_frequency, after)

    async def _look(self, changes: Sequence[Change]) -> None:
        """Read what the verdict depends on. A radio that cannot tell is judged by what is known."""
        with contextlib.suppress(RigError):
            if self._transmitter.keyed is None and any(
                self._needs_a_look(key, value) for key, value in filter(self._alters, changes)
            ):
                await self._mirror.refresh(PTT)
            for key, _ in changes if self._transmitter.overs else ():
                if key in _OFFSETS:
                    await self._mirror.refresh(*_OFFSETS)
                elif isinstance(key, Item) and (key is ANTENNA or key in _BLIND_RETUNES):
                    await self._mirror.refresh(key)  # no poll keeps these fresh

    def _needs_a_look(self, key: AnyItem | AnyAction, value: Any) -> bool:
        """Whether a change is worth asking first if the microphone was pressed since the last poll.

        Asking doubles the time of a retune, and one within an HF band switches no relay.
        """
        here = self._tuning.tx_frequency
        if not self._disturbs(key, value, here, BAND_CHANGE):
            return False
        if key not in FREQUENCIES or self._transmitter.overs or self._interlock.antennas:
            return True
        lower, upper = sorted((here or 0, value + self._tuning.lo_freq))
        return not any(low <= lower and upper <= high for low, high in AMATEUR_HF)

    def _is_in_effect(self, change: Change) -> bool:
        key, value = change
        if key not in _GUARDED or not isinstance(key, Item):
            return False
        return bool(value == (self._tuning.split if key is SPLIT else self._mirror.state.get(key)))

    def _alters(self, change: Change) -> bool:
        relevant = change[0] in _GUARDED or not isinstance(change[0], Item)
        return relevant and not self._is_in_effect(change)

    def _disturbs(
        self, key: AnyItem | AnyAction, value: Any, home: int | None, allowance: float
    ) -> bool:
        """Whether a change alters what is on the air, by more than a retune within `allowance`."""
        tuning = self._tuning
        if key in _SWITCHES or not isinstance(key, Item):
            return True
        if key in _MODES:
            return key is MODE[tuning.split.tx]
        after = tuning.tx_frequency_after(key, value)
        if key is not tuning.tx_item(tuning.split) and after == tuning.tx_frequency:
            return False
        return home is None or after is None or abs(after - home) > allowance

    def _disturbs_owner(self, key: AnyItem | AnyAction, value: Any, over: Over) -> bool:
        """An owner also keeps the band and the mode of the VFO that it is not transmitting by."""
        if key in _MODES:
            return True
        if key in FREQUENCIES and key is not self._tuning.tx_item(self._tuning.split):
            old = self._mirror.state.get(key)
            return old is None or abs(value - old) > BAND_CHANGE
        allowance = self._retune_limit
        if allowance is None:
            allowance = HF_ALLOWANCE if (over.home_frequency or 0) < HF_LIMIT else BAND_CHANGE
        return self._disturbs(key, value, over.home_frequency, allowance)


def _by_whom(over: Over) -> str:
    return "at the radio or by VOX" if over.keyed_by is None else f"by {over.keyed_by}"
