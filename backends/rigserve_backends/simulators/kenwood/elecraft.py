"""The K2's commands that step, or that change their form after `K22`."""

import re

from .panel import Panel


def _is_extended(panel: Panel) -> bool:
    return panel.numbers["K2"] >= 2


def answer(panel: Panel, read: str) -> str | None:
    """None for a read that is answered in the usual way."""
    numbers = panel.numbers
    kind, controls, positions = panel.filter_of(panel.display)
    hertz = controls["FW"].hertz[positions["FW"]]
    if _is_extended(panel):
        forms = {
            "FW": f"{hertz:04}{positions['FW']}0",
            "GT": f"{numbers['GT']:03}1",
            "NB": f"{numbers['NB']}0",
            "PC": f"{panel.high_power:03}1" if panel.high_power else f"{numbers['PC']:03}0",
        }
    else:
        wide = hertz if kind == "cw" else int(positions["FW"] == 1)
        watts = panel.high_power or numbers["PC"] // 10
        forms = {"FW": f"{wide:04}", "PC": f"{watts:03}", "NB": f"{numbers['NB'] > 0:d}"}
    return read + forms[read] if read in forms else None


def carry_out(panel: Panel, command: str) -> bool | None:
    """None for a set that is carried out in the usual way."""
    numbers = panel.numbers
    _, controls, positions = panel.filter_of(panel.display)
    if command in ("NB0", "NB1"):
        numbers["NB"] = (numbers["NB"] + 1) % 3
    elif re.fullmatch(r"FW\d{4}", command):
        positions["FW"] = positions["FW"] % len(controls["FW"].hertz) + 1
    elif re.fullmatch(r"FW\d{5}", command) and _is_extended(panel):
        if int(command[-1]) not in controls["FW"].hertz:
            return False
        positions["FW"] = int(command[-1])
    elif re.fullmatch(r"PC(0\d\d|1[0-4]\d|150)0?", command) and _is_extended(panel):
        numbers["PC"], panel.high_power = int(command[2:5]), None
    elif re.fullmatch(r"PC(0[1-9]\d|10\d|110)1", command) and _is_extended(panel):
        if not panel.high_power:  # this one has no amplifier
            return False
        panel.high_power = int(command[2:5])
    elif re.fullmatch(r"PC\d{3}", command):
        if int(command[2:]) > 15:
            return False
        numbers["PC"] = int(command[2:]) * 10
    else:
        return None
    return True
