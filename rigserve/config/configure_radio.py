"""One radio's draft as its typed configuration."""

import dataclasses
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from rigserve.station.settings import RadioSettings
from rigserve_backends.catalogue import find_model
from rigserve_backends.errors import ConfigError
from rigserve_backends.items import POWER, PTT
from rigserve_backends.link.address import DeviceAddress, TcpAddress, parse_address
from rigserve_backends.link.port import ModemLine, SerialSettings
from rigserve_backends.model import Attachment, Model, Options

from .options import CONF, IGNORED_CONF
from .raw import Diagnostics, RawRadioConfig, Section
from .schema import AntennaConfig, LineConfig, RadioConfig
from .values import near

_ALSO_CONF_KEYS = {
    "device": "rig_pathname",
    "speed": "serial_speed",
    "ptt_type": "ptt_type",
    "ptt_device": "ptt_pathname",
    "dcd_type": "dcd_type",
    "dcd_device": "dcd_pathname",
}
_SERIAL_KEYS = {
    "data_bits": "data_bits",
    "stop_bits": "stop_bits",
    "serial_parity": "parity",
    "serial_handshake": "handshake",
}
_TIMING_KEYS = {
    "timeout": "timeout",
    "retry": "retries",
    "write_delay": "byte_gap",
    "post_write_delay": "guard",
}


def port_identity(device: str) -> object:
    """Equal for two names of the same port."""
    address = parse_address(device)
    if not isinstance(address, DeviceAddress):
        return address
    if "/" in address.path:
        return os.path.realpath(address.path)
    return address.path.removeprefix("\\\\.\\").upper()


def configure_radio(raw: RawRadioConfig, diagnostics: Diagnostics) -> RadioConfig | None:
    """None if the model is unknown. After any other mistake it goes on, to find the rest."""
    return _Radio(raw, diagnostics).configure()


def _fields_of(kind: Any, values: dict[str, Any]) -> dict[str, Any]:
    return {f.name: values[f.name] for f in dataclasses.fields(kind) if f.name in values}


def _renamed(values: dict[str, Any], names: dict[str, str]) -> dict[str, Any]:
    return {name: values[key] for key, name in names.items() if key in values}


