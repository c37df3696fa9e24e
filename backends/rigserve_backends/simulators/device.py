"""What every simulated device offers to its wire and to the tests that judge by it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

from ..items import Item

T = TypeVar("T")


class Device(ABC):
    """The far end of a serial line. It does no I/O: a `Wire` brings and takes its bytes."""

    echoes = False
    """Its cable gives the computer's own bytes back."""

    def __init__(self) -> None:
        self.powered = True
        self.refusals = 0
        """How many of the next sets it turns down, each in its protocol's own way."""
        self.emit: Callable[[bytes], None] = lambda data: None
        """Sends bytes to the computer. The wire fills this in."""

    @abstractmethod
    def receive(self, data: bytes) -> None:
        """Take bytes from the computer, at the moment they have crossed the wire."""

    def switch_power(self, on: bool) -> None:
        """Cut or restore the supply. Without it the device hears and says nothing."""
        was_off, self.powered = not self.powered, on
        if on and was_off:
            self._restart()

    def _restart(self) -> None:  # noqa: B027
        """What the device does as its supply returns."""

    def refuses(self) -> bool:
        """Use up one of `refusals`, if any is left."""
        refusing = self.refusals > 0
        self.refusals -= refusing
        return refusing

    async def run(self) -> None:  # noqa: B027
        """Whatever the device does by itself as time passes."""


class SimulatedRadio(Device):
    """A simulated device with a front panel, which tests can read and operate."""

    def __init__(self) -> None:
        super().__init__()
        self.line_keyed = False
        """The PTT socket, which a modem line may be wired to."""

    @property
    @abstractmethod
    def transmitting(self) -> bool:
        """Whether it is on the air, however it was keyed."""

    @abstractmethod
    def observe(self, item: Item[T]) -> T:
        """The truth about an item, in the drivers' units. `KeyError` if the radio has none."""

    @abstractmethod
    def operate(self, item: Item[T], value: T) -> None:
        """Work the front panel (or, for a meter, the signal), with the reports that causes.

        `PTT` is the microphone's switch, which no command overrides.
        """

    def key_line(self, high: bool) -> None:
        self.line_keyed = high
