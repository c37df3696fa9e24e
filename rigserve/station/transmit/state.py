"""The states that a transmitter can be in, and the over that runs through them. No I/O."""

import math
from dataclasses import dataclass, field

import trio

from rigserve_backends.items import AnyAction
from rigserve_backends.vocabulary import Mode

from ..clients import Client


@dataclass(eq=False)
class Over:
    """One transmission.

    It begins when a key is asked for or the radio is seen to transmit, and lasts until the radio
    is back on receive. Only `Transmitter` changes it.
    """

    keyed_by: Client | None
    """None if it was keyed at the radio or by VOX."""
    owner: Client | None
    """The client that is still there to answer for it."""
    frequency: int | None
    """Where it transmits, in hertz."""
    started: float = field(default_factory=trio.current_time)
    first_frequency: int | None = None
    """Where it went on the air."""
    home_frequency: int | None = None
    """Where its owner or the dial last put it. Other clients' retunes are measured from here."""
    mode: Mode | None = None
    max_swr: float | None = None
    reached_air: bool = False
    """The radio has taken its key, or has been seen to transmit."""
    end_reason: str = ""


@dataclass(eq=False)
class WaitingKey:
    """A key that has been asked for, and that the radio has not yet confirmed."""

    client: Client | None
    """None for the next piece of Morse that was accepted earlier."""
    over: Over
    scope: trio.CancelScope = field(default_factory=trio.CancelScope)
    held: bool = False
    """It is waiting for an antenna."""
    withdrawn: bool = False
    """Its own client has called it off, or has gone."""


@dataclass(frozen=True)
class Receiving:
    """Nothing is on the air, as far as rigserve can tell."""

    over: None = None


@dataclass(frozen=True)
class KeyedAtRadio:
    """The radio transmits, and rigserve is not what holds it: a microphone, a paddle or VOX."""

    over: Over


class Keyed:
    """rigserve has put the radio on the air. This records how, and so how it must be undone."""

    def __init__(self, over: Over) -> None:
        self.over = over
        self.by_line = False
        self.by_cat = False
        self.stop: AnyAction | None = None
        """What cuts short whatever the radio is playing."""
        self.ptt_down = False
        """It lasts until it is unkeyed. Morse, tuning and the like end by themselves."""
        self.open_ended = False
        """A raw command keyed it, which may have been a PTT. Only the radio can tell."""
        self.tuner_started = -math.inf
        """When a client last started the radio's antenna tuner."""
        self.confirmed = False
        """The radio has taken at least one command of this over."""
        self.lasts_until = 0.0
        """Before this time, a radio found receiving is only between two sounds."""
        self.morse = ""
        """Text not yet handed to the radio."""
        self.cut_short = False
        """A client stopped the latest Morse before its end."""
        self.ends_with_morse = False
        """A client has left, so its PTT, if that is down, is released once the Morse is sent."""

    def use_line(self) -> None:
        self.by_line = True

    def use_cat(self, stop: AnyAction | None = None) -> None:
        self.by_cat, self.stop = True, stop or self.stop

    def hold_ptt(self) -> None:
        self.ptt_down, self.ends_with_morse = True, False

    def leave_open(self) -> None:
        self.open_ended = True

    def start_tuner(self) -> None:
        self.tuner_started = trio.current_time()

    def confirm(self) -> None:
        self.confirmed = True

    def extend(self, until: float) -> None:
        self.lasts_until = max(self.lasts_until, until)

    def queue_morse(self, text: str) -> None:
        self.morse, self.cut_short = self.morse + text, False

    def drop_morse(self) -> None:
        self.cut_short |= self.sounding
        self.dequeue_morse()

    def dequeue_morse(self, characters: int | None = None) -> None:
        """Take that many characters off the queue, or all of them."""
        self.morse = "" if characters is None else self.morse[characters:]

    def note_silenced(self) -> None:
        self.lasts_until = 0.0

    def end_with_morse(self) -> None:
        self.ends_with_morse = True

    @property
    def sounding(self) -> bool:
        """Whether Morse, a message or the tuner should still be going."""
        return bool(self.morse) or trio.current_time() < self.lasts_until

    @property
    def abandoned(self) -> bool:
        """Whether only the PTT of a client that has left still holds the radio on the air."""
        return self.ends_with_morse and self.ptt_down and not self.sounding


@dataclass(eq=False)
class Unkeying:
    """An unkey is due and the radio has not confirmed it. Until it does, nothing is keyed."""

    over: Over | None
    ours: bool
    """rigserve keyed the radio, in this run or an earlier one, and so must not give up."""
    by_cat: bool
    stop: AnyAction | None = None


State = Receiving | KeyedAtRadio | Keyed | Unkeying
