"""What N1MM Logger+ and OmniRig are published to send, replayed on the real command.

Neither program is run here.
"""

import re
import socket

import pytest
import serial

from rigserve.radioinfo.datagram import parse
from rigserve_backends.items import FREQ, MODE, SPLIT, VFO
from rigserve_backends.vocabulary import Mode, Split, Vfo
from tests.support.live import live
from tests.support.process import TIMEOUT, Server, eventually


@pytest.fixture
def omni():
    with live("omni6", baud=19200) as radio:
        yield radio


def serve(radio, *flags):
    return Server("-m", "omni6", "-r", radio.address, *flags)


def ask(port, commands, frames=1):
    port.write(commands.encode())
    return "".join(port.read_until(b";").decode() for _ in range(frames))


def test_n1mm_opens_polls_and_tunes_beside_a_program_in_split(omni):
    with serve(omni, "--cat-port", 0) as server, server.connect() as other:
        for command in ("F 14074000", "M PKTUSB -1", "S 1 VFOB", "I 14073500", "X PKTUSB -1"):
            assert other.ask(command) == "RPRT 0"
        url = f"socket://127.0.0.1:{server.port_of('CAT port')}"
        with serial.serial_for_url(url, timeout=TIMEOUT) as n1mm:
            assert ask(n1mm, "FR1;IF;FR0;AI0;") == "IF000140735000000+0000000000021000000;"
            assert ask(n1mm, "IF;FA;FB;AG0;", 4) == (
                "IF000140740000000+0000000000020010000;FA00014074000;FB00014073500;AG0000;"
            )
            assert ask(n1mm, "FA00014080000;MD2;IF;").startswith("IF00014080000")
            assert (other.ask("f"), other.ask("m", 2).split()[0]) == ("14080000", "PKTUSB")
            assert other.ask("F 14090000") == "RPRT 0"
            assert ask(n1mm, "FA;") == "FA00014090000;"
        assert (omni.observe(VFO), omni.observe(SPLIT)) == (Vfo.A, Split(True, Vfo.B))


def test_omnirig_polls_and_sets_on_a_serial_port(omni, tmp_path):
    link = tmp_path / "ts2000"
    with (
        serve(omni, "--cat-pty", link, "--cat-data-as-fsk") as server,
        server.connect() as other,
        serial.Serial(str(link), 57600, timeout=TIMEOUT) as omnirig,
    ):

        def status(commands):
            """OmniRig polls one at a time, and checks the length and shape of each answer."""
            omnirig.write(commands.encode())
            frames = [ask(omnirig, poll) for poll in ("IF;", "FA;", "FB;")]
            assert re.fullmatch(r"IF.{35};FA\d{11};FB\d{11};", "".join(frames))
            return frames

        status("AI0;")
        shown, a, b = status("FA00007074000;FB00007076000;MD9;FR0;FT1;RC;RT0;XT0;")
        assert (a, b, shown[28:33]) == ("FA00007074000;", "FB00007076000;", "09001")
        assert other.ask("m", 2).startswith("PKTUSB")
        assert (omni.observe(FREQ[Vfo.B]), omni.observe(MODE[Vfo.A])) == (7_076_000, Mode.USB)
        shown = status("TX;")[0]
        assert (shown[2:13], shown[28], shown[30], shown[32]) == ("00007076000", "1", "1", "1")
        assert omni.transmitting
        assert status("RX;FR0;FT0;")[0][28:33] == "09000"
        assert not omni.transmitting and not omni.observe(SPLIT).on


def test_an_accessory_hears_radioinfo(omni):
    with socket.socket(type=socket.SOCK_DGRAM) as decoder:
        decoder.bind(("127.0.0.1", 0))
        decoder.settimeout(TIMEOUT)
        target = f"127.0.0.1:{decoder.getsockname()[1]}"
        with serve(omni, "--radioinfo", target, "--radioinfo-number", 2):
            assert parse(decoder.recv(9999)).radio_number == 2
            omni.operate(FREQ[Vfo.A], 3_522_110)
            eventually(lambda: b"<Freq>352211</Freq>" in decoder.recv(9999))
