"""The TRX4S's row of the catalogue."""

from ...link.exchanger import Timing
from ...link.port import SerialSettings
from ...model import Model
from .driver import Trx4sDriver

TRX4S = Model(
    number=99002,
    name="trx4s",
    maker="SYMEK",
    label="TRX4S",
    create=Trx4sDriver,
    # Neither line reaches the radio's serial socket, but either may be wired to its PTT.
    serial=SerialSettings(baud=9600, rts=False, dtr=False),
    speeds=(9600,),
    timing=Timing(timeout=0.3, byte_gap=0.025, guard=0.25),
    conf_keys={"scratch_channel": "the channel (0 to F) that tuning may overwrite"},
    setup=(
        "RJ45 pin 3 to DE-9 pin 2, pin 6 to pin 3, pins 4 and 5 to ground. It has no PTT command: "
        "key mini-DIN pin 3 from RTS or DTR through a transistor. To tune outside the stored "
        "channels, set `-C scratch_channel=F`."
    ),
    doubts=(
        "Rests on the manual for firmware 1.1 alone, which does not give the reply's line ending, "
        "response times, whether the up and down keys are reported, or the EEPROM's endurance."
    ),
)

MODELS = (TRX4S,)
