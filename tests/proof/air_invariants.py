"""Judges the transmitter: keyed by rigserve only while the rules allow, and never into motors."""

import math
from dataclasses import dataclass

import trio

from rigserve_backends.items import FREQ, MODE, PTT, SPLIT, VFO
from rigserve_backends.vocabulary import Ptt, Vfo

KEYS = ("key", "morse", "tuner", "raw")
AT_ONCE = 0.3
"""Seconds for the exchange in flight and then the unkey's own."""
RECOVERY = 2.0
OFFLINE_FOR_CERTAIN = 3.5
POLLED = 2.0
STARTS_WITHIN = 1.0
NOTICED = 5.0
"""Seconds within which rigserve knows of a change on the panel; the second, on a bad cable."""
MAX_CALIBRATION = 60
SMALL_RETUNE = 100_000


@dataclass(eq=False)
class Licence:
    """A client's wish for the radio to be keyed, for as long as the rules let that stand."""

    order: object
    revoked: float = math.inf


class Air:
    """Holds that the radio is keyed only while a licence stands, and with the antenna still."""

    def __init__(self, setup, cable, tower_cable, timeout, complain):
        self.setup = setup
        self._cable = cable
        self._device = cable.wire.devices[0]
        self._tower_cable = tower_cable
        self._steppir = steppir = tower_cable.wire.devices[0]
        self._timeout = timeout
        self._complain = complain
        self._licences = []
        self._unkeys = []
        self._before = {}
        self._keyed_since = self._microphone_since = self._out_of_range_since = math.inf
        self._operated_at = self._calibrated_at = self._resumed_at = -math.inf
        self.overs = 0
        steppir.on_move = self._motors_start

    @property
    def keyed(self):
        """By rigserve, as opposed to the microphone."""
        device = self._device
        if hasattr(device, "panel") and hasattr(device.panel, "keyed_by"):
            return bool(device.panel.keyed_by - {"microphone"})
        return device.line_keyed or getattr(device, "command_keyed", False)

    def operated_lately(self):
        return trio.current_time() - self._operated_at < POLLED or self._cable.calm_for() < NOTICED

    def microphone_for(self):
        """Seconds for which the microphone has been down, where the radio can tell of that."""
        return trio.current_time() - self._microphone_since if self.setup.tells_ptt else -math.inf

    def may_own(self, talker):
        """Whether this client may, by a key that still stands, be the owner of an over."""
        since = trio.current_time() - AT_ONCE
        return talker.left_at > since and any(
            licence.order.talker is talker and licence.revoked > since for licence in self._licences
        )

    def stands(self, key):
        return any(each.order is key and each.revoked == math.inf for each in self._licences)

    def key_in_doubt(self, read):
        unkeyed = max((u.started for u in self._unkeys
                       if u.ok and u.answered < read.started and not u.follows_refusal),
                      default=-math.inf)  # fmt: skip
        return any(licence.revoked >= unkeyed for licence in self._licences)

    # What happens

    def operate(self, item, value):
        now = trio.current_time()
        if item is not PTT:
            self._operated_at = now
        elif value is Ptt.ON:
            self._microphone_since = min(self._microphone_since, now)
        else:
            self._microphone_since = math.inf
        self._device.operate(item, value)

    def calibrate_at_the_panel(self):
        self._calibrated_at = trio.current_time()
        self._steppir.press_calibrate()

    def resume(self):
        """rigserve has been stalled, and could do nothing meanwhile."""
        self._resumed_at = trio.current_time()
        self._cable.note_stall()
        self._tower_cable.note_stall()

    def link_lost(self, before=math.inf):
        """No key outlasts an outage."""
        self._revoke(lambda order: order.started < before)

    def revoke_keys_of(self, talker, within):
        self._revoke(lambda order: order.talker is talker, within)

    def _revoke(self, which, within=0):
        for licence in self._licences:
            if which(licence.order):
                licence.revoked = min(licence.revoked, trio.current_time() + within)

    def started(self, order):
        self.look()
        self._before[order] = self._tuning()
        if order.talker.controls and order.kind in KEYS:
            self._licences.append(Licence(order))
        elif order.talker.controls and order.kind == "unkey":
            self._unkeys.append(order)
            self._revoke(lambda key: key.talker is order.talker)
            if not order.follows_refusal:
                self._revoke(lambda key: key.started < order.started)

    def answered(self, order):
        self.look()
        before = self._before.pop(order)
        if order.kind in KEYS and order.ok is False:
            self._revoke(lambda key: key is order)
        if not order.ok or order.kind.endswith("?") or order.kind == "quit":
            return
        if not order.talker.controls:
            self._complain(f"a watcher's {order.text!r} succeeded")
        elif self._disturbs(order, before) and self._is_anothers_over(order):
            self._complain(f"{order.text!r} succeeded during another client's over")
        if order.kind in KEYS:  # the over is now this client's
            self._revoke(
                lambda key: key.ok and key.answered < order.started and key.talker != order.talker
            )

    # Judging

    def _tuning(self):
        items = {"frequency": FREQ[Vfo.A], "mode": MODE[Vfo.A], "vfo": VFO, "split": SPLIT}
        return {name: self._device.observe(item) for name, item in items.items()}

    def _disturbs(self, order, before):
        if order.kind in KEYS:
            return True
        if order.kind not in before or self.operated_lately():
            return False
        rivals = [other for other in self._before if other.kind in before]
        old, new = before[order.kind], self._tuning()[order.kind]
        if rivals or old == new:  # with others at work, a change may not be this one's doing
            return False
        return order.kind != "frequency" or abs(new - old) > 2 * SMALL_RETUNE

    def _is_anothers_over(self, order):
        now = trio.current_time()
        return any(
            key.kind == "key"
            and key.ok
            and key.talker is not order.talker
            and key.talker.disconnect_kind is None
            and self._keyed_since <= key.answered < order.started
            and now - self._keyed_since < self._timeout - 1
            and self._cable.calm_for() > now - key.started
            and not (self.setup.ranges and self.operated_lately())
            and not any((unkey.answered or now) >= key.started for unkey in self._unkeys)
            and not any(
                later.order.talker is key.talker and later.order.started >= key.answered
                for later in self._licences
            )
            for key in (licence.order for licence in self._licences if licence.revoked > now)
        )

    def signal(self):
        """The frequency and mode that the radio transmits, or would."""
        split = self._device.observe(SPLIT)
        vfo = split.tx if split.on else self._device.observe(VFO)
        return self._device.observe(FREQ[vfo]), self._device.observe(MODE[vfo])

    def _in_range(self):
        hertz, _ = self.signal()
        return any(low <= hertz <= high for low, high in self.setup.ranges or [(0, math.inf)])

    def look(self):
        now, keyed = trio.current_time(), self.keyed
        self._revoke(lambda order: order.talker.disconnect_kind == "abrupt")
        # Morse that was accepted outlasts an orderly close, and holds a PTT down with it.
        self._revoke(lambda key: key.talker.disconnect_kind == "closed" and key.kind != "morse")
        if not keyed:
            self._revoke(lambda key: key.ok and key.answered < now - STARTS_WITHIN)
            self._keyed_since = self._out_of_range_since = math.inf
            return
        allowed_until = max((licence.revoked for licence in self._licences), default=-math.inf)
        if self._keyed_since == math.inf:
            self._keyed_since = now
            self.overs += 1
            if now > allowed_until + AT_ONCE / 2:
                self._complain("keyed with nobody asking")
            if not self._in_range() and now - self._operated_at > AT_ONCE:
                self._complain("keyed outside the ranges")
        if self._steppir.moving and not self._motors_unseen():
            self._complain("keyed while the motors run")
        in_range = self._in_range()
        self._out_of_range_since = math.inf if in_range else min(self._out_of_range_since, now)
        for why, since in (
            ("nobody may hold it", allowed_until),
            ("the time-out", self._keyed_since + self._timeout),
            ("it left the ranges", self._out_of_range_since + NOTICED),
        ):
            if self._overdue(now - max(since, self._resumed_at)):
                self._complain(f"still keyed {now - since:.2f} s after {why}")

    def _motors_unseen(self):
        """Whether rigserve may not yet have been able to act on a move begun at the panel."""
        since = trio.current_time() - self._calibrated_at
        calm = min(self._cable.calm_for(), self._tower_cable.calm_for())
        return since < POLLED or (since < MAX_CALIBRATION and calm < NOTICED)

    def _overdue(self, late):
        if self.setup.line is not None:
            return late > AT_ONCE / 10
        return late > AT_ONCE and self._cable.calm_for() > RECOVERY

    def _motors_start(self):
        if trio.current_time() == self._calibrated_at:
            return
        by_hand = self.microphone_for() > AT_ONCE
        # With the radio out of reach its microphone is unseen, and an antenna may still be turned.
        if self.keyed or (by_hand and self._cable.calm_for() > NOTICED):
            self._complain("the motors were started while the radio transmits")
