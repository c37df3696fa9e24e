"""Another rigctld or rigserve as the radio."""

import contextlib
import functools
import os
from dataclasses import replace
from typing import Any

from ... import items
from ...driver import Driver
from ...errors import ConfigError, Garbled, InvalidArgument, QueryFailed, Rejected
from ...items import AnyAction, AnyItem
from ...link.link import Link
from ...link.priority import PriorityLock
from ...model import Options
from ...remote.shack import Shack
from ...textfile import read_password
from ...vocabulary import MemoryChannel, Ptt, RawCommand, Reset, Scan, VfoOp
from . import raw
from .capabilities import Capabilities, add_caps, read_state, with_channel_words
from .channels import read_channel, words_for
from .codec import CURRENT, Command, Event
from .controls import add_controls
from .polling import DIAL, PTT_EVERY
from .protocol import NetProtocol
from .ptt import PttControl
from .transmitter import Transmitter, check_text
from .vfo_control import VfoControl

PUSHED_POLL = 2.0
"""Seconds between the polls that back up a far rigserve's events."""
HEARTBEAT = 1.0
SWITCHING_ON = 10.0
"""Seconds for which Hamlib may wait on a radio that is starting up."""
_LEFT_TO_THE_SHACK = items.FREQUENCIES | {items.RIT, items.XIT, items.WRITE_CHANNEL}


def _read_password(name: str) -> bytes:
    try:
        return read_password(os.path.expanduser(name)).encode()
    except (ConfigError, ValueError) as error:
        raise ConfigError(f"password_file: {error}") from None


