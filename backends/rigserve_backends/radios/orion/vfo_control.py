"""The Orion's two VFOs and two receivers, seen as a radio with VFO A and VFO B."""

import contextlib
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from functools import partial

from ...driver import Driver
from ...errors import InvalidArgument, QueryFailed, Rejected
from ...items import FREQ, MODE, SPLIT, STEP, VFO, WIDTH, AnyItem
from ...link.exchanger import Timing
from ...link.link import Link
from ...vocabulary import Mode, Split, Vfo
from . import codec
from .profile import Profile
from .protocol import OrionProtocol

VFOS = (Vfo.A, Vfo.B)
NARROWEST = 100
FILTER_TOLERANCE = 0.1
"""The share by which the nearest filter may differ from the passband that was asked for."""
EVEN_ABOVE = 10_000_000
"""Above so many hertz, the radio may round an odd frequency to an even one."""
MAX_ROUNDING = 100
"""Hertz. The radio may round a frequency to its tuning step; beyond this it is the wrong one."""


@dataclass(frozen=True)
class Assignment:
    """The VFO of each receiver and of the transmitter: A, B, or N for none."""

    main: str = "A"
    sub: str = "B"
    tx: str = "A"

    def __str__(self) -> str:
        return self.main + self.sub + self.tx

    @property
    def vfo(self) -> Vfo:
        return Vfo[(str(self).replace("N", "") or "A")[0]]

    @property
    def split(self) -> Split:
        tx = self.vfo if self.tx == "N" else Vfo[self.tx]
        return Split(tx is not self.vfo, tx)

    def receiver(self, vfo: Vfo) -> str:
        """Whose mode and filter apply. The transmitter has the main receiver's."""
        return "M" if vfo in (self.vfo, self.split.tx) else "S"


