"""The driver of the whole family. Its tables are filled from a radio's profile."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ... import items
from ...checks import require
from ...driver import Driver
from ...errors import QueryFailed
from ...items import FREQ, MODE, PTT, SPLIT, VFO, WIDTH, AnyAction, AnyItem
from ...link.link import Link
from ...model import Options
from ...vocabulary import Level, MemoryChannel, RawCommand, Scan, Vfo, VfoOp
from .channel_frames import memories_of
from .codec import (
    FREQUENCY,
    IDENTITY,
    POWER_SWITCH,
    STATUS,
    VFO_CODES,
    might_transmit,
    retunes,
)
from .controls import Controls
from .frequencies import FrequencyControl
from .lifecycle import REPORTS, Lifecycle
from .look_alikes import as_found
from .modes import ModeControl
from .offset import move_offset
from .power_ranges import PowerRanges
from .profile import Profile
from .protocol import KenwoodProtocol
from .read_back import Ignored
from .selection import Selection
from .state_tracker import DIAL, StateTracker
from .stepping import step_to
from .sub_receiver import SATELLITE_MODE, SubReceiverSelection, SubReceiverTracker
from .transmitter import Transmitter, check_morse

# Seconds between polls of the display, and of what the display does not show. Behind reports they
# are slow, since a poll in flight delays a key.
_POLLED = (0.5, 3.0)
_REPORTED = (1.5, 10.0)
_REPORTS_CHECK = 2.0
_MAX_HERTZ = 10**11 - 1
_DIAL_CHECK = 0.23
"""Without reports, one short look at the dial fits midway between two polls of the display."""


class KenwoodDriver(Driver):
    """Drives any radio of the family, offering what its `Profile` says it has."""

    keys_during_polls = True

    def __init__(
        self, label: str, family: Mapping[str, Profile], link: Link, options: Options
    ) -> None:
        self._profile = profile = family[label]
        self._protocol = protocol = KenwoodProtocol(
            link, options.timing, profile.busy_time, has_status=STATUS in profile.status
        )
        super().__init__(profile.specs(), protocol.exchanger.health, protocol.queries)
        self._rows = profile.rows
        self.selects_meters = any(r.select and not r.among_others for r in self._rows.values())
        state, has_sub = self.state, profile.has_sub_receiver
        tracker = (SubReceiverTracker if has_sub else StateTracker)(profile, protocol, state)
        selector = SubReceiverSelection if has_sub else Selection
        self._tracker, self._selection = tracker, selector(profile, protocol, tracker, state)
        self._frequencies = FrequencyControl(protocol, tracker, self._selection, state)
        self._modes = ModeControl(profile, protocol, tracker, self._selection, state)
        self._lifecycle = Lifecycle(label, family, protocol, tracker, self._frequencies, state)
        self._memories = memories_of(profile, protocol)
        self._offer_vfos()
        if isinstance(self._selection, SubReceiverSelection):
            self._offer_sub_receiver(self._selection)
        self._offer_settings()
        self._offer_actions()
        if profile.transmit:
            self._offer_transmitter()
        self._plan_polls(profile.reports)

    def _offer_vfos(self) -> None:
        selection, frequencies, modes = self._selection, self._frequencies, self._modes
        self.getters[VFO] = selection.read_selection
        self.getters[SPLIT] = selection.read_selection
        self.getters[DIAL] = frequencies.read_dial
        self.setters[VFO] = selection.write_vfo
        self.getters[FREQ[Vfo.MEM]] = partial(selection.read_if_shown, Vfo.MEM)
        for vfo in FREQUENCY:
            self.getters[FREQ[vfo]] = partial(frequencies.read_frequency, vfo)
            self.setters[FREQ[vfo]] = partial(frequencies.write_frequency, vfo)
        self._vfos = [v for v in VFO_CODES if v is not Vfo.MEM or self.specs.memories]
        if Vfo.MEM not in self._vfos:
            del self.getters[FREQ[Vfo.MEM]]
        has_filters = any(band.knobs or band.numbered for band in self._profile.passbands.values())
        for vfo in self._vfos:
            self.getters[MODE[vfo]] = partial(modes.read_mode, vfo)
            self.setters[MODE[vfo]] = partial(modes.write_mode, vfo)
            if has_filters:
                self.getters[WIDTH[vfo]] = partial(modes.read_width, vfo)
                self.setters[WIDTH[vfo]] = partial(modes.write_width, vfo)

    def _offer_sub_receiver(self, selection: SubReceiverSelection) -> None:
        self.getters[FREQ[Vfo.C]] = selection.read_sub_frequency
        self.setters[FREQ[Vfo.C]] = partial(self._frequencies.write_frequency, Vfo.C)
        self.getters[MODE[Vfo.C]] = partial(self._modes.read_mode, Vfo.C)
        self.setters[MODE[Vfo.C]] = partial(self._modes.write_mode, Vfo.C)
        self.getters[SATELLITE_MODE] = selection.read_satellite_mode
        self.setters[SATELLITE_MODE] = selection.write_satellite_mode

    def _offer_settings(self) -> None:
        profile, protocol = self._profile, self._protocol
        controls = Controls(profile, protocol, self._tracker, self._selection, self.state)
        for item, setting in self._rows.items():
            self.getters[item] = partial(controls.read, setting)
            if setting.positions:
                self.setters[item] = partial(step_to, protocol, setting)
            elif setting.write:
                self.setters[item] = partial(controls.write, setting)
        for item, reach in ((items.RIT, self.specs.max_rit), (items.XIT, self.specs.max_xit)):
            if reach:
                self.getters[item] = partial(protocol.ask, profile.offset_query)
                if profile.offset_step:
                    self.setters[item] = partial(move_offset, profile, protocol)
        if profile.has_power_ranges:
            power = PowerRanges(protocol, self.state)
            self.getters[items.LEVEL[Level.RFPOWER]] = power.read
            self.setters[items.LEVEL[Level.RFPOWER]] = power.write
        self.getters[items.INFO] = partial(protocol.ask, IDENTITY)
        if profile.reports:
            self.getters[REPORTS] = self._keep_reports_on
        if profile.power_switch:
            self.getters[items.POWER] = partial(protocol.ask, POWER_SWITCH)
            self.setters[items.POWER] = self._lifecycle.write_power

    def _offer_actions(self) -> None:
        profile = self._profile
        self.actions[items.RAW] = self._raw
        for operation, command in profile.operations.items():
            self.actions[items.VFO_OP[operation]] = partial(self._retune, command)
        for kind, command in profile.resets.items():
            self.actions[items.RESET[kind]] = partial(self._reset, command)
        if profile.scans:
            self.actions[items.SCAN[Scan.VFO]] = partial(self._scan, True)
            self.actions[items.SCAN[Scan.STOP]] = partial(self._scan, False)
        if profile.channel_fields:
            self.actions[items.READ_CHANNEL] = self._memories.read
            self.actions[items.WRITE_CHANNEL] = self._write_channel

    def _offer_transmitter(self) -> None:
        profile = self._profile
        transmitter = Transmitter(
            profile, self._protocol, self._tracker, self._selection, self.state
        )
        if STATUS in profile.status:
            self.getters[PTT] = self._selection.read_status
        else:
            self.remembered.add(PTT)
        self.setters[PTT] = transmitter.write_ptt
        self.setters[SPLIT] = self._selection.write_split
        if "tx_frequency" in profile.channel_fields:
            self.getters[items.MEMORY_TX_FREQ] = self._read_channel_tx_frequency
        elif self.specs.memories:
            self.remembered.add(items.MEMORY_TX_FREQ)
        if VfoOp.TUNE in profile.operations:
            self.actions[items.VFO_OP[VfoOp.TUNE]] = transmitter.tune
        if profile.keyer:
            self.actions[items.SEND_MORSE] = transmitter.send_morse
            if profile.keyer.abort:
                self.actions[items.STOP_MORSE] = transmitter.stop_morse
        if profile.recorder:
            self.actions[items.SEND_VOICE] = transmitter.send_voice
            self.actions[items.STOP_VOICE] = transmitter.stop_voice

    def _plan_polls(self, reported: bool) -> None:
        display, rest = _REPORTED if reported else _POLLED
        ages: dict[AnyItem, float] = dict.fromkeys([PTT, VFO, SPLIT], display)
        if reported or self._lifecycle.may_report:
            ages[REPORTS] = _REPORTS_CHECK
        if not reported:
            ages[DIAL] = _DIAL_CHECK
        for table in (MODE, FREQ, WIDTH):
            ages |= {table[vfo]: rest for vfo in self._vfos}
        self.polls.clear()
        self.polls.update({item: age for item, age in ages.items() if item in self.getters})

    async def start(self) -> None:
        self._tracker.seen.clear()
        self._tracker.forget_data_switch()
        self._protocol.pacing.start_over()
        await self._lifecycle.start()
        if PTT in self.remembered:  # a report may have been missed, and none is repeated
            self._tracker.note_keying(False)
        found = as_found(self._profile, self._lifecycle.identity)
        self._tracker.modes, self.specs = found.modes, found.specs()
        self._plan_polls(self._tracker.reported)

    async def _keep_reports_on(self) -> None:
        try:
            await self._lifecycle.keep_reports_on()
        except (QueryFailed, Ignored):
            self._plan_polls(False)
            raise
        self._plan_polls(True)

    async def stop(self) -> None:
        try:
            await self._selection.finish_detour()
            await self._protocol.leave_extended_form()
        finally:
            await self._lifecycle.stop()

    def raw_transmits(self, data: bytes) -> bool:
        return might_transmit(data)

    def raw_retunes(self, data: bytes) -> bool:
        return retunes(data)

    def check(self, key: AnyItem | AnyAction, value: Any) -> None:
        if key in FREQ.values():  # modified radios and look-alikes go further, so the radio decides
            require(0 < value <= _MAX_HERTZ, f"this radio does not tune to {value} Hz")
            return
        super().check(key, value)
        if key is SPLIT:
            require(not value.on or value.tx in FREQUENCY, "split needs VFO A or B to transmit")
        elif key is items.SEND_MORSE and self._profile.keyer:
            check_morse(value, self._profile.keyer)
        elif key is items.LEVEL[Level.RFPOWER]:
            require(0 <= value <= 1, f"this radio's {key} cannot be {value:g}")
        elif key is items.SEND_VOICE and self._profile.recorder:
            most = self._profile.recorder.messages
            require(1 <= value <= most, f"this radio's messages are numbered 1 to {most}")
        elif key is items.WRITE_CHANNEL:
            self._memories.check(value)
        elif isinstance(key, items.Item) and key in self._rows:
            takes = self._rows[key].scale.encode(value) is not None
            require(takes, f"this radio's {key} cannot be {value:g}")

    async def _read_channel_tx_frequency(self) -> None:
        if self._tracker.vfo is Vfo.C:  # the channel number is then the sub receiver's
            await self._selection.read_status()
            return
        if self._profile.memory_switch:
            await self.read(items.MEMORY)
        channel = self.state.get(items.MEMORY)
        if channel is not None:
            if hertz := await self._memories.read_transmit_frequency(channel):
                self.state.store(items.MEMORY_TX_FREQ, hertz)
            else:
                self.state.forget(items.MEMORY_TX_FREQ)

    async def _write_channel(self, channel: MemoryChannel) -> None:
        self.state.expire(items.MEMORY_TX_FREQ)
        await self._memories.write(channel)
        await self._selection.read_if_shown(Vfo.MEM)

    async def _retune(self, command: str, argument: None) -> None:
        await self._protocol.once(command, STATUS)

    async def _reset(self, command: str, argument: None) -> None:
        try:
            await self._protocol.once(command)
        finally:
            self._tracker.seen.clear()
            self.state.expire()

    async def _scan(self, on: bool, channel: int) -> None:
        await self._protocol.set(
            f"SC{on:d}", STATUS, took=lambda answers: self._tracker.scanning == on
        )

    async def _raw(self, command: RawCommand) -> bytes:
        if self._profile.data_switch.encode() in command.data.upper():
            self._tracker.forget_data_switch()
        try:
            return await self._protocol.raw(command)
        finally:
            self._tracker.seen.clear()
            self.state.expire()
