"""`\\dump_state` and `\\dump_caps`, read off the driver's tables each time: those can change."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from rigserve import __version__
from rigserve.station.radio import Radio
from rigserve_backends import items
from rigserve_backends.model import Attachment
from rigserve_backends.remote import messages
from rigserve_backends.specs import Band
from rigserve_backends.vocabulary import Level, Mode, Vfo, VfoOp, Word

from . import choices
from .choices import mode_names, offered, spaced

# Hamlib's clients have fixed arrays for these lists, and fail or shift on longer ones.
_MAX_RANGES, _MAX_STEPS, _MAX_FILTERS, _MAX_GAINS = 29, 19, 59, 7
_MAX_TONES, _MAX_CODES = 59, 127

_FREQUENCY_AND_MODE = 0x3
_PTT_TYPE_NAMES = {0: "None", 1: "Rig capable", 5: "Rig capable (Mic/Data)"}
_PORT_TYPES = {
    Attachment.SERIAL: "RS-232",
    Attachment.BUS: "RS-232",
    Attachment.NETWORK: "Network link",
    Attachment.NONE: "None",
}
_TABLES: tuple[tuple[str, Mapping[Any, items.AnyItem]], ...] = (
    ("functions", items.FUNC),
    ("level", items.LEVEL),
    ("parameters", items.PARM),
)


def hertz(frequency: int) -> str:
    for unit, size, decimals in (("GHz", 1e9, 9), ("MHz", 1e6, 6), ("kHz", 1e3, 4)):
        if frequency >= size:
            return f"{frequency / size:.{decimals}f} {unit}"
    return f"{frequency:.1f} Hz"


def _ptt_type(radio: Radio) -> int:
    """Never RTS or DTR: a client told so would look for that line on its own machine."""
    if not radio.can_key:
        return 0
    return 5 if radio.specs.chooses_ptt_audio and not radio.keys_by_line else 1


def _filters(radio: Radio) -> list[tuple[frozenset[Mode], int]]:
    """A client takes a mode's first row for its normal passband, so those rows come first."""
    groups: dict[tuple[int, ...], set[Mode]] = {}
    for mode in Mode:
        if mode in radio.modes:
            groups.setdefault(radio.passbands(mode), set()).add(mode)
    rows = [
        (rank, frozenset(modes), width)
        for widths, modes in groups.items()
        for rank, width in enumerate(widths)
    ]
    return [(modes, width) for _, modes, width in sorted(rows, key=lambda row: row[0])]


def bandwidths(radio: Radio, mode: Mode) -> dict[str, int]:
    normal, *others = radio.passbands(mode) or (0,)
    return {
        "Normal": normal,
        "Narrow": next((width for width in others if width < normal), 0),
        "Wide": next((width for width in others if width > normal), 0),
    }


def bandwidth_table(radio: Radio) -> Iterator[str]:
    yield "Bandwidths:"
    for mode in Mode:
        if mode in radio.modes and radio.passbands(mode):
            widths = (f"{name}: {hertz(width)}" for name, width in bandwidths(radio, mode).items())
            yield f"\t{mode_names([mode])}\t" + ",\t".join(widths)


def _ranges(radio: Radio, bands: list[Band], *, transmit: bool) -> Iterator[str]:
    places = f"{Vfo.mask(radio.vfos):#x} {(1 << radio.specs.antennas) - 1:#x}"
    for band in bands[:_MAX_RANGES]:
        power = f"{band.min_watts * 1000:.0f} {band.max_watts * 1000:.0f}" if transmit else "-1 -1"
        yield f"{band.low:f} {band.high:f} {Mode.mask(band.modes):#x} {power} {places}"
    yield "0 0 0 0 0 0 0"


def dump_state(radio: Radio, *, tail: bool) -> list[str]:
    """Protocol 1 with the tail, and protocol 0 without."""
    specs, modes = radio.specs, Mode.mask(radio.modes)
    return [
        f"{tail:d}",
        str(radio.model.number),
        "0",
        *_ranges(radio, radio.receive_bands, transmit=False),
        *_ranges(radio, radio.transmit_bands, transmit=True),
        *(f"{modes:#x} {step}" for step in specs.steps[:_MAX_STEPS] if modes),
        "0 0",
        *(f"{Mode.mask(these):#x} {width}" for these, width in _filters(radio)[:_MAX_FILTERS]),
        "0 0",
        *map(str, (specs.max_rit, specs.max_xit, specs.max_if_shift, 0)),
        spaced(specs.preamps[:_MAX_GAINS]),
        spaced(specs.attenuators[:_MAX_GAINS]),
        *(
            f"{Word.mask(offered(table, can)):#x}"
            for _, table in _TABLES
            for can in (radio.can_read, radio.can_write)
        ),
        *(_tail(radio) if tail else ()),
    ]


