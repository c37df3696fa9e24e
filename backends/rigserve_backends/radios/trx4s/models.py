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
        "Wire pin 3 of the radio's RJ45 socket to pin 2 of the computer's DE-9, pin 6 to pin 3, "
        "and pins 4 and 5 to ground. It has no PTT command, so key pin 3 of its mini-DIN socket "
        "from RTS or DTR through a transistor, and add `-P RTS` or `-P DTR`. To tune outside the "
        "stored channels, add `-C scratch_channel=F`, which lets rigserve overwrite channel F."
    ),
    doubts=(
        "The driver follows the manual for firmware 1.1 alone. That does not say how the radio "
        "ends its replies, how quickly it answers, whether it reports its up and down keys, or "
        "how often its memory can be rewritten. The temperature is an average of up to ten "
        "readings, and a radio that was rewired to measure its output power gives none."
    ),
)

MODELS = (TRX4S,)
