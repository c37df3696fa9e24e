"""The simulated rigctld's descriptions of itself."""

from dataclasses import dataclass

from . import rig


@dataclass(frozen=True)
class Build:
    """Which rigctld this is, and what kind of radio it has."""

    version: tuple[int, int] = (4, 7)
    """(3, 3), (4, 5) or (4, 7)."""
    targetable: bool = True
    """Either VFO can be reached without switching to it."""
    tells_vfo: bool = True
    has_ptt: bool = True
    password: str | None = None


_FIXED_PART = """\
{protocol}
9999
0
100000.000000 60000000.000000 0x182f -1 -1 0x10000003 0x3
0 0 0 0 0 0 0
1800000.000000 29700000.000000 0x182f 5000 100000 0x10000003 0x3
0 0 0 0 0 0 0
0x182f 10
0x182f 100
0 0
0x1 6000
0x1 3000
0x2 500
0x2 250
0x2 1200
0xc 2400
0xc 1800
0xc 3000
0x1020 12000
0x800 3000
0x800 2400
0 0
9990
9990
0
0

6 12\x20
0x8100000a
0x8100000a
0x5000500a
0x500a
0x4
0x4"""

_SETTINGS = (
    "Frequency,Mode,Split Freq,Split Mode,Split VFO,Repeater Duplex,Repeater Offset,Tuning Step,"
    "RIT,XIT,CTCSS,Power Stat,Ant,Mem"
)


def state(build: Build, *, tail: bool) -> list[str]:
    modern = build.version >= (4, 0)
    lines = _FIXED_PART.format(protocol=int(modern)).split("\n")
    if modern and tail:
        lines += [
            "vfo_ops=0x3",
            f"ptt_type={build.has_ptt:#x}",
            f"targetable_vfo={3 * build.targetable:#x}",
            "has_set_vfo=1",
            f"has_get_vfo={build.tells_vfo:d}",
            "timeout=0",
            "rigctld_version=Hamlib {}.{}".format(*build.version),
            "ctcss_list=" + "".join(f" {tone / 10}" for tone in rig.TONES),
            "done",
        ]
    return lines


def caps(build: Build) -> list[str]:
    knobs = "".join(f"{name}({low}..{high}/0) " for name, (low, high) in rig.KNOBS.items())
    can = [f"{verb} {what}" for what in _SETTINGS.split(",") for verb in ("set", "get")]
    can += ["set VFO", "get DCD", "get Info", "send Morse"]
    can += ["stop Morse"] * (build.version >= (4, 7))
    return [
        "Caps dump for model: 9999",
        "Model name:\tSimulated",
        f"Get level: {knobs}" + "".join(f"{name}(0..0/0) " for name in rig.METERS),
        f"Set level: {knobs}",
        "VFO Ops: CPY XCHG ",
        "Scan Ops: ",
        "Memories:",
        f"\t{rig.CHANNELS[0]}..{rig.CHANNELS[-1]}:   \tMEM",
        *(f"Can {what}:\tY" for what in can),
        f"Can get VFO:\t{'Y' if build.tells_vfo else 'N'}",
        "Can set DCS:\tN",
        "Can Reset:\tN",
    ]
