"""The radios that are measured, and what their wires allow."""

from dataclasses import dataclass

from rigserve_backends.catalogue import find_model
from rigserve_backends.link.port import SerialSettings
from rigserve_backends.simulators.wire import THINKING_TIME

METER = "l STRENGTH"
READS = {"v": 1, "f": 1, "m": 2, "s": 2, "t": 1, METER: 1}
"""What a polling client asks, with the lines in each reply."""


@dataclass(frozen=True)
class Radio:
    """A model to measure, with the figures that bound how fast any server can be."""

    name: str
    baud: int
    key_bytes: int
    tune_bytes: int
    """The set, and what shows that the radio took it."""
    dial_bytes: int
    """The frame that brings the frequency."""
    reports: bool
    """It sends that frame unasked."""
    has_meter: bool
    spread: float
    """The longest pause before a key or a tune, in seconds: about one cycle of polls."""
    hamlib: tuple[int, str] | None = None
    """The number and label of a model that rigserve drives through a rigctld of its own."""

    @property
    def number(self) -> int:
        return self.hamlib[0] if self.hamlib else find_model(self.name).number

    @property
    def title(self) -> str:
        label = f"{self.hamlib[1]} through Hamlib" if self.hamlib else find_model(self.name).label
        return f"{label} at {self.baud} baud"

    @property
    def byte_time(self) -> float:
        if self.hamlib:
            return SerialSettings(self.baud).byte_time
        return find_model(self.name).serial_at(self.baud).byte_time

    @property
    def reads(self) -> list[str]:
        """rigctld holds up every client for seconds over a meter that is not there."""
        return [read for read in READS if self.has_meter or read != METER]

    def limits(self) -> dict[str, float]:
        """The seconds that the bytes and the radio's thinking take, for each measure."""
        dial = self.dial_bytes * self.byte_time + (0 if self.reports else THINKING_TIME)
        return {
            "read": 0.0,
            "dial": dial,
            "dial by polls": dial,
            "key": self.key_bytes * self.byte_time,
            "tune": self.tune_bytes * self.byte_time + THINKING_TIME,
        }


_FA = len("FA00014074000;")
_KENWOOD = (len("TX;"), _FA + len("FA;") + _FA, _FA)
_BUS_FRAME = 6
"""FE FE, two addresses, a command or verdict, FD."""
_OMNI = (_BUS_FRAME + 1, _BUS_FRAME + 5 + _BUS_FRAME, _BUS_FRAME + 5)
_ICOM = (_BUS_FRAME + 2, _BUS_FRAME + 6 + _BUS_FRAME, _BUS_FRAME + 6)

TS870S = Radio("ts870s", 9600, *_KENWOOD, reports=True, has_meter=True, spread=0.2)
TS50S = Radio("ts50s", 4800, *_KENWOOD, reports=False, has_meter=False, spread=0.4)
OMNI6 = Radio("omni6", 1200, *_OMNI, reports=False, has_meter=False, spread=0.8)
IC7300 = Radio(
    "ic7300", 19200, *_ICOM, reports=False, has_meter=True, spread=0.2, hamlib=(3073, "IC-7300")
)
RADIOS = {radio.name: radio for radio in (TS870S, TS50S, OMNI6)}
"""The native ones."""
