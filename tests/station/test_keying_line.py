"""A keying line that something other than rigserve raises."""

import pytest
import trio

from rigserve_backends.link.port import ModemLine
from rigserve_backends.vocabulary import Ptt
from tests.support.station import build_rig, rig, run_rig

RTS, DTR = ModemLine.RTS, ModemLine.DTR
WARNING = "something else raised DTR"


def rig_whose_port(**methods):
    made = build_rig(ptt_line=DTR)

    async def open_port():
        port = await made.wire.open()
        vars(port).update(methods)
        return port

    made.radio.link._opener = open_port
    return run_rig(made)


@pytest.mark.parametrize("replugged", [False, True])
async def test_it_is_lowered_and_logged_each_time(autojump_clock, caplog, replugged):
    async with rig(ptt_line=DTR) as r:
        if replugged:
            await r.radio.set_ptt(r.client(), Ptt.ON)
            r.wire.unplug()
            r.wire.plug()
            await trio.sleep(5)
        for count in (1, 2):
            r.wire.set_line(DTR, True)
            await trio.sleep(0.01)
            assert (r.device.transmitting, caplog.text.count(WARNING)) == (False, count)


async def test_an_over_and_the_other_line_are_let_be(autojump_clock, caplog):
    async with rig(ptt_line=DTR) as r:
        client = r.client()
        r.wire.set_line(RTS, True)  # a keyer's, perhaps
        for seconds in (0, 0, 5):
            await r.radio.set_ptt(client, Ptt.ON)
            await trio.sleep(seconds)
            assert r.device.transmitting
            await r.radio.set_ptt(client, Ptt.OFF)
        assert r.wire.lines[RTS] and WARNING not in caplog.text


async def test_a_key_during_the_lowering_is_not_undone(autojump_clock):
    async def slow_get_line(line):
        await trio.sleep(0.5)
        return r.wire.lines[line]

    async with rig_whose_port(get_line=slow_get_line) as r:
        r.wire.set_line(DTR, True)
        await trio.sleep(0.01)
        await r.radio.set_ptt(r.client(), Ptt.ON)
        await trio.sleep(2)
        assert r.device.transmitting


async def test_an_unkey_lowers_it_on_a_port_that_cannot_read_back(autojump_clock):
    async with rig_whose_port(wait_high=lambda line: trio.sleep_forever()) as r:
        r.wire.set_line(DTR, True)
        await trio.sleep(1)
        assert r.device.transmitting
        await r.radio.set_ptt(r.client(), Ptt.OFF)
        assert not r.device.transmitting


async def test_one_that_will_not_go_low_is_logged_once(autojump_clock, caplog):
    async def always_high(line):
        await trio.sleep(0.1)
        return True

    async with rig_whose_port(wait_high=always_high, get_line=always_high):
        await trio.sleep(5)
        assert (caplog.text.count(WARNING), caplog.text.count("will not go low")) == (1, 1)
