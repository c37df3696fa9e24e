"""What a shack tells home of its radio."""

import math
from dataclasses import replace
from typing import Any

import trio

from rigserve_backends import items
from rigserve_backends.changes import Changes
from rigserve_backends.errors import RigError
from rigserve_backends.items import AnyItem
from rigserve_backends.remote import messages
from rigserve_backends.remote.messages import ACTIONS, ITEMS, TUNING, Description, Entry, Failure
from rigserve_backends.vocabulary import Ptt

from ..mirror import SETTING_INTERVAL
from ..radio import Radio

_VFO_OF_MODE = {item: vfo for vfo, item in items.MODE.items()}


def describe(radio: Radio) -> Description:
    """A transverter's offset and the data modes are worked in, so home needs to know of neither."""
    specs = replace(
        radio.specs,
        receive=tuple(radio.receive_bands),
        transmit=tuple(radio.transmit_bands),
        filters={mode: widths for mode in radio.modes if (widths := radio.passbands(mode))},
        chooses_ptt_audio=radio.specs.chooses_ptt_audio and not radio.keys_by_line,
    )
    keys = radio.can_key or not radio.settings.cat_ptt
    readable = [item for item in ITEMS if radio.can_read(item) or (item is items.PTT and keys)]
    writable = [item for item in ITEMS if (keys if item is items.PTT else radio.can_write(item))]
    actions = [action for action in ACTIONS if radio.can_do(action)]
    if items.SEND_MORSE in actions:  # at the least, what is queued here can be dropped
        actions.append(items.STOP_MORSE)
    names = (tuple(each.name for each in some) for some in (readable, writable, actions))
    return Description(radio.model.maker, radio.model.label, specs, *names)


class ShackTable:
    """The radio's part of the table that home mirrors, with the items that home watches."""

    def __init__(self, radio: Radio, news: Changes) -> None:
        self._radio = radio
        self._news = news
        self._asked_for: tuple[str, ...] = ()
        self._in_use: frozenset[AnyItem] = frozenset()
        self._watched: tuple[AnyItem, ...] = ()
        self._watch_changed = Changes()
        self._readings: dict[AnyItem, Entry] = {}
        self._read_at: dict[AnyItem, float] = {}
        self._description: Description | None = None
        self._described: object = None

    def watch(self, names: tuple[str, ...]) -> None:
        self._asked_for = names
        self._watched = tuple(item for item in ITEMS if item.name in names or item in self._in_use)
        self._forget_readings([item for item in self._readings if item not in self._watched])
        self._watch_changed.notify()

    def _forget_readings(self, these: list[AnyItem]) -> None:
        for item in these:
            del self._readings[item], self._read_at[item]
            self._watch_changed.notify()

    def _has_expired(self, item: AnyItem) -> bool:
        """As a meter's does when the radio is keyed, and everything's after a raw command."""
        radio = self._radio
        is_asked = item in radio.driver.getters and item is not items.DCD
        has_value = self._readings[item].value is not None
        return is_asked and has_value and radio.mirror.state.learnt_at(item) == -math.inf

    async def keep_fresh(self) -> None:
        """Read the watched items as any client would, which keeps the radio polled for them."""
        while True:
            due = {item: self._due(item) for item in self._watched}
            item = min(due, key=due.__getitem__, default=None)
            if item is None or due[item] > trio.current_time():
                with trio.move_on_at(min(due.values(), default=math.inf)):
                    await self._watch_changed.wait()
                continue
            reading = await self._read(item)
            if item in self._watched:
                self._read_at[item] = trio.current_time()
                if self._readings.get(item) != reading:
                    self._readings[item] = reading
                    self._news.notify()
            await trio.lowlevel.checkpoint()

    def _due(self, item: AnyItem) -> float:
        interval = self._radio.meter_interval if item.meter else SETTING_INTERVAL
        return self._read_at.get(item, -math.inf) + interval

    async def _read(self, item: AnyItem) -> Entry:
        radio = self._radio
        try:
            if item not in TUNING:
                return Entry(await radio.read(item), watched=True)
            if radio.can_read(item):
                await radio.mirror.read(item)
        except RigError as error:
            return Entry(failure=Failure.of(error), watched=True)
        return Entry(watched=True)

    def now(self) -> dict[str, Any]:
        """Empty until the radio has been tried once."""
        radio = self._radio
        if radio.starting:
            return {}
        # Some drivers learn what the radio can do each time they reach it.
        if (moment := (id(radio.specs), radio.outage is None)) != self._described:
            self._described, self._description = moment, describe(radio)
            self._forget_readings(list(self._readings))
        self._forget_readings([item for item in self._readings if self._has_expired(item)])
        if self._in_use != (in_use := self._now_in_use()):
            self._in_use = in_use
            self.watch(self._asked_for)
        entries = {item: self._watched_entry(item) for item in self._readings}
        entries |= {item: self._tuning_entry(item) for item in TUNING}
        return {
            messages.RADIO: self._description,
            messages.OUTAGE: Failure.of(radio.outage) if radio.outage else None,
            messages.ANTENNAS: [antenna.status() for antenna in radio.antennas] or None,
            **{item.name: entry for item, entry in entries.items() if entry != Entry()},
        }

    def _now_in_use(self) -> frozenset[AnyItem]:
        return messages.in_use(self._radio.known(items.VFO), self._radio.known(items.SPLIT))

    def _watched_entry(self, item: AnyItem) -> Entry:
        """What the radio has said since the reading, as after a write, is newer."""
        state = self._radio.mirror.state
        is_newer = item not in TUNING and state.learnt_at(item) >= self._read_at[item]
        if is_newer and item is not items.DCD and (value := state.get(item)) is not None:
            self._readings[item] = Entry(value, watched=True)
        return self._readings[item]

    def _tuning_entry(self, item: AnyItem) -> Entry:
        radio = self._radio
        value: object = radio.known(item)
        if item in items.FREQUENCIES:
            value = radio.tuning.on_air(item)
        elif item in _VFO_OF_MODE:
            value = radio.known_mode(_VFO_OF_MODE[item])
        elif item is items.PTT:
            return Entry(Ptt.ON if radio.transmitting else Ptt.OFF)
        failure = radio.mirror.state.unreadable.get(item)
        watched = item in self._readings and item.name in self._asked_for
        return Entry(value, Failure.of(failure) if failure else None, watched)
