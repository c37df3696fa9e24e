"""Whole memory channels, as rigctld's `h` prints them and its `H` takes them. No I/O."""

import re
from collections.abc import Sequence

from ...errors import Garbled
from ...hamlib_words import MODE_WORD
from ...vocabulary import MemoryChannel, Mode
from . import codec

_UNITS = {"": 1, "k": 10**3, "M": 10**6, "G": 10**9}

HAMLIB_FIELDS = {
    "BANK": "bank",
    "ANT": "antenna",
    "FREQ": "frequency",
    "MODE": "mode",
    "WIDTH": "width",
    "TXFREQ": "tx_frequency",
    "TXMODE": "tx_mode",
    "TXWIDTH": "tx_width",
    "SPLIT": "split",
    "RPTRSHIFT": "shift",
    "RPTROFS": "offset",
    "TS": "step",
    "RIT": "rit",
    "XIT": "xit",
    "FUNC": "functions",
    "TONE": "tone",
    "CTCSS": "ctcss_squelch",
    "DCSCODE": "dcs_code",
    "DCSSQL": "dcs_squelch",
    "SCANGRP": "scan_group",
    "FLAG": "flags",
    "NAME": "name",
}
"""What `H` reads a word for, in its order, by the names that `\\dump_caps` lists."""


def words_for(channel: MemoryChannel, fields: Sequence[str]) -> list[object]:
    """The arguments of `H`. What a `MemoryChannel` does not hold is cleared."""

    def mode(mode: Mode | None) -> str:
        return MODE_WORD[mode] if mode else "None"

    words = {
        "frequency": channel.frequency,
        "mode": mode(channel.mode),
        "width": channel.width,
        "tx_frequency": channel.tx_frequency or 0,
        "tx_mode": mode(channel.tx_mode),
        "split": int(channel.tx_frequency is not None),
        "shift": "None",
        "tone": channel.tone,
        "skip": int(channel.skip),
        "name": f"#{channel.number}",  # it cannot be empty
    }
    return [channel.number, *(words.get(field, 0) for field in fields)]


def read_channel(number: int, lines: Sequence[str]) -> MemoryChannel:
    text = "\n".join(lines)

    def hertz(label: str) -> float:
        found = re.search(rf"\b{label}: *([-\d.,]+) ?([kMG]?)Hz", text)
        if found is None:
            raise Garbled(f"the channel has no {label}")
        return max(0, codec.number(found[1])) * _UNITS[found[2]]

    def mode(label: str) -> Mode | None:
        found = re.search(rf"\b{label}: *(\S*)", text)
        return codec.mode(found[1]) if found else None

    split = "Split: ON" in text
    return MemoryChannel(
        number,
        frequency=round(hertz("Freq")),
        mode=mode("Mode"),
        width=round(hertz("Width")),
        tx_frequency=round(hertz("txFreq")) or None if split else None,
        tx_mode=mode("txMode") if split else None,
        tone=round(hertz("CTCSS") * 10),
        skip="Skip: 1" in text,
    )
