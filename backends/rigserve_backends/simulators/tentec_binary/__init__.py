"""The TEN-TEC Jupiter, Omni VII and Argonaut V."""

from .designs import DESIGNS
from .radio import BinaryTenTec

SIMULATORS = {
    name: lambda conf, design=design: BinaryTenTec(design) for name, design in DESIGNS.items()
}
