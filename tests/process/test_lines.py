"""Modem lines, over RFC 2217. That is also the threaded kind of port, which Windows uses."""

from rigserve_backends.link.port import ModemLine
from tests.process.stations import OK, TS870S, wait_online
from tests.support.live import live
from tests.support.process import Server, eventually
from tests.support.remote_adapter import RemoteAdapter

RTS, DTR = ModemLine.RTS, ModemLine.DTR


def test_the_keying_line_rises_for_a_key_and_at_no_opening():
    with live("delta2", baud=1200, tcp=True, plugged=False, ptt_line=RTS) as radio:
        adapter = RemoteAdapter(radio)
        flags = ("-m", "delta2", "-r", adapter.address, "-P", "RTS", "-D", "CTS", "-R")
        with Server(*flags) as server:
            eventually(lambda: adapter.raised and not adapter.connections, "closing while idle")
            with server.connect() as client:
                wait_online(client)
                adapter.unplug()
                server.wait_for_log("is offline")
                adapter.plug()
                wait_online(client)
                assert adapter.raised == [DTR] * 3

                assert (client.ask("T 1"), radio.transmitting) == (OK, True)
                assert (client.ask("T 0"), radio.transmitting) == (OK, False)
                for high in (True, False):
                    radio.call(radio.wire.set_line, ModemLine.CTS, high)
                    eventually(lambda high=high: client.ask(r"\get_dcd") == f"{high:d}")
        assert adapter.raised.count(RTS) == 1


def test_a_separate_port_opens_low_and_its_loss_ends_the_over():
    with live(tcp=True, ptt_line=RTS) as radio:
        adapter = RemoteAdapter(radio, carries_data=False, reports_lines=False)
        keying = ("-P", "RTS", "-p", adapter.address, "-D", "CD", "-d", adapter.address)
        with Server(*TS870S, "-r", radio.address, *keying) as server, server.connect() as client:
            wait_online(client)
            assert (client.ask("T 1"), radio.transmitting) == (OK, True)
            assert client.ask(r"\get_dcd") == "RPRT -11"  # which must not cost the port
            assert "unkeying" not in server.log
            adapter.unplug()
            server.wait_for_log("may still be transmitting")
            assert (client.ask("f"), client.ask("T 1")) == ("14074000", "RPRT -9")
            adapter.plug()
            server.wait_for_log("unkeyed at last")
            assert (radio.transmitting, adapter.raised) == (False, [RTS])


def test_a_shared_port_is_open_only_during_an_over():
    with live(tcp=True, ptt_line=DTR) as radio:
        adapter = RemoteAdapter(radio, carries_data=False)
        keying = ("-P", "DTR", "-p", adapter.address, "-C", "ptt_share=1")
        with Server(*TS870S, "-r", radio.address, *keying) as server, server.connect() as client:
            wait_online(client)
            assert adapter.connections == 0
            assert (client.ask("T 1"), radio.transmitting) == (OK, True)
            assert (client.ask("T 0"), radio.transmitting) == (OK, False)
            assert (client.ask("T 1"), radio.transmitting) == (OK, True)
            client.reset()
            eventually(lambda: not adapter.connections)
            assert (radio.transmitting, adapter.raised) == (False, [DTR, DTR])


def test_a_pty_has_no_line_to_key_by_and_serves_all_the_same():
    with (
        live() as radio,
        Server(*TS870S, "-r", radio.address, "-P", "DTR") as server,
        server.connect() as client,
    ):
        wait_online(client)
        assert [client.ask(c) for c in ("T 1", "t", "F 7000000")] == ["RPRT -11", "0", OK]
