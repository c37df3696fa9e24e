"""The real Direwolf, given frames on its KISS port. Only for `isolated` tests."""

import contextlib
import signal

from compat_tests.programs.desktop import Desktop
from tests.support.process import Client, eventually
from tests.support.programs import require

_AUDIO_PORT, _KISS_PORT = 7355, 8001
"""It refuses most ports that the system would pick, and the test's network is its own."""


def _address(call, last):
    return bytes(ord(letter) << 1 for letter in call.ljust(6)) + bytes([0x60 | last])


class Direwolf:
    """A running Dire Wolf, given frames through its KISS port."""

    def __init__(self, kiss, program):
        self._kiss, self.program = kiss, program

    def send(self, text):
        """Queue an AX.25 UI frame, and wait until Direwolf starts on it."""
        frame = _address("TEST", False) + _address("N0CALL", True) + b"\x03\xf0" + text.encode()
        self._kiss.socket.sendall(b"\xc0\x00" + frame + b"\xc0")
        self.program.wait_for_log(f"N0CALL>TEST:{text[:20]}")

    def close(self):
        self.program.process.send_signal(signal.SIGINT)
        return self.program.wait()


@contextlib.contextmanager
def direwolf(rig_port):
    path = require("direwolf", "direwolf")
    settings = f"""ADEVICE udp:{_AUDIO_PORT} null
CHANNEL 0
MYCALL N0CALL
MODEM 1200
PTT RIG 2 127.0.0.1:{rig_port}
PERSIST 255
AGWPORT 0
KISSPORT {_KISS_PORT}
"""

    def connect():
        with contextlib.suppress(ConnectionRefusedError):
            return Client(_KISS_PORT)

    with Desktop() as desktop:
        program = desktop.start(path, "-t", 0, "-c", desktop.write("direwolf.conf", settings))
        with eventually(connect, "Direwolf's KISS port") as kiss:
            yield Direwolf(kiss, program)
