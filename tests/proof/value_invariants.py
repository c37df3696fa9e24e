"""Judges what clients are told by what the simulated radio really held."""

from rigserve_backends.items import FREQ, MODE
from rigserve_backends.vocabulary import Vfo

ITEMS = {"frequency": FREQ[Vfo.A], "mode": MODE[Vfo.A]}


class Values:
    """Holds that reads give what the radio had, and that confirmed sets reached it."""

    def __init__(self, device, air, complain):
        self._device = device
        self._air = air
        self._complain = complain
        self._history = {name: [] for name in (*ITEMS, "ptt")}
        self._floors = dict.fromkeys(self._history, 0)
        """The place in each history of the last confirmed write."""
        self._marks = {}
        self.look()

    def look(self):
        now = {name: self._device.observe(item) for name, item in ITEMS.items()}
        # A radio that does not report its PTT hides the microphone from everybody.
        now["ptt"] = self._device.transmitting if self._air.setup.tells_ptt else self._air.keyed
        for name, value in now.items():
            if self._history[name][-1:] != [value]:
                self._history[name].append(value)

    def started(self, order):
        self.look()
        places = {name: len(history) - 1 for name, history in self._history.items()}
        self._marks[order] = dict(self._floors) if order.kind.endswith("?") else places

    def answered(self, order):
        self.look()
        marks, name, value = self._marks.pop(order), order.kind.rstrip("?"), order.value
        if name in ("key", "unkey"):
            name, value = "ptt", name == "key"
        if not order.ok or name not in marks or order.follows_refusal:
            return
        held = self._history[name][marks[name] :]
        if order.kind.endswith("?"):
            self._judge_read(order, held)
        elif value in held:
            self._floors[name] = max(self._floors[name], marks[name] + held.index(value))
        elif not self._excused(name, value):
            self._complain(f"{order.text!r} succeeded, but the radio held {held}")

    def _judge_read(self, order, held):
        # A key on its way, or one that is not known to have been undone, reads as transmitting.
        presumed = order.kind == "ptt?" and order.result and self._air.key_in_doubt(order)
        if order.result not in held and not presumed:
            self._complain(f"{order.text!r} gave {order.result}; since the last write: {held}")

    def _excused(self, name, value):
        # During an over, a set that seems to change nothing is not sent.
        seemed = name != "ptt" and value in self._history[name][self._floors[name] :]
        return seemed and self._air.operated_lately()