class VfoControlDriver(Driver):
    """The part of the driver that reads and sets frequency, mode, passband, VFO and split."""

    def __init__(self, profile: Profile, link: Link, timing: Timing) -> None:
        self._protocol = OrionProtocol(link, timing, lambda: self.state.expire())
        super().__init__(profile.specs, self._protocol.exchanger.health, self._protocol.queries)
        self._profile = profile
        self._assignment = Assignment()
        for vfo in VFOS:
            self.getters[FREQ[vfo]] = partial(self._read_frequency, vfo)
            self.getters[MODE[vfo]] = partial(self._read_mode, vfo)
            self.getters[WIDTH[vfo]] = partial(self._read_width, vfo)
            self.setters[FREQ[vfo]] = partial(self._set_frequency, vfo)
            self.setters[MODE[vfo]] = partial(self._set_mode, vfo)
            self.setters[WIDTH[vfo]] = partial(self._set_width, vfo)
        self.getters |= dict.fromkeys((VFO, SPLIT), self._read_assignment)
        self.setters[SPLIT] = self._set_split
        if profile.has_sub_receiver:
            self.setters[VFO] = self._set_vfo

    def _receiver_of(self, vfo: Vfo, assignment: Assignment | None = None) -> str:
        has_sub = self._profile.has_sub_receiver
        return (assignment or self._assignment).receiver(vfo) if has_sub else "M"

    def _sharing(self, vfo: Vfo) -> list[Vfo]:
        """The VFOs that have one mode and filter with this one."""
        receiver = self._receiver_of
        return [each for each in VFOS if receiver(each) == receiver(vfo)]

    async def _read_frequency(self, vfo: Vfo) -> int:
        ask = partial(self._protocol.value, f"{vfo.name}F", codec.HERTZ)
        hertz = int(text := await ask())
        if len(text) < 8 and hertz != self.state.get(FREQ[vfo]):  # a digit may have been lost
            hertz = int(max(await ask(), text, key=len))
        self.state.store(FREQ[vfo], hertz)
        return hertz

    async def _ask_mode(self, receiver: str) -> Mode:
        modes = self._profile.modes
        return modes[int(await self._protocol.value(f"R{receiver}M", f"0*[0-{len(modes) - 1}]"))]

    async def _read_mode(self, vfo: Vfo) -> Mode:
        mode = await self._ask_mode(self._receiver_of(vfo))
        for each in self._sharing(vfo):
            if mode is not self.state.get(MODE[each]):
                self.state.expire(WIDTH[each])
            self.state.store(MODE[each], mode)
        return mode

    async def _read_width(self, vfo: Vfo) -> int:
        hertz = int(await self._protocol.value(f"R{self._receiver_of(vfo)}F", r"\d{3,5}"))
        for each in self._sharing(vfo):
            self.state.store(WIDTH[each], hertz)
        return hertz

    async def _read_assignment(self) -> Assignment:
        found = Assignment(*await self._protocol.value("KV", codec.ASSIGNMENT))
        if (found.vfo, found.split) != (self.state.get(VFO), self.state.get(SPLIT)):
            for vfo in VFOS:
                with contextlib.suppress(QueryFailed):
                    await self.read(FREQ[vfo])
            modes = {}
            for vfo in VFOS:
                try:
                    modes[vfo] = await self._ask_mode(self._receiver_of(vfo, found))
                except QueryFailed as error:
                    self.state.lose(MODE[vfo], error)
            for vfo in VFOS:
                self.state.forget(WIDTH[vfo])
                if vfo in modes:
                    self.state.store(MODE[vfo], modes[vfo])
        self._assignment = found
        self.state.store(VFO, found.vfo)
        self.state.store(SPLIT, found.split)
        return found

    async def _receiver(self, vfo: Vfo) -> str:
        """By the last assignment known, if the radio does not tell it."""
        with contextlib.suppress(QueryFailed):
            await self._read_assignment()
        return self._receiver_of(vfo)

    async def _set_even_unseen(
        self, item: AnyItem, line: str, what: str, has_taken: Callable[[], Awaitable[bool]]
    ) -> None:
        """A set that counts as done, if it cannot be read back, unless the radio complains."""
        try:
            await self._protocol.set(line, what, has_taken)
        except QueryFailed as error:
            self.state.lose(item, error)
            await self._protocol.do(line, what=what)

    async def _read_step(self, vfo: Vfo) -> int:
        """The tuning step belongs to the receiver that the VFO tunes."""
        setting, assignment = self._profile.settings[STEP], self._assignment
        is_subs = vfo is not assignment.vfo and vfo.name == assignment.sub
        code = "RSI" if is_subs else setting.code
        step: int = setting.decode(await self._protocol.value(code, setting.pattern))
        if not is_subs:
            self.state.store(STEP, step)
        return step

    async def _set_frequency(self, vfo: Vfo, hertz: int) -> None:
        complaints = self._protocol.complaints
        readings: list[int] = []

        async def has_taken() -> bool:
            readings.append(found := await self._read_frequency(vfo))
            # A near miss may be a lost set. Only the same miss twice is rounding.
            if (
                found == hertz
                or self._protocol.complaints != complaints
                or readings.count(found) < 2
            ):
                return found == hertz
            if hertz > EVEN_ABOVE and hertz % 2 and abs(found - hertz) == 1:
                return True
            if STEP not in self._profile.settings:
                return False
            try:
                step = await self._read_step(vfo)
            except QueryFailed:
                return False
            if found % step or abs(found - hertz) >= step or hertz % step == 0:
                return False
            if abs(found - hertz) > MAX_ROUNDING:
                raise Rejected(f"the radio rounded {hertz} Hz to its tuning step of {step} Hz")
            return True

        line = f"*{vfo.name}F{hertz:0{self._profile.frequency_digits}d}"
        await self._set_even_unseen(FREQ[vfo], line, f"to tune to {hertz} Hz", has_taken)

    async def _set_mode(self, vfo: Vfo, mode: Mode) -> None:
        async def has_taken() -> bool:
            return await self._read_mode(vfo) is mode

        code = max(code for code, each in enumerate(self._profile.modes) if each is mode)
        line = f"*R{await self._receiver(vfo)}M{code}"
        await self._set_even_unseen(MODE[vfo], line, mode.name, has_taken)

    async def _set_width(self, vfo: Vfo, hertz: int) -> None:
        hertz = min(max(hertz, NARROWEST), self._profile.widest)
        complaints = self._protocol.complaints
        readings: list[int] = []

        async def has_taken() -> bool:
            """As with a frequency, only the same near miss twice is the nearest filter."""
            readings.append(found := await self._read_width(vfo))
            is_near = abs(found - hertz) <= hertz * FILTER_TOLERANCE
            stands = readings.count(found) > 1 and self._protocol.complaints == complaints
            return found == hertz or (is_near and stands)

        command = f"*R{await self._receiver(vfo)}F"
        await self._protocol.set(
            f"{command}{hertz}",
            f"a passband of {hertz} Hz",
            has_taken,
            slow=True,
            then=f"{command}0" if self._profile.locks_bandwidth_knob else None,
        )

    async def _assign(self, wanted: Assignment) -> None:
        async def has_taken() -> bool:
            return await self._read_assignment() == wanted

        if wanted != self._assignment:
            await self._protocol.set(f"*KV{wanted}", "to assign its VFOs", has_taken)

    async def _set_vfo(self, vfo: Vfo) -> None:
        """Split stays as it is, and so does the sub receiver."""
        now = await self._read_assignment()
        tx = vfo.other if now.split.on else vfo
        await self._assign(replace(now, main=vfo.name, tx="N" if now.tx == "N" else tx.name))

    async def _set_split(self, split: Split) -> None:
        now = await self._read_assignment()
        if split.on and split.tx is now.vfo:
            raise InvalidArgument("split needs the VFO that the main receiver does not use")
        if split.on != now.split.on:
            await self._assign(replace(now, tx=(split.tx if split.on else now.vfo).name))
