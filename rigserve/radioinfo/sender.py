"""Announcing a radio with RadioInfo datagrams."""

import logging
import socket

import trio

from rigserve.station.logs import Throttle
from rigserve.station.radio import Radio
from rigserve.station.snapshot import Snapshot
from rigserve_backends.link.address import TcpAddress
from rigserve_backends.vocabulary import VOICE_MODE_OF, Mode

from .datagram import RadioInfo, build

REPEAT_EVERY = 5.0
"""Seconds. Listeners count on one datagram in 10, and one may be lost."""
MIN_INTERVAL = 0.05
"""Seconds between datagrams while the dial spins."""
LOOK_UP_EVERY = 60.0

_N1MM_MODES = VOICE_MODE_OF | {
    Mode.CWR: Mode.CW,
    Mode.CWN: Mode.CW,
    Mode.RTTYR: Mode.RTTY,
    Mode.FMN: Mode.FM,
    Mode.WFM: Mode.FM,
    Mode.PKTFMN: Mode.FM,
    Mode.AMN: Mode.AM,
    Mode.PKTAM: Mode.AM,
}

log = logging.getLogger(__name__)


def describe(now: Snapshot, radio_number: int) -> RadioInfo:
    """Offline, the last frequency stands: a 0 would make a band decoder switch antennas."""
    frequency = now.frequency or 0
    return RadioInfo(
        radio_number=radio_number,
        frequency=frequency,
        tx_frequency=now.tx_frequency or frequency,
        mode=_N1MM_MODES.get(now.mode, now.mode).name if now.mode else "",
        split=now.split,
        transmitting=now.transmitting,
        connected=now.online,
    )


async def send_radioinfo(radio: Radio, target: TcpAddress, radio_number: int) -> None:
    """Send each change, and the same again now and then, until cancelled."""
    faults = Throttle(log, logging.WARNING, every=600)
    while True:
        try:
            family, address = await _look_up(target)
            with trio.socket.socket(family, socket.SOCK_DGRAM) as sock:
                if family == socket.AF_INET:
                    sock.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
                await _announce(radio, radio_number, sock, address)
        except OSError as error:
            faults.log("cannot send RadioInfo to %s: %s", target, error.strerror or error)
            await trio.sleep(REPEAT_EVERY)


async def _look_up(target: TcpAddress) -> tuple[int, tuple[object, ...]]:
    """IPv4 first: most listeners have nothing else, and no datagram says it went unheard."""
    found = await trio.socket.getaddrinfo(target.host, target.port, type=socket.SOCK_DGRAM)
    family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, address


async def _announce(
    radio: Radio, radio_number: int, sock: trio.socket.SocketType, address: tuple[object, ...]
) -> None:
    """Return, in a quiet moment, when it is time to look the target's name up again."""
    station = socket.gethostname()
    until = trio.current_time() + LOOK_UP_EVERY

    def current() -> RadioInfo:
        return describe(radio.snapshot(), radio_number)

    while True:
        await radio.changes.wait_for(lambda: current().frequency)
        sent = current()
        await sock.sendto(build(sent, station, radio.model.label), address)
        with trio.move_on_after(REPEAT_EVERY) as quiet:
            await trio.sleep(MIN_INTERVAL)
            while current() == sent:
                await radio.changes.wait()
        if quiet.cancelled_caught and trio.current_time() >= until:
            return