def _tail(radio: Radio) -> Iterator[str]:
    specs = radio.specs
    rated = _has_rating(radio)
    yield f"vfo_ops={VfoOp.mask(offered(items.VFO_OP, radio.can_do)):#x}"
    yield f"ptt_type={_ptt_type(radio):#x}"
    yield f"targetable_vfo={_FREQUENCY_AND_MODE:#x}"
    for name, has in (
        ("set_vfo", radio.can_write(items.VFO)),
        ("get_vfo", True),
        ("set_freq", any(map(radio.can_write, items.FREQ.values()))),
        ("get_freq", bool(radio.vfos)),
        ("set_conf", True),
        ("get_conf", True),
        ("power2mW", rated),
        ("mW2power", rated),
        ("get_ant", radio.can_read(items.ANTENNA)),
        ("set_ant", radio.can_write(items.ANTENNA)),
    ):
        yield f"has_{name}={has:d}"
    yield f"timeout={radio.model.timing.timeout * 1000:.0f}"
    yield f"rig_model={radio.model.number}"
    yield f"rigctld_version=rigserve {__version__}"
    if specs.ctcss_tones:
        yield "ctcss_list=" + _tones(specs.ctcss_tones[:_MAX_TONES])
    if specs.dcs_codes:
        yield "dcs_list=" + "".join(f" {code}" for code in specs.dcs_codes[:_MAX_CODES])
    yield f"{messages.COMMAND}={messages.VERSION}"
    yield "rigserve_subscribe=1"
    yield "done"


def _tones(tones: Iterable[int]) -> str:
    return "".join(f" {tone / 10:.1f}" for tone in tones)


def _abilities(radio: Radio) -> Iterator[tuple[str, bool]]:
    """In rigctld's order: CQRLOG stops reading at `Can send Voice`."""

    def settings(table: Mapping[str, Iterable[items.AnyItem]]) -> Iterator[tuple[str, bool]]:
        for name, these in table.items():
            yield f"set {name}", any(map(radio.can_write, these))
            yield f"get {name}", any(map(radio.can_read, these))

    yield from (("set Conf", True), ("get Conf", True))
    yield from settings(
        {"Frequency": items.FREQ.values(), "Mode": items.MODE.values(), "VFO": [items.VFO]}
    )
    yield "set PTT", radio.can_key
    yield "get PTT", radio.can_key or radio.can_read(items.PTT)
    yield "get DCD", radio.can_read(items.DCD)
    yield from settings(
        {
            "Repeater Duplex": [items.SHIFT],
            "Repeater Offset": [items.OFFSET],
            "Split Freq": [items.FREQ[Vfo.B]],
            "Split Mode": [items.MODE[Vfo.B]],
            "Split VFO": [items.SPLIT],
            "Tuning Step": [items.STEP],
            "RIT": [items.RIT],
            "XIT": [items.XIT],
            "CTCSS": [items.CTCSS_TONE],
            "DCS": [items.DCS_CODE],
            "CTCSS Squelch": [items.CTCSS_SQUELCH],
            "DCS Squelch": [items.DCS_SQUELCH],
            "Power Stat": [items.POWER],
        }
    )
    yield "Reset", any(map(radio.can_do, items.RESET.values()))
    yield "get Ant", radio.can_read(items.ANTENNA)
    yield "set Ant", radio.can_write(items.ANTENNA)
    yield from settings(
        {
            "Transceive": [],
            "Func": items.FUNC.values(),
            "Level": items.LEVEL.values(),
            "Param": items.PARM.values(),
        }
    )
    yield "send DTMF", radio.can_do(items.SEND_DTMF)
    yield "recv DTMF", radio.can_do(items.RECEIVE_DTMF)
    yield "send Morse", radio.can_do(items.SEND_MORSE)
    yield "stop Morse", radio.can_do(items.STOP_MORSE)
    yield "wait Morse", radio.can_do(items.SEND_MORSE)
    yield "send Voice", radio.can_do(items.SEND_VOICE)
    yield "decode Events", False
    yield "set Bank", radio.can_write(items.BANK)
    yield from settings({"Mem": [items.MEMORY]})
    yield "set Channel", radio.can_do(items.WRITE_CHANNEL)
    yield "get Channel", radio.can_do(items.READ_CHANNEL)
    yield "ctl Mem/VFO", any(map(radio.can_do, items.VFO_OP.values()))
    yield "Scan", any(map(radio.can_do, items.SCAN.values()))
    yield "get Info", radio.can_read(items.INFO)
    yield from (("get power2mW", _has_rating(radio)), ("get mW2power", _has_rating(radio)))


