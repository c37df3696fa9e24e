"""The family's transmitter, meters and settings."""

import contextlib
import itertools
import re
from functools import partial
from typing import Any

from ...driver import Driver
from ...errors import InvalidArgument, QueryFailed, Rejected
from ...items import (
    FREQ,
    FUNC,
    INFO,
    MODE,
    PTT,
    RAW,
    SPLIT,
    VFO,
    WIDTH,
    XIT,
    AnyAction,
    AnyItem,
    Item,
)
from ...link.exchanger import Timing
from ...link.link import Link
from ...verify import PttVerifier, Verdict
from ...vocabulary import Func, Ptt, RawCommand, Vfo
from . import codec
from .meters import Meter
from .profile import Profile
from .protocol import BinaryProtocol
from .settings import Setting
from .vfo_control import VFOS, VfoControl

CHANGE_OVER = 0.05
"""Seconds for the radio to go over to transmit or receive, if it had not when first asked."""
POLL_BYTES = 48
"""The bytes' worth of time between the most frequent polls, which leaves a slow line half free."""

_KEY_REPEAT = Item[None]("repeat of the key")


class BinaryDriver(Driver):
    """Drives a Jupiter, an Omni VII or an Argonaut V, as its `Profile` says."""

    selects_meters = False

    def __init__(self, profile: Profile, link: Link, timing: Timing) -> None:
        self._protocol = protocol = BinaryProtocol(profile, link, timing, self._restarted)
        super().__init__(profile.specs, protocol.exchanger.health, protocol.queries)
        self._profile = profile
        self._verifier = PttVerifier(self.state, timing.retries, lambda: self.known_keyed())
        self._holds_key = False
        self._offer_vfos(VfoControl(profile, protocol, self.state))
        for item, setting in profile.settings.items():
            self.setters[item] = partial(self._set_setting, item, setting)
            if setting.readable:
                self.getters[item] = partial(self._read_setting, setting)
            else:
                self.remembered.add(item)
        for meter in profile.meters:
            self.getters |= dict.fromkeys(meter.items, partial(self._read_meter, meter))
        if profile.number:
            self.getters[INFO] = self._read_version
        self.setters[PTT] = self._set_ptt
        self.actions[RAW] = self._send_raw

        often = max(0.2, POLL_BYTES * link.byte_time)
        self.meter_interval = 2 * often if often > 0.2 else often
        paces: dict[AnyItem, int] = {VFO: 4, SPLIT: 4, FREQ[Vfo.A]: 1, FREQ[Vfo.B]: 2}
        paces |= {MODE[Vfo.A]: 3, MODE[Vfo.B]: 3, PTT: 2, XIT: 5, FUNC[Func.XIT]: 5}
        self.polls = {item: often * pace for item, pace in paces.items() if item in self.getters}
        if profile.key_repeat:
            self.getters[_KEY_REPEAT] = self._repeat_key
            self.polls[_KEY_REPEAT] = profile.key_repeat

    def _offer_vfos(self, control: VfoControl) -> None:
        for vfo in VFOS:
            self.getters[FREQ[vfo]] = partial(control.read_frequency, vfo)
            self.setters[FREQ[vfo]] = partial(control.set_frequency, vfo)
            self.getters[MODE[vfo]] = control.read_modes
            self.setters[MODE[vfo]] = partial(control.set_mode, vfo)
        for vfo in VFOS if self._profile.selects_vfo else VFOS[:1]:
            self.getters[WIDTH[vfo]] = partial(control.read_width, vfo)
            self.setters[WIDTH[vfo]] = partial(control.set_width, vfo)
        self.getters[SPLIT], self.setters[SPLIT] = control.read_split, control.set_split
        if self._profile.selects_vfo:
            self.getters[VFO], self.setters[VFO] = control.read_vfo, control.set_vfo
        else:
            self.remembered.add(VFO)
            self.state.assume(VFO, Vfo.A)

    async def start(self) -> None:
        self._holds_key = False
        await self._protocol.greet()

    def _restarted(self) -> None:
        self._holds_key = False
        self.state.expire()
        for item in self.remembered - {VFO}:
            self.state.forget(item)

    def check(self, key: AnyItem | AnyAction, value: Any) -> None:
        super().check(key, value)
        if isinstance(key, Item) and (setting := self._profile.settings.get(key)):
            try:
                setting.encode(value, bytes(setting.size))
            except InvalidArgument as error:
                raise InvalidArgument(f"{key}: {error}") from None

    async def _read_version(self) -> None:
        text = await self._protocol.ask("V", [codec.VERSION], lambda frame: frame.data.decode())
        self.state.store(INFO, codec.VERSION + re.sub(r"[^ -~]", "?", text).rstrip())

    # Raw commands

    def raw_transmits(self, data: bytes) -> bool:
        return codec.might_key(data, self._profile.set_sizes, self._profile.unkey)

    def raw_retunes(self, data: bytes) -> bool:
        return any(b"*%c" % letter in data for letter in b"ABMEL" + self._profile.split.encode())

    async def _send_raw(self, command: RawCommand) -> bytes:
        if self._profile.unkey.removesuffix(codec.END) in command.data:
            self._holds_key = False
        return await self._protocol.exchanger.raw(command, codec.END)

    # Settings

    def _store_settings(self, letter: str, data: bytes) -> None:
        for item, setting in self._profile.settings.items():
            if setting.letter == letter:
                with contextlib.suppress(ValueError):  # it is not the one that was asked for
                    self.state.store(item, setting.decode(data))

    async def _read_setting(self, setting: Setting) -> bytes:
        data = await self._protocol.read(setting.letter, setting.decode)
        self._store_settings(setting.letter, data)
        return data

    async def _set_setting(self, item: AnyItem, setting: Setting, value: Any) -> None:
        data = setting.encode(value, await self._read_setting(setting) if setting.shared else b"")
        self.state.expire(item)
        await self._protocol.set(
            setting.letter,
            data,
            f"that {item}",
            written=setting.as_written(data),
            readable=setting.readable,
            decode=bytes if setting.shared else setting.decode,
        )
        self._store_settings(setting.letter, data)

    # Transmitting

    async def _read_meter(self, meter: Meter) -> None:
        frames: list[codec.Frame] = []

        def check(frame: codec.Frame) -> codec.Frame:
            if len(frames) + 1 == len(meter.queries):
                meter.decode(*frames, frame)
            return frame

        for letter in meter.queries:
            names = {letter} | meter.replies.keys() - set(meter.queries)
            frames.append(await self._protocol.ask(letter, names, check))
        for item, value in meter.decode(*frames).items():
            self.state.store(item, value)

    async def _transmits(self) -> bool:
        await self.getters[PTT]()
        return self.state.get(PTT) is not Ptt.OFF

    async def _set_ptt(self, ptt: Ptt) -> None:
        keying, pauses = ptt is not Ptt.OFF, itertools.count(0, CHANGE_OVER)

        async def send() -> Verdict:
            # Half a command in the radio's buffer spoils the next, and no status may show it.
            times = 1 if keying or self._verifier.ever_shown else 2
            request = self._profile.key if keying else self._profile.unkey
            return await self._protocol.do(request, times=times, rest=next(pauses))

        if keying:
            self._holds_key = True  # first, so that an unkey that overlaps has the last word
            try:
                await self._verifier.key(
                    send, self._transmits, failure="the radio refused to transmit"
                )
            except BaseException:
                self._holds_key = False
                raise
        else:
            self._holds_key = False
            failure = "the radio still transmits: its PTT switch or keyer may be holding it"
            await self._verifier.unkey(send, self._transmits, failure=failure)

    async def _repeat_key(self) -> None:
        """Never after an unkey, nor once the radio is seen to have gone back to receive."""
        if self._holds_key:
            with contextlib.suppress(QueryFailed):
                if not await self._transmits() and self._verifier.ever_shown:
                    self._holds_key = False
        if self._holds_key:
            with contextlib.suppress(Rejected):  # an unkey has overtaken it
                await self._keying.key(partial(self._protocol.exchanger.tell, self._profile.key))
