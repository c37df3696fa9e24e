"""The network side of the simulated rigctld, with the real one's habits.

It reads words rather than lines, so a missing argument swallows the next command and a surplus
one is taken for a command. It knows only the long names of commands.
"""

import hashlib
import re
from collections.abc import Sequence
from typing import TypeVar

from ...items import POWER, Item
from ...vocabulary import Vfo
from ..device import SimulatedRadio
from . import dumps
from .calls import VFO_NAMES, Call, Calls
from .dumps import Build
from .rig import Refused, Rig

T = TypeVar("T")

_WORD = re.compile(r"\s*(\S+)(?=\s)")
_REST_OF_LINE = re.compile(r"\n? ?(.*)\n")
_MAX_INPUT = 4096
_WITHOUT_PASSWORD = {"chk_vfo", "dump_state", "dump_caps", "get_vfo", "password"}
_WITHOUT_POWER = {"chk_vfo", "dump_state", "dump_caps", "set_powerstat", "password"}
_WITHOUT_RADIO = {"chk_vfo", "dump_state", "dump_caps", "password", "set_vfo_opt", "get_parm"}


class Rigctld(SimulatedRadio):
    """A simulated rigctld, which parses commands and formats replies as the real one does."""

    def __init__(self, build: Build | None = None, *, vfo_mode: bool = False) -> None:
        super().__init__()
        self.build = build = build or Build()
        self.vfo_mode = vfo_mode
        self.rig = Rig()
        self.calls = Calls(self.rig, build)
        self.misread: list[str] = []
        """Words that were no command, where the real one would have tried their letters."""
        self.failing: dict[str, int] = {}
        """The error that a command gets, by its name; "*" for all that need the radio."""
        self._input = ""
        self._extended = False
        self._checked_vfo = False
        self._logged_in = build.password is None
        self._table = self.calls.table | {
            "chk_vfo": Call(0, False, self._check_vfo),
            "dump_state": Call(0, False, lambda _: dumps.state(build, tail=self._checked_vfo)),
            "dump_caps": Call(0, False, lambda _: dumps.caps(build)),
        }
        if build.version >= (4, 5):
            self._table["set_vfo_opt"] = Call(1, False, self._set_vfo_mode)
            self._table["password"] = Call(1, False, self._log_in)

    @property
    def transmitting(self) -> bool:
        return self.powered and (self.rig.keyed or self.rig.microphone or self.line_keyed)

    @property
    def morse(self) -> str:
        return self.calls.morse

    def observe(self, item: Item[T]) -> T:
        value: T = self.rig.get(item)
        return value

    def operate(self, item: Item[T], value: T) -> None:
        self.rig.set(item, value)

    def switch_power(self, on: bool) -> None:
        super().switch_power(on)
        self.rig.keyed, self._input = False, ""

    def receive(self, data: bytes) -> None:
        self._input = (self._input + data.decode("latin-1"))[-_MAX_INPUT:]
        while self._input.endswith("\n") and self._take_command():
            pass

    def _take_command(self) -> bool:
        first = _WORD.match(self._input)
        if first is None:
            return False
        self._extended |= first[1].startswith("+")
        name = first[1].removeprefix("+").removeprefix("\\")
        call, place, words = self._table.get(name), first.end(), []
        if call is None or "\\" not in first[1]:
            self.misread.append(first[1])
            self._input = self._input[place:]
            return True
        has_vfo = self.vfo_mode and call.takes_vfo
        for _ in range(has_vfo + call.arguments):
            found = (_REST_OF_LINE if name == "send_morse" else _WORD).match(self._input, place)
            if found is None:
                return False
            words.append(found[1])
            place = found.end()
        self._input = self._input[place:]
        self._run(name, call, words.pop(0) if has_vfo else "currVFO", words)
        return True

    def _run(self, name: str, call: Call, vfo: str, words: list[str]) -> None:
        echo = " ".join(words)
        if self.vfo_mode:
            joint = ":" if self.build.version >= (4, 7) else " "
            echo = f"{vfo}{joint}{echo}" if words else vfo
        lines: Sequence[str] | None = None
        code = 0
        try:
            if self._admit(name):
                lines = call.run(VFO_NAMES.get(vfo, self.rig.selected), *words)
        except Refused as refusal:
            code = refusal.code
        except (KeyError, ValueError, OverflowError):
            code = 1
        if name == "chk_vfo":  # no header and no report, and its prefix passes to the next command
            reply = [*(lines or ())]
        elif self._extended:
            reply = [f"{name}: {echo}".rstrip(), *(lines or ()), f"RPRT {-code}"]
            self._extended = False
        else:
            reply = [line.split(": ")[-1] for line in lines] if lines else [f"RPRT {-code}"]
        self.emit("".join(f"{line}\n" for line in reply).encode("latin-1"))

    def _admit(self, name: str) -> bool:
        """False for a command that is passed over and reported done."""
        if not (self._logged_in or name in _WITHOUT_PASSWORD):
            raise Refused(19)
        if not (self.rig.get(POWER) or name in _WITHOUT_POWER):
            if self.build.version < (4, 7):
                return False
            if name not in ("get_powerstat", "set_vfo_opt"):
                raise Refused(20)
        code = self.failing.get(name, self.failing.get("*"))
        if code and name not in _WITHOUT_RADIO:
            raise Refused(code)
        if name.startswith("set_") and name != "set_vfo_opt" and self.refuses():
            raise Refused(9)
        return True

    def _check_vfo(self, _: Vfo) -> list[str]:
        self._checked_vfo = True
        label = "CHKVFO " if self.build.version < (4, 0) else "ChkVFO: " * self._extended
        return [f"{label}{self.vfo_mode:d}"]

    def _set_vfo_mode(self, _: Vfo, on: str) -> None:
        self.vfo_mode = int(on) != 0
        if self.build.version < (4, 7):
            raise Refused(11)

    def _log_in(self, _: Vfo, key: str) -> None:
        password = (self.build.password or "").encode()
        if key != hashlib.md5(password, usedforsecurity=False).hexdigest():
            raise Refused(8)
        self._logged_in = True
