"""The driver of the whole family. Its tables are filled from a radio's profile."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ... import items
from ...driver import Driver
from ...errors import InvalidArgument
from ...items import FREQ, MODE, PTT, SPLIT, VFO, WIDTH, AnyAction, AnyItem
from ...link.link import Link
from ...model import Options
from ...vocabulary import MemoryChannel, Mode, RawCommand, Scan, Vfo, VfoOp
from .codec import FREQUENCY, IDENTITY, POWER_SWITCH, STATUS, VFO_CODES, might_transmit, number
from .lifecycle import REPORTS, Lifecycle
from .memories import Memories
from .offset import move_offset
from .profile import Profile
from .protocol import KenwoodProtocol
from .settings import Setting
from .state_tracker import DIAL, StateTracker
from .stepping import step_to
from .transmitter import Transmitter, check_morse
from .vfo_control import VfoControl

# Seconds between polls of the display, and of what the display does not show. Behind reports they
# are slow, since a poll in flight delays a key.
_POLLED = (0.5, 3.0)
_REPORTED = (1.5, 10.0)
_REPORTS_CHECK = 2.0
_DIAL_CHECK = 0.23
"""Without reports, one short look at the dial fits midway between two polls of the display."""


class KenwoodDriver(Driver):
    def __init__(
        self, label: str, family: Mapping[str, Profile], link: Link, options: Options
    ) -> None:
        self._profile = profile = family[label]
        self._cat = cat = KenwoodProtocol(link, options.timing, profile.busy_time)
        super().__init__(profile.specs(), cat.channel.health)
        self._rows = profile.rows
        self._mirror = StateTracker(profile, cat, self.state)
        self._tuning = VfoControl(profile, cat, self._mirror, self.state)
        self._upkeep = Lifecycle(label, family, cat, self._tuning, self.state)
        self._memories = Memories(profile, cat)
        self._offer_tuning()
        self._offer_settings()
        self._offer_actions()
        if profile.transmit:
            self._offer_transmitter()
        self._plan_polls(profile.reports)

    def _offer_tuning(self) -> None:
        tuning = self._tuning
        self.getters[VFO] = tuning.read_status
        self.getters[SPLIT] = tuning.read_status
        self.getters[DIAL] = tuning.read_dial
        self.setters[VFO] = tuning.write_vfo
        self.getters[FREQ[Vfo.MEM]] = partial(tuning.read_if_shown, Vfo.MEM)
        for vfo in FREQUENCY:
            self.getters[FREQ[vfo]] = partial(tuning.read_frequency, vfo)
            self.setters[FREQ[vfo]] = partial(tuning.write_frequency, vfo)
        self._vfos = [v for v in VFO_CODES if v is not Vfo.MEM or self.specs.memories]
        if Vfo.MEM not in self._vfos:
            del self.getters[FREQ[Vfo.MEM]]
        has_filters = any(band.knobs or band.numbered for band in self._profile.passbands.values())
        for vfo in self._vfos:
            self.getters[MODE[vfo]] = partial(tuning.read_if_shown, vfo)
            self.setters[MODE[vfo]] = partial(tuning.write_mode, vfo)
            if has_filters:
                self.getters[WIDTH[vfo]] = partial(tuning.read_width, vfo)
                self.setters[WIDTH[vfo]] = partial(tuning.write_width, vfo)

    def _offer_settings(self) -> None:
        profile, cat = self._profile, self._cat
        for item, setting in self._rows.items():
            self.getters[item] = partial(self._read_setting, setting)
            if setting.positions:
                self.setters[item] = partial(step_to, cat, setting)
            elif setting.write:
                self.setters[item] = partial(self._write_setting, setting)
        for item, reach in ((items.RIT, self.specs.max_rit), (items.XIT, self.specs.max_xit)):
            if reach:
                self.getters[item] = partial(cat.ask, STATUS)
                if profile.offset_step:
                    self.setters[item] = partial(move_offset, profile, cat)
        self.getters[items.INFO] = partial(cat.ask, IDENTITY)
        if profile.reports:
            self.getters[REPORTS] = self._upkeep.keep_reports_on
        if profile.power_switch:
            self.getters[items.POWER] = partial(cat.ask, POWER_SWITCH)
            self.setters[items.POWER] = self._upkeep.write_power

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
        transmitter = Transmitter(profile, self._cat, self._mirror, self._tuning)
        self.getters[PTT] = self._tuning.read_status
        self.setters[PTT] = transmitter.write_ptt
        self.setters[SPLIT] = self._tuning.write_split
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
        if profile.voice_memories:
            self.actions[items.SEND_VOICE] = transmitter.send_voice
            self.actions[items.STOP_VOICE] = transmitter.stop_voice

    def _plan_polls(self, reported: bool) -> None:
        display, rest = _REPORTED if reported else _POLLED
        ages: dict[AnyItem, float] = dict.fromkeys([PTT, VFO, SPLIT], display)
        if reported:
            ages[REPORTS] = _REPORTS_CHECK
        else:
            ages[DIAL] = _DIAL_CHECK
        for table in (MODE, FREQ, WIDTH):
            ages |= {table[vfo]: rest for vfo in self._vfos}
        self.polls.clear()
        self.polls.update({item: age for item, age in ages.items() if item in self.getters})

    async def start(self) -> None:
        self._mirror.seen.clear()
        self._mirror.forget_data_switch()
        await self._upkeep.start()
        self._plan_polls(self._tuning.reported)

    async def stop(self) -> None:
        try:
            await self._tuning.finish_detour()
            await self._cat.leave_extended_form()
        finally:
            await self._upkeep.stop()

    def raw_transmits(self, data: bytes) -> bool:
        return might_transmit(data)

    def check(self, key: AnyItem | AnyAction, value: Any) -> None:
        specs = self.specs
        if key in items.FREQUENCIES:
            self._check_frequency(value)
        elif key in MODE.values():
            self._check_mode(value)
        elif key in WIDTH.values():
            _require(value > 0, f"a passband cannot be {value} Hz wide")
        elif key is VFO:
            _require(value in self._vfos, f"this radio has no VFO {value.name}")
        elif key is SPLIT:
            _require(not value.on or value.tx in FREQUENCY, "split needs VFO A or B to transmit")
        elif key in (items.RIT, items.XIT):
            _require(abs(value) <= specs.max_rit, f"the {key} reaches only {specs.max_rit} Hz")
        elif key is items.SEND_MORSE:
            check_morse(value)
        elif key is items.SEND_VOICE:
            most = self._profile.voice_memories
            _require(1 <= value <= most, f"this radio's messages are numbered 1 to {most}")
        elif key is items.READ_CHANNEL:
            _require(value in specs.memories, f"this radio has no channel {value}")
        elif key is items.WRITE_CHANNEL:
            self._check_channel(value)
        elif isinstance(key, items.Item) and key in self._rows:
            takes = self._rows[key].scale.encode(value) is not None
            _require(takes, f"this radio's {key} cannot be {value:g}")

    def _check_frequency(self, hertz: int) -> None:
        covered = any(hertz in band for band in self.specs.receive)
        _require(covered, f"this radio does not tune to {hertz} Hz")

    def _check_mode(self, mode: Mode) -> None:
        _require(mode in self.specs.modes, f"this radio has no {mode.name} mode")

    def _check_channel(self, channel: MemoryChannel) -> None:
        self.check(items.READ_CHANNEL, channel.number)
        for hertz in filter(None, (channel.frequency, channel.tx_frequency)):
            self._check_frequency(hertz)
        for mode in filter(None, (channel.mode, channel.tx_mode)):
            self._check_mode(mode)
        self._memories.check(channel)

    async def _read_setting(self, setting: Setting) -> None:
        if setting.in_transmit and not self._mirror.transmitting:
            await self._cat.ask(STATUS)  # the PTT socket may have keyed it since the last poll
        queries = [setting.query, IDENTITY] if setting.among_others else [setting.query]
        await self._cat.set(setting.select, *queries, took=lambda answers: True)

    async def _write_setting(self, setting: Setting, value: float) -> None:
        code = setting.scale.encode(value)
        assert code is not None
        await self._cat.set(
            setting.write.format(code),
            setting.query,
            took=lambda answers: 0 <= code - number(answers[0][1]) <= setting.slack,
        )

    async def _read_channel_tx_frequency(self) -> None:
        channel = self.state.get(items.MEMORY)
        if channel is not None:
            if hertz := await self._memories.read_transmit_frequency(channel):
                self.state.store(items.MEMORY_TX_FREQ, hertz)
            else:
                self.state.forget(items.MEMORY_TX_FREQ)

    async def _write_channel(self, channel: MemoryChannel) -> None:
        self.state.expire(items.MEMORY_TX_FREQ)
        await self._memories.write(channel)
        await self._tuning.read_if_shown(Vfo.MEM)

    async def _retune(self, command: str, argument: None) -> None:
        await self._cat.once(command, STATUS)

    async def _reset(self, command: str, argument: None) -> None:
        try:
            await self._cat.once(command)
        finally:
            self._mirror.seen.clear()
            self.state.expire()

    async def _scan(self, on: bool, channel: int) -> None:
        await self._cat.set(f"SC{on:d}", STATUS, took=lambda answers: self._mirror.scanning == on)

    async def _raw(self, command: RawCommand) -> bytes:
        if self._profile.data_switch.encode() in command.data.upper():
            self._mirror.forget_data_switch()
        try:
            return await self._cat.raw(command)
        finally:
            self._mirror.seen.clear()
            self.state.expire()


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise InvalidArgument(complaint)
