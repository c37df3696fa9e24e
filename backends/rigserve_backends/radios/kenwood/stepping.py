"""Settings whose command takes no value, and only steps to the next position."""

from ...errors import Garbled, NoAnswer, Rejected
from .codec import number
from .protocol import KenwoodProtocol
from .settings import Setting


async def step_to(cat: KenwoodProtocol, setting: Setting, value: float) -> None:
    """Look, step, and look again: a step whose answer was lost may have been taken."""
    code = setting.scale.encode(value)
    steps_left = setting.positions - 1 + cat.channel.timing.retries
    (answer,) = await cat.ask(setting.query)
    while number(answer[1]) != code:
        if not steps_left:
            raise Rejected(f"the radio's {setting.item} does not change; is it fitted?")
        steps_left -= 1
        try:
            (answer,) = await cat.set(
                setting.write.format(code), setting.query, took=lambda answers: True, retries=0
            )
        except (NoAnswer, Garbled, Rejected):
            (answer,) = await cat.ask(setting.query)
