"""A serial server whose speed and modem lines a test can see."""

import contextlib
import socket
import threading
import types

import serial
from serial.rfc2217 import PortManager

from rigserve_backends.simulators.catalogue import make_simulator
from tests.support.process import TIMEOUT


class Adapter(serial.SerialBase):
    """A TS-870S at 9600 baud on an adapter that notes each line raised."""

    cts = dsr = ri = cd = False

    def __init__(self):
        super().__init__()
        self.raised = set()
        self._rts_state = self._dtr_state = False
        self.is_open = True
        self.radio = make_simulator("ts870s")

    def _update_rts_state(self):
        self.raised |= {"RTS"} if self.rts else set()

    def _update_dtr_state(self):
        self.raised |= {"DTR"} if self.dtr else set()

    def _reconfigure_port(self):
        self.raised |= {"handshake"} if self.rtscts else set()

    def reset_input_buffer(self):
        pass

    reset_output_buffer = reset_input_buffer


@contextlib.contextmanager
def serial_server(connections=1):
    """Speaks RFC 2217, which unlike a pty carries speed and lines.

    It takes its connections one after another, and leaves the lines as each had them.
    """
    adapter = Adapter()

    def serve():
        for _ in range(connections):
            serve_one()

    def serve_one():
        with contextlib.suppress(OSError), listener.accept()[0] as sock:
            manager = PortManager(adapter, types.SimpleNamespace(write=sock.sendall))
            adapter.radio.emit = lambda data: adapter.rts and sock.sendall(data)
            while data := sock.recv(1024):
                for byte in manager.filter(data):
                    if adapter.baudrate == 9600:
                        adapter.radio.receive(byte)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(TIMEOUT)
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        yield f"rfc2217://127.0.0.1:{listener.getsockname()[1]}", adapter
        thread.join(TIMEOUT)
