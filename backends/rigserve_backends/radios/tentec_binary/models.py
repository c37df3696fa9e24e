"""The Jupiter, the Omni VII and the Argonaut V."""

from collections.abc import Iterable

from ...items import LEVEL, RIT
from ...link.exchanger import Timing
from ...link.port import SerialSettings
from ...model import Model
from ...specs import AMATEUR_HF, Band, Specs
from ...vocabulary import Level, Mode
from . import meters, settings
from .driver import BinaryDriver
from .profile import FM_WIDTH, Profile

_MODES = (Mode.AM, Mode.USB, Mode.LSB, Mode.CW, Mode.FM)
_OMNI_MODES = (*_MODES, Mode.CWR, Mode.RTTY)
_FAST = SerialSettings(baud=57600, handshake="Hardware")

Ranges = Iterable[tuple[int, int]]


def _specs(
    modes: tuple[Mode, ...],
    rows: settings.Settings,
    receive: Ranges,
    transmit: Ranges = AMATEUR_HF,
    *,
    watts: tuple[int, int] = (5, 100),
    passbands: tuple[int, ...] = (2400, 300, 8000),
    am_passbands: tuple[int, ...] | None = None,
    step: int = 1,
    attenuators: tuple[int, ...] = (15,),
) -> Specs:
    spans = {
        level: span for level, item in LEVEL.items() if item in rows and (span := rows[item].span)
    }
    max_offset = settings.MAX_OFFSET if RIT in rows else 0
    return Specs(
        receive=tuple(Band(*edges, frozenset(modes)) for edges in receive),
        transmit=tuple(Band(*edges, frozenset(modes), *watts) for edges in transmit),
        filters=dict.fromkeys(modes, passbands)
        | {Mode.AM: am_passbands or passbands, Mode.FM: (FM_WIDTH,)},
        steps=(step,),
        max_rit=max_offset,
        max_xit=max_offset,
        max_if_shift=round(spans[Level.IF].high),
        attenuators=attenuators,
        spans=spans,
    )


_JUPITER = Profile(
    specs=_specs(_MODES, settings.JUPITER, [(100_000, 30_000_000)]),
    modes=_MODES,
    widths=(
        *(8000, 6000, 5700, 5400, 5100, 4800, 4500, 4200, 3900, 3600, 3300, 3000, 2850, 2700),
        *(2550, 2400, 2250, 2100, 1950, 1800, 1650, 1500, 1350, 1200, 1050, 900, 750, 675, 600),
        *(525, 450, 375, 330, 300, 260, 225, 180, 165, 150),
    ),
    split="O",
    split_data=(b"0", b"1"),
    key=b"Q1\r",
    unkey=b"Q0\r",
    meters=meters.JUPITER,
    settings=settings.JUPITER,
)

_OMNI_VII = Profile(
    specs=_specs(
        _OMNI_MODES,
        settings.OMNI_VII,
        [(500_000, 29_999_999), (48_000_000, 54_000_000)],
        [*AMATEUR_HF, (50_000_000, 54_000_000)],
        attenuators=(6, 12, 18),
    ),
    modes=_OMNI_MODES,
    widths=(
        *(12_000, 9000, 8000, 7500, 7000, 6500, 6000, 5500, 5000, 4500, 4000, 3800, 3600, 3400),
        *(3200, 3000, 2800, 2600, 2500, 2400, 2200, 2000, 1800, 1600, 1400, 1200, 1000, 900, 800),
        *(700, 600, 500, 450, 400, 350, 300, 250, 200),
    ),
    split="N",
    key=b"*T\x04\x00\r",  # a last byte of 1 would switch on audio over Ethernet
    unkey=b"*T\x00\x00\r",
    meters=meters.OMNI_VII,
    settings=settings.OMNI_VII,
    number="588",
    key_repeat=2.0,
    second_cr="L",
)

_ARGONAUT_V = Profile(
    specs=_specs(
        _MODES,
        settings.ARGONAUT_V,
        [(500_000, 30_000_000)],
        watts=(1, 20),
        passbands=(2800, 500, 3000),
        am_passbands=(4000, 6000),
        step=10,
    ),
    modes=_MODES,
    widths=tuple(200 + 50 * n if n <= 16 else 100 * (n - 6) for n in range(37)),
    split="O",
    key=b"#1\r",
    unkey=b"#0\r",
    meters=meters.ARGONAUT_V,
    settings=settings.ARGONAUT_V,
    number="516",
    acknowledges=True,
    selects_vfo=True,
    am_width_factor=2,
)

PROFILES = {"jupiter": _JUPITER, "omni7": _OMNI_VII, "argonaut5": _ARGONAUT_V}


def _model(
    number: int,
    name: str,
    label: str,
    *aliases: str,
    serial: SerialSettings = _FAST,
    timeout: float = 0.3,
    setup: str,
    doubts: str,
) -> Model:
    return Model(
        number=number,
        name=name,
        maker="TEN-TEC",
        label=label,
        create=lambda link, options: BinaryDriver(PROFILES[name], link, options.timing),
        serial=serial,
        speeds=(serial.baud,),
        timing=Timing(timeout=timeout, longest_reply=16),
        aliases=aliases,
        setup=setup,
        doubts=doubts,
    )


_CABLE = "Use a serial cable with RTS and CTS wired through."
_ONE_FILTER = "It has one filter, so a passband for the other VFO, or in FM, is passed over."
_ALWAYS_A = "It always receives on VFO A, and in split it transmits on VFO B."

MODELS = (
    _model(
        16002,
        "jupiter",
        "Jupiter",
        "TT-538 Jupiter",
        "tt538",
        setup=f"The radio needs firmware 1.18 or later. {_CABLE} {_ALWAYS_A}",
        doubts=(
            "The driver follows what other programs send, not the maker's guide. Split and the "
            "power and SWR meters are the least certain, and the radio may never show that it "
            "transmits. It reports its RF gain wrongly, so that reads as it was last set. "
            f"For a few frequencies it may be tuned 1 Hz high. {_ONE_FILTER}"
        ),
    ),
    _model(
        16011,
        "omni7",
        "Omni VII",
        "TT-588 Omni VII",
        "tt588",
        setup=(
            f"Set the menu item SERIAL IF to OMNI-VII. {_CABLE} "
            f"{_ALWAYS_A} RIT and XIT share one offset, and setting it for "
            "either switches that one on. Power, microphone gain, antenna and Morse belong to "
            "its REMOTE mode, and are not offered."
        ),
        doubts=(
            "The driver follows parts of the maker's guide, and other programs. It is "
            "not known whether the radio needs its PTT command repeated, so rigserve repeats it "
            f"every two seconds while it holds the radio keyed. {_ONE_FILTER}"
        ),
    ),
    _model(
        16007,
        "argonaut5",
        "Argonaut V",
        "TT-516 Argonaut V",
        "tt516",
        serial=SerialSettings(baud=1200),
        timeout=0.5,
        setup=(
            "Its serial cable needs no handshake lines. Use it on a VFO: in memory mode it does "
            "not tell its frequency, so rigserve gives none. The command `V VFOA` leaves that mode."
        ),
        doubts=(
            "The driver follows parts of the maker's guide, and other programs. In split "
            "it is taken to transmit on the VFO that is not selected. The power meter is rough, "
            "and the passband shift reads as it was last set. It tunes in steps of 10 Hz. "
            f"{_ONE_FILTER}"
        ),
    ),
)
