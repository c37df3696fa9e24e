"""Settings whose command takes no value, and only steps to the next position."""

from ...errors import Garbled, NoAnswer, Rejected
from .codec import number
from .protocol import KenwoodProtocol
from .rows import Setting


async def step_to(protocol: KenwoodProtocol, setting: Setting, value: float) -> None:
    """Look, step, and look again: a step whose answer was lost may have been taken."""
    code = setting.scale.encode(value)
    steps_left = setting.positions - 1 + protocol.exchanger.timing.retries
    (answer,) = await protocol.ask(setting.query)
    while number(answer[1]) != code:
        if not steps_left:
            raise Rejected(f"the radio's {setting.item} does not change; is it fitted?")
        steps_left -= 1
        try:
            (answer,) = await protocol.set(
                setting.write.format(code), setting.query, took=lambda answers: True, retries=0
            )
        except (NoAnswer, Garbled, Rejected):
            (answer,) = await protocol.ask(setting.query)
