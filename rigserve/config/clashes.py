"""Finding settings that conflict, such as two uses of one port or of one modem line."""

from collections.abc import Sequence
from dataclasses import replace

from rigserve_backends.errors import ConfigError
from rigserve_backends.link.address import TcpAddress, parse_address
from rigserve_backends.link.port import ModemLine
from rigserve_backends.model import Attachment

from .port_identity import port_identity
from .raw import Diagnostics, RawRadioConfig
from .schema import SIMULATE, RadioConfig

Radios = Sequence[tuple[RawRadioConfig, RadioConfig]]


class _Claims:
    """Records who uses each port, name and line, and reports a second user as a mistake."""

    def __init__(self, diagnostics: Diagnostics) -> None:
        self.diagnostics = diagnostics
        self.holders: dict[object, str] = {}

    def take(self, thing: object, what: str, label: str, holder: str) -> None:
        if thing in self.holders:
            self.diagnostics.mistakes.append(f"{label}: {what} is already {self.holders[thing]}")
        self.holders.setdefault(thing, holder)


def find_clashes(radios: Radios, web_port: int | None, diagnostics: Diagnostics) -> None:
    claims = _Claims(diagnostics)
    claims.holders["tcp", web_port] = "the web page's port"
    for raw, radio in radios:
        label = raw.main.label
        claims.take(("name", radio.name.lower()), radio.name, label("name"), "a radio's name")
        for key, kind, port in (
            ("port", "tcp", radio.port),
            ("cat_port", "tcp", radio.cat_port),
            ("remote_port", "tcp", radio.remote_port.port if radio.remote_port else None),
            ("follow_radioinfo", "udp", radio.follow_radioinfo),
        ):
            if port:
                claims.take((kind, port), f"port {port}", label(key), f"{radio.name}'s {key}")
        for section, antenna in zip(raw.antennas, radio.antennas, strict=False):
            name = (radio.name, "antenna", antenna.name)
            claims.take(name, antenna.name, section.label("name"), "an antenna's name")
    _check_devices(radios, claims)
    _check_lines(radios, claims)
    _check_hamlibs_ports(radios, diagnostics)


def _check_devices(radios: Radios, claims: _Claims) -> None:
    first_on: dict[object, RadioConfig] = {}
    for raw, radio in radios:
        label = raw.main.label
        if radio.device is not None:
            port = port_identity(radio.device)
            first = first_on.setdefault(port, radio)
            if radio.model.attachment is first.model.attachment is Attachment.BUS:
                _check_bus(raw, radio, first, claims)
            else:
                claims.take(port, radio.device, label("device"), f"the port of {radio.name}")
            address = parse_address(radio.device)
            local = isinstance(address, TcpAddress) and address.host in (
                "localhost",
                "127.0.0.1",
                "::1",
            )
            if isinstance(address, TcpAddress) and local and address.port == radio.port:
                claims.diagnostics.mistakes.append(
                    f"{label('device')}: that is rigserve's own port"
                )
        others = [(label("cat_device"), radio.cat_device, "CAT port")]
        if radio.cat_pty is not None:
            others.append((label("cat_pty"), str(radio.cat_pty.absolute()), "pty"))
        for section, antenna in zip(raw.antennas, radio.antennas, strict=False):
            others.append((section.label("device"), antenna.device, "antenna port"))
        for where, device, use in others:
            if device and device != SIMULATE:
                claims.take(port_identity(device), device, where, f"the {use} of {radio.name}")


def _check_bus(
    raw: RawRadioConfig, radio: RadioConfig, first: RadioConfig, claims: _Claims
) -> None:
    label, mistakes = raw.main.label, claims.diagnostics.mistakes
    port = port_identity(str(radio.device))
    if radio is first:
        claims.take(port, str(radio.device), label("device"), f"the port of {radio.name}")
    else:
        if replace(radio.serial, rts=None, dtr=None) != replace(first.serial, rts=None, dtr=None):
            mistakes.append(
                f"{label('speed')}: speed and framing must be those of {first.name} on the same "
                f"bus ({first.serial.baud} baud)"
            )
        if radio.settings.close_when_idle or first.settings.close_when_idle:
            mistakes.append(f"{label('idle')}: not for radios that share a port")
    try:
        address = radio.model.unconnected(radio.options).bus_address
    except ConfigError:
        return  # reported already
    claims.take((port, address), f"address {address}", label("civaddr"), f"that of {radio.name}")


def _check_lines(radios: Radios, claims: _Claims) -> None:
    cat_ports = {port_identity(r.device): r for _, r in radios if r.device is not None}
    for raw, radio in radios:
        for kind, use in (("ptt", radio.ptt), ("dcd", radio.dcd)):
            if use is None or radio.simulate:
                continue
            port, label = port_identity(use.device), raw.main.label(f"{kind}_type")
            holder = f"the {kind.upper()} of {radio.name}"
            claims.take((port, use.line), f"{use.line.name} on {use.device}", label, holder)
            host = cat_ports.get(port)
            if host is None:
                if port in claims.holders:
                    claims.take(port, use.device, raw.main.label(f"{kind}_device"), holder)
            elif host is not radio and kind == "ptt":
                handshake = use.line is ModemLine.RTS and host.serial.handshake == "Hardware"
                if handshake or getattr(host.serial, use.line.value):
                    text = f"{host.name} needs {use.line.name} on {use.device} for itself"
                    claims.diagnostics.mistakes.append(f"{label}: {text}")
                if host.settings.close_when_idle:
                    claims.diagnostics.mistakes.append(f"{label}: {host.name} closes that port")


def _check_hamlibs_ports(radios: Radios, diagnostics: Diagnostics) -> None:
    """Each rigctld opens its ports by itself, which would raise another radio's keying line."""
    users: dict[object, RadioConfig] = {}
    for raw, radio in radios:
        for key, device in (
            ("device", radio.device),
            ("ptt_device", radio.ptt and radio.ptt.device),
            ("dcd_device", radio.dcd and radio.dcd.device),
        ):
            first = users.setdefault(port_identity(device), radio) if device else radio
            if first is not radio and (first.hamlib or radio.hamlib):
                text = f"{first.name} uses {device} too, and Hamlib cannot share a port"
                diagnostics.mistakes.append(f"{raw.main.label(key)}: {text}")
