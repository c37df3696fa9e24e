"""An Eagle: part of the Orion's commands, for one receiver."""

import re
from dataclasses import replace

from ...vocabulary import Mode
from .panel import CONTROLS, Control
from .radio import Orion

_QUERIES = re.compile("[AB]F|KV|S|TP|RM([MFAETG]|N[NA])")
_COMMANDS = re.compile(r"[AB]F\d+|KVA[AN][AB]|T[KU]|RMA[FMS]|(TP|RM([MFET]|N[NA]))\d+")
_FILTERS = (*range(100, 3000, 25), *range(3000, 6001, 500), 9000, 12_000, 15_000)
"""Made up: only their number and their ends are known."""


class Eagle(Orion):
    """A simulated Eagle. What it says to an unknown command is not known, so it complains."""

    modes = (Mode.USB, Mode.LSB, Mode.CW, Mode.CW, Mode.AM, Mode.FM)
    controls = {code: CONTROLS[code] for code in ("RMG", "RMNN", "TP")} | {
        "RMM": Control(range(6), 0),
        "RMF": Control(_FILTERS, 2400),
        "RMT": replace(CONTROLS["RMT"], allowed=(0, 1), scale=12),
        "RME": replace(CONTROLS["RME"], scale=10),
        "RMNA": Control((0, 1), 0),
    }

    def __init__(self) -> None:
        super().__init__()
        self.assignment = "AAA"
        self.bandwidth_knob_works = True

    def _receiver(self, name: str) -> str:
        return "RM"

    def _bands(self, name: str) -> tuple[range, ...]:
        return range(500_000, 30_000_001), range(50_000_000, 54_000_001)

    def _answer(self, query: str) -> str | None:
        if query == "S" and self.transmitting:
            return f"@STF{self._output():.0f}R{self._reflected() * 10:.0f}"
        if query == "S":
            return f"@SRM{self._raw_strength()}"
        return super()._answer(query) if _QUERIES.fullmatch(query) else None

    def _obey(self, command: str) -> bool:
        return _COMMANDS.fullmatch(command) is not None and super()._obey(command)

    def _turn(self, code: str, number: int) -> bool:
        if code == "RMF":
            self.bandwidth_knob_works = number == 0
            if number == 0:
                return True
            number = min(_FILTERS, key=lambda width: abs(width - number))
        return super()._turn(code, number)

    def _key(self, character: str) -> bool:
        return False
