"""What a far end can do, read from its `\\dump_state` and `\\dump_caps`, without I/O."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TypeVar

from ...errors import Garbled
from ...remote.messages import COMMAND, VERSION
from ...specs import Band, Span, Specs
from ...vocabulary import Func, Level, MemoryChannel, Mode, Parm, Scan, Vfo, VfoOp, Word
from .channels import HAMLIB_FIELDS
from .codec import number, parse_int

W = TypeVar("W", bound=Word)

_MAIN, _SUB = 1 << 26 | 1 << 23, 1 << 25 | 1 << 24
_TARGETS_FREQUENCY, _TARGETS_MODE = 1, 2
_PTT_WITH_AUDIO = 5
_TEXT_PARMS = frozenset({Parm.BANDSELECT, Parm.KEYERTYPE})
_BANK = re.compile(r"^\t(\d{1,5})\.\.(\d{1,5}):\s+MEM$(?:\n\s+Mem caps:(.*))?", re.MULTILINE)
_USUAL_MODES = Mode.unmask(0x1DBF)
_ANYWHERE = (Band(1, 300_000_000_000, _USUAL_MODES),)
_USUAL = frozenset(
    f"{verb} {what}"
    for verb in ("get", "set")
    for what in ("Frequency", "Mode", "VFO", "Split VFO", "Split Freq", "Split Mode")
)


@dataclass(frozen=True)
class Capabilities:
    """What the far end's radio can do. The defaults hold until it has been asked."""

    specs: Specs = field(default_factory=lambda: Specs(_ANYWHERE))
    protocol: int = 0
    vfos: frozenset[Vfo] = frozenset({Vfo.A, Vfo.B})
    readable: frozenset[Func | Level | Parm] = frozenset()
    writable: frozenset[Func | Level | Parm] = frozenset()
    operations: frozenset[VfoOp] = frozenset()
    scans: frozenset[Scan] = frozenset()
    can: frozenset[str] = _USUAL | {"set Power Stat"}
    """In the words of `\\dump_caps`."""
    has_ptt: bool = True
    targets_frequency: bool = False
    """A VFO's frequency can be read without switching to it."""
    targets_mode: bool = False
    pushes: bool = False
    """It is a rigserve, which sends each change unasked."""
    links: bool = False
    """It is a rigserve that offers the link of `remote`, in the version spoken here."""
    maker: str = ""
    takes_raw: bool = False
    channel_words: Mapping[range, tuple[str, ...]] = field(default_factory=dict)
    """For each run of memory channels, the fields that `H` takes after the number."""


def _rows(lines: Iterator[str], width: int) -> Iterator[list[str]]:
    for line in lines:
        row = line.split()
        if len(row) != width:
            raise Garbled(f"{line!r} should have {width} fields")
        if set(row) == {"0"}:
            return
        yield row
    raise Garbled("a list has no end")


def _band(row: list[str]) -> Band:
    low_watts, high_watts = (max(0, number(milliwatts)) / 1000 for milliwatts in row[3:5])
    return Band(
        parse_int(row[0]), parse_int(row[1]), Mode.unmask(int(row[2], 16)), low_watts, high_watts
    )


def _filters(rows: Iterator[list[str]]) -> dict[Mode, tuple[int, ...]]:
    filters: dict[Mode, tuple[int, ...]] = {}
    for mask, width in rows:
        for mode in Mode.unmask(int(mask, 16)):
            if parse_int(width) > 0:
                filters[mode] = (*filters.get(mode, ()), parse_int(width))
    return filters


def _vfos(mask: int) -> frozenset[Vfo]:
    mask |= bool(mask & _MAIN) | bool(mask & _SUB) << 1
    return Vfo.unmask(mask) | ({Vfo.A} if mask & 3 else {Vfo.A, Vfo.B})


def _by_mask(funcs: int, levels: int, parms: int) -> frozenset[Func | Level | Parm]:
    return Func.unmask(funcs) | Level.unmask(levels) | Parm.unmask(parms) - _TEXT_PARMS


def read_state(text: Sequence[str]) -> Capabilities:
    """Raises `Garbled` unless these are the lines of a `\\dump_state`."""
    try:
        return _read_state(iter(text))
    except (ValueError, StopIteration) as error:
        raise Garbled(f"it is cut short or misspelt: {error}") from None


