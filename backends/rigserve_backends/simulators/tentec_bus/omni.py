"""An Omni VI or VI Plus: the basic commands and the expanded set."""

from typing import Any

from ...items import FUNC, PARM, RIT, WIDTH, XIT, AnyItem
from ...vocabulary import Func, Mode, Parm, Vfo
from .radio import MODE_BYTES, BusRadio, pack, unpack

FILTERS = {2: 2400, 3: 1800, 4: 500, 5: 250}
STATUS_BITS = {Func.RIT: 0x08, Func.XIT: 0x10, Func.VOX: 0x20, Func.LOCK: 0x40}


class Omni(BusRadio):
    """A simulated Omni VI: a bus radio with status, PTT, an offset and filters."""

    frequency_bytes = 5
    voice_board = True
    fitted_filters = frozenset(FILTERS.values())
    reports_filter = False
    """Its mode reply ends in a filter byte."""

    modes = frozenset(MODE_BYTES) - {Mode.AM}
    bands = (
        (1_770_000, 2_330_000),
        (3_471_000, 4_030_000),
        (6_821_000, 7_338_000),
        (9_971_000, 10_530_000),
        *((mhz * 1_000_000 - 29_000, mhz * 1_000_000 + 530_000) for mhz in (14, 18, 21)),
        (24_471_000, 25_030_000),
        (27_971_000, 30_030_000),
    )
    channel_count = 100

    def __init__(self, address: int) -> None:
        super().__init__(address)
        self.command_keyed = False
        self.offset = 0
        self.switches = dict.fromkeys(STATUS_BITS, False)
        self.narrow_filter = False
        self.spoken: list[int] = []
        """The frequencies that the voice board has announced."""

    @property
    def transmitting(self) -> bool:
        return self.command_keyed or super().transmitting

    def switch_power(self, on: bool) -> None:
        super().switch_power(on)
        self.command_keyed &= on

    def _truth(self) -> dict[AnyItem, Any]:
        return {
            **super()._truth(),
            **{FUNC[func]: on for func, on in self.switches.items()},
            **{WIDTH[v]: 15000 if d.mode is Mode.FM else d.width for v, d in self.dials.items()},
            RIT: self.offset,
            XIT: self.offset,
            PARM[Parm.ANN]: int(bool(self.spoken)),
        }

    def _work_panel(self, item: AnyItem, value: Any) -> None:
        super()._work_panel(item, value)
        if item in (RIT, XIT):
            self.offset = value
        for func in self.switches:
            if item is FUNC[func]:
                self.switches[func] = value
        for vfo, dial in self.dials.items():
            if item is WIDTH[vfo]:
                dial.width = value

    def _acknowledges(self, command: int) -> bool:
        return not (command == 0x16 and self.dial.mode is Mode.CW)

    def _report(self, command: int) -> bytes | None:
        if command == 0x0C:
            tens = self.offset // 10
            return pack(tens if tens >= 0 else 10_000 + tens, 2)
        if command == 0x17:
            panel = sum(bit for func, bit in STATUS_BITS.items() if self.switches[func])
            return bytes([self.split + 2 * (self.shown is Vfo.B) + 4 * self.transmitting + panel])
        if command == 0x04 and self.reports_filter:
            code = next((code for code, hertz in FILTERS.items() if hertz == self.dial.width), 2)
            return bytes([MODE_BYTES.index(self.dial.mode), code])
        return super()._report(command)

    def _obey(self, command: int, data: bytes) -> bool:
        match command, *data:
            case 0x06, mode, 6 if MODE_BYTES[mode] in self.modes:
                self.dial.mode, self.narrow_filter = MODE_BYTES[mode], not self.narrow_filter
            case 0x06, mode, code if (
                MODE_BYTES[mode] in self.modes and FILTERS[code] in self.fitted_filters
            ):
                self.dial.mode, self.dial.width = MODE_BYTES[mode], FILTERS[code]
            case 0x0D, _, _ if not 998 < unpack(data) < 9001:
                self.offset = 10 * ((unpack(data) + 5000) % 10_000 - 5000)
            case (0x13,) if self.voice_board:
                self.spoken.append(self.dial.frequency)
            case 0x16, (1 | 2) as which:
                self.command_keyed = which == 1
            case _:
                return super()._obey(command, data)
        return True
