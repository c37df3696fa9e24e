"""Working out the `AntennaConfig` of each of a radio's antennas."""

from .parsed_radio import ParsedRadio
from .raw import FieldValues
from .schema import AntennaConfig


def configure_antennas(radio: ParsedRadio) -> tuple[AntennaConfig, ...]:
    antennas = []
    for number, section in enumerate(radio.raw.antennas, 1):
        parsed = section.read(radio.diagnostics)
        if "device" in parsed:
            name = "antenna" if len(radio.raw.antennas) == 1 else f"antenna-{number}"
            fields = FieldValues()
            fields.add(section.options, {"name": name, **parsed})
            antennas.append(AntennaConfig(**fields.of(AntennaConfig)))
        elif "device" not in section.texts:
            radio.mistake("device", "missing, though the antenna has other settings", section)
    return tuple(antennas)
