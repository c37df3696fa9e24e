"""The real Pat, calling through a stand-in for its ARDOP modem. Only for `isolated` tests."""

import contextlib
import json
import socket

from compat_tests.programs.desktop import Desktop
from tests.support.process import TIMEOUT
from tests.support.programs import require

_MODEM_PORT = 8515
"""Commands come here and data to the next port. The test's network is its own."""
_ANSWERS = {"STATE": "STATE DISC", "VERSION": "VERSION stand-in"}


def _settings(rig_port):
    return {
        "mycall": "N0CALL",
        "locator": "AA00",
        "version_reporting_disabled": True,
        "listen": [],
        "gpsd": {"enable_http": False, "addr": ""},
        "http_addr": "127.0.0.1:0",
        "hamlib_rigs": {"radio": {"network": "tcp", "address": f"127.0.0.1:{rig_port}"}},
        "ardop": {
            "addr": f"127.0.0.1:{_MODEM_PORT}",
            "rig": "radio",
            "ptt_ctrl": True,
            "arq_bandwidth": {"Forced": False, "Max": 500},
        },
    }


class Pat:
    """The test plays the modem, which is what tells Pat when to key."""

    def __init__(self, modem, commands, program):
        self._modem, self._commands, self.program = modem, commands, program

    def modem_says(self, *lines):
        self._modem.sendall("".join(f"{line}\r" for line in lines).encode())

    def _answer_until(self, last):
        for line in self._commands:
            name, _, value = line.strip().partition(" ")
            if name == last:
                self.modem_says(line.strip())
                return True
            self.modem_says(f"{name} now {value}" if value else _ANSWERS.get(name, name))
        return False

    def wait_for_call(self):
        assert self._answer_until("ARQCALL"), "Pat left without calling"
        self.modem_says("NEWSTATE ISS")

    def nobody_answers(self):
        """Gives Pat's exit status."""
        self.modem_says("NEWSTATE DISC", "DISCONNECTED")
        with contextlib.suppress(ConnectionError):
            self._answer_until(None)
        return self.program.wait()


@contextlib.contextmanager
def pat(rig_port, kilohertz):
    path = require("pat-winlink", "pat")
    with (
        socket.create_server(("127.0.0.1", _MODEM_PORT)) as listener,
        socket.create_server(("127.0.0.1", _MODEM_PORT + 1)),
        Desktop() as desktop,
    ):
        config = desktop.write("pat.json", json.dumps(_settings(rig_port)))
        url = f"ardop:///N0CALL-1?freq={kilohertz}"
        program = desktop.start(path, "--config", config, "connect", url)
        listener.settimeout(TIMEOUT)
        with listener.accept()[0] as modem, modem.makefile("r", newline="\r") as commands:
            modem.settimeout(TIMEOUT)
            yield Pat(modem, commands, program)
