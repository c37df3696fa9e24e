"""The controller's row of the catalogue."""

from ...link.port import SerialSettings
from ...model import Model
from .controller import TIMING
from .driver import CONF_KEYS, SteppirDriver

STEPPIR = Model(
    number=99003,
    name="steppir",
    maker="SteppIR",
    label="antenna controller",
    create=SteppirDriver,
    serial=SerialSettings(baud=9600),
    speeds=(1200, 2400, 4800, 9600, 19200, 38400, 57600),
    timing=TIMING,
    aliases=("sda100", "sda2000"),
    conf_keys=CONF_KEYS,
    setup="Null modem to Data Out with pins 2, 3 and 5 only; General Frequency or AUTOTRACK mode.",
    doubts="The SDA-100 and SDA-2000 are known only from other programs' notes.",
)

MODELS = (STEPPIR,)
