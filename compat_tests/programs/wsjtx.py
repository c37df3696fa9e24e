"""The real WSJT-X, worked by keyboard and watched through its UDP status messages."""

import contextlib
import socket
import struct
import time
from dataclasses import dataclass

from compat_tests.programs.desktop import Desktop
from tests.support.process import eventually
from tests.support.programs import require

MAGIC, STATUS, CLOSE = 0xADBCCBDA, 1, 6
_RETYPE_AFTER = 4


def _variant(kind, value):
    """An enumeration as Qt keeps it in a settings file."""
    data = struct.pack(">I", 127)
    for text in (kind, value):
        data += struct.pack(">I", len(text) + 1) + text.encode() + b"\0"
    return "@Variant(" + "".join(f"\\x{byte:x}" for byte in data) + ")"


def _settings(rig_port, udp_port, split, ptt):
    return f"""[Common]
Mode=FT8
UploadSpots=false
[Configuration]
MyCall=N0CALL
MyGrid=AA00
Rig=Hamlib NET rigctl
CATNetworkPort=127.0.0.1:{rig_port}
PTTMethod={_variant("TransceiverFactory::PTTMethod", f"PTT_method_{ptt}")}
SplitMode={_variant("TransceiverFactory::SplitMode", f"split_mode_{split}")}
DataMode={_variant("Configuration::DataMode", "data_mode_data")}
Polling=1
SoundInName=null.monitor
SoundOutName=null
PSKReporter=false
BroadcastToN1MM=false
UDPServer=127.0.0.1
UDPServerPort={udp_port}
AcceptUDPRequests=true
"""


def _string_end(data, at):
    return at + 4 + max(0, struct.unpack_from(">i", data, at)[0])


@dataclass
class Status:
    dial: int = 0
    transmitting: bool = False
    tx_tone: int = 0


class Wsjtx:
    """A running WSJT-X, worked by mouse and watched through its UDP messages."""

    def __init__(self, desktop, udp, program):
        self._desktop, self._udp, self._program = desktop, udp, program
        self._status, self._close = Status(), None

    @property
    def status(self):
        with contextlib.suppress(BlockingIOError):
            while True:
                data, sender = self._udp.recvfrom(4096)
                magic, schema, kind = struct.unpack_from(">III", data)
                if (magic, kind) == (MAGIC, STATUS):
                    at = _string_end(data, 12)
                    self._close = struct.pack(">III", MAGIC, schema, CLOSE) + data[12:at], sender
                    (dial,) = struct.unpack_from(">Q", data, at)
                    at += 8
                    for _ in range(4):
                        at = _string_end(data, at)
                    _, transmitting, _, _, tx_tone = struct.unpack_from(">???II", data, at)
                    self._status = Status(dial, transmitting, tx_tone)
        return self._status

    def wait_for_dial(self, frequency):
        eventually(lambda: self.status.dial == frequency, f"WSJT-X showing {frequency}")

    def _take_focus(self):
        xdotool = self._desktop.xdotool
        window = eventually(lambda: xdotool("search", "--onlyvisible", "--name", "^WSJT-X +v[0-9]"))
        xdotool("windowmove", window, 0, 0, "windowsize", window, 1000, 600)
        xdotool("windowraise", window, "windowfocus", "--sync", window)

    def qsy(self, frequency):
        """Keys typed while its windows are still opening can be lost, so they are typed again."""
        xdotool, typed_at = self._desktop.xdotool, -_RETYPE_AFTER

        def arrived():
            nonlocal typed_at
            if self.status.dial == frequency:
                return True
            if time.monotonic() > typed_at + _RETYPE_AFTER:
                self._take_focus()
                xdotool("mousemove", 40, 348, "click", 1, "key", "ctrl+a", "type", frequency / 1e6)
                xdotool("key", "Return")
                typed_at = time.monotonic()
            return False

        eventually(arrived, f"WSJT-X tuning to {frequency}")

    def lower_tone(self):
        """From 1500 to 1440 Hz, so that split has to move the dial by -500 Hz."""
        self._desktop.xdotool("key", "shift+F11")
        eventually(lambda: self.status.tx_tone == 1440, "the lower tone")

    def tune(self, on):
        self._desktop.xdotool("key", "alt+t")
        eventually(lambda: self.status.transmitting == on, f"WSJT-X transmitting: {on}")

    def close(self):
        self._udp.sendto(*self._close)
        return self._program.wait()


@contextlib.contextmanager
def wsjtx(rig_port, split="none", ptt="CAT"):
    """`split` is none, rig or emulate (Fake It), and `ptt` is CAT or VOX."""
    path = require("wsjtx", "wsjtx")
    with Desktop() as desktop, socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.setblocking(False)
        desktop.add_screen()
        desktop.add_sound()
        desktop.write(".config/WSJT-X.ini", _settings(rig_port, udp.getsockname()[1], split, ptt))
        yield Wsjtx(desktop, udp, desktop.start(path))
