"""The Orion's figures."""

from ...items import LEVEL
from ...link.exchanger import Timing
from ...link.port import SerialSettings
from ...model import Model
from ...specs import Band, Specs
from ...vocabulary import Mode
from . import codec
from .driver import OrionDriver
from .settings import ATTENUATORS, MAX_OFFSET, PREAMP, SETTINGS, STEPS

_MODES = frozenset(codec.MODES)
_MAIN_KHZ = (
    (1790, 2010),
    (3490, 4075),
    (5100, 5450),
    (6890, 7430),
    (10090, 10160),
    (13990, 15010),
    (18058, 18178),
    (20990, 21460),
    (24880, 25000),
    (27990, 29710),
)
_SPECS = Specs(
    receive=tuple(Band(low * 1000, high * 1000, _MODES) for low, high in _MAIN_KHZ),
    transmit=tuple(Band(low * 1000, high * 1000, _MODES, 5, 100) for low, high in _MAIN_KHZ),
    filters=dict.fromkeys(_MODES, (2400, 500, 3000))
    | dict.fromkeys((Mode.AM, Mode.FM), (6000, 4000)),
    steps=STEPS,
    max_rit=MAX_OFFSET,
    max_xit=MAX_OFFSET,
    max_if_shift=MAX_OFFSET,
    preamps=(PREAMP,),
    attenuators=ATTENUATORS,
    antennas=2,
    spans={
        level: span
        for level, item in LEVEL.items()
        if item in SETTINGS and (span := SETTINGS[item].span)
    },
    memories=range(1, 200),
)

MODELS = (
    Model(
        number=16008,
        name="orion",
        maker="TEN-TEC",
        label="Orion",
        create=lambda link, options: OrionDriver(_SPECS, link, options.timing),
        serial=SerialSettings(baud=57600, handshake="Hardware"),
        speeds=(57600,),
        timing=Timing(timeout=0.25, longest_reply=24),
        aliases=("orion2", "Orion II", "TT-565 Orion", "tt565", "tt566"),
        setup=(
            "Orion (565) or Orion II (566), at 57600 baud, with RTS and CTS wired through. The VFO "
            "in use is the main receiver's. The other VFO has the sub receiver's mode and filter, "
            "or the main receiver's in split. Morse that the radio holds, about two seconds' "
            "worth, cannot be stopped."
        ),
        doubts=(
            "Written from what other programs send, without the maker's guide. The S-meter scale "
            "is rough. Channels 0 and 200 are left out, since only one of them exists."
        ),
    ),
)
