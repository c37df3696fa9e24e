"""Clients that send without waiting, and hold that each command gets one reply, in order."""

import math
import re
from collections import deque
from dataclasses import dataclass

import trio

from rigserve_backends.vocabulary import Mode

ONE_SHOT, ONE_BURST = 1.0, 2.5
MAX_REPLY = 15
"""Seconds. A key may be held for 8, on top of its turn and its retries."""


@dataclass(eq=False)
class Order:
    """One command, and what its client saw become of it."""

    talker: "PipelinedClient"
    kind: str
    value: object
    text: str
    started: float | None = None
    """When the reply to the one before it came, or it was sent if that was later."""
    answered: float | None = None
    ok: bool | None = None
    """None where the dialect does not say."""
    result: object = None
    follows_refusal: bool = False
    """An unkey that may be only the other half of a refused key, and so be passed over."""
    stalled_for: float = 0.0
    """Seconds since it started for which rigserve was not running."""


class PipelinedClient:
    """Sends a program's commands, and tells the judges when each starts and is answered."""

    def __init__(self, client, controls, judges, complain):
        self.client = client
        self.controls = controls
        self.pending = deque()
        self.disconnect_kind = None
        self.left_at = math.inf
        self.dropped = []
        """Orders that were still well back in the queue when the connection was reset."""
        self._key_refused = False
        self._one_burst, self._answered = True, False
        self._since = trio.current_time()
        self._judges = judges
        self._complain = complain

    def order(self, kind, value=None):
        if kind not in self.COMMANDS:
            return None
        order = Order(self, kind, value, self.spell(kind, value))
        self._one_burst &= not self._answered
        self.pending.append(order)
        self.client.send(order.text)
        self._start_next()
        return order

    def part(self, how):
        self.left_at = trio.current_time()
        if how == "q" and self.order("quit"):
            self.disconnect_kind = "polite"
            return
        if how == "reset":
            self.disconnect_kind, self.dropped = "abrupt", list(self.pending)[2:]
            self.client.reset()
        else:
            script = self.left_at - self._since <= (ONE_BURST if self._one_burst else ONE_SHOT)
            self.disconnect_kind = "polite" if script else "closed"
            self.client.close()

    def _start_next(self):
        if self.pending and self.pending[0].started is None:
            self.pending[0].started = trio.current_time()
            if self.pending[0].kind == "unkey":
                self.pending[0].follows_refusal, self._key_refused = self._key_refused, False
            for judge in self._judges:
                judge.started(self.pending[0])

    def _finish(self, ok, result):
        order, self._answered = self.pending.popleft(), True
        order.answered, order.ok, order.result = trio.current_time(), ok, result
        for judge in self._judges:
            judge.answered(order)
        self._start_next()

    def note_stall(self, seconds):
        if self.pending:
            self.pending[0].stalled_for += seconds

    def check_patience(self):
        if self.pending and self.client.ending != "reset":
            order = self.pending[0]
            waited = trio.current_time() - order.started - order.stalled_for
            if self.client.hung_up or waited > MAX_REPLY:
                self._complain(f"no reply to {order.text!r}")

    async def listen(self):
        while reply := await self.client.reply(patience=float("inf")):
            self.hear(reply)
        if self.disconnect_kind is None:
            self._complain("a client was hung up on")


class RigctldTalker(PipelinedClient):
    """Asks for the extended form, in which a reply names its command and arguments."""

    COMMANDS = {  # noqa: RUF012
        "frequency?": r"\get_freq VFOA",
        "mode?": r"\get_mode VFOA",
        "ptt?": r"\get_ptt VFOA",
        "meter?": r"\get_level VFOA STRENGTH",
        "frequency": r"\set_freq VFOA {}",
        "mode": r"\set_mode VFOA {.name} -1",
        "vfo": r"\set_vfo VFO{.name}",
        "split": r"\set_split_vfo VFOA {:d} VFOB",
        "key": r"\set_ptt VFOA 1",
        "unkey": r"\set_ptt VFOA 0",
        "morse": r"\send_morse CQ CQ CQ DE N0CALL N0CALL N0CALL PSE K",
        "tuner": r"\vfo_op VFOA TUNE",
        "raw": r"\send_cmd_rx TX; 0",
        "direction": r"\antenna_direction {}",
        "mistake": r"\set_freq VFOA nonsense",
        "quit": "q",
    }

    def spell(self, kind, value):
        return "+" * (kind != "quit") + self.COMMANDS[kind].format(value) + "\n"

    def hear(self, reply):
        if not self.pending:
            self._complain(f"{reply!r} answers nothing")
            return
        order = self.pending[0]
        name, *arguments = order.text.removeprefix("+\\").split()
        head = reply.partition("\n")[0]
        names_it = head.startswith(f"{name}:") and head.endswith(tuple(arguments[-1:]))
        if reply.count("RPRT") != 1 or not (names_it or order.kind == "quit"):
            self._complain(f"{reply!r} is not the reply to {order.text!r}")
        result = None
        if found := re.search(r"\n(Frequency|PTT|Mode): (\w+)", reply):
            result = Mode[found[2]] if found[1] == "Mode" else int(found[2])
        if order.kind == "key":
            self._key_refused = reply.endswith("RPRT -9\n")
        self._finish(reply.endswith("RPRT 0\n"), result)


class CatTalker(PipelinedClient):
    """A set draws no reply here, so an `ID` follows each command to mark its end."""

    COMMANDS = {"frequency?": "FA", "frequency": "FA{:011}", "key": "TX", "unkey": "RX"}  # noqa: RUF012

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self._frames = []
        self._keys_in_doubt = 0
        """A `TX` that waits for the antenna is refused, if at all, among later replies."""

    def spell(self, kind, value):
        return self.COMMANDS[kind].format(value) + ";ID;"

    def hear(self, reply):
        if reply != "ID019;":
            self._frames.append(reply)
            keying = self._keys_in_doubt or (self.pending and self.pending[0].kind == "key")
            self._key_refused |= bool(keying and reply == "?;")
            return
        frames, self._frames = self._frames, []
        order = self.pending[0]
        values = [int(frame[2:-1]) for frame in frames if re.fullmatch(r"FA\d{11};", frame)]
        refusals = frames.count("?;")
        reads = order.kind == "frequency?"
        late = len(frames) - 1 if reads else max(0, refusals - 1)
        if (
            len(values) + refusals != len(frames)
            or len(values) > reads
            or not 0 <= late <= self._keys_in_doubt
        ):
            self._complain(f"{frames} is not the reply to {order.text!r}")
        ok = bool(values) if reads else not refusals
        if order.kind == "key" or (refusals and self._keys_in_doubt and not reads):
            ok = None
        self._keys_in_doubt += (order.kind == "key") - late
        self._finish(ok, values[0] if values else None)
