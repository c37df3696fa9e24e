"""The commands that came with the TS-990S and TS-890S."""

import re

from ...vocabulary import Level, Vfo
from .panel import MODE_CODES, VFOS, Panel

_METERS = {1: Level.ALC, 2: Level.SWR, 4: Level.ID_METER, 5: Level.VD_METER}


def parameters(panel: Panel) -> dict[str, str]:
    """Those that the radio's list of commands does not name are dropped by the caller."""
    in_memory = panel.receive_vfo is Vfo.MEM
    left = Vfo.A if panel.design.two_bands else panel.receive_vfo
    own = {
        "CB": str(VFOS.index(panel.receive_vfo)),
        "TB": f"{panel.transmit_vfo is Vfo.B if panel.design.two_bands else panel.split:d}",
        "FT": "3" if in_memory else str(VFOS.index(panel.transmit_vfo)),
        "MV": f"{in_memory:d}",
        "MN": f"{panel.channel:03}",
        "RF": f"{panel.offset < 0:d}{abs(panel.offset):04}",
    }
    for digit, vfo in enumerate((left, left.other)):
        own[f"OM{digit}"] = MODE_CODES[panel.vfos[vfo].mode]
    return own


def answer(panel: Panel, read: str) -> list[str]:
    """Nothing for a read that is answered in the usual way."""
    if read == "SM" + "0" * panel.design.two_bands:
        level = Level.RFPOWER_METER if panel.keyed_by else Level.STRENGTH
        return [f"{read}{panel.needle(level):04}"]
    if read == "RM":
        return [f"RM{n}{panel.needle(_METERS[n]):04}" for n in _METERS if n in panel.meters_on]
    if read in ("SF0", "SF1") and "SF" in panel.design.commands:
        tuned = panel.vfos[VFOS[int(read[2])]]
        return [f"{read}{tuned.hertz:011}{MODE_CODES[tuned.mode]}"]
    return []


def carry_out(panel: Panel, command: str) -> bool | None:
    """None for a set that is carried out in the usual way."""
    design = panel.design
    if command[:2] not in design.commands.split():
        return None
    if found := re.fullmatch(r"SF([01])(\d{11})(\w)", command):
        if not panel.covers(int(found[2])) or found[3] not in design.modes:
            return False
        tuned = panel.vfos[VFOS[int(found[1])]]
        tuned.hertz, tuned.mode = int(found[2]), MODE_CODES.index(found[3])
    elif command in ("CB0", "CB1"):
        panel.receive_vfo = VFOS[int(command[2])]
    elif command in ("TB0", "TB1") and design.two_bands:
        panel.transmit_vfo = VFOS[int(command[2])]
    elif command in ("TB0", "TB1"):
        panel.select(panel.receive_vfo, command == "TB1")
    elif command in ("MV0", "MV1"):
        if (command == "MV1") != (panel.receive_vfo is Vfo.MEM):
            panel.select(Vfo.MEM if command == "MV1" else Vfo.A, False)
    elif command[:2] in ("FR", "FT") and (command[2:] == "2" or panel.receive_vfo is Vfo.MEM):
        return False
    elif re.fullmatch(r"MN\d{3}", command) and int(command[2:]) < design.channels:
        panel.recall(int(command[2:]))
    elif re.fullmatch(r"RM[1-6][01]", command):
        (panel.meters_on.add if command[3] == "1" else panel.meters_on.discard)(int(command[2]))
    elif re.fullmatch(r"PB1[1-6][05]", command):
        panel.key("playback", command[4] == "5")
    elif command[:2] == "PB":
        return command == "PB01"
    elif command[:2] == "SR" and design.two_bands:
        if command in ("SR3", "SR5"):
            panel.reset_vfos()
            panel.recall(0)
        return command in ("SR2", "SR3", "SR5")
    else:
        return None
    return True
