"""Moving a VFO a little and back, to see whether the radio or its status is alive."""

import contextlib
from collections.abc import AsyncIterator

import anyio

from ...errors import Garbled, NoAnswer, Rejected
from ...verify import is_frozen
from ...vocabulary import Vfo
from .codec import FREQUENCY, STATUS, Status, number
from .protocol import KenwoodProtocol

_HERTZ = 100
_FAILURES = (NoAnswer, Garbled, Rejected)


@contextlib.asynccontextmanager
async def _nudged(protocol: KenwoodProtocol, vfo: Vfo) -> AsyncIterator[bool]:
    """Gives whether the VFO has moved."""
    query = FREQUENCY[vfo]

    async def frequency_after(command: str) -> int:
        (answer,) = await protocol.insist(command, query, retries=0)
        return number(answer[1])

    home, moved = await frequency_after(""), None
    try:
        with contextlib.suppress(*_FAILURES):
            moved = await frequency_after(f"{query.text}{home + _HERTZ:011}") != home
        yield bool(moved)
    finally:
        if moved is not False:
            with anyio.CancelScope(shield=True):
                await protocol.insist(
                    f"{query.text}{home:011}",
                    query,
                    took=lambda answers: number(answers[0][1]) == home,
                )


async def takes_a_nudge(protocol: KenwoodProtocol) -> bool:
    """Whether the radio is awake. One that says it transmits is, and is left alone."""
    with contextlib.suppress(*_FAILURES):
        (answer,) = await protocol.insist("", STATUS, retries=0)
        if Status.parse(answer[0]).transmitting:
            return True
    with contextlib.suppress(*_FAILURES):
        async with _nudged(protocol, Vfo.A) as moved:
            return moved
    return False


async def set_aside_status_if_frozen(protocol: KenwoodProtocol, vfo: Vfo | None) -> bool:
    """For a radio that is receiving. Gives whether `IF` fails to follow the VFO on display."""

    async def status() -> str:
        return (await protocol.insist("", STATUS, retries=0))[0][0]

    with contextlib.suppress(*_FAILURES):
        frame = await status()
        shown = Status.parse(frame)
        is_testable = shown.vfo is vfo and vfo in FREQUENCY and not shown.transmitting
        if is_testable and await is_frozen(status, _nudged(protocol, shown.vfo)):
            protocol.set_aside_as_frozen(STATUS, frame)
            return True
    return False
