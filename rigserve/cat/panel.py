"""The radio behind, seen and worked as a TS-2000: all but keying and choosing VFOs."""

from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve_backends.errors import InvalidArgument, Unimplemented
from rigserve_backends.items import FREQ, FUNC, LEVEL, MEMORY, MODE, PTT, AnyItem
from rigserve_backends.vocabulary import Func, Level, Vfo

from .commands import Read, Set
from .filters import Filters
from .frames import VFO_CODES, Display, digits, information, mode_code, mode_meant
from .offsets import STEP, Offsets
from .options import CatOptions
from .reading import read_or

FIXED = {"ID": "019", "SA": "0"}
FULL_GAIN = 255
FULL_METER = 30
S0 = -54
"""Decibels from S9."""
USUAL_WATTS = 100
USUAL_WPM = 20

_VFOS = {"FA": Vfo.A, "FB": Vfo.B}
_SWITCHES = {"RT": Func.RIT, "XT": Func.XIT}


class Panel:
    """Answers one client's reads and carries out its sets, in the TS-2000's codes."""

    def __init__(self, radio: Radio, client: Client, options: CatOptions) -> None:
        self._radio = radio
        self._client = client
        self._options = options
        self._offsets = Offsets(radio, client)
        self._filters = Filters(radio, client)

    # From memory, so that the fields of a frame are all of one moment

    def display(self, peek: Vfo | None = None) -> Display:
        """Transmitting in split, a TS-2000 shows its transmit VFO. `peek` shows another."""
        radio, now = self._radio, self._radio.snapshot()
        if peek is not None:
            vfo, frequency, mode = peek, radio.known_frequency(peek), radio.known_mode(peek)
        elif now.split and now.transmitting:
            vfo, frequency, mode = now.tx_vfo, now.tx_frequency, now.tx_mode
        else:
            vfo, frequency, mode = now.vfo, now.frequency, now.mode
        return Display(
            frequency=frequency or now.frequency or 0,
            mode_code=mode_code(mode or now.mode, self._options),
            vfo=vfo,
            split=now.split and peek is None,
            transmitting=now.transmitting,
            offset=self._offsets.offset,
            rit=self._offsets.is_on(Func.RIT),
            xit=self._offsets.is_on(Func.XIT),
            channel=(self._radio.known(MEMORY) or 0) if vfo is Vfo.MEM else 0,
        )

    def recall(self, name: str) -> str:
        """The frame for `FA`, `FB`, `FR`, `FT`, `MD`, `RT` or `XT`."""
        radio, now = self._radio, self._radio.snapshot()
        match name:
            case "FA" | "FB":
                hertz = radio.known_frequency(_VFOS[name]) or now.frequency
                value = digits(hertz or 0, 11)
            case "FR" | "FT":
                value = VFO_CODES[now.vfo if name == "FR" else now.tx_vfo]
            case "MD":
                value = mode_code(now.mode, self._options)
            case _:
                value = f"{self._offsets.is_on(_SWITCHES[name]):d}"
        return f"{name}{value};"

    # Reading

    async def freshen(self, *vfos: Vfo) -> None:
        """Bring up to date what `display` needs, and these VFOs too. Raises if offline."""
        radio = self._radio
        await self._offsets.freshen()
        await self._want(PTT)
        vfo, split = await radio.vfo(), await radio.split()
        for each in dict.fromkeys([vfo, split.tx if radio.transmitting else vfo, *vfos]):
            await self._want(FREQ[each])
            await self._want(MODE[each])
        if vfo is Vfo.MEM:
            await self._want(MEMORY)

    async def _want(self, item: AnyItem) -> None:
        await read_or(self._radio, item, None)

    async def peek(self, vfo: Vfo) -> str:
        await self.freshen(vfo)
        return information(self.display(vfo))

    async def read(self, command: Read) -> str:
        radio, name = self._radio, command.name
        match name:
            case "IF":
                await self.freshen()
                return information(self.display())
            case "FA" | "FB":
                await self._want(FREQ[_VFOS[name]])
            case "FR" | "FT":
                await radio.vfo()
                await radio.split()
            case "MD":
                await self._want(MODE[await radio.vfo()])
            case "RT" | "XT":
                await self._offsets.freshen()
            case _:
                return f"{name}{FIXED.get(name) or await self._setting(command)};"
        return self.recall(name)

    async def _setting(self, command: Read) -> str:
        radio = self._radio
        match command:
            case Read("AG"):
                return "0" + digits(await self._level(Level.AF, 0) * FULL_GAIN, 3)
            case Read("SM"):
                return "0" + digits(min(await self._meter(), FULL_METER), 4)
            case Read("PC"):
                return digits(await self._level(Level.RFPOWER, 1) * self._full_power, 3)
            case Read("KS"):
                return digits(await self._level(Level.KEYSPD, USUAL_WPM), 3)
            case Read("PS"):
                return f"{await radio.powered():d}"
            case Read("VX"):
                return f"{await read_or(radio, FUNC[Func.VOX], False):d}"
            case Read("FW"):
                return digits(await self._filters.width(), 4)
            case Read("SL" | "SH" as name):
                low, high = await self._filters.cuts()
                return digits(low if name == "SL" else high, 2)
        raise Unimplemented(f"{command.name} cannot be read")

    async def _level(self, level: Level, fallback: float) -> float:
        return await read_or(self._radio, LEVEL[level], fallback)

    async def _meter(self) -> float:
        if self._radio.transmitting:
            return await self._level(Level.RFPOWER_METER, 0) * FULL_METER
        decibels = await self._level(Level.STRENGTH, S0)
        return 0 if decibels <= S0 else FULL_METER / 2 + decibels / 4

    @property
    def _full_power(self) -> float:
        bands = self._radio.specs.transmit
        return max((band.max_watts for band in bands), default=0) or USUAL_WATTS

    # Setting

    async def set(self, command: Set) -> None:
        radio, client, value = self._radio, self._client, command.value
        match command.name:
            case "FA" | "FB" as name:
                await radio.set_frequency(client, int(value), _VFOS[name])
            case "MD":
                vfo = await radio.vfo()
                await self._want(MODE[vfo])
                mode = mode_meant(value, radio.known_mode(vfo), self._options)
                await radio.set_mode(client, mode, vfo=vfo)
            case "AG":
                if int(value) > FULL_GAIN:
                    raise InvalidArgument(f"the AF gain goes up to {FULL_GAIN}")
                await self._set_level(Level.AF, int(value) / FULL_GAIN)
            case "PC":
                await self._set_level(Level.RFPOWER, min(int(value) / self._full_power, 1))
            case "KS":
                await self._set_level(Level.KEYSPD, int(value))
            case "PS":
                if value == "0" or not radio.snapshot().online:
                    await radio.set_power(client, value == "1")
            case "RT" | "XT" as name:
                await self._offsets.switch(_SWITCHES[name], value == "1")
            case "RC":
                await self._offsets.clear()
            case "RU" | "RD" as name:
                await self._offsets.move(int(value or STEP) * (1 if name == "RU" else -1))
            case "FW":
                await self._filters.set_width(int(value))
            case "SL":
                await self._filters.set_cuts(low=int(value))
            case "SH":
                await self._filters.set_cuts(high=int(value))
            case "SA" | "VX":
                pass  # Hamlib puts `VX0;` before each key, and would leave the operator's VOX off
            case name:
                raise Unimplemented(f"{name} cannot be set")

    async def _set_level(self, level: Level, value: float) -> None:
        """Like a TS-2000, take the nearest value that the radio has."""
        if span := self._radio.specs.spans.get(level):
            value = min(max(value, span.low), span.high)
        await self._radio.write(self._client, LEVEL[level], value)
