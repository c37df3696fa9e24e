"""The far end of the dummy's wire, on which nothing is ever said."""

from ..catalogue import Factory
from ..device import Device


class Inert(Device):
    """A device that ignores all it is sent."""

    def receive(self, data: bytes) -> None:
        pass


SIMULATORS: dict[str, Factory] = {"dummy": lambda conf: Inert()}
