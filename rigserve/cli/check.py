"""`rigserve check`: find the mistakes in a station file without opening any port."""

from collections.abc import Sequence
from pathlib import Path

from rigserve.config.configure import configure
from rigserve.config.flags import Parser
from rigserve.config.raw import Diagnostics, Section
from rigserve.config.station_file import read_station_file
from rigserve.config.units import UNITS
from rigserve.runtime.assemble import assemble


def main(argv: Sequence[str]) -> int:
    parser = Parser("rigserve check", description="Check a station file. No port is opened.")
    parser.add_argument("file", type=Path)
    path = parser.parse_args(argv).file
    raw = read_station_file(path)
    try:
        config = configure(raw)
    finally:
        for warning in raw.diagnostics.warnings:
            print(f"warning: {warning}")
    assemble(config.radios)
    _print_values(raw.station[0], "")
    for radio, raw_radio in zip(config.radios, raw.radios, strict=True):
        where = f" on {radio.device} at {radio.serial.baud} baud" if radio.device else ""
        where += f", through {radio.hamlib.program}" if radio.hamlib else ""
        print(f"{radio.name}: {radio.model.title}{where}, rigctld port {radio.port}")
        _print_values(raw_radio.main, "  ")
        _print_values(raw_radio.conf, "  conf.")
        for antenna, section in zip(radio.antennas, raw_radio.antennas, strict=True):
            low, high = (end / 1e6 for end in antenna.range)
            print(f"  {antenna.name}: {antenna.device}, {low:g}-{high:g} MHz")
            _print_values(section, "    ")
    doubted = " See the warnings above." * bool(raw.diagnostics.warnings)
    print(f"No mistakes found.{doubted}")
    return 0


def _print_values(section: Section, indent: str) -> None:
    """Print each value that the file gives, as it was understood."""
    parsed = section.read(Diagnostics())
    for key, texts in section.texts.items():
        found = parsed.get(key, texts[-1])  # a model's own keys are not parsed here
        values = found if key in parsed and section.options[key].many else (found,)
        print(f"{indent}{key} = {', '.join(_show(key, value) for value in values)}")


def _show(key: str, value: object) -> str:
    if key == "password":
        return "(hidden)"
    if key in UNITS:
        return UNITS[key].show(value)
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value) if key == "separator" else str(value)
