"""The offset that RIT and XIT share. It can only be moved, never set."""

from ...errors import Garbled, NoAnswer, Rejected
from .codec import offset_in
from .profile import Profile
from .protocol import KenwoodProtocol


async def move_offset(profile: Profile, protocol: KenwoodProtocol, target: int) -> None:
    """Move, look, and move again: a relative command is never repeated blindly."""
    step = profile.offset_step
    failures = 0
    offset = await _read(profile, protocol)
    while abs(distance := target - offset) > (0 if profile.offset_in_hertz else step // 2):
        name = "RU" if distance > 0 else "RD"
        count = min(profile.steps_at_once, max(1, round(abs(distance) / step)))
        if profile.offset_in_hertz:
            command = f"{name}{abs(distance):05}"
        elif abs(target) < abs(distance) and not failures:
            command = "RC"
        else:
            command = ";".join([name] * count)
        before = offset
        try:
            # Each step may cause a report. The last one before the `ID` has the final offset.
            answer, _ = await protocol.insist(
                command, profile.offset_query, protocol.end_marker, retries=0
            )
            offset = offset_in(answer)
        except (NoAnswer, Garbled, Rejected):
            offset = await _read(profile, protocol)
        if command != "RC":
            step = max(step, abs(offset - before) // count)  # some radios' step is a guess
        if profile.offset_in_hertz and abs(target - offset) < profile.offset_step:
            return
        if abs(target - offset) >= abs(distance):
            failures += 1
            if failures > protocol.exchanger.timing.retries:
                raise Rejected(f"the radio's RIT/XIT offset stays at {offset} Hz")


async def _read(profile: Profile, protocol: KenwoodProtocol) -> int:
    (answer,) = await protocol.ask(profile.offset_query)
    return offset_in(answer)
