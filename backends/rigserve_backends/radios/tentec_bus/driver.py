"""The commands that every radio on the bus has, which are all that a 535 or 536 has."""

import contextlib
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial
from typing import Any

from ...errors import Garbled, InvalidArgument, NoAnswer, QueryFailed, Rejected
from ...items import FREQ, MEMORY, MODE, RAW, SPLIT, VFO, VFO_OP, WIDTH, AnyAction, AnyItem
from ...link.exchanger import Timing
from ...link.link import Link
from ...specs import Specs
from ...verify import set_and_verify
from ...vocabulary import Mode, Split, Vfo, VfoOp
from . import codec
from .protocol import BusSettings
from .vfo_control import VFOS, PerVfo, VfoControlDriver


class BusDriver(VfoControlDriver):
    """Drives an Argonaut II or Delta II, and is the base of the Omni VI's driver."""

    def __init__(self, specs: Specs, link: Link, timing: Timing, settings: BusSettings) -> None:
        super().__init__(specs, link, timing, settings)
        for vfo in VFOS:
            self.setters[FREQ[vfo]] = partial(self._set_frequency, vfo)
            self.setters[MODE[vfo]] = partial(self._set_mode, vfo)
        self.setters |= {VFO: self._set_vfo, SPLIT: self._set_split, MEMORY: self._set_channel}
        self.actions |= {
            VFO_OP[VfoOp.CPY]: self._copy,
            VFO_OP[VfoOp.XCHG]: self._swap,
            VFO_OP[VfoOp.FROM_VFO]: self._store_channel,
            VFO_OP[VfoOp.TO_VFO]: self._recall_channel,
            RAW: self._protocol.raw,
        }
        self.remembered.add(MEMORY)

    def check(self, key: AnyItem | AnyAction, value: Any) -> None:
        super().check(key, value)
        if key is RAW and self._protocol.radios > 1:
            frames = [f for f in codec.Framer().feed(value.data + b"\xfd") if f is not codec.WRECK]
            if not frames or any(frame.to != self._protocol.address for frame in frames):
                raise InvalidArgument(
                    f"on a shared port, raw frames must go to address 0x{self.bus_address:02X}"
                )

    def raw_retunes(self, data: bytes) -> bool:
        return codec.retunes(data)

    async def _set_and_verify(
        self, body: bytes, what: str, has_taken: Callable[[], Awaitable[bool]]
    ) -> None:
        """Set and read back. `FB` is no proof: a collision can turn one command into another.

        It has to do where the read-back does not work.
        """
        with contextlib.suppress(QueryFailed):
            await set_and_verify(
                lambda: self._protocol.command(body, what),
                has_taken,
                retries=self._protocol.exchanger.timing.retries,
                failure=f"the radio acknowledged the command {what}, but did not carry it out",
            )

    async def _tune(self, items: PerVfo, vfo: Vfo, value: object, body: bytes, what: str) -> None:
        async def has_taken() -> bool:
            return bool(await self._ask(items) == value)

        try:
            await self._set_and_verify(body, what, has_taken)
        except (NoAnswer, Garbled):
            if vfo is not self._vfo:  # it may have changed, and no poll will tell
                self.state.forget(items[vfo])
            raise
        self._store(items, vfo, value)

    async def _set_frequency(self, vfo: Vfo, hertz: int) -> None:
        hertz = nearest_ten(hertz)
        async with self._at(vfo):
            body = self._protocol.tuning_command(hertz)
            await self._tune(FREQ, vfo, hertz, body, f"to tune to {hertz} Hz")

    async def _set_mode(self, vfo: Vfo, mode: Mode) -> None:
        async with self._at(vfo):
            body = codec.SET_MODE + bytes([codec.MODE_CODES[mode]])
            await self._tune(MODE, vfo, mode, body, f"to change to {mode.name}")

    async def _set_vfo(self, vfo: Vfo) -> None:
        await self._locate()
        if self._display_in_doubt:
            raise Rejected("the VFO is not changed while the radio transmits in split")
        with self._changing():
            await self._leave_for(vfo)
            await self._look(vfo)
            self._home = None

    async def _set_split(self, split: Split) -> None:
        await self._locate()
        if split.on and split.tx is self._vfo:
            raise InvalidArgument("in split this radio transmits by the VFO that is not selected")
        await self._switch_split(split.on)
        self._store_selection(self._vfo, split.on)

    async def _switch_split(self, on: bool) -> None:
        await self._protocol.command(codec.SET_SPLIT[on], "to switch split")

    async def _set_channel(self, number: int) -> None:
        body = codec.SELECT_CHANNEL + codec.to_bcd(number, 1)
        await self._protocol.command(body, f"to select channel {number}")
        self.state.store(MEMORY, number)

    async def _store_channel(self, _: None) -> None:
        await self._go_home()
        await self._protocol.command(codec.STORE, "to store the channel")

    async def _recall_channel(self, _: None) -> None:
        await self._locate()
        with self._changing():
            await self._protocol.command(codec.RECALL, "to recall the channel")
            self.state.forget(WIDTH[self._vfo])
            await self._look(self._vfo)

    @contextlib.asynccontextmanager
    async def _filling_other_vfo(self) -> AsyncIterator[tuple[int, Mode | None]]:
        """Around a command that leaves the display's present contents in the other VFO."""
        await self._locate()
        shown = await self._protocol.frequency(), await self._mode()
        other = self._vfo.other
        with self._changing():
            try:
                yield shown
            except (NoAnswer, Garbled):
                self.state.forget(FREQ[other])
                self.state.forget(MODE[other])
                raise
            self.state.forget(WIDTH[other])
            self._store(FREQ, other, shown[0])
            self._store(MODE, other, shown[1])

    async def _copy(self, _: None) -> None:
        async with self._filling_other_vfo():
            await self._protocol.command(codec.COPY, "to copy the VFO")

    async def _swap(self, _: None) -> None:
        """A second swap undoes the first, so it is sent again only if the display is unchanged."""
        async with self._filling_other_vfo() as before:
            for attempts_left in range(self._protocol.exchanger.timing.retries, -1, -1):
                lost = None
                try:
                    await self._protocol.command(codec.SWAP, "to swap the VFOs", once=True)
                except (NoAnswer, Garbled) as error:
                    lost = error
                after = await self._protocol.frequency(), await self._mode()
                if lost is None or after != before:
                    break
                if not attempts_left:
                    raise lost
            self.state.forget(WIDTH[self._vfo])
            self._store_display(self._vfo, *after, self._split)


def nearest_ten(hertz: int) -> int:
    return (hertz + 5) // 10 * 10
