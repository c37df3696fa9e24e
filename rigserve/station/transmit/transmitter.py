"""The one owner of a radio's transmit state. It does no I/O with the radio.

    Receiving ──key──▶ Keyed ──request_unkey──▶ Unkeying ──confirm_unkey──▶ Receiving
                         └────────finish (it ended by itself)─────────────▶ Receiving

`KeyedAtRadio` stands in for `Receiving` whenever the radio says that it transmits. Keys that wait
are kept beside the state, since a key can be asked for in any of them.
"""

import contextlib
from collections.abc import Callable, Iterator

import trio

from rigserve_backends.errors import Rejected
from rigserve_backends.items import LEVEL, AnyItem
from rigserve_backends.vocabulary import Level

from ..clients import Client
from ..mirror import Mirror
from ..tuning import TuningView
from .marker import KeyedMarker
from .state import Keyed, KeyedAtRadio, Over, Receiving, State, Unkeying, WaitingKey

BACK_ON_RECEIVE = "the radio went back to receive"
SWR = LEVEL[Level.SWR]


class KeyCancelled(Rejected):
    """A key was dropped while it waited."""


class KeyWithdrawn(KeyCancelled):
    """It was its own client that called it off."""


class Transmitter:
    """Knows who has the transmitter and who waits for it, and makes every change of state."""

    def __init__(self, mirror: Mirror, tuning: TuningView, marker: KeyedMarker) -> None:
        self.ever_shown = False
        """The radio has at some time said that it transmits, so its "receiving" can be trusted."""
        self.on_end: list[Callable[[Over], None]] = []
        """Each is called with every over that has been on the air, as it ends."""
        self.on_unkey: list[Callable[[Keyed], None]] = []
        """Each is called as soon as an over that rigserve keyed is to be unkeyed."""
        self._state: State = Receiving()
        self._waiting: list[WaitingKey] = []
        self._retuned_by_other: list[Over] = []
        self._mirror = mirror
        self._tuning = tuning
        self._marker = marker
        mirror.state.listeners.append(self._observe)

    # What is going on

    @property
    def state(self) -> State:
        return self._state

    @property
    def keyed(self) -> Keyed | None:
        return self._state if isinstance(self._state, Keyed) else None

    @property
    def unkeying(self) -> Unkeying | None:
        return self._state if isinstance(self._state, Unkeying) else None

    @property
    def left_keyed(self) -> bool:
        """Whether rigserve keyed the radio and has not yet managed to unkey it."""
        return isinstance(self._state, Unkeying) and self._state.ours

    @property
    def transmitting(self) -> bool:
        """Whether the radio is or may be on the air, whoever keyed it."""
        keyed = self.keyed
        on_air = keyed is not None and (keyed.confirmed or not self._held_at_the_shack(keyed))
        return on_air or self.left_keyed or self._mirror.says_keyed

    def _held_at_the_shack(self, keyed: Keyed) -> bool:
        return any(key.held and key.over is keyed.over for key in self._waiting)

    @property
    def overs(self) -> list[Over]:
        """The over on the air, and those whose keys wait."""
        found = [self._state.over, *(key.over for key in self._waiting)]
        return [over for over in dict.fromkeys(found) if over is not None]

    @property
    def owner(self) -> Client | None:
        return next((over.owner for over in self.overs if over.owner is not None), None)

    def holds_key_of(self, client: Client) -> bool:
        return any(key.held and key.client is client for key in self._waiting)

    # Keys that wait

    @contextlib.contextmanager
    def request_key(self, client: Client | None) -> Iterator[WaitingKey]:
        """Around all the work of keying. `cancel_keys` makes it raise `KeyCancelled`."""
        over = self._state.over if client is None else None
        key = WaitingKey(client, over or self._new_over(client))
        self._waiting.append(key)
        try:
            with key.scope:
                yield key
        finally:
            if key in self._waiting:
                self._waiting.remove(key)
                self._mirror.changes.notify()
        if key.scope.cancelled_caught:
            kind = KeyWithdrawn if key.withdrawn else KeyCancelled
            raise kind("keying was called off by an unkey or a disconnection")

    def hold(self, key: WaitingKey) -> None:
        key.held = True
        self._mirror.changes.notify()

    def hold_sent_key(self) -> None:
        """The key that has been sent to a shack is waiting for an antenna there."""
        for key in self._waiting:
            if self.keyed is not None and key.over is self.keyed.over:
                self.hold(key)

    def cancel_keys(self, client: Client | None = None) -> None:
        """Drop the waiting keys of this client, or of everybody."""
        for key in [key for key in self._waiting if client in (None, key.client)]:
            key.withdrawn = client is not None
            key.scope.cancel()
            self._waiting.remove(key)
        self._mirror.changes.notify()

    # Changes of state

    def key(self, key: WaitingKey) -> Keyed:
        """The key is about to be sent. If rigserve has keyed already, it takes that over on."""
        assert not isinstance(self._state, Unkeying)
        owner, key.held = key.over.owner, False
        if not isinstance(keyed := self._state, Keyed):
            self._marker.set(True)
            keyed = Keyed(key.over)
            keyed.over.owner = None
            keyed.over.started = trio.current_time()
            keyed.over.first_frequency = keyed.over.frequency
            keyed.over.mode = self._tuning.mode(self._tuning.split.tx)
            self._enter(keyed, f"{key.client} keyed as well")
        key.over = keyed.over
        keyed.over.keyed_by = key.client
        self._set_owner(keyed.over, owner)
        self._mirror.changes.notify()
        return keyed

    def disown(self, client: Client) -> None:
        """Leave this client's overs as they are, with nobody to answer for them."""
        for over in self.overs:
            if over.owner is client:
                self._set_owner(over, None)

    def finish(self, reason: str) -> None:
        """rigserve's over has ended by itself, and so needs no unkey."""
        assert isinstance(self._state, Keyed)
        self._state.over.end_reason = reason
        self._release()

    def withdraw(self) -> None:
        """The key was refused, so its over never began and needs no unkey."""
        assert isinstance(self._state, Keyed)
        self._set_owner(self._state.over, None)
        self._state = Receiving()  # so that a microphone's over is not taken for this one
        self._release()

    def request_unkey(self, reason: str, *, by_cat: bool = False, ours: bool = False) -> None:
        """Make an unkey due: of whatever rigserve keyed, and with `by_cat` by command anyway."""
        state = self._state
        unkeying = Unkeying(state.over, ours, by_cat)
        if isinstance(state, Unkeying):
            state.by_cat |= by_cat
            state.ours |= ours
            unkeying = state
        elif isinstance(state, Keyed):
            state.over.end_reason = reason
            self._set_owner(state.over, None)
            unkeying = Unkeying(state.over, True, by_cat or state.by_cat, state.stop)
            for listener in self.on_unkey:
                listener(state)
        self._enter(unkeying)

    def note_cat_unkeyed(self) -> None:
        """The command has gone through. Only a keying line may be left to lower."""
        assert isinstance(self._state, Unkeying)
        self._state.by_cat = False

    def confirm_unkey(self) -> None:
        assert isinstance(self._state, Unkeying)
        self._release()

    def note_sent(self, keyed: Keyed) -> None:
        """The radio has taken a command that keys it."""
        keyed.over.reached_air = True

    def note_swr(self) -> None:
        """The SWR meter has just been read."""
        over, swr = self._state.over, self._mirror.state.get(SWR)
        if over is not None and swr is not None and self.unkeying is None:
            over.max_swr = max(swr, over.max_swr or swr)

    @contextlib.contextmanager
    def retuning(self, client: Client) -> Iterator[None]:
        """Around a client's change, so that it moves no `home_frequency` but that of its own."""
        # An over that begins meanwhile is at home wherever the change leaves the radio.
        self._retuned_by_other = [over for over in self.overs if over.owner is not client]
        try:
            yield
        finally:
            self._retuned_by_other = []

    def _release(self) -> None:
        if (over := self._state.over) is not None:
            self._set_owner(over, None)
        self._marker.set(False)
        self._follow_radio()

    def _follow_radio(self) -> None:
        if self._mirror.says_keyed:
            over = self._state.over or self._new_over(None)
            over.reached_air = True
            self._enter(KeyedAtRadio(over))
        else:
            self._enter(Receiving())

    def _enter(self, state: State, reason: str = BACK_ON_RECEIVE) -> None:
        """`reason` is for an over that ends here and has none yet."""
        before, self._state = self._state.over, state
        if before is not None and before is not state.over:
            before.end_reason = before.end_reason or reason
            for listener in self.on_end if before.reached_air else ():
                listener(before)
        self._mirror.changes.notify()

    def _new_over(self, client: Client | None) -> Over:
        here = self._tuning.tx_frequency
        owner = None if client is None or client.disconnect_kind else client
        mode = self._tuning.mode(self._tuning.split.tx)
        return Over(client, owner, here, first_frequency=here, home_frequency=here, mode=mode)

    def _set_owner(self, over: Over, owner: Client | None) -> None:
        if owner is not over.owner:
            for client, owns in ((over.owner, False), (owner, True)):
                if client is not None:
                    client.on_over(owns)
            over.owner = owner

    def _observe(self, item: AnyItem) -> None:
        says_keyed = self._mirror.says_keyed
        self.ever_shown |= says_keyed
        if isinstance(self._state, Receiving if says_keyed else KeyedAtRadio):
            self._follow_radio()
        if says_keyed and isinstance(self._state, Keyed | Unkeying):
            over = self._state.over = self._state.over or self._new_over(None)
            over.reached_air = True
        if item is SWR:
            self.note_swr()
        for over in self.overs:
            if (here := self._tuning.tx_frequency) not in (over.frequency, None):
                over.frequency = here
                if over not in self._retuned_by_other:
                    over.home_frequency = here
