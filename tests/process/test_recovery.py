"""Losing the radio and getting it back. How quickly is shown on the virtual clock."""

import re

import pytest

from rigserve_backends.items import FREQ
from rigserve_backends.vocabulary import Vfo
from tests.process.stations import OK, TS870S, wait_online
from tests.support.live import live
from tests.support.process import Server, eventually


def handshake(client):
    client.send("\\chk_vfo\n\\dump_state\n")
    return list(iter(client.line, "done"))[:3]


@pytest.mark.parametrize("tcp", [False, True], ids=["pty", "tcp"])
def test_one_client_sits_through_every_kind_of_outage(tcp):
    with live(tcp=tcp) as radio:
        radio.unplug()
        with Server(*TS870S, "-r", radio.address) as server, server.connect() as client:

            def outage(error, restore, hertz):
                eventually(lambda: client.ask("f") == error, error)
                assert handshake(client) == ["0", "1", "2010"]
                for command in ("F 21000000", "T 1", "m"):
                    assert client.ask(command) in ("RPRT -5", "RPRT -6")
                radio.operate(FREQ[Vfo.A], hertz)
                restore()
                wait_online(client)
                assert (client.ask("f"), radio.transmitting) == (str(hertz), False)

            outage("RPRT -6", radio.plug, 3_573_000)
            radio.unplug()
            outage("RPRT -6", radio.plug, 7_074_000)
            radio.call(radio.device.switch_power, False)
            outage("RPRT -5", lambda: radio.call(radio.device.switch_power, True), 10_136_000)

            radio.device.refusals = 99
            assert (client.ask("F 14000000"), client.ask("f")) == ("RPRT -9", "10136000")
            radio.device.refusals = 0
            assert client.ask("F 14000000") == OK
    assert re.findall("is offline|is back", server.log) == ["is offline", "is back"] * 3
    assert len(server.log.splitlines()) < 12
