"""The Orion and the Eagle."""

from collections.abc import Mapping

from ...items import ANTENNA, FUNC, INFO, LEVEL, MEMORY, SEND_MORSE, VFO_OP, XIT, AnyAction, AnyItem
from ...link.exchanger import Timing
from ...link.port import SerialSettings
from ...model import Model
from ...specs import AMATEUR_HF, Band, Span, Specs
from ...vocabulary import Func, Level, Mode
from . import settings
from .driver import OrionDriver
from .profile import Profile

_ORION_CODES = (Mode.USB, Mode.LSB, Mode.CW, Mode.CWR, Mode.AM, Mode.FM, Mode.RTTY)
_EAGLE_CODES = (Mode.USB, Mode.LSB, Mode.CW, Mode.CW, Mode.AM, Mode.FM)
_MODES, _EAGLE_MODES = frozenset(_ORION_CODES), frozenset(_EAGLE_CODES)
_6M = (50_000_000, 54_000_000)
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
_EAGLE_BANDS = tuple(Band(*edges, _EAGLE_MODES) for edges in ((500_000, 30_000_000), _6M))


def _spans(rows: Mapping[AnyItem, settings.Setting]) -> dict[Level, Span]:
    return {
        level: span for level, item in LEVEL.items() if item in rows and (span := rows[item].span)
    }


_ORION = Profile(
    specs=Specs(
        receive=tuple(Band(low * 1000, high * 1000, _MODES) for low, high in _MAIN_KHZ),
        transmit=tuple(Band(low * 1000, high * 1000, _MODES, 5, 100) for low, high in _MAIN_KHZ),
        filters=dict.fromkeys(_MODES, (2400, 500, 3000))
        | dict.fromkeys((Mode.AM, Mode.FM), (6000, 4000)),
        steps=settings.STEPS,
        max_rit=settings.MAX_OFFSET,
        max_xit=settings.MAX_OFFSET,
        max_if_shift=settings.MAX_SHIFT,
        preamps=(settings.PREAMP,),
        attenuators=settings.ATTENUATORS,
        antennas=2,
        spans=_spans(settings.ORION),
        memories=range(1, 200),
    ),
    coverage=(Band(100_000, 30_000_000, _MODES),),  # the sub receiver's
    modes=_ORION_CODES,
    widest=6000,
    settings=settings.ORION,
    indicators=settings.ORION_INDICATORS,
)

_ORION_ITEMS = (INFO, ANTENNA, MEMORY, XIT, FUNC[Func.LOCK], LEVEL[Level.STRENGTH])
_EAGLE = Profile(
    specs=Specs(
        receive=_EAGLE_BANDS,
        transmit=tuple(Band(*edges, _EAGLE_MODES, 5, 100) for edges in (*AMATEUR_HF, _6M)),
        filters=dict.fromkeys(_EAGLE_MODES, (2400, 500, 3000))
        | {Mode.AM: (6000,), Mode.FM: (15000,)},
        preamps=(settings.EAGLE_PREAMP,),
        attenuators=(settings.EAGLE_ATTENUATOR,),
        spans=_spans(settings.EAGLE | settings.EAGLE_INDICATORS),
    ),
    coverage=_EAGLE_BANDS,
    modes=_EAGLE_CODES,
    widest=15000,
    settings=settings.EAGLE,
    indicators=settings.EAGLE_INDICATORS,
    lacks=frozenset[AnyItem | AnyAction]((*_ORION_ITEMS, SEND_MORSE, *VFO_OP.values())),
    has_sub_receiver=False,
    frequency_digits=8,
    locks_bandwidth_knob=True,
    change_over=0.1,
)


def _model(
    number: int, label: str, profile: Profile, *aliases: str, setup: str, doubts: str
) -> Model:
    return Model(
        number=number,
        name=label.lower(),
        maker="TEN-TEC",
        label=label,
        create=lambda link, options: OrionDriver(profile, link, options.timing),
        serial=SerialSettings(baud=57600, handshake="Hardware"),
        speeds=(57600,),
        timing=Timing(timeout=0.25, longest_reply=24),
        aliases=aliases,
        setup=setup,
        doubts=doubts,
    )


MODELS = (
    _model(
        16008,
        "Orion",
        _ORION,
        *("orion2", "Orion II", "TT-565 Orion", "tt565", "tt566"),
        setup=(
            "This is for the Orion (565) and the Orion II (566). Use a serial cable with RTS and "
            "CTS wired through. The VFO in use is the main receiver's. The other VFO has the sub "
            "receiver's mode and filter, or in split the main receiver's."
        ),
        doubts=(
            "The driver follows what other programs send, not the maker's guide. The S-meter "
            "reading is rough, and may be further out with firmware 3. An SWR above about 3.1 is "
            "off the radio's scale, and is shown as 9.99. Morse that the radio already holds, "
            "about two seconds' worth, cannot be stopped. Memory channels 0 and 200 are left out, "
            "since only one of them exists. With firmware 1.372, noise reduction cannot be "
            "controlled, and switching the automatic notch gives an error although it works."
        ),
    ),
    _model(
        16013,
        "Eagle",
        _EAGLE,
        *("TT-599 Eagle", "tt599"),
        setup=(
            "Connect the radio's USB socket, which appears as a serial port. It always receives "
            "on VFO A, and in split it transmits on VFO B. Both VFOs have the same mode and "
            "filter. AM and FM work only if those options are fitted."
        ),
        doubts=(
            "The driver follows what other programs send, and parts of the maker's guide. The "
            "S-meter's scale is not known, so programs get only the radio's own number "
            "(`RAWSTR`). RF gain can be read but not set. RIT, Morse and memories cannot be "
            "controlled. A passband that a program sets lasts until you turn the bandwidth knob."
        ),
    ),
)