def _has_rating(radio: Radio) -> bool:
    return any(band.max_watts for band in radio.specs.transmit)


def _caps(radio: Radio) -> Iterator[str]:
    model, specs = radio.model, radio.specs
    yield f"Caps dump for model: {model.number}"
    yield f"Model name:\t{model.label}"
    yield f"Mfg name:\t{model.maker}"
    yield f"Hamlib version:\tHamlib 4.7.2 protocol, served by rigserve {__version__}"
    yield f"Backend version:\trigserve {__version__}"
    yield "Backend copyright:\tSee rigserve's licence"
    yield "Backend status:\tBeta"
    yield f"Rig type:\t{'Transceiver' if radio.transmit_bands else 'Receiver'}"
    yield f"PTT type:\t{_PTT_TYPE_NAMES[_ptt_type(radio)]}"
    yield f"DCD type:\t{'Rig capable' if radio.can_read(items.DCD) else 'None'}"
    yield f"Port type:\t{_PORT_TYPES[model.attachment]}"
    if model.speeds:
        line = model.serial
        yield (
            f"Serial speed: {min(model.speeds)}..{max(model.speeds)} baud, "
            f"{line.data_bits}{line.parity[0]}{line.stop_bits}, ctrl={line.handshake}"
        )
    timing = model.timing
    yield (
        f"Write delay: {timing.byte_gap * 1000:.0f}mS, timeout {timing.timeout * 1000:.0f}mS, "
        f"{timing.retries} retry"
    )
    yield f"Post Write delay: {timing.guard * 1000:.0f}mS"
    yield from ("Has targetable VFO: Y", "Has async data support: N", "Announce: 0x0")
    for name, most in (
        ("RIT", specs.max_rit),
        ("XIT", specs.max_xit),
        ("IF-SHIFT", specs.max_if_shift),
    ):
        yield f"Max {name}: -{most / 1000:.3f}kHz/+{most / 1000:.3f}kHz"
    for name, gains in (("Preamp", specs.preamps), ("Attenuator", specs.attenuators)):
        yield f"{name}: {' '.join(f'{gain}dB' for gain in gains) or 'None'}"
    tones, codes = specs.ctcss_tones, specs.dcs_codes
    yield f"CTCSS:{_tones(tones)} Hz, {len(tones)} tones" if tones else "CTCSS: None"
    yield f"DCS: {' '.join(map(str, codes))}, {len(codes)} codes" if codes else "DCS: None"
    for name, table in _TABLES:
        for verb, can in (("Get", radio.can_read), ("Set", radio.can_write)):
            yield f"{verb} {name}: " + spaced(
                word.name + (choices.level_span(radio, word) if isinstance(word, Level) else "")
                for word in offered(table, can)
            )
        yield f"Extra {name.removesuffix('s')}s:"
    yield f"Mode list: {choices.modes(radio)} "
    yield f"VFO list: {choices.vfos(radio)}"
    yield f"VFO Ops: {choices.doable(items.VFO_OP)(radio)}"
    yield f"Scan Ops: {choices.doable(items.SCAN)(radio)}"
    yield from ("Number of banks:\t0", "Memory name desc size:\t0", "Memories:")
    if specs.memories:
        yield f"\t{specs.memories[0]}..{specs.memories[-1]}:   \tMEM"
    for side, bands in (("TX", radio.transmit_bands), ("RX", radio.receive_bands)):
        yield f"{side} ranges #1 for {model.label}:"
        for band in bands:
            yield f"\t{band.low} Hz - {band.high} Hz"
            yield f"\t\tMode list: {mode_names(band.modes)} "
            if band.max_watts:
                yield f"\t\tLow power: {band.min_watts:g} W, High power: {band.max_watts:g} W"
    yield "Tuning steps:"
    yield from (f"\t{hertz(step)}:   \t{choices.modes(radio)} " for step in specs.steps)
    yield "Filters:"
    yield from (f"\t{hertz(width)}:   \t{mode_names(these)} " for these, width in _filters(radio))
    yield from bandwidth_table(radio)
    yield from (f"Can {name}:\t{'Y' if can else 'N'}" for name, can in _abilities(radio))
    yield from ("", "Overall backend warnings: 0")


def dump_caps(radio: Radio) -> str:
    """Programs parse this too, so its labels are rigctld's. The radio need not be running."""
    return "".join(f"{line}\n" for line in _caps(radio))
