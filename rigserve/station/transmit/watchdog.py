"""Watching an over for as long as it lasts."""

import contextlib
import logging
import math

import trio

from rigserve_backends.errors import QueryFailed, Rejected, RigError
from rigserve_backends.items import PTT
from rigserve_backends.link.priority import Priority
from rigserve_backends.vocabulary import Ptt

from ..mirror import Mirror
from ..settings import RadioSettings
from .guard import TransmitGuard
from .interlock import TxInterlock
from .state import Keyed, KeyedAtRadio, Over
from .transmitter import Transmitter

LOOK_EVERY = 0.2
"""Seconds between looks at whether an over has ended by itself."""

log = logging.getLogger(__name__)


class TxWatchdog:
    """Ends an over that breaks a limit, and notices one that has ended by itself."""

    def __init__(
        self,
        mirror: Mirror,
        transmitter: Transmitter,
        interlock: TxInterlock,
        guard: TransmitGuard,
        settings: RadioSettings,
    ) -> None:
        self._mirror = mirror
        self._transmitter = transmitter
        self._interlock = interlock
        self._guard = guard
        self._timeout = settings.tx_timeout or math.inf
        self._checked: tuple[Over, int | None] | None = None
        self._warned_of: Over | None = None

    async def enforce_limits(self) -> None:
        while True:
            keyed = self._transmitter.keyed
            with trio.move_on_at(keyed.over.started + self._timeout if keyed else math.inf):
                await self._mirror.changes.wait()
            match self._transmitter.state:
                case Keyed(over=over):
                    try:
                        self._check(over)
                    except Rejected as breach:
                        self._guard.end(str(breach))
                case KeyedAtRadio(over=over) if over is not self._warned_of:
                    try:
                        self._interlock.check_motors()
                    except Rejected as breach:
                        log.warning("%s is keyed at the radio, and %s", self._mirror.name, breach)
                        self._warned_of = over

    def _check(self, over: Over) -> None:
        if trio.current_time() >= over.started + self._timeout:
            raise Rejected(f"on the air for {self._timeout:g} s, the limit of --tx-timeout")
        self._interlock.check_tx_frequency()
        self._interlock.check_motors()
        if self._checked != (over, over.frequency):  # by the dial, a memory or a raw command
            self._checked = over, over.frequency
            self._interlock.check_retune(over.first_frequency, over.frequency)

    async def notice_ends(self) -> None:
        transmitter = self._transmitter
        while True:
            await self._mirror.changes.wait_for(lambda: transmitter.keyed)
            await trio.sleep(LOOK_EVERY)
            keyed = transmitter.keyed
            if keyed is not None and keyed.abandoned:
                self._guard.end(f"{keyed.over.keyed_by} has gone, and its Morse is sent")
            elif keyed is not None and self._may_have_ended(keyed):
                with contextlib.suppress(RigError):
                    await self._confirm_end(keyed)

    def _may_have_ended(self, keyed: Keyed) -> bool:
        if not keyed.ptt_down:
            return not keyed.sounding and (self._transmitter.ever_shown or not keyed.open_ended)
        can_tell = keyed.by_cat and not keyed.by_line and self._transmitter.ever_shown
        return can_tell and self._mirror.state.get(PTT) is Ptt.OFF

    async def _confirm_end(self, keyed: Keyed) -> None:
        async with self._mirror.turn(Priority.READ):
            try:
                await self._mirror.refresh(PTT)
            except QueryFailed:  # it cannot tell, so only what ends by itself has ended
                if keyed.ptt_down or keyed.open_ended:
                    return
            if self._mirror.says_keyed or self._transmitter.keyed is not keyed:
                return
            if self._may_have_ended(keyed) and keyed.ptt_down:
                self._guard.end("the radio went back to receive by itself")
            elif self._may_have_ended(keyed):
                self._transmitter.finish(
                    "a program stopped it" if keyed.cut_short else "it was sent to its end"
                )
