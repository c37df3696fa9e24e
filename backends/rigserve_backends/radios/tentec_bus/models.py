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
from .pacing import MAX_OMNI_GAP, MIN_OMNI_GAP
from .protocol import BusSettings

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


def _address(conf: Mapping[str, str], key: str, default: int) -> int:
    text = conf.get(key, str(default)).strip()
    address = 0
    if re.fullmatch(r"[0-9]{1,8}|0[xX][0-9a-fA-F]{1,8}", text):
        address = int(text, 16 if "x" in text.lower() else 10)
    if not 0 < address < 0xFA:
        raise ConfigError(f"{key} {text!r} is not an address: give 1 to 249 or 0x01 to 0xF9")
    return address


def _poll_gap(conf: Mapping[str, str]) -> float:
    least, most = round(MIN_OMNI_GAP * 1000), round(MAX_OMNI_GAP * 1000)
    text = conf.get("poll_gap", str(least)).strip()
    if not (re.fullmatch(r"[0-9]{1,8}", text) and least <= int(text) <= most):
        raise ConfigError(f"poll_gap must be {least} to {most} milliseconds, not {text!r}")
    return int(text) / 1000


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
        conf = options.conf
        settings = BusSettings(
            address=_address(conf, "civaddr", address),
            computer_address=_address(conf, "computer_address", codec.COMPUTER),
            frequency_bytes=_frequency_bytes(conf, frequency_bytes),
            poll_gap=_poll_gap(conf) if kind is OmniDriver else 0,
        )
        if settings.address == settings.computer_address:
            raise ConfigError(
                f"civaddr 0x{settings.address:02X} is the computer's address too; "
                "change it, or computer_address"
            )
        return kind(specs, link, options.timing, settings)

    return create


def _conf_keys(address: int, size: str) -> dict[str, str]:
    return {
        "civaddr": f"The radio's bus address, in decimal or as 0x.. (default {address})",
        "computer_address": "This computer's bus address; each on a bus needs its own (0xE0)",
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
            "Connect it through a Model 305 or another level converter. If the address set on "
            f"the keypad is not {address}, give it with `-c`. The radio has no PTT command, so key "
            "it by RTS, DTR or VOX. Press SHIFT and then SPLIT to turn on matrix mode, in which "
            "it reports its dial at once. A second computer on the same bus needs an address of "
            "its own, such as `-C computer_address=0xE1`."
        ),
        doubts=(
            "The address that the radio is delivered with, and its number of memories, could not "
            "be confirmed. It does not tell its VFO or split, so start on VFO A with split off. "
            "A change of VFO at the radio is noticed only if the other VFO's frequency is known."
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
        conf_keys=_conf_keys(4, "as the radio does")
        | {"poll_gap": "Milliseconds between any two polls, from 200 (the default) to 2000"},
        setup=(
            "This is for the Omni VI (563) and the VI Plus (564). Connect its RS-232 socket, or "
            "use a Model 305. If the address in the user menu is not 4, give it with `-c`. Switch "
            "the radio off and on after changing its speed or address. Set CdE to ON: in this "
            "matrix mode the radio reports its dial at once, and needs fewer polls. RIT and XIT "
            "share one offset, and are switched on at the radio. `P ANN 1` speaks the frequency "
            "if the voice board is fitted. A second computer on the same bus needs an address of "
            "its own, such as `-C computer_address=0xE1`."
        ),
        doubts=(
            "Polling has upset some 563s of 1995 to 1997: the radio stopped answering, tuned "
            "slowly, jumped in frequency or lost CW keying, until it was switched off and on or "
            "reset. So rigserve polls at most five times a second. If yours is upset, set its "
            "speed to 2400 baud or less, and give `-C poll_gap=1000` for one poll a second (at "
            "most 2000); while a program has it transmit, the pace is five again. The filter "
            "that a passband selects may be wrong, and cannot be read back. A negative RIT or XIT "
            "may be 10 Hz out. The dial is neither followed nor set while the radio transmits "
            "in split."
        ),
    ),
)
