"""Knobs, switches and meters: each is one pair of rigctld commands."""

import contextlib
import functools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ... import items
from ...driver import Driver
from ...errors import QueryFailed
from ...hamlib_words import level_text, parm_text
from ...items import AnyItem
from ...state import State
from ...vocabulary import Func, Level, Parm, Shift
from .capabilities import Capabilities
from .codec import CURRENT, Command, number, parse_bool, parse_int
from .protocol import NetProtocol


@dataclass(frozen=True)
class _Control:
    """One setting or meter, with the rigctld command that gets and sets it."""

    item: AnyItem
    command: str
    """Without its `get_` or `set_`."""
    parse: Callable[[str], Any] = parse_int
    spell: Callable[[Any], object] = int
    names: tuple[str, ...] = ()
    vfo: str | None = CURRENT

    def reading(self) -> Command:
        if self.item is items.ANTENNA:
            return Command("get_ant", (0,), varies=True)
        return Command(f"get_{self.command}", self.names, self.vfo, varies=self.item is items.DCD)

    def writing(self, value: object) -> Command:
        option = (0,) if self.item is items.ANTENNA else ()
        arguments = (*self.names, self.spell(value), *option)
        return Command(f"set_{self.command}", arguments, self.vfo, patient=True)


def _socket(text: str) -> int:
    found = re.match(r"ANT(\d)", text)
    return int(found[1]) if found else 0


_BY_ABILITY = {
    "RIT": _Control(items.RIT, "rit"),
    "XIT": _Control(items.XIT, "xit"),
    "Tuning Step": _Control(items.STEP, "ts"),
    "Mem": _Control(items.MEMORY, "mem"),
    "Bank": _Control(items.BANK, "bank"),
    "Ant": _Control(items.ANTENNA, "ant", _socket),
    "Repeater Duplex": _Control(items.SHIFT, "rptr_shift", Shift, lambda shift: shift.value),
    "Repeater Offset": _Control(items.OFFSET, "rptr_offs"),
    "CTCSS": _Control(items.CTCSS_TONE, "ctcss_tone"),
    "CTCSS Squelch": _Control(items.CTCSS_SQUELCH, "ctcss_sql"),
    "DCS": _Control(items.DCS_CODE, "dcs_code"),
    "DCS Squelch": _Control(items.DCS_SQUELCH, "dcs_sql"),
    "DCD": _Control(items.DCD, "dcd", parse_bool),
    "Info": _Control(items.INFO, "info", str, vfo=None),
}


def _func_state(text: str) -> int:
    state = parse_int(text)
    return state if state > 1 else bool(state)


def _by_word(word: Func | Level | Parm) -> _Control:
    names = (word.name,)
    if isinstance(word, Func):
        return _Control(items.FUNC[word], "func", _func_state, int, names)
    if isinstance(word, Level):
        spell = functools.partial(level_text, word)
        return _Control(items.LEVEL[word], "level", number, spell, names)
    spell = functools.partial(parm_text, word)
    return _Control(items.PARM[word], "parm", number, spell, names, vfo=None)


def _offered(caps: Capabilities) -> Iterator[tuple[_Control, bool, bool]]:
    """Each control, with whether it can be read and whether written."""
    for name, control in _BY_ABILITY.items():
        # Hamlib 3 takes other arguments for antennas.
        if caps.protocol or control.item is not items.ANTENNA:
            yield control, f"get {name}" in caps.can, f"set {name}" in caps.can
    for word in caps.readable | caps.writable:
        yield _by_word(word), word in caps.readable, word in caps.writable


def add_controls(driver: Driver, protocol: NetProtocol, caps: Capabilities) -> None:
    for control, readable, writable in _offered(caps):
        if readable:
            driver.getters[control.item] = functools.partial(_read, protocol, driver.state, control)
        if writable:
            driver.setters[control.item] = functools.partial(_write, protocol, driver, control)


async def _read(protocol: NetProtocol, state: State, control: _Control) -> None:
    await protocol.get(
        control.reading(), lambda text: state.store(control.item, control.parse(text))
    )


async def _write(protocol: NetProtocol, driver: Driver, control: _Control, value: object) -> None:
    """A setting may move others: RIT and XIT share an offset, and a channel retunes."""
    driver.state.expire(control.item, items.RIT, items.XIT)
    await protocol.do(control.writing(value))
    if control.item in driver.getters:
        with contextlib.suppress(QueryFailed):
            await driver.read(control.item)
    else:
        driver.state.store(control.item, value)
    if control.item in (items.MEMORY, items.BANK):
        with contextlib.suppress(QueryFailed):
            await driver.read(items.VFO)
        driver.state.expire()
