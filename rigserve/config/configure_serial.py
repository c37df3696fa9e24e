"""Working out a radio's serial settings, and the modem lines for PTT and carrier detect."""

from dataclasses import replace
from typing import Any

from rigserve.hamlib.arguments import PIN_TYPES
from rigserve_backends.link.address import TcpAddress, parse_address
from rigserve_backends.link.port import ModemLine, SerialSettings
from rigserve_backends.model import Model

from .parsed_radio import ParsedRadio
from .port_identity import port_identity
from .schema import LineConfig


def ptt_line(radio: ParsedRadio, device: str | None) -> LineConfig | None:
    """The line that keys the radio, if one does. `device` is the radio's own port."""
    choices = radio.choices
    return _line(radio, "ptt", choices.ptt_type, choices.ptt_device, device, choices.ptt_share)


def dcd_line(radio: ParsedRadio, device: str | None) -> LineConfig | None:
    """The line that shows a carrier, if one does. `device` is the radio's own port."""
    choices = radio.choices
    if choices.dcd_type in PIN_TYPES and not radio.by_hamlib:
        driver = radio.raw.main.label("driver").rpartition(" ")[2]
        radio.warn("dcd_type", f"only Hamlib reads {choices.dcd_type} (see {driver}); ignored")
    return _line(radio, "dcd", choices.dcd_type, choices.dcd_device, device)


def _line(
    radio: ParsedRadio,
    use: str,
    line_name: str | None,
    line_device: str | None,
    radio_device: str | None,
    share: bool = False,
) -> LineConfig | None:
    line = ModemLine.__members__.get(line_name or "")
    if line is None:
        if line_device is not None and not (radio.by_hamlib and line_name in PIN_TYPES):
            radio.warn(f"{use}_device", "ignored, since no modem line is chosen for it")
        return None
    if radio.simulate:
        return LineConfig("", line)
    port = line_device or radio_device or radio.choices.device
    if port is None or isinstance(parse_address(port), TcpAddress):
        where = radio.raw.main.label(f"{use}_device").rpartition(" ")[2]
        radio.mistake(f"{use}_type", f"{line.name} needs a serial or rfc2217:// port: set {where}")
        return None
    separate = radio_device is None or port_identity(port) != port_identity(radio_device)
    return LineConfig(port if separate else str(radio_device), line, share and separate)


def serial_settings(
    radio: ParsedRadio, model: Model, device: str | None, ptt: LineConfig | None
) -> SerialSettings:
    """The model's settings with the user's changes. A line that keys opens low."""
    choices, changes = radio.choices, radio.fields.of(SerialSettings)
    serial = replace(model.serial_at(choices.speed), **changes)
    if model.speeds and serial.baud not in model.speeds:
        speeds = ", ".join(map(str, model.speeds))
        radio.warn("speed", f"the {model.label} is known to run at {speeds} baud only")
    keying = ptt.line if ptt and ptt.device == device else None
    levels: dict[str, Any] = {}
    for line, state in ((ModemLine.RTS, choices.rts_state), (ModemLine.DTR, choices.dtr_state)):
        if line is keying:
            levels[line.value] = False
            if state != "Unset":
                radio.mistake(f"{line.value}_state", f"{line.name} is the PTT", radio.raw.conf)
        elif state != "Unset":
            levels[line.value] = state == "ON"
    if "rts" in levels and serial.handshake == "Hardware":
        if "handshake" in changes:
            use = "the PTT" if keying is ModemLine.RTS else "held by rts_state"
            text = f"RTS cannot be both the Hardware handshake and {use}"
            radio.mistake("serial_handshake", text, radio.raw.conf)
        serial = replace(serial, handshake="None")
    if keying is ModemLine.RTS and model.serial.rts:
        radio.warn("ptt_type", f"the {model.label} answers only while its own RTS pin is high")
    return replace(serial, **levels)
