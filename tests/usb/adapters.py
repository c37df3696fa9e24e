"""The guest's USB serial adapters, under Linux's own drivers."""

import re
from collections import deque

import anyio

from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.wire import Wire
from tests.usb.guest import DIALOUT, wait_until

_SET_MODEM_CONTROL = re.compile(r"control 0x4001, value (\w+)\n")
_LINE_BITS = {"DTR": 0x01, "RTS": 0x02}


def _hand_to_dialout(guest, path):
    """Wait for a device, and do what udev would."""
    wait_until(lambda: guest.exists(path), f"{path} to appear")
    guest.run(f"chgrp {DIALOUT} {path} && chmod 660 {path}", root=True)


class Ft232:
    """QEMU's FTDI adapter, with a simulated radio on the host behind it.

    Its lines are read from QEMU's trace, and do not key that radio. Its CTS is always high.
    """

    PATH = "/dev/ttyUSB0"
    QEMU_ARGUMENTS = (
        *("-device", "qemu-xhci", "-device", "usb-serial,chardev=cable"),
        *("-chardev", "socket,id=cable,path=cable,server=on,wait=off"),
        *("-trace", "usb_serial_handle_control", "-D", "usb.log"),
    )

    def __init__(self, guest, portal, model):
        self.radio = make_simulator(model)
        self._wire = Wire(self.radio, byte_time=10 / 57600)
        self._wire.traffic = deque()
        self._guest = guest
        self._portal = portal
        portal.start_task_soon(self._wire.run)

    def plug(self):
        """QEMU attaches the adapter for as long as something is connected to its far side."""
        self._cable = self._portal.call(anyio.connect_unix, self._guest.folder / "cable")
        self._portal.start_task_soon(self._wire.serve, self._cable)
        _hand_to_dialout(self._guest, self.PATH)

    def unplug(self):
        self._portal.call(self._cable.aclose)
        wait_until(lambda: not self._guest.exists(self.PATH), "the adapter to go")

    def sent(self):
        """All that has reached the radio."""
        return self._portal.call(self._wire.sent)

    def levels(self, line):
        """Every level that the driver has given "DTR" or "RTS", in order. True is high."""
        bit = _LINE_BITS[line]
        trace = (self._guest.folder / "usb.log").read_text()
        requests = [int(value, 16) for value in _SET_MODEM_CONTROL.findall(trace)]
        # A request's high byte says which lines it is about, and its low byte gives their levels.
        return [bool(request & bit) for request in requests if request >> 8 & bit]

    def is_high(self, line):
        return self.levels(line)[-1]


class StallingAdapter:
    """An adapter that can stop taking bytes, as one does whose handshake holds it back.

    QEMU's FT232 takes everything. So this is a USB gadget inside the guest, under the generic
    usb-serial driver, and two `cat`s relay its far side to the FT232. It has no modem lines.
    """

    PATH = "/dev/ttyUSB1"
    _FAR_SIDE = "/dev/ttyGS0"
    _WRITES_SWALLOWED = 16

    def __init__(self, guest):
        self._guest = guest
        self._relays = []

    def plug(self):
        self._guest.run(
            "insmod /modules/g_serial.ko use_acm=0 && "
            "echo 0525 a4a6 >/sys/bus/usb-serial/drivers/generic/new_id && "
            f"stty -F {self._FAR_SIDE} raw -echo && stty -F {Ft232.PATH} raw -echo",
            root=True,
        )
        _hand_to_dialout(self._guest, self.PATH)

    def flow(self):
        ends = (self._FAR_SIDE, Ft232.PATH)
        self._relays = self._relays or [
            self._guest.start(f"cat {source} >{sink} 2>/dev/null", root=True)
            for source, sink in (ends, reversed(ends))
        ]

    def stall(self, holding=""):
        """Stop taking bytes, with `holding` among those left in the driver.

        A program must have the port open, or closing it here would wait for them.
        """
        relays, self._relays = " ".join(map(str, self._relays)), []
        fill = f"for _ in $(seq {self._WRITES_SWALLOWED + 4}); do printf '\\r'; sleep 0.01; done"
        self._guest.run(f"kill {relays}; ({fill}; printf '{holding}') >{self.PATH}", root=True)

    def stop_relaying(self):
        while self._relays:
            self._guest.kill(self._relays.pop())
