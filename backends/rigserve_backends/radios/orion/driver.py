"""The Orion's transmitter, meters, settings and memories."""

import contextlib
import itertools
import re
from functools import partial
from typing import Any

from ...checks import check_frequency
from ...errors import InvalidArgument, QueryFailed, Rejected
from ...items import (
    ANTENNA,
    FREQ,
    FUNC,
    INFO,
    LEVEL,
    MEMORY,
    MODE,
    PTT,
    RAW,
    SEND_MORSE,
    SPLIT,
    VFO,
    VFO_OP,
    WIDTH,
    XIT,
    AnyAction,
    AnyItem,
    Item,
)
from ...link.exchanger import Timing
from ...link.link import Link
from ...verify import PttVerifier, Verdict
from ...vocabulary import Func, Level, Ptt, Vfo, VfoOp
from . import codec
from .keyer import Keyer, check_text
from .profile import Profile
from .settings import Setting
from .vfo_control import VFOS, VfoControlDriver

FULL_POWER = 100

_METERS = (Level.STRENGTH, Level.RAWSTR, Level.SWR, Level.RFPOWER_METER, Level.RFPOWER_METER_WATTS)


class OrionDriver(VfoControlDriver):
    """Drives an Orion or Eagle: adds PTT, meters, settings and memories to its VFO control."""

    selects_meters = False

    def __init__(self, profile: Profile, link: Link, timing: Timing) -> None:
        super().__init__(profile, link, timing)
        self._keyer = Keyer(self._protocol)
        self._ptt = PttVerifier(self.state, timing.retries, lambda: self.known_keyed())
        self._readable = {**profile.settings, **profile.indicators}
        for item, setting in self._readable.items():
            self.getters[item] = partial(self._read_setting, setting)
        for item, setting in profile.settings.items():
            self.setters[item] = partial(self._set_setting, item, setting)
        self.getters |= dict.fromkeys((PTT, *map(LEVEL.__getitem__, _METERS)), self._read_meters)
        self.getters |= {
            FUNC[Func.LOCK]: self._read_lock,
            ANTENNA: self._read_antennas,
            INFO: self._read_version,
        }
        self.setters |= {
            PTT: self._set_ptt,
            FUNC[Func.LOCK]: self._set_lock,
            ANTENNA: self._set_antenna,
            MEMORY: self._choose_channel,
        }
        self.remembered = {MEMORY} - profile.lacks
        self.actions = {
            VFO_OP[VfoOp.FROM_VFO]: self._store_channel,
            VFO_OP[VfoOp.TO_VFO]: self._recall_channel,
            VFO_OP[VfoOp.UP]: partial(self._step, 1),
            VFO_OP[VfoOp.DOWN]: partial(self._step, -1),
            VFO_OP[VfoOp.TUNE]: self._tune,
            SEND_MORSE: self._send_morse,
            RAW: partial(self._protocol.exchanger.raw, ending=codec.END),
        }
        self.polls = {
            VFO: 0.5,
            SPLIT: 0.5,
            **{FREQ[vfo]: 0.25 for vfo in VFOS},
            **{MODE[vfo]: 0.7 for vfo in VFOS},
            PTT: 0.3,
            XIT: 2.0,
        }
        tables: tuple[dict[Any, Any], ...] = (self.getters, self.setters, self.actions, self.polls)
        for table, key in itertools.product(tables, profile.lacks):
            table.pop(key, None)
        self._protocol.first_firmware = INFO in self.getters

    async def start(self) -> None:
        with contextlib.suppress(QueryFailed):
            await self.getters[INFO if INFO in self.getters else FREQ[Vfo.A]]()

    def check(self, key: AnyItem | AnyAction, value: Any) -> None:
        if key in FREQ.values():
            check_frequency(self._profile.coverage, value)
            return
        super().check(key, value)
        if isinstance(key, Item) and key in self._profile.settings:
            try:
                self._profile.settings[key].encode(value)
            except InvalidArgument as error:
                raise InvalidArgument(f"{key}: {error}") from None
        elif key is SEND_MORSE:
            check_text(value)

    def raw_transmits(self, data: bytes) -> bool:
        return codec.might_key(data)

    def raw_retunes(self, data: bytes) -> bool:
        return codec.retunes(data)

    async def _read_version(self) -> None:
        try:
            answer = await self._protocol.ask("V", codec.VERSION)
        except QueryFailed as error:  # some firmware sends no CR after it
            unended = re.fullmatch(codec.VERSION, error.heard.decode("ascii", "replace"))
            if unended is None:
                raise
            answer = unended
        self._protocol.first_firmware = answer[1] == "1"
        self.state.store(INFO, answer[0])

    # Settings

    async def _read_setting(self, setting: Setting) -> Any:
        text = await self._protocol.value(setting.code, setting.pattern, setting.answered_as)
        for item, row in self._readable.items():
            if row.code == setting.code:
                self.state.store(item, row.decode(text))
        return setting.decode(text)

    async def _set_setting(self, item: AnyItem, setting: Setting, value: Any) -> None:
        text = setting.encode(value)

        async def has_taken() -> bool:
            return bool(await self._read_setting(setting) == setting.decode(text))

        with contextlib.suppress(QueryFailed):
            if value is True and await has_taken():  # a level that stands for "on" is left alone
                return
        await self._protocol.set(
            f"*{setting.code}{text}", f"that {item}", has_taken, slow=setting.slow
        )

    async def _read_lock(self) -> bool:
        name = self._assignment.vfo.name
        locked = (await self._protocol.ask(f"{name}U", f"@{name}([LU])"))[1] == "L"
        self.state.store(FUNC[Func.LOCK], locked)
        return locked

    async def _set_lock(self, on: bool) -> None:
        async def has_taken() -> bool:
            return await self._read_lock() == on

        line = f"*{self._assignment.vfo.name}{'L' if on else 'U'}"
        await self._protocol.set(line, "to switch the dial lock", has_taken)

    async def _read_antennas(self) -> str:
        """Who uses ANT 1, ANT 2 and RX ANT: Main, Sub, Both or None."""
        users = await self._protocol.value("KA", "[MSBN]{3}")
        self.state.store(ANTENNA, next((n for n in (1, 2) if users[n - 1] in "MB"), 0))
        return users

    async def _set_antenna(self, number: int) -> None:
        users = await self._read_antennas()
        sub = 2 if users[1] in "SB" else 1
        wanted = {(1, 1): "BN", (1, 2): "MS", (2, 1): "SM", (2, 2): "NB"}[number, sub] + users[2]

        async def has_taken() -> bool:
            return await self._read_antennas() == wanted

        await self._protocol.set(f"*KA{wanted}", f"antenna {number}", has_taken)

    # Memories and steps

    async def _choose_channel(self, number: int) -> None:
        """The radio has no current channel: the number goes with each store and recall."""
        self.state.store(MEMORY, number)

    async def _channel_command(self, letter: str) -> str:
        number = self.state.get(MEMORY)
        if number is None:
            raise Rejected("choose a memory channel first")
        return f"*K{letter}{(await self._read_assignment()).vfo.name}{number}"

    async def _store_channel(self, _: None) -> None:
        await self._protocol.do(await self._channel_command("W"), what="to store the channel")

    async def _recall_channel(self, _: None) -> None:
        line = await self._channel_command("R")
        vfo = self._assignment.vfo
        self.state.expire(FREQ[vfo], MODE[vfo], *WIDTH.values())
        await self._protocol.do(line, what="to recall the channel", slow=True)
        await self._read_frequency(vfo)
        await self._read_mode(vfo)

    async def _step(self, direction: int, _: None) -> None:
        vfo = (await self._read_assignment()).vfo
        step = await self._read_step(vfo)
        await self.write(FREQ[vfo], await self._read_frequency(vfo) + direction * step)

    # Transmitting

    async def _read_meters(self) -> bool:
        meters = codec.read_meters(await self._protocol.ask("S", codec.METERS))
        strength = codec.decibels(meters.raw_strength, first_firmware=self._protocol.first_firmware)
        values = (
            strength,
            meters.raw_strength,
            meters.swr,
            meters.watts and meters.watts / FULL_POWER,
            meters.watts,
        )
        for level, value in zip(_METERS, values, strict=True):
            if value is None:
                self.state.forget(LEVEL[level])
            elif LEVEL[level] in self.getters:
                self.state.store(LEVEL[level], value)
        self.state.store(PTT, Ptt.ON if meters.transmitting else Ptt.OFF)
        return meters.transmitting

    async def _set_ptt(self, ptt: Ptt) -> None:
        protocol = self._protocol
        pauses = itertools.count(0, self._profile.change_over)
        shown: bool | QueryFailed = False

        async def send(line: str) -> Verdict:
            """The radio's complaint is heard only on the way to the next answer."""
            nonlocal shown
            complaints, retries = protocol.complaints, self.health.retries
            could_tell = protocol.queries.works("?S")
            await protocol.tell(line, rest=next(pauses))
            try:
                shown = await self._read_meters()
            except QueryFailed as error:
                shown = error
                if not could_tell:
                    await protocol.complained_since(complaints)
            refused = protocol.complaints != complaints and self.health.retries == retries
            return Verdict.REFUSED if refused else Verdict.NONE

        async def transmits() -> bool:
            if isinstance(shown, QueryFailed):
                raise shown
            return shown

        if ptt is Ptt.OFF:
            failure = "the radio still transmits: its PTT switch, keyer or tuner may be holding it"
            await self._ptt.unkey(partial(send, "*TU"), transmits, failure=failure)
        else:
            failure = "the radio refused to transmit; its power may be set to 0"
            await self._ptt.key(partial(send, "*TK"), transmits, failure=failure)

    async def _tune(self, _: None) -> None:
        self.state.expire(PTT, FUNC[Func.TUNER])
        await self._protocol.do("*TTT", what="to start its tuner")

    async def _send_morse(self, text: str) -> int:
        speed = LEVEL[Level.KEYSPD]
        if self._keyer.idle:
            await self.read(speed)
        return await self._keyer.send(text, self.state.get(speed) or 0)
