"""The dummy's figures: those that rigctld's dummy reports, and the data modes."""

from ...specs import Band, Span, Specs
from ...vocabulary import Level, Mode

_SIDEBAND, _CW, _RTTY = (2400, 1800, 3000), (500, 2400, 50), (300, 2400, 50)
_AM, _FM = (8000, 2400, 10_000), (15_000, 8000)
_FILTERS: dict[Mode, tuple[int, ...]] = {
    **dict.fromkeys((Mode.USB, Mode.LSB, Mode.PKTUSB, Mode.PKTLSB), _SIDEBAND),
    **dict.fromkeys((Mode.CW, Mode.CWR), _CW),
    **dict.fromkeys((Mode.RTTY, Mode.RTTYR), _RTTY),
    **dict.fromkeys((Mode.AM, Mode.PKTAM), _AM),
    **dict.fromkeys((Mode.FM, Mode.PKTFM), _FM),
    Mode.WFM: (230_000,),
}
_TONES = (
    "670 693 719 744 770 797 825 854 885 915 948 974 1000 1035 1072 1109 1148 1188 1230 1273 1318 "
    "1365 1413 1462 1514 1567 1598 1622 1655 1679 1713 1738 1773 1799 1835 1862 1899 1928 1966 "
    "1995 2035 2065 2107 2181 2257 2291 2336 2418 2503 2541"
)
_CODES = (
    "17 23 25 26 31 32 36 43 47 50 51 53 54 65 71 72 73 74 114 115 116 122 125 131 132 134 143 145 "
    "152 155 156 162 165 172 174 205 212 223 225 226 243 244 245 246 251 252 255 261 263 265 266 "
    "271 274 306 311 315 325 331 332 343 346 351 356 364 365 371 411 412 413 423 431 432 445 446 "
    "452 454 455 462 464 465 466 503 506 516 523 526 532 546 565 606 612 624 627 631 632 654 662 "
    "664 703 712 723 731 732 734 743 754"
)

SPECS = Specs(
    receive=(Band(150_000, 1_500_000_000, frozenset(_FILTERS)),),
    transmit=(Band(150_000, 1_500_000_000, frozenset(_FILTERS), min_watts=5, max_watts=100),),
    filters=_FILTERS,
    steps=(1,),
    max_rit=9990,
    max_xit=9990,
    max_if_shift=10_000,
    preamps=(10,),
    attenuators=(10, 20, 30),
    antennas=5,
    spans={Level.RFPOWER: Span(0.05, 1, 1 / 511)},
    ctcss_tones=tuple(map(int, _TONES.split())),
    dcs_codes=tuple(map(int, _CODES.split())),
    memories=range(22),
    channel_fields=("frequency", "mode", "width", "tx_frequency", "tx_mode", "tone", "skip"),
)
