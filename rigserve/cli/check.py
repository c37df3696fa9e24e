"""`rigserve check`: find the mistakes in a station file without opening any port."""

from collections.abc import Sequence
from pathlib import Path

from rigserve.config.configure import configure
from rigserve.config.flags import Parser
from rigserve.config.station_file import read_station_file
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
    for radio in config.radios:
        where = f" on {radio.device} at {radio.serial.baud} baud" if radio.device else ""
        print(f"{radio.name}: {radio.model.title}{where}, rigctld port {radio.port}")
        for antenna in radio.antennas:
            low, high = (end / 1e6 for end in antenna.range)
            print(f"  {antenna.name}: {antenna.device}, {low:g}-{high:g} MHz")
    print("No mistakes found.")
    return 0