class NetDriver(Driver):
    """Drives the radio behind another server. Its specs and tables are learnt at each start."""

    def __init__(self, link: Link, options: Options) -> None:
        file = options.conf.get("password_file")
        self._protocol = NetProtocol(
            link, options.timing, None if file is None else _read_password(file)
        )
        super().__init__(Capabilities().specs, self._protocol.health, self._protocol.queries)
        self._protocol.on_event = self._take_event
        self._transmitter = Transmitter(self._protocol, self.state)
        self._ptt = PttControl(self._protocol, self.state, self._transmitter.sends_morse)
        self._shack = Shack(link, self, self._protocol.login_line, self._forget_far_end)
        self._meeting = PriorityLock()
        self._forget_far_end()
        if link.paired:  # which saves two round trips
            self.shack, self._has_met = self._shack, True

    def _forget_far_end(self) -> None:
        self.shack = None
        self._has_met = False
        self._adopt(Capabilities())

    def _adopt(self, caps: Capabilities) -> None:
        self._caps, self.specs = caps, caps.specs
        self._ptt.far_guard = caps.pushes
        self._protocol.meet(is_rigserve=caps.pushes)
        self.getters, self.setters, self.actions, self.polls = {}, {}, {}, {}
        self._vfo_control = VfoControl(self._protocol, self, caps)
        self._vfo_control.add_to_driver()
        if caps.has_ptt:
            self.getters[items.PTT], self.setters[items.PTT] = self._ptt.read, self._write_ptt
            self.polls[items.PTT] = PTT_EVERY
        else:
            self.state.forget(items.PTT)
        self._transmitter.add_to(self, caps)
        add_controls(self, self._protocol, caps)
        if "set Power Stat" in caps.can:
            self.setters[items.POWER] = self._switch_power
        if "recv DTMF" in caps.can:
            self.actions[items.RECEIVE_DTMF] = self._receive_dtmf
        if caps.takes_raw:
            self.actions[items.RAW] = self._send_raw
        if "get Channel" in caps.can:
            self.actions[items.READ_CHANNEL] = self._read_channel
        if "set Channel" in caps.can and caps.specs.channel_fields:
            self.actions[items.WRITE_CHANNEL] = self._write_channel
        for op in caps.operations:
            self.actions[items.VFO_OP[op]] = functools.partial(self._operate, op)
        for scan in caps.scans:
            self.actions[items.SCAN[scan]] = functools.partial(self._scan, scan)
        for kind in Reset if "Reset" in caps.can else ():
            self.actions[items.RESET[kind]] = functools.partial(self._reset, kind)
        if caps.pushes:
            self.polls = dict.fromkeys(self.polls, PUSHED_POLL) | {DIAL: HEARTBEAT}

    async def start(self) -> None:
        protocol = self._protocol
        caps = await self._meet()
        if self.shack is not None:
            await self.shack.start()
            return
        caps = await self._learn(caps)
        protocol.can_switch_mode = caps.protocol > 0
        self._adopt(caps)
        if caps.pushes:
            await protocol.do(Command("subscribe"))
        with contextlib.suppress(Rejected):
            await self._vfo_control.read_all()

    async def _meet(self) -> Capabilities:
        """A far end that does not describe itself is taken for an ordinary transceiver."""
        protocol, caps = self._protocol, Capabilities()
        async with self._meeting:
            if self.shack is None:
                protocol.greet_again()
                with contextlib.suppress(QueryFailed):
                    command = Command("dump_state")
                    caps = await protocol.query(command, lambda said: read_state(said.lines))
                self.shack, self._has_met = self._shack if caps.links else None, True
        return caps

    async def _write_ptt(self, ptt: Ptt) -> None:
        """At a shack, a plain unkey would end anybody's over. So it is known first who is there."""
        if not self._has_met:
            await self._meet()
        await (self._ptt.write(ptt) if self.shack is None else self.shack.set_ptt(ptt))

    async def _learn(self, caps: Capabilities) -> Capabilities:
        protocol = self._protocol
        if protocol.plain:  # its description is a copy of some radio's, and promises nothing
            return replace(Capabilities(), readable=caps.readable, writable=caps.writable)
        with contextlib.suppress(QueryFailed):
            caps = await protocol.query(
                Command("dump_caps"), lambda said: add_caps(caps, said.lines)
            )
        if caps.pushes and "set Channel" in caps.can:
            with contextlib.suppress(QueryFailed):
                _, *names = await protocol.get(Command("set_channel", ("?",)), str.split)
                caps = with_channel_words(caps, {caps.specs.memories: tuple(names)})
        return caps

    def check(self, key: AnyItem | AnyAction, value: Any) -> None:
        """Ranges are left to the far end, which often takes more than its specs list."""
        if self.shack is not None:
            if key not in _LEFT_TO_THE_SHACK:
                super().check(key, value)
        elif key in items.WIDTH.values():
            super().check(key, value)
        elif isinstance(value, RawCommand):
            raw.check(value)
        elif isinstance(value, str):
            check_text(key, value)

    def raw_transmits(self, data: bytes) -> bool:
        return raw.transmits(data, self._caps)

    def raw_retunes(self, data: bytes) -> bool:
        return raw.retunes(data)

    def _take_event(self, event: Event) -> None:
        if event.fields.get("online") != "1":
            self._protocol.declare_offline(f"the radio behind {self._protocol.name} is offline")
            self.state.expire()  # so that a read is put to the far end, which fails it at once
            return
        with contextlib.suppress(Garbled):  # the polls put that right
            self._vfo_control.take_event(event)
        if items.PTT in self.getters and "ptt" in event.fields:
            self._ptt.take(event.fields["ptt"] != "0")

    async def _switch_power(self, on: bool) -> None:
        timeout = SWITCHING_ON if on else None
        await self._protocol.do(Command("set_powerstat", (int(on),), timeout=timeout))
        self.state.store(items.POWER, on)

    async def _receive_dtmf(self, _: None) -> str:
        command = Command("recv_dtmf", vfo=CURRENT, varies=True, once=True)
        return await self._protocol.ask(command, lambda reply: "".join(reply.values))

    async def _send_raw(self, command: RawCommand) -> bytes:
        return await self._protocol.ask(
            raw.command_for(command, self._caps), lambda reply: raw.answer_in(reply, command)
        )

    async def _read_channel(self, number: int) -> MemoryChannel:
        command = Command("get_channel", (int(number), 1), patient=True)
        return await self._protocol.ask(command, lambda reply: read_channel(number, reply.lines))

    async def _write_channel(self, channel: MemoryChannel) -> None:
        for numbers, fields in self._caps.channel_words.items():
            if channel.number in numbers:
                words = tuple(words_for(channel, fields))
                return await self._act(Command("set_channel", words, patient=True))
        raise InvalidArgument(f"this radio has no memory channel {channel.number}")

    async def _operate(self, op: VfoOp, _: None) -> None:
        await self._act(Command("vfo_op", (op.name,), CURRENT, once=True))

    async def _scan(self, scan: Scan, channel: int) -> None:
        await self._act(Command("scan", (scan.name, int(channel)), CURRENT, once=True))

    async def _reset(self, kind: Reset, _: None) -> None:
        await self._act(Command("reset", (kind.value,), CURRENT, varies=True, once=True))

    async def _act(self, command: Command) -> None:
        """For a command that may have changed anything."""
        try:
            await self._protocol.do(command)
        finally:
            self.state.expire()
        await self._vfo_control.read_all()
