"""Judges where the radio transmits, by watching the simulated radio change."""

import math
from dataclasses import dataclass

import trio

from rigserve_backends.items import FREQ
from rigserve_backends.vocabulary import Vfo
from tests.proof.air_invariants import AT_ONCE, NOTICED, SMALL_RETUNE

RETUNES = ("frequency", "mode", "vfo", "split")
ALLOWANCE = 1000


@dataclass
class Claim:
    """A key, and where the radio stood when it was asked for or its client last tuned."""

    key: object
    home: int


class Signal:
    """Holds that an over stays where it was meant to be.

    Nothing goes on the air further than the allowance from where its owner put it. Nobody but an
    owner changes band or mode under power. What a reset connection had queued is never done.
    """

    def __init__(self, cable, air, talkers, complain):
        self._cable = cable
        self._device = cable.wire.devices[0]
        self._air = air
        self._talkers = talkers
        self._complain = complain
        self._claim = None
        self._last = air.signal()
        self._keyed_since = math.inf

    def _retuning(self):
        """The clients that may be changing the radio at this moment."""
        lately = trio.current_time() - NOTICED
        return [
            talker
            for talker in self._talkers
            if (talker.disconnect_kind != "abrupt" or talker.left_at > lately)
            and any(order.kind in RETUNES for order in list(talker.pending)[:2])
        ]

    def started(self, order):
        self.look()
        others_at_work = any(talker is not order.talker for talker in self._retuning())
        if order.kind == "key" and self._claim is None and not (others_at_work or self._air.keyed):
            self._claim = Claim(order, self._last[0])

    def answered(self, order):
        self.look()

    def look(self):
        now, keyed = trio.current_time(), self._air.keyed
        before, self._last = self._last, self._air.signal()
        self._keyed_since = min(self._keyed_since, now) if keyed else math.inf
        claim = self._claim
        if claim and (claim.key.talker.disconnect_kind or not self._air.stands(claim.key)):
            self._claim = None
        if self._air.operated_lately():  # or the cable is bad: rigserve may not know where it is
            self._claim = None
            return
        if before != self._last:
            self._judge_change(before, max(now - self._keyed_since, self._air.microphone_for()))
        claim, (hertz, _) = self._claim, self._last
        if claim and claim.key.ok and keyed and abs(hertz - claim.home) > ALLOWANCE:
            self._complain(f"on the air on {hertz}, not {claim.home}")

    def _judge_change(self, before, on_air_for):
        (old_hertz, old_mode), (hertz, mode) = before, self._last
        retuning = self._retuning()
        if self._claim and self._claim.key.talker in retuning:
            self._claim.home = hertz
        elif self._claim and not (self._claim.key.ok or self._claim.key.answered is None):
            self._claim = None  # its dialect does not tell whether it still waits
        jumped = abs(hertz - old_hertz) > 2 * SMALL_RETUNE or mode != old_mode
        if jumped and on_air_for > AT_ONCE and not any(map(self._air.may_own, retuning)):
            self._complain(f"changed under power from {before} to {self._last}")
        dial = self._device.observe(FREQ[Vfo.A])
        if any(order.value == dial for talker in self._talkers for order in talker.dropped):
            self._complain(f"tuned to {dial} for a connection that had been reset")
