"""A simulated Kenwood as its serial port sees it."""

import contextlib
from collections.abc import Iterator
from typing import Literal, TypeVar

import anyio

from ... import items
from ...changes import Changes
from ...items import Item
from ...vocabulary import Ptt
from ..device import SimulatedRadio
from . import answers, channels
from .commands import carry_out
from .designs import Design
from .panel import Panel

T = TypeVar("T")

_INPUT_BUFFER = 64
_KEYER_BUFFER = 48
_PIECE = 24
_STATUS_PERIOD = 1.5
_SECONDS_ON_AIR = {"tuner": 2.0, "playback": 3.0}
_AFTER_BAND_CHANGE = ("IF", "FA", "FB", "FR", "FT", "PA", "RA", "AN", "GT", "FW", "NB")
_RETUNES = ("FA", "FB", "FN", "FR", "FT", "SP", "MD", "OM", "SF", "CB", "TB")


class KenwoodRadio(SimulatedRadio):
    """A simulated Kenwood or K2. Where the manuals are silent, an attribute sets its behaviour."""

    def __init__(self, design: Design) -> None:
        super().__init__()
        self.design = design
        self.panel = Panel(design)
        self.sets_in_transmit: Literal["obeyed", "refused", "ignored"] = "obeyed"
        """What becomes of frequency, VFO, split and mode commands while it transmits."""
        self.answers_in_standby = True
        """To `ID` and `PS`. Otherwise it sleeps, and the first command only wakes it."""
        self.rx_stops_everything = not design.elecraft_forms
        """`RX` also ends tuning, playback and Morse."""
        self.keys_padding = False
        """Blanks at the end of Morse text are keyed as a word gap, as from the TS-590S on."""
        self.channel_filler = " "
        """What stands in the two unused bytes of a memory frame; empty for the short form."""
        self.auto_information = 0
        self.audio_input = Ptt.MIC
        """The one chosen by the last `TX`."""
        self.morse = ""
        """All the text that its keyer has accepted."""
        self.unsent = ""
        """The part of that still to be keyed."""
        self._input = b""
        self._awake = False
        self._busy_until: float | None = None
        self._last_status = ""
        self._activity = Changes()

    @property
    def transmitting(self) -> bool:
        return self.powered and bool(self.panel.keyed_by)

    def observe(self, item: Item[T]) -> T:
        truth: T = self.panel.observe(item)
        return truth

    def operate(self, item: Item[T], value: T) -> None:
        with self._reporting():
            if item is items.POWER:
                self._set_standby(not value)
            else:
                self.panel.operate(item, value)

    def key_line(self, high: bool) -> None:
        super().key_line(high)
        with self._reporting():
            self.panel.key("socket", high)

    def switch_power(self, on: bool) -> None:
        super().switch_power(on)
        if not on:
            self._shut_down()

    def _shut_down(self) -> None:
        self.panel.keyed_by &= {"microphone", "socket"}
        self.unsent, self._input, self._awake = "", b"", False
        if self.auto_information != 4:
            self.auto_information = 0

    def _set_standby(self, standby: bool) -> None:
        self.panel.standby = standby
        if standby:
            if self.auto_information >= 2:
                self._say("PS0")
            self._shut_down()
            self.panel.keyed_by.clear()

    def _say(self, *frames: str) -> None:
        for frame in frames:
            self.emit(f"{frame};".encode("ascii"))

    @contextlib.contextmanager
    def _reporting(self, wanted: bool = True) -> Iterator[None]:
        """With auto-information on, send whatever changes inside the block."""
        panel = self.panel
        if wanted and self.auto_information >= 2:
            before, offset, keyed = answers.parameters(panel), panel.offset, bool(panel.keyed_by)
            yield
            if self.auto_information >= 2 and not panel.standby:
                if self.design.era == "modern" and keyed != bool(panel.keyed_by):
                    self._say("RX" if keyed else "TX0")
                after = answers.parameters(panel)
                self._say(*(frame for name, frame in after.items() if before.get(name) != frame))
                if panel.offset != offset and "IF" in self.design.commands:
                    self._say(answers.status(panel))
        else:
            yield
        self._activity.notify()

    def receive(self, data: bytes) -> None:
        for byte in data:
            if byte == ord(";"):
                command, self._input = self._input.decode("ascii", "replace").upper(), b""
                if command:
                    self._take(command)
            elif len(self._input) >= _INPUT_BUFFER:
                self._input = b""
                self._say("O")
            elif byte >= 0x20:
                self._input += bytes([byte])

    def _take(self, command: str) -> None:
        if self.panel.standby:
            self._take_in_standby(command)
        elif self._busy_until is not None and anyio.current_time() < self._busy_until:
            self._say("?")
        elif frames := self._answer(command):
            self._say(*frames)
        elif self.refuses():
            self._say("?")
        elif self.transmitting and command[:2] in _RETUNES and self.sets_in_transmit != "obeyed":
            if self.sets_in_transmit == "refused":
                self._say("?")
        else:
            band = self.panel.display.hertz // 2_000_000
            with self._reporting(self.design.echoes_sets):
                if not self._obey(command):
                    self._say("?")
            changed_band = command[:2] == "FA" and band != self.panel.display.hertz // 2_000_000
            if changed_band and self.design.band_change_time:
                self._busy_until = anyio.current_time() + self.design.band_change_time
                if self.auto_information:
                    for read in _AFTER_BAND_CHANGE:
                        self._say(*answers.answer(self.panel, read))

    def _take_in_standby(self, command: str) -> None:
        listening, self._awake = self._awake or self.answers_in_standby, True
        if command == "PS1" and listening and not self.refuses():
            self._set_standby(False)
        elif command in ("PS", "ID") and self.answers_in_standby:
            self._say(*answers.answer(self.panel, command))

    def _has(self, command: str) -> bool:
        return command[:2] in self.design.commands.split()

    def _answer(self, command: str) -> list[str]:
        if self._has(command):
            if command == "AI" and self.design.era != "early":
                return [f"AI{self.auto_information}"]
            if command == "KY":
                return [f"KY{len(self.unsent) > _KEYER_BUFFER - _PIECE:d}"]
            if frame := channels.answer(self.panel, command, self.channel_filler):
                return [frame]
        return answers.answer(self.panel, command)

    def _obey(self, command: str) -> bool:
        name, rest = command[:2], command[2:]
        panel, design = self.panel, self.design
        if not self._has(command):
            return carry_out(panel, command)
        if name == "TX" and rest in ("", *design.key_forms):
            if design.era == "modern" and "command" in panel.keyed_by:
                return False
            self.audio_input = Ptt.DATA if rest == "1" else Ptt.MIC
            panel.key("command", True)
        elif command == "RX":
            if design.era == "modern" and not panel.keyed_by:
                return False
            panel.key("command", False)
            if self.rx_stops_everything:
                self.unsent = ""
                panel.keyed_by &= {"microphone", "socket"}
        elif name == "AI" and rest in list(design.report_settings):
            self.auto_information = int(rest)
            self._last_status = answers.status(panel)
        elif command in ("PS0", "PS1"):
            self._set_standby(rest == "0")
        elif name == "KY":
            return self._load_keyer(rest)
        elif name in ("MW", "MA"):
            return channels.store(panel, command, self.channel_filler)
        else:
            return carry_out(panel, command)
        return True

    def _load_keyer(self, parameter: str) -> bool:
        keyer, form, text = self.design.keyer, parameter[:1], parameter[1:]
        is_padded = keyer != "unpadded" and (form, keyer) != ("2", "padded or not")
        can_stop = keyer in ("padded, stoppable", "padded or not")
        if (parameter == "0" and can_stop) or ("@" in text and self.design.elecraft_forms):
            self.unsent = ""
        else:
            fits = len(text) == _PIECE if is_padded else len(text) <= _PIECE
            is_known = form == " " or (form, keyer) == ("2", "padded or not")
            if not (is_known and fits) or len(self.unsent) > _KEYER_BUFFER - _PIECE:
                return False
            if is_padded:
                keys_padding = keyer != "padded" or self.keys_padding
                text = text.strip() + " " * (keys_padding and text.endswith(" "))
            if self.panel.numbers.get("break-in", 1) or self.panel.keyed_by:
                self.morse += text
                self.unsent += text
        self.panel.key("keyer", bool(self.unsent))
        return True

    async def run(self) -> None:
        async with anyio.create_task_group() as tasks:
            tasks.start_soon(self._send_morse)
            tasks.start_soon(self._send_status)
            for cause in _SECONDS_ON_AIR:
                tasks.start_soon(self._end_by_itself, cause)

    async def _send_morse(self) -> None:
        while True:
            await self._activity.wait_for(lambda: self.unsent)
            await anyio.sleep(12 / self.panel.numbers["KS"])  # five characters make a word
            with self._reporting():
                self.unsent = self.unsent[1:]
                self.panel.key("keyer", bool(self.unsent))

    async def _end_by_itself(self, cause: str) -> None:
        while True:
            await self._activity.wait_for(lambda: cause in self.panel.keyed_by)
            with anyio.move_on_after(_SECONDS_ON_AIR[cause]):
                await self._activity.wait_for(lambda: cause not in self.panel.keyed_by)
            with self._reporting():
                self.panel.key(cause, False)

    async def _send_status(self) -> None:
        """The older kind of auto-information: `IF` now and then, if it has changed."""

        def is_due() -> bool:
            return (
                self.auto_information in (1, 3) and answers.status(self.panel) != self._last_status
            )

        while True:
            await self._activity.wait_for(is_due)
            await anyio.sleep(_STATUS_PERIOD)
            if is_due():
                self._last_status = answers.status(self.panel)
                self._say(self._last_status)
