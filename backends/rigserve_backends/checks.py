"""Range checks that follow from a radio's `Specs`, so that every driver words them alike."""

from collections.abc import Iterable
from typing import Any

from . import items
from .errors import InvalidArgument
from .items import AnyAction, AnyItem
from .specs import Band, Specs
from .vocabulary import MemoryChannel, Mode


def require(condition: bool, message: str) -> None:
    """Raise `InvalidArgument` with the message unless the condition holds."""
    if not condition:
        raise InvalidArgument(message)


def check_range(specs: Specs, key: AnyItem | AnyAction, value: Any) -> None:
    """Refuse a value that the specs rule out. Keys that they say nothing about pass."""
    if key in items.FREQUENCIES:
        check_frequency(specs.receive, value)
    elif key in items.MODE.values():
        _check_mode(specs, value)
    elif key in items.WIDTH.values():
        require(value > 0, f"a passband must be wider than 0 Hz, not {value} Hz")
    elif key in (items.RIT, items.XIT):
        limit = specs.max_rit if key is items.RIT else specs.max_xit
        require(abs(value) <= limit, f"the {key} is limited to {limit} Hz either way")
    elif key is items.ANTENNA:
        _check_number("antenna", range(1, specs.antennas + 1), value)
    elif key in (items.MEMORY, items.READ_CHANNEL):
        _check_number("memory channel", specs.memories, value)
    elif key is items.WRITE_CHANNEL:
        _check_channel(specs, value)
    for func, highest in specs.func_states.items():
        if key is items.FUNC[func]:
            require(0 <= value <= highest, f"this radio's {key} runs from 0 to {highest}")


def check_frequency(bands: Iterable[Band], hertz: int) -> None:
    require(any(hertz in band for band in bands), f"this radio does not tune to {hertz} Hz")


def _check_mode(specs: Specs, mode: Mode) -> None:
    if mode not in specs.modes:
        names = ", ".join(sorted(known.name for known in specs.modes))
        raise InvalidArgument(f"this radio has {names} only, not {mode.name}")


def _check_number(noun: str, numbers: range, number: int) -> None:
    hint = f"; they run from {numbers[0]} to {numbers[-1]}" if numbers else ""
    require(number in numbers, f"this radio has no {noun} {number}{hint}")


def _check_channel(specs: Specs, channel: MemoryChannel) -> None:
    _check_number("memory channel", specs.memories, channel.number)
    for hertz in filter(None, (channel.frequency, channel.tx_frequency)):
        check_frequency(specs.receive, hertz)
    for mode in filter(None, (channel.mode, channel.tx_mode)):
        _check_mode(specs, mode)
