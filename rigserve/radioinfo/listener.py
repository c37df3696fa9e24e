"""A radio that is known only from a logger's RadioInfo datagrams, for antennas to follow."""

import logging
import math
import socket
from collections.abc import Sequence

import trio

from rigserve.server.access import AccessRules, Rights, peer_address
from rigserve.station.logs import Throttle
from rigserve.station.radio import Radio
from rigserve_backends.driver import Driver
from rigserve_backends.errors import NoAnswer
from rigserve_backends.items import FREQ, MODE, PTT, SPLIT, VFO
from rigserve_backends.model import Attachment, Model
from rigserve_backends.specs import Band, Specs
from rigserve_backends.vocabulary import Mode, Ptt, Split, Vfo

from .datagram import APP, MAX_DATAGRAM, RadioInfo, parse

QUIET_AFTER = 25.0
"""Seconds. N1MM repeats itself every 10, so this forgives one lost datagram."""

_WHY_UNHEARD = (
    "; a broadcast or another machine is heard only with -T, and another program on the same "
    "port may take the datagrams"
)
_MODES = {mode.name: mode for mode in (Mode.CW, Mode.USB, Mode.LSB, Mode.RTTY, Mode.AM, Mode.FM)}
_OTHER_MODE = Mode.PKTUSB
"""For the names of digital modes, of which there is no list."""
_SPECS = Specs(receive=(Band(10, 300_000_000_000, frozenset([*_MODES.values(), _OTHER_MODE])),))

log = logging.getLogger(__name__)


class RadioInfoDriver(Driver):
    """Holds what the datagrams say, as a radio's state. It cannot be read from or written to."""

    def __init__(self) -> None:
        super().__init__(_SPECS)
        self.remembered = {FREQ[Vfo.A], FREQ[Vfo.B], MODE[Vfo.A], VFO, SPLIT, PTT}
        self.state.assume(VFO, Vfo.A)
        self._offline_reason: str | None = f"no RadioInfo datagram has come yet{_WHY_UNHEARD}"

    async def start(self) -> None:
        if self._offline_reason is not None:
            raise NoAnswer(self._offline_reason)

    def take(self, info: RadioInfo) -> None:
        split = info.tx_frequency != info.frequency
        self.state.store(FREQ[Vfo.A], info.frequency)
        self.state.store(FREQ[Vfo.B], info.tx_frequency)
        self.state.store(MODE[Vfo.A], _MODES.get(info.mode.upper(), _OTHER_MODE))
        self.state.store(SPLIT, Split(split, Vfo.B if split else Vfo.A))
        self.state.store(PTT, Ptt.ON if info.transmitting else Ptt.OFF)
        self.health.answered_at = trio.current_time()
        self._offline_reason = None

    def mark_offline(self, reason: str) -> NoAnswer:
        self._offline_reason = self.health.last_error = reason
        # Or a logger that died in mid-over would keep the operator from parking the antenna.
        self.state.forget(PTT)
        return NoAnswer(reason)


MODEL = Model(
    number=99000,
    name="radioinfo",
    maker="N1MM",
    label="RadioInfo",
    create=lambda link, options: RadioInfoDriver(),
    attachment=Attachment.NONE,
)


class Listener:
    """Passes on the datagrams that are meant for a radio, and takes it offline when they stop."""

    def __init__(self, radio: Radio, rules: AccessRules, radio_number: int) -> None:
        assert isinstance(radio.driver, RadioInfoDriver)
        self._driver = radio.driver
        self._radio = radio
        self._rules = rules
        self._radio_number = radio_number
        self._quiet_at = math.inf
        self._warnings = Throttle(log, logging.WARNING, every=600)

    def receive(self, data: bytes, host: str) -> None:
        address = peer_address(host)
        if self._rules.rights_without_password(address) is not Rights.CONTROL:
            self._warnings.log("ignoring datagrams from %s; --allow would admit it", address)
            return
        info = parse(data)
        if info is None or info.radio_number != self._radio_number:
            return
        # A logger without a radio sends the frequency that the operator typed. rigserve without
        # its radio only repeats the last one.
        if info.frequency and (info.connected or info.app != APP):
            self._driver.take(info)
            self._quiet_at = trio.current_time() + QUIET_AFTER
        else:
            self._go_offline("the logger is not in touch with its radio")

    async def watch(self) -> None:
        while True:
            await trio.sleep_until(min(self._quiet_at, trio.current_time() + QUIET_AFTER))
            if trio.current_time() >= self._quiet_at:
                self._go_offline(
                    f"no RadioInfo datagram has come for {QUIET_AFTER:g} s{_WHY_UNHEARD}"
                )

    def _go_offline(self, reason: str) -> None:
        self._quiet_at = math.inf
        self._radio.go_offline(self._driver.mark_offline(reason))


async def listen_radioinfo(
    radio: Radio, sockets: Sequence[socket.socket], rules: AccessRules, radio_number: int
) -> None:
    """Feed a radio of `MODEL` from these non-blocking UDP sockets, until cancelled."""
    listener = Listener(radio, rules, radio_number)

    async def read(sock: socket.socket) -> None:
        while True:
            await trio.lowlevel.wait_readable(sock)
            try:
                data, peer = sock.recvfrom(MAX_DATAGRAM + 1)
            except OSError:  # nothing after all, or on Windows a datagram that is too long
                continue
            listener.receive(data, peer[0])

    async with trio.open_nursery() as nursery:
        nursery.start_soon(listener.watch)
        for sock in sockets:
            nursery.start_soon(read, sock)
