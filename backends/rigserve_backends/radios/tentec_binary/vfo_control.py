"""Frequency, mode, passband, VFO and split."""

import contextlib
from functools import partial

from ...errors import InvalidArgument, QueryFailed, Rejected
from ...items import FREQ, MODE, SPLIT, VFO, WIDTH
from ...state import State
from ...vocabulary import Mode, Split, Vfo
from . import codec
from .profile import FM_WIDTH, Profile
from .protocol import BinaryProtocol, hertz

VFOS = (Vfo.A, Vfo.B)

_SELECTIONS = {b"VA": Vfo.A, b"VB": Vfo.B, b"MA": Vfo.MEM, b"MB": Vfo.MEM}
_SPLITS = {b"\0": False, b"\1": True, b"0": False, b"1": True}


class VfoControl:
    """Reads and sets the two VFOs. Either can be reached without selecting it."""

    def __init__(self, profile: Profile, protocol: BinaryProtocol, state: State) -> None:
        self._profile = profile
        self._protocol = protocol
        self._state = state

    @property
    def _vfo(self) -> Vfo:
        return self._state.get(VFO) or Vfo.A

    async def read_frequency(self, vfo: Vfo) -> None:
        self._state.store(FREQ[vfo], hertz(await self._protocol.read(vfo.name, hertz)))

    async def set_frequency(self, vfo: Vfo, wanted: int) -> None:
        step = self._profile.specs.steps[0]
        tune = partial(self._protocol.set, vfo.name, what=f"to tune to {wanted} Hz", decode=hertz)
        wanted = (wanted + step // 2) // step * step
        self._state.expire(FREQ[vfo])
        try:
            await tune(wanted.to_bytes(4))
        except Rejected:
            if not wanted.to_bytes(4).endswith(codec.END):
                raise
            wanted += step  # a Jupiter may take a last byte of CR for the command's end
            await tune(wanted.to_bytes(4))
        self._state.store(FREQ[vfo], wanted)

    def _modes(self, digits: bytes) -> list[Mode]:
        return [self._profile.modes[int(chr(digit))] for digit in digits]

    def _store_mode(self, vfo: Vfo, mode: Mode) -> None:
        if mode is not self._state.get(MODE[vfo]):
            self._state.forget(WIDTH[vfo])
        self._state.store(MODE[vfo], mode)

    async def read_modes(self) -> None:
        digits = await self._protocol.read("M", self._modes)
        for vfo, mode in zip(VFOS, self._modes(digits), strict=True):
            self._store_mode(vfo, mode)

    async def set_mode(self, vfo: Vfo, mode: Mode) -> None:
        """One command sets both VFOs' modes, so the other is sent as it is, if that is known."""
        with contextlib.suppress(QueryFailed):
            await self.read_modes()
        modes = {each: self._state.get(MODE[each]) or mode for each in VFOS} | {vfo: mode}
        digits = b"".join(b"%d" % self._profile.modes.index(each) for each in modes.values())
        self._state.expire(MODE[vfo])
        await self._protocol.set("M", digits, mode.name, decode=self._modes)
        for each in VFOS:
            self._store_mode(each, modes[each])

    def _widths(self, vfo: Vfo) -> list[int]:
        is_am = self._state.get(MODE[vfo]) is Mode.AM
        factor = self._profile.am_width_factor if is_am else 1
        return [width * factor for width in self._profile.widths]

    def _has_filter(self, vfo: Vfo) -> bool:
        """There is one filter, which is the receiver's, and FM does not use it."""
        return vfo is self._vfo and self._state.get(MODE[vfo]) is not Mode.FM

    async def read_width(self, vfo: Vfo) -> None:
        if self._has_filter(vfo):
            widths = self._widths(vfo)
            (number,) = await self._protocol.read("W", lambda data: widths[data[0]])
            self._state.store(WIDTH[vfo], widths[number])
        elif vfo is self._vfo:
            self._state.store(WIDTH[vfo], FM_WIDTH)

    async def set_width(self, vfo: Vfo, wanted: int) -> None:
        """Takes the nearest filter, and of two the wider."""
        if self._has_filter(vfo):
            widths = self._widths(vfo)
            width = min(widths, key=lambda each: (abs(each - wanted), -each))
            self._state.expire(WIDTH[vfo])
            await self._protocol.set("W", bytes([widths.index(width)]), f"a {width} Hz filter")
            self._state.store(WIDTH[vfo], width)

    def _store_vfo(self, vfo: Vfo) -> None:
        split = self._state.get(SPLIT)
        if vfo is not self._vfo:
            self._state.forget(WIDTH[self._vfo])
        self._state.store(VFO, vfo)
        if split and SPLIT not in self._state.unreadable:
            self._state.store(SPLIT, self._split(split.on))

    async def read_vfo(self) -> None:
        self._store_vfo(_SELECTIONS[await self._protocol.read("E", _SELECTIONS.__getitem__)])

    async def set_vfo(self, vfo: Vfo) -> None:
        self._state.expire(VFO)
        await self._protocol.set("E", b"V" + vfo.name.encode(), f"VFO {vfo.name}")
        self._store_vfo(vfo)

    def _split(self, on: bool) -> Split:
        vfo = self._vfo
        return Split(True, vfo.other) if on and vfo in VFOS else Split(False, vfo)

    async def read_split(self) -> None:
        data = await self._protocol.read(self._profile.split, _SPLITS.__getitem__)
        self._state.store(SPLIT, self._split(_SPLITS[data]))

    async def set_split(self, split: Split) -> None:
        if split.on and split != self._split(True):
            raise InvalidArgument("in split this radio transmits by the VFO that is not in use")
        self._state.expire(SPLIT)
        data, what = self._profile.split_data[split.on], "to switch split"
        await self._protocol.set(self._profile.split, data, what, decode=_SPLITS.__getitem__)
        self._state.store(SPLIT, self._split(split.on))
