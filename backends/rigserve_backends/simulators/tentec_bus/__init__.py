"""The radios of the TEN-TEC Model 305 manual."""

from .omni import Omni
from .radio import BusRadio

SIMULATORS = {
    "argonaut2": lambda conf: BusRadio.configured(conf, address=4),
    "delta2": lambda conf: BusRadio.configured(conf, address=1),
    "omni6": lambda conf: Omni.configured(conf, address=4),
}
