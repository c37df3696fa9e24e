"""The radios that the Model 305 manual covers, and the Omni VI Plus."""

import re
from collections.abc import Callable, Mapping

from ...driver import Driver
from ...errors import ConfigError
from ...link.exchanger import Timing
from ...link.link import Link
from ...link.port import SerialSettings
from ...model import Attachment, Model, Options
from ...specs import AMATEUR_HF, Band, Specs
from ...vocabulary import Mode
from . import codec
from .driver import BusDriver
from .omni import OmniDriver

_TIMING = Timing(timeout=0.3, longest_reply=12)
_SENT = frozenset({Mode.LSB, Mode.USB, Mode.CW, Mode.FM})
_OMNI_MODES = _SENT | {Mode.RTTY}
_OMNI_KHZ = (
    (1770, 2330),
    (3471, 4030),
    (6821, 7338),
    (9971, 10530),
    (13971, 14530),
    (17971, 18530),
    (20971, 21530),
    (24471, 25030),
    (27971, 30030),
)


def _general_coverage(min_watts: float, max_watts: float) -> Specs:
    return Specs(
        receive=(Band(100_000, 30_000_000, _SENT | {Mode.AM}),),
        transmit=tuple(Band(*edges, _SENT, min_watts, max_watts) for edges in AMATEUR_HF),
        filters=dict.fromkeys(_SENT, (2400,)) | {Mode.AM: (6000,), Mode.FM: (15000,)},
        memories=range(48),
    )


_OMNI = Specs(
    receive=tuple(Band(low * 1000, high * 1000, _OMNI_MODES) for low, high in _OMNI_KHZ),
    transmit=tuple(Band(*edges, _OMNI_MODES, 5, 100) for edges in AMATEUR_HF),
    filters=dict.fromkeys(_OMNI_MODES, tuple(codec.FILTER_CODES)) | {Mode.FM: (15000,)},
    max_rit=9980,
    max_xit=9980,
    memories=range(100),
)


def _address(conf: Mapping[str, str], default: int) -> int:
    text = conf.get("civaddr", str(default)).strip()
    address = 0
    if re.fullmatch(r"[0-9]{1,8}|0[xX][0-9a-fA-F]{1,8}", text):
        address = int(text, 16 if "x" in text.lower() else 10)
    if not 0 < address < 0xFA or address == codec.COMPUTER:
        raise ConfigError(
            f"civaddr {text!r} is not a radio's address: give 1 to 249 or 0x01 to 0xF9, "
            "other than the computer's 0xE0"
        )
    return address


def _frequency_bytes(conf: Mapping[str, str], default: int | None) -> int | None:
    text = conf.get("mode731")
    if text is None:
        return default
    if text not in ("0", "1"):
        raise ConfigError(f"mode731 must be 1 (four frequency bytes) or 0 (five), not {text!r}")
    return 4 if text == "1" else 5


def _factory(
    kind: type[BusDriver], specs: Specs, address: int, frequency_bytes: int | None
) -> Callable[[Link, Options], Driver]:
    def create(link: Link, options: Options) -> Driver:
        size = _frequency_bytes(options.conf, frequency_bytes)
        return kind(specs, link, options.timing, _address(options.conf, address), size)

    return create


def _conf_keys(address: int, size: str) -> dict[str, str]:
    return {
        "civaddr": f"The radio's bus address, in decimal or as 0x.. (default {address})",
        "mode731": f"1 writes frequencies in four bytes, 0 in five (default: {size})",
    }


def _basic(number: int, name: str, label: str, type_: str, address: int, specs: Specs) -> Model:
    return Model(
        number=number,
        name=name,
        maker="TEN-TEC",
        label=label,
        create=_factory(BusDriver, specs, address, 4),
        attachment=Attachment.BUS,
        serial=SerialSettings(baud=1200),
        speeds=(1200,),
        timing=_TIMING,
        aliases=(f"tt{type_}", f"tentec{type_}"),
        conf_keys=_conf_keys(address, "four"),
        setup=(
            "A Model 305 or other level converter, at 1200 baud. `-c` must match the address set "
            f"on the keypad (default {address}). There is no PTT command: key by RTS, DTR or VOX. "
            "SHIFT, SPLIT turns on matrix mode, in which the dial is reported at once."
        ),
        doubts=(
            "The default address and the number of memories are unconfirmed. VFO and split cannot "
            "be read: start on VFO A with split off. A change of VFO on the panel is noticed only "
            "if the other VFO's frequency is known."
        ),
    )


MODELS = (
    _basic(99001, "argonaut2", "Argonaut II", "535", 4, _general_coverage(0.5, 5)),
    _basic(3064, "delta2", "Delta II", "536", 1, _general_coverage(5, 100)),
    Model(
        number=3051,
        name="omni6",
        maker="TEN-TEC",
        label="Omni VI",
        create=_factory(OmniDriver, _OMNI, 4, None),
        attachment=Attachment.BUS,
        serial=SerialSettings(baud=19200),
        speeds=(1200, 2400, 4800, 9600, 19200),
        timing=_TIMING,
        aliases=("3050", "omni6plus", "Omni VI Plus", "TEN-TEC Omni VI Plus", "tt563", "tt564"),
        conf_keys=_conf_keys(4, "as the radio does"),
        setup=(
            "Omni VI (563) or VI Plus (564), by its RS-232 socket or a Model 305. `-s` and `-c` "
            "must match the user menu (default 19200 baud, address 4). CdE ON turns on matrix "
            "mode. RIT and XIT share one offset and are switched on at the panel. `P ANN 1` "
            "speaks the frequency if the voice board is fitted."
        ),
        doubts=(
            "RTTY and the choice of filter are not in the manual, and the filter cannot be read. "
            "Negative offsets may be 10 Hz out. The dial is not followed, or set, while the radio "
            "transmits in split."
        ),
    ),
)