def _read_state(lines: Iterator[str]) -> Capabilities:
    protocol, _model, _region = [parse_int(next(lines)) for _ in range(3)]
    receive, transmit = list(_rows(lines, 7)), list(_rows(lines, 7))
    steps = {parse_int(step) for _, step in _rows(lines, 2)} - {0}
    filters = _filters(_rows(lines, 2))
    max_rit, max_xit, max_if_shift, _announces = [parse_int(next(lines)) for _ in range(4)]
    preamps, attenuators = [tuple(map(parse_int, next(lines).split())) for _ in range(2)]
    masks = [int(next(lines), 16) for _ in range(6)]
    tail = {key: value for key, _, value in (line.partition("=") for line in lines)}
    vfos = antennas = 0
    for row in (*receive, *transmit):
        vfos, antennas = vfos | int(row[5], 16), antennas | int(row[6], 16)
    ptt_type = int(tail.get("ptt_type", "1"), 16)
    targetable = int(tail.get("targetable_vfo", "0"), 16)
    can = _USUAL - {f"{verb} VFO" for verb in ("get", "set") if tail.get(f"has_{verb}_vfo") == "0"}
    if "rigctld_version" in tail:  # Hamlib 4.5 has the command, but does not list it
        can |= {"stop Morse"}
    specs = Specs(
        receive=tuple(map(_band, receive)) or _ANYWHERE,
        transmit=tuple(map(_band, transmit)),
        filters=filters,
        steps=tuple(sorted(steps)) or (1,),
        max_rit=max_rit,
        max_xit=max_xit,
        max_if_shift=max_if_shift,
        preamps=preamps,
        attenuators=attenuators,
        antennas=max(1, (antennas & 0xFF).bit_length()),
        ctcss_tones=tuple(round(number(tone) * 10) for tone in tail.get("ctcss_list", "").split()),
        dcs_codes=tuple(map(parse_int, tail.get("dcs_list", "").split())),
        func_states=dict.fromkeys(Func, 255),  # the far end judges
        chooses_ptt_audio=ptt_type == _PTT_WITH_AUDIO,
    )
    return Capabilities(
        specs=specs,
        protocol=protocol,
        vfos=_vfos(vfos),
        readable=_by_mask(*masks[0::2]),
        writable=_by_mask(*masks[1::2]),
        operations=VfoOp.unmask(int(tail.get("vfo_ops", "0"), 16)),
        can=can,
        has_ptt=ptt_type != 0,
        targets_frequency=bool(targetable & _TARGETS_FREQUENCY),
        targets_mode=bool(targetable & _TARGETS_MODE),
        pushes=tail.get("rigserve_subscribe") == "1",
        links=tail.get(COMMAND) == VERSION,
    )


def _named(kind: type[W], text: str) -> frozenset[W]:
    words = {word.partition("(")[0] for word in text.split()}
    return frozenset(member for member in kind if member.name in words)


def _spans(text: str) -> Iterator[tuple[Level, Span]]:
    figure = r"(-?\d{1,9}(?:\.\d+)?)"
    for name, *figures in re.findall(rf"(\w+)\({figure}\.\.{figure}/{figure}\)", text):
        span = Span(*map(float, figures))
        if name in Level.__members__ and span.low < span.high:
            yield Level[name], span


def _by_name(
    masked: frozenset[Func | Level | Parm], verb: str, said: Mapping[str, str]
) -> frozenset[Func | Level | Parm]:
    """Names outrank masks, in which versions give some bits different meanings or none."""
    for kind, title in ((Func, "functions"), (Level, "level"), (Parm, "parameters")):
        if (names := said.get(f"{verb} {title}")) is not None:
            masked = masked - set(kind) | _named(kind, names)
    return masked - _TEXT_PARMS


def add_caps(known: Capabilities, text: Sequence[str]) -> Capabilities:
    """Add what only `\\dump_caps` tells: RIT, Morse, memories and the like. It is free text, so
    whatever is not recognised is passed over."""
    said = {key: value.strip() for key, _, value in (line.partition(":") for line in text)}
    abilities = {key[4:]: value for key, value in said.items() if key.startswith("Can ")}
    # Hamlib emulates whole channels by selecting them, and without that reads each as blank.
    can = {
        name
        for name, answer in abilities.items()
        if answer == "Y" or (answer == "E" and not name.endswith("Channel"))
    }
    banks = _BANK.findall("\n".join(text))
    specs = replace(
        known.specs,
        spans=dict(_spans(f"{said.get('Get level', '')} {said.get('Set level', '')}")),
        memories=range(int(banks[0][0]), int(banks[-1][1]) + 1) if banks else range(0),
    )
    caps = replace(
        known,
        specs=specs,
        maker=said.get("Mfg name", ""),
        takes_raw=said.get("Port type", "None") != "None",
        readable=_by_name(known.readable, "Get", said),
        writable=_by_name(known.writable, "Set", said),
        operations=known.operations or _named(VfoOp, said.get("VFO Ops", "")),
        scans=_named(Scan, said.get("Scan Ops", "")),
        can=known.can - abilities.keys() | can,
    )
    words = {
        range(int(low), int(high) + 1): tuple(
            name for word, name in HAMLIB_FIELDS.items() if word in held.split()
        )
        for low, high, held in banks
    }
    return with_channel_words(caps, words)


def with_channel_words(known: Capabilities, words: Mapping[range, tuple[str, ...]]) -> Capabilities:
    held = {name for names in words.values() for name in names}
    ours = tuple(field.name for field in fields(MemoryChannel) if field.name in held)
    return replace(known, channel_words=words, specs=replace(known.specs, channel_fields=ours))
