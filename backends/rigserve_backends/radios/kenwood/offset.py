"""The offset that RIT and XIT share. It can only be moved, never set."""

from ...errors import Garbled, NoAnswer, Rejected
from .codec import STATUS, Status
from .profile import Profile
from .protocol import KenwoodProtocol

_STEPS_AT_ONCE = 16
"""Few enough for the radio's input buffer, and for an unkey to get in between."""


async def move_offset(profile: Profile, protocol: KenwoodProtocol, target: int) -> None:
    """Move, look, and move again: a relative command is never repeated blindly."""
    step = profile.offset_step
    failures = 0
    offset = await _read(protocol)
    while abs(distance := target - offset) > (0 if profile.offset_in_hertz else step // 2):
        name = "RU" if distance > 0 else "RD"
        count = min(_STEPS_AT_ONCE, max(1, round(abs(distance) / step)))
        if profile.offset_in_hertz:
            command = f"{name}{abs(distance):05}"
        elif abs(target) < abs(distance) and not failures:
            command = "RC"
        else:
            command = ";".join([name] * count)
        before = offset
        try:
            # Each step may cause a report. The last `IF` before the `ID` has the final offset.
            answer, _ = await protocol.insist(command, STATUS, protocol.end_marker, retries=0)
            offset = Status.parse(answer[0]).offset
        except (NoAnswer, Garbled, Rejected):
            offset = await _read(protocol)
        if command != "RC":
            step = max(step, abs(offset - before) // count)  # some radios' step is a guess
        if profile.offset_in_hertz and abs(target - offset) < profile.offset_step:
            return
        if abs(target - offset) >= abs(distance):
            failures += 1
            if failures > protocol.exchanger.timing.retries:
                raise Rejected(f"the radio's RIT/XIT offset stays at {offset} Hz")


async def _read(protocol: KenwoodProtocol) -> int:
    (answer,) = await protocol.ask(STATUS)
    return Status.parse(answer[0]).offset
