"""`rigserve ports`: list the serial ports, without opening any."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from serial.tools.list_ports_common import ListPortInfo

from rigserve.config.flags import Parser
from rigserve.runtime.logs import printable
from rigserve_backends.link.holders import find_holders

DEV = Path("/dev")
SYS_TTY = Path("/sys/class/tty")

_LINKS = ("serial/by-id/*", "serial/by-path/*", "serial[0-9]")
"""Names that outlast a reboot, the best first. The last are a Raspberry Pi's own ports."""

NO_PORTS = """\
No serial ports found. Plug the adapter in, and check that the system has a driver for it: see
`sudo dmesg` on Linux, Device Manager on Windows, or System Information on macOS."""


def main(argv: Sequence[str]) -> int:
    Parser("rigserve ports", description="List the serial ports. None is opened.").parse_args(argv)
    ports = find_ports()
    for port in ports:
        print("\n".join(map(printable, _describe(port))))
    print("\n`rigserve probe PORT` finds out what is on one." if ports else NO_PORTS)
    return 0


def find_ports() -> list[ListPortInfo]:
    """The machine's serial ports, USB adapters first."""
    from serial.tools import list_ports

    ports: dict[str, ListPortInfo] = {
        port.device: port for port in list_ports.comports() if not _is_unfitted(port)
    }
    for link in DEV.glob(_LINKS[-1]):  # pyserial leaves out some ports that are on the board
        device = os.path.realpath(link)
        ports.setdefault(device, ListPortInfo(device, skip_link_detection=True))
    return sorted(ports.values(), key=lambda port: (port.vid is None, port))


def _is_unfitted(port: ListPortInfo) -> bool:
    """Linux makes up to 32 `ttyS` devices, whether or not there is a chip behind them."""
    try:
        return (SYS_TTY / port.name / "type").read_text().strip() == "0"
    except OSError:
        return False


def _links_to(device: str) -> list[str]:
    links = (link for pattern in _LINKS for link in sorted(DEV.glob(pattern)))
    return [str(link) for link in links if os.path.realpath(link) == os.path.realpath(device)]


def stable_path(device: str) -> str | None:
    """A lasting name for a device, unless it is given by a link already."""
    return None if os.path.islink(device) else next(iter(_links_to(device)), None)


def _describe(port: ListPortInfo) -> list[str]:
    name = " ".join(filter(None, [port.manufacturer, port.product or port.description]))
    details = [name] if name not in ("n/a", port.name) else []
    if port.interface and port.interface not in name:
        details.append(port.interface)
    if port.vid is not None and port.pid is not None:
        details.append(f"USB {port.vid:04x}:{port.pid:04x}")
    if port.serial_number:
        details.append(f"serial number {port.serial_number}")
    lines = [f"{port.device}  {', '.join(details)}".rstrip()]
    lines += [f"    {link}" for link in _links_to(port.device)]
    lines += [f"    in use by {holder}" for holder in find_holders(port.device)]
    if sys.platform != "win32" and not os.access(port.device, os.R_OK | os.W_OK):
        lines.append("    no permission: join its group, usually `sudo usermod -aG dialout $USER`")
    return lines
