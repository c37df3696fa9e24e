"""Reading one setting's value from text. Each raises `ValueError` saying what was expected."""

import contextlib
import difflib
import math
import re
from collections.abc import Callable, Iterable
from ipaddress import ip_network
from pathlib import Path

from rigserve.hamlib.arguments import PIN_TYPES
from rigserve.server.access import Network
from rigserve_backends.link.address import TcpAddress, parse_address, parse_host_port

from .schema import SIMULATE, ListenAddress

MAX_NUMBER = 1e12


def near(word: str, choices: Iterable[str]) -> str:
    """A hint naming the closest choice, to end a message with; empty if none is close."""
    by_folded = {choice.lower(): choice for choice in choices}
    found = difflib.get_close_matches(word.lower(), by_folded, n=1)
    return f"; did you mean {by_folded[found[0]]}?" if found else ""


def whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        with contextlib.suppress(ValueError):
            value = int(text, 16 if text.lower().startswith("0x") else 10)
            if low <= value <= high:
                return value
        raise ValueError(f"{text!r} is not a whole number from {low} to {high}")

    return parse


port = whole(0, 65535)
speed = whole(50, 4_000_000)


def number(text: str) -> float:
    value = math.nan
    with contextlib.suppress(ValueError):
        value = float(text)
    if math.isnan(value):
        raise ValueError(f"{text!r} is not a number" + ("; use a decimal point" * ("," in text)))
    if abs(value) > MAX_NUMBER:
        raise ValueError(f"{text!r} is too large a number")
    return value


def amount(text: str) -> float:
    if (value := number(text)) < 0:
        raise ValueError(f"{text!r} is below zero")
    return value


def milliseconds(text: str) -> float:
    """Read milliseconds, and return seconds."""
    return amount(text) / 1000


def kilohertz(text: str) -> int:
    """Read kilohertz, and return hertz."""
    return round(amount(text) * 1000)


def swr(text: str) -> float:
    if (value := number(text)) <= 1:
        raise ValueError(f"{text!r} is not an SWR above 1, such as 3")
    return value


def hertz(text: str) -> int:
    return round(number(text))


def switch(text: str) -> bool:
    if text.lower() in ("1", "true", "yes", "on"):
        return True
    if text.lower() in ("0", "false", "no", "off"):
        return False
    raise ValueError(f"{text!r} is neither true nor false")


def one_of(*choices: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        for choice in choices:
            if choice.lower() == text.lower():
                return choice
        raise ValueError(f"{text!r} is not one of {', '.join(choices)}{near(text, choices)}")

    return parse


ptt_type = one_of("RIG", "RIGMICDATA", "RTS", "DTR", *PIN_TYPES, "NONE")
DCD_TYPES = ("RIG", "DSR", "CTS", "CD", *PIN_TYPES, "NONE")
dcd_type = one_of(*DCD_TYPES)


def text(value: str) -> str:
    if not value:
        raise ValueError("it is empty")
    return value


def name(value: str) -> str:
    value = " ".join(value.split())
    if not re.fullmatch(r"\w[\w. -]{0,39}", value):
        raise ValueError(
            f"{value!r} is not a name of up to 40 letters, digits, blanks, `.`, `-` and `_`"
        )
    return value


def character(value: str) -> str:
    if len(value) != 1 or not value.isascii():
        raise ValueError(f"{value!r} is not one ASCII character")
    return value


def path(value: str) -> Path:
    return Path(text(value))


def device(value: str) -> str:
    parse_address(value)
    return value


def antenna_device(value: str) -> str:
    return SIMULATE if value.lower() == SIMULATE else device(value)


def antenna_speed(value: str) -> int:
    from rigserve_backends.radios.steppir import STEPPIR

    if (baud := speed(value)) not in STEPPIR.speeds:
        raise ValueError(
            f"a SteppIR runs at {', '.join(map(str, STEPPIR.speeds))} baud, not {baud}"
        )
    return baud


def antenna_range(value: str) -> tuple[int, int]:
    from rigserve_backends.radios.steppir.driver import check_range

    ends = megahertz_range(value)
    check_range(*ends)
    return ends


def host_port(value: str) -> TcpAddress:
    return parse_host_port(value, default_port=None)


def listen_address(value: str) -> ListenAddress:
    """Read `PORT`, `ADDRESS:PORT` or `[IPV6]:PORT`."""
    found = re.fullmatch(r"(?:\[([^\s\[\]]+)\]:|([^\s:\[\]]*):)?(\d{1,5})", value)
    if not found:
        raise ValueError(f"{value!r} is not a port like 4534, or ADDRESS:PORT")
    return ListenAddress(found[1] or found[2] or "", port(found[3]))


def network(value: str) -> Network:
    try:
        return ip_network(value, strict=False)
    except ValueError:
        raise ValueError(f"{value!r} is not an address or a range like 192.168.1.0/24") from None


def megahertz_range(value: str) -> tuple[int, int]:
    """Read `LOW-HIGH` in megahertz, and return both ends in hertz."""
    found = re.fullmatch(r"(\d+(?:\.\d*)?)\s*[-\N{EN DASH}]\s*(\d+(?:\.\d*)?)", value)
    if found:
        low, high = (round(number(end) * 1e6) for end in found.groups())
        if 0 < low <= high:
            return low, high
    hint = "; use a decimal point, since a comma separates ranges" * ("," in value)
    raise ValueError(f"{value!r} is not a range in MHz like 7-7.3, with the low end first{hint}")
