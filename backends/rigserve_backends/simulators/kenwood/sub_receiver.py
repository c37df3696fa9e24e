"""The TS-2000's commands for its sub receiver and satellite mode."""

import re

from .panel import Panel

_SUB_KILOHERTZ = ((118_000, 174_000), (220_000, 512_000))
_SATELLITE_NAME = "ISS RX"


def parameters(panel: Panel, usual: dict[str, str]) -> dict[str, str]:
    """The usual answers, with these in front and without any that are refused just now."""
    sides = "00" if panel.in_satellite_mode else f"{panel.keys_sub:d}{panel.controls_sub:d}"
    own = {"SA": panel.satellite + _SATELLITE_NAME, "DC": sides, "FC": f"{panel.sub.hertz:011}"}
    own |= usual
    if panel.in_satellite_mode:
        del own["FR"], own["FT"]
    elif panel.controls_sub:
        own["FR"] = own["FT"] = "0"
    return own


def carry_out(panel: Panel, command: str) -> bool | None:
    """None for a set that is carried out in the usual way."""
    digits = panel.satellite
    if found := re.fullmatch(r"SA([01]\d[01]{5})", command):
        panel.satellite = found[1]
    elif re.fullmatch(r"DC[01]{2}", command) and panel.in_satellite_mode:
        if command[3] == "1":
            panel.satellite = f"{digits[:3]}{digits[3] == '0':d}{digits[4:]}"
    elif re.fullmatch(r"DC[01]{2}", command):
        if "1" in command and not panel.numbers["SB"]:
            return False
        panel.keys_sub, panel.controls_sub = command[2] == "1", command[3] == "1"
    elif command == "SB0":
        panel.numbers["SB"], panel.keys_sub, panel.controls_sub = 0, False, False
    elif re.fullmatch(r"FC\d{11}", command):
        if not any(low <= int(command[2:]) / 1000 <= high for low, high in _SUB_KILOHERTZ):
            return False
        panel.sub.hertz = int(command[2:])
    elif command[:2] in ("FR", "FT") and (panel.in_satellite_mode or panel.controls_sub):
        return not panel.in_satellite_mode and command[2:] == "0"
    elif command[:2] == "MD" and panel.display is panel.sub and command[2:] not in ("4", "5"):
        return False
    else:
        return None
    return True
