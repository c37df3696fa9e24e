"""The real fldigi, worked through its XML-RPC port."""

import contextlib
import http.client
import xmlrpc.client

from compat_tests.programs.desktop import Desktop, free_port
from tests.support.process import TIMEOUT, eventually
from tests.support.programs import require

_OFF = (
    "CONFIRMEXIT SAVECONFIG NAGME CHKUSERIGCATIS CHKUSEXMLRPCIS CHECK_FOR_UPDATES USEPSKREP "
    "PSKREP_AUTOSTART PSKREPAUTO PSKREPLOG DXC_AUTO_CONNECT EQSL_WHEN_LOGGED CONNECT_TO_N3FJP "
    "CONNECT_TO_FDSERVER CONNECT_TO_MACLOGGER TCP_UDP_AUTO_CONNECT QRZXMLTYPE QRZWEBTYPE"
)
_NO_SOUND_DEVICE = 3


def _settings(rig_port):
    values = dict.fromkeys(_OFF.split(), 0) | {
        "MYCALL": "N0CALL",
        "MYLOC": "AA00",
        "AUDIOIO": _NO_SOUND_DEVICE,
        "CHKUSEHAMLIBIS": 1,
        "HAMRIGMODEL": 2,
        "HAMRIGDEVICE": f"127.0.0.1:{rig_port}",
        "HAMLIBCMDPTT": 1,
    }
    lines = "".join(f"<{key}>{value}</{key}>\n" for key, value in values.items())
    return f"<FLDIGI_DEFS>\n{lines}</FLDIGI_DEFS>\n"


class _Impatient(xmlrpc.client.Transport):
    def make_connection(self, host):
        connection = super().make_connection(host)
        connection.timeout = TIMEOUT
        return connection


class Fldigi:
    """A running fldigi, worked through its XML-RPC interface."""

    def __init__(self, api, program):
        self._api, self._program = api, program

    def wait_for_display(self, frequency, mode):
        def shows():
            with contextlib.suppress(ConnectionRefusedError):
                return (self._api.main.get_frequency(), self._api.rig.get_mode())

        eventually(lambda: shows() == (frequency, mode), f"fldigi showing {frequency} {mode}")

    def qsy(self, frequency):
        self._api.main.set_frequency(float(frequency))

    def set_mode(self, mode):
        self._api.rig.set_mode(mode)

    def tune(self, on):
        main = self._api.main

        def stopped():
            main.rx()  # it loses one that comes just after it has keyed
            return main.get_trx_status() == "rx"

        if on:
            main.tune()
            eventually(lambda: main.get_trx_status() == "tune", "fldigi tuning")
        else:
            eventually(stopped, "fldigi receiving")

    def close(self):
        """Its exit status says nothing: it may crash after it has closed the radio."""
        with contextlib.suppress(ConnectionError, http.client.HTTPException):
            self._api.fldigi.terminate(0)
        self._program.wait()


@contextlib.contextmanager
def fldigi(rig_port):
    path = require("fldigi", "fldigi")
    with Desktop() as desktop:
        desktop.add_screen()
        folder = desktop.write("fldigi/fldigi_def.xml", _settings(rig_port)).parent
        port = free_port()
        program = desktop.start(
            *(path, "--config-dir", folder),
            *("--xmlrpc-server-address", "127.0.0.1", "--xmlrpc-server-port", port),
            *("--arq-server-address", "127.0.0.1", "--arq-server-port", free_port()),
        )
        with xmlrpc.client.ServerProxy(f"http://127.0.0.1:{port}", _Impatient()) as api:
            yield Fldigi(api, program)