class _Radio:
    def __init__(self, raw: RawRadioConfig, diagnostics: Diagnostics) -> None:
        self.raw = raw
        self.diagnostics = diagnostics
        self.from_file = raw.main.place is not None
        self.given = raw.main.read(diagnostics)
        self.conf = raw.conf.read(diagnostics)
        if self.given.get("ptt_type") == "NONE" and not self.from_file:
            del self.given["ptt_type"]  # to rigctld, -P NONE means the model's own way
        for key, conf_key in _ALSO_CONF_KEYS.items():
            if conf_key in self.conf:
                self.given.setdefault(key, self.conf[conf_key])

    def mistake(self, key: str, text: object, section: Section | None = None) -> None:
        self.diagnostics.mistakes.append(f"{(section or self.raw.main).label(key)}: {text}")

    def warn(self, key: str, text: str, section: Section | None = None) -> None:
        self.diagnostics.warnings.append(f"{(section or self.raw.main).label(key)}: {text}")

    def configure(self) -> RadioConfig | None:
        antennas = self.antennas()
        model = self.model()
        if model is None:
            return None
        name = self.given.get("name", model.name)
        device = self.device(model)
        ptt, dcd = self.ptt(device), self.dcd(device)
        serial = self.serial(model, device, ptt)
        timing = replace(model.timing, **_renamed(self.conf, _TIMING_KEYS))
        options = Options(timing, self.model_conf(model))
        self.try_driver(model, options)
        if "cat_pty" in self.given and sys.platform == "win32":
            self.mistake("cat_pty", "Windows has no ptys; use a TCP port or a virtual COM pair")
        if self.given.get("idle") and antennas:
            self.mistake("idle", "an antenna cannot follow a radio whose port is closed")
        decided = {
            "name": name,
            "model": model,
            "device": device,
            "serial": serial,
            "options": options,
            "settings": self.settings(name),
            "conf": self.shown_conf(device, serial, options),
            "ptt": ptt,
            "dcd": dcd,
            "antennas": antennas,
        }
        return RadioConfig(**_fields_of(RadioConfig, self.given | decided))

    def model(self) -> Model | None:
        if "follow_radioinfo" in self.raw.main.texts:
            from rigserve.radioinfo.listener import MODEL

            for key in ("model", "device", "radioinfo"):
                if key in self.given:
                    self.mistake(key, "not for a radio that is followed by its datagrams")
            self.given.pop("simulate", None)
            return MODEL
        try:
            if "model" not in self.given and self.from_file:
                raise ConfigError("missing; `rigserve -l` lists the models")
            return find_model(self.given.get("model", 1))
        except ConfigError as error:
            self.mistake("model", error)
            return None

    def device(self, model: Model) -> str | None:
        if self.given.get("simulate") or model.attachment is Attachment.NONE:
            return None
        if "device" in self.given or "device" in self.raw.main.texts:
            return self.given.get("device")
        if self.from_file:
            self.mistake("device", "missing; `rigserve ports` lists the serial ports")
            return None
        default = "COM1" if sys.platform == "win32" else "/dev/ttyS0"
        if model.attachment is Attachment.NETWORK:
            default = "127.0.0.1:4532"
        self.warn("device", f"not given, so it is {default}, as for rigctld")
        return default

    def line(self, kind: str, device: str | None, share: bool = False) -> LineConfig | None:
        line = ModemLine.__members__.get(self.given.get(f"{kind}_type", ""))
        if line is None:
            if f"{kind}_device" in self.given:
                self.warn(f"{kind}_device", "ignored, since no modem line is chosen for it")
            return None
        if self.given.get("simulate"):
            return LineConfig("", line)
        on = self.given.get(f"{kind}_device") or device or self.given.get("device")
        if on is None or isinstance(parse_address(on), TcpAddress):
            where = self.raw.main.label(f"{kind}_device").rpartition(" ")[2]
            self.mistake(
                f"{kind}_type", f"{line.name} needs a serial or rfc2217:// port: set {where}"
            )
            return None
        separate = device is None or port_identity(on) != port_identity(device)
        return LineConfig(on if separate else str(device), line, share and separate)

    def ptt(self, device: str | None) -> LineConfig | None:
        return self.line("ptt", device, self.conf.get("ptt_share", False))

    def dcd(self, device: str | None) -> LineConfig | None:
        if self.given.get("dcd_type") in ("PARALLEL", "CM108", "GPIO", "GPION"):
            self.warn("dcd_type", f"rigserve cannot read {self.given['dcd_type']}; ignored")
        return self.line("dcd", device)

    def serial(self, model: Model, device: str | None, ptt: LineConfig | None) -> SerialSettings:
        serial = model.serial_at(self.given.get("speed"))
        serial = replace(serial, **_renamed(self.conf, _SERIAL_KEYS))
        if model.speeds and serial.baud not in model.speeds:
            speeds = ", ".join(map(str, model.speeds))
            self.warn("speed", f"the {model.label} is known to run at {speeds} baud only")
        keying = ptt.line if ptt and ptt.device == device else None
        levels: dict[str, Any] = {}
        for line in (ModemLine.RTS, ModemLine.DTR):
            state = self.conf.get(f"{line.value}_state", "Unset")
            if line is keying:
                levels[line.value] = False
                if state != "Unset":
                    self.mistake(f"{line.value}_state", f"{line.name} is the PTT", self.raw.conf)
            elif state != "Unset":
                levels[line.value] = state == "ON"
        if "rts" in levels and serial.handshake == "Hardware":
            if "serial_handshake" in self.conf:
                use = "the PTT" if keying is ModemLine.RTS else "held by rts_state"
                text = f"RTS cannot be both the Hardware handshake and {use}"
                self.mistake("serial_handshake", text, self.raw.conf)
            serial = replace(serial, handshake="None")
        if keying is ModemLine.RTS and model.serial.rts:
            self.warn("ptt_type", f"the {model.label} answers only while its own RTS pin is high")
        return replace(serial, **levels)

    def model_conf(self, model: Model) -> dict[str, str]:
        section = self.raw.conf
        texts = {key: found[-1].strip() for key, found in section.texts.items() if key not in CONF}
        if "civaddr" in self.given:
            texts["civaddr"] = self.given["civaddr"]
        for key in sorted(texts.keys() - model.conf_keys.keys()):
            hint = near(key, [*CONF, *model.conf_keys])
            if self.from_file and key not in IGNORED_CONF:
                self.mistake(key, f"the {model.label} has no such key{hint}", section)
            else:
                hint = "" if key in IGNORED_CONF else hint
                self.warn(key, f"means nothing here and is ignored{hint}", section)
        return {key: text for key, text in texts.items() if key in model.conf_keys}

    def try_driver(self, model: Model, options: Options) -> None:
        try:
            driver = model.unconnected(options)
        except ConfigError as error:
            self.diagnostics.mistakes.append(f"{self.raw.main.place or ''}{error}")
            return
        if model.attachment is Attachment.NETWORK:
            return  # what it can do is known once it answers
        if self.given.get("ptt_type") in ("RIG", "RIGMICDATA") and PTT not in driver.setters:
            self.mistake("ptt_type", f"the {model.label} has no PTT command; use RTS or DTR")
        for key in ("auto_power_on", "auto_power_off"):
            if self.conf.get(key) and POWER not in driver.setters:
                self.warn(key, f"the {model.label} has no power command", self.raw.conf)

    def settings(self, name: str) -> RadioSettings:
        runtime = os.environ.get("RUNTIME_DIRECTORY", "").partition(os.pathsep)[0]
        return RadioSettings(
            **_fields_of(RadioSettings, self.given | self.conf),
            cat_ptt=self.given.get("ptt_type") != "NONE",
            close_when_idle=self.given.get("idle", False),
            keyed_marker=Path(runtime, f"keyed-{name}") if runtime else None,
        )

    def shown_conf(
        self, device: str | None, serial: SerialSettings, options: Options
    ) -> dict[str, str]:
        shown: dict[str, object] = dict.fromkeys(CONF, 0)
        shown |= {"rts_state": "Unset", "dtr_state": "Unset", "cache_timeout": 1000}
        shown |= {key: texts[-1] for key, texts in self.raw.conf.texts.items() if key in CONF}
        shown |= {key: self.given.get(name, "") for name, key in _ALSO_CONF_KEYS.items()}
        shown |= {"rig_pathname": device or "", "serial_speed": serial.baud}
        shown |= {key: getattr(serial, name) for key, name in _SERIAL_KEYS.items()}
        for key, name in _TIMING_KEYS.items():
            shown[key] = round(getattr(options.timing, name) * (1 if key == "retry" else 1000))
        return {key: str(value) for key, value in shown.items()} | dict(options.conf)

    def antennas(self) -> tuple[AntennaConfig, ...]:
        antennas = []
        for number, section in enumerate(self.raw.antennas, 1):
            given = section.read(self.diagnostics)
            if "device" in given:
                name = "antenna" if len(self.raw.antennas) == 1 else f"antenna-{number}"
                antennas.append(AntennaConfig(**{"name": name, **given}))
            elif "device" not in section.texts:
                self.mistake("device", "missing, though the antenna has other settings", section)
        return tuple(antennas)
