"""Knobs, switches, meters and one-off operations."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from rigserve_backends import items
from rigserve_backends.errors import InvalidArgument, NotAvailable
from rigserve_backends.hamlib_words import level_text, parm_text
from rigserve_backends.items import AnyAction, AnyItem
from rigserve_backends.vocabulary import (
    FLOAT_LEVELS,
    FLOAT_PARMS,
    Func,
    Level,
    Parm,
    Reset,
    Scan,
    VfoOp,
)

from ..command import Handler, Values
from ..session import Session

_NOT_FRACTIONS = frozenset({Level.SPECTRUM_REF, Level.AGC_TIME})


def reader(item: AnyItem, show: Callable[[Any], object] = int) -> Handler:
    async def read(session: Session) -> Values:
        return [show(await session.radio.read(item))]

    return read


def writer(item: AnyItem) -> Handler:
    async def write(session: Session, value: object) -> None:
        await session.radio.write(session.client, item, value)

    return write


def performer(action: AnyAction) -> Handler:
    async def perform(session: Session, argument: object = None) -> None:
        await session.radio.perform(session.client, action, argument)

    return perform


async def _set_number(session: Session, item: AnyItem, value: float, *, whole: bool) -> None:
    if whole and value != int(value):
        raise InvalidArgument(f"the {item} is a whole number")
    await session.radio.write(session.client, item, int(value) if whole else value)


def _check_fraction(session: Session, item: AnyItem, value: float) -> None:
    if session.radio.can_write(item) and not 0 <= value <= 1:
        raise InvalidArgument(f"the {item} runs from 0 to 1")


async def get_level(session: Session, level: Level) -> Values:
    return [level_text(level, await session.radio.read(items.LEVEL[level]))]


async def set_level(session: Session, level: Level, value: float) -> None:
    span = session.radio.specs.spans.get(level)
    if level in FLOAT_LEVELS - _NOT_FRACTIONS and (span is None or span.high <= 1):
        _check_fraction(session, items.LEVEL[level], value)
    await _set_number(session, items.LEVEL[level], value, whole=level not in FLOAT_LEVELS)


async def get_func(session: Session, func: Func) -> Values:
    return [int(await session.radio.read(items.FUNC[func]))]


async def set_func(session: Session, func: Func, state: int) -> None:
    """Where a function is only off or on, any number but 0 is on."""
    numbered = state > 1 and func in session.radio.specs.func_states
    await session.radio.write(session.client, items.FUNC[func], state if numbered else bool(state))


async def get_parm(session: Session, parm: Parm) -> Values:
    return [parm_text(parm, await session.radio.read(items.PARM[parm]))]


async def set_parm(session: Session, parm: Parm, value: float) -> None:
    if parm in FLOAT_PARMS:
        _check_fraction(session, items.PARM[parm], value)
    await _set_number(session, items.PARM[parm], value, whole=parm not in FLOAT_PARMS)


async def vfo_op(session: Session, op: VfoOp) -> None:
    await session.radio.perform(session.client, items.VFO_OP[op], None)


async def scan(session: Session, kind: Scan, channel: int) -> None:
    await session.radio.perform(session.client, items.SCAN[kind], channel)


async def reset(session: Session, kind: Reset) -> None:
    await session.radio.perform(session.client, items.RESET[kind], None)


async def get_ant(session: Session, socket: int) -> Values:
    """The number asked about would only choose whose option is shown, and none has one."""
    selected = await session.radio.read(items.ANTENNA)
    return [f"ANT{selected} " if selected else "ANT_NONE", 0, "ANT_UNKNOWN ", "ANT_UNKNOWN "]


async def set_ant(session: Session, socket: int, option: int) -> None:
    await session.radio.write(session.client, items.ANTENNA, socket)


async def get_info(session: Session) -> Values:
    try:
        return [await session.radio.read(items.INFO) or "None"]
    except NotAvailable:
        return ["None"]


async def get_powerstat(session: Session) -> Values:
    return [int(await session.radio.powered())]


async def set_powerstat(session: Session, on: bool) -> None:
    await session.radio.set_power(session.client, on)


async def recv_dtmf(session: Session) -> Values:
    return [await session.radio.query(items.RECEIVE_DTMF, None)]


def clock_text(time: datetime) -> str:
    return (time if time.tzinfo else time.astimezone()).isoformat(timespec="milliseconds")
