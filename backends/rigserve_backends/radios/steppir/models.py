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
    setup=(
        "This serves the controller alone, with no radio. Connect its Data Out socket by a "
        "null-modem cable with only pins 2, 3 and 5, and put it in General Frequency or AUTOTRACK "
        "mode. To have it follow a radio, use `--antenna` with that radio's model instead."
    ),
    doubts=(
        "For the SDA-100 and SDA-2000, the driver follows other programs' notes, not the maker's "
        "manual. A controller with firmware from before 2005 may take only frequency and "
        "direction: then retract and calibrate at its panel, and know that a radio on its Data In "
        "socket can move the antenna even while following is switched off."
    ),
)

MODELS = (STEPPIR,)
