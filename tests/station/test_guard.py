"""The transmit guard, for keying by command and by modem line."""

import pytest
import trio

from rigserve.station.clients import DisconnectKind
from rigserve.station.transmit.morse import sending_time
from rigserve_backends.errors import InvalidArgument, Rejected, RigError
from rigserve_backends.items import FREQ, LEVEL, PTT, RAW, VFO_OP
from rigserve_backends.link.port import ModemLine
from rigserve_backends.vocabulary import Level, Mode, Ptt, RawCommand, Vfo, VfoOp
from tests.support.driver import running
from tests.support.station import build_rig, rig, run_rig

A, B = FREQ[Vfo.A], FREQ[Vfo.B]
FORTY_METRES = ((7_000_000, 7_300_000),)
AT_ONCE = 0.15

each_ptt = pytest.mark.parametrize("line", [None, ModemLine.DTR], ids=["cat", "dtr"])


async def keyed(r):
    owner = r.client("owner")
    await r.radio.set_ptt(owner, Ptt.ON)
    assert r.device.transmitting
    return owner


async def by_ptt(r, client):
    await r.radio.set_ptt(client, Ptt.ON)


async def by_morse(r, client):
    await r.radio.send_morse(client, "CQ " * 300)


async def by_tuner(r, client):
    await r.radio.perform(client, VFO_OP[VfoOp.TUNE], None)


async def by_raw(r, client):
    await r.radio.perform(client, RAW, RawCommand(b"tx;", count=0))


each_way = pytest.mark.parametrize("key", [by_ptt, by_morse, by_tuner, by_raw])


@each_ptt
async def test_an_owner_that_vanishes_is_unkeyed(autojump_clock, line, caplog):
    async with rig(ptt_line=line) as r:
        r.radio.leave(await keyed(r))
        await trio.sleep(AT_ONCE)
        assert not r.device.transmitting
        assert "owner has gone" in caplog.text


@each_ptt
async def test_a_bystander_that_vanishes_changes_nothing(autojump_clock, line):
    async with rig(ptt_line=line) as r:
        await keyed(r)
        r.radio.leave(r.client())
        await trio.sleep(5)
        assert r.device.transmitting


@each_ptt
async def test_a_polite_owner_leaves_an_over_that_anyone_may_use(autojump_clock, line):
    async with rig(ptt_line=line) as r:
        owner = await keyed(r)
        r.radio.part(owner, DisconnectKind.POLITE)
        r.radio.leave(owner)
        await trio.sleep(30)
        assert r.device.transmitting
        heir = r.client()
        await r.radio.set_ptt(heir, Ptt.ON)
        r.radio.leave(heir)
        await trio.sleep(AT_ONCE)
        assert not r.device.transmitting


@each_ptt
async def test_anyone_with_control_may_unkey(autojump_clock, line):
    async with rig(ptt_line=line) as r:
        await keyed(r)
        with pytest.raises(Rejected, match="only watch"):
            await r.radio.set_ptt(r.client(may_control=False), Ptt.OFF)
        await trio.sleep(3)
        assert await r.radio.ptt()
        await r.radio.set_ptt(r.client(), Ptt.OFF)
        assert not r.device.transmitting
        assert not await r.radio.ptt()


@each_ptt
async def test_others_keep_off_during_an_over(autojump_clock, line):
    async with rig(ptt_line=line) as r:
        await keyed(r)
        radio, other, before = r.radio, r.client(), r.radio.snapshot()
        for attempt in (
            lambda: radio.set_ptt(other, Ptt.ON),
            lambda: radio.set_mode(other, Mode.FM),
            lambda: radio.set_vfo(other, Vfo.B),
            lambda: radio.set_split(other, True),
            lambda: radio.set_frequency(other, before.frequency + 1_010),
            lambda: radio.perform(other, VFO_OP[VfoOp.UP], None),
            lambda: radio.perform(other, RAW, RawCommand(b"FA00007000000;")),
        ):
            with pytest.raises(Rejected, match="owner is transmitting"):
                await attempt()
        await radio.set_mode(other, before.mode)
        await radio.set_vfo(other, Vfo.A)
        await radio.set_split(other, False)
        assert radio.snapshot() == before
        await radio.set_frequency(other, before.frequency + 1_000)
        assert (r.device.observe(A), r.device.transmitting) == (before.frequency + 1_000, True)


@each_ptt
async def test_keying_again_does_not_restart_the_time_out(autojump_clock, line, caplog):
    async with rig(ptt_line=line, tx_timeout=10) as r:
        owner = await keyed(r)
        await trio.sleep(9)
        await r.radio.set_ptt(owner, Ptt.ON)
        await trio.sleep(1 + AT_ONCE)
        assert not r.device.transmitting
        assert "--tx-timeout" in caplog.text


async def test_a_time_out_of_0_is_none(autojump_clock):
    async with rig(tx_timeout=0) as r:
        await keyed(r)
        await trio.sleep(700)
        assert r.device.transmitting


@pytest.mark.parametrize("foreseen", [True, False])
async def test_the_time_out_covers_raw_keying(autojump_clock, foreseen):
    async with rig(tx_timeout=10) as r:
        if not foreseen:
            r.radio.driver.raw_transmits = lambda data: False
        await by_raw(r, r.client())
        await trio.sleep(9)
        assert r.device.transmitting
        await trio.sleep(1 + AT_ONCE)
        assert not r.device.transmitting


@each_ptt
@pytest.mark.parametrize("crash", [False, True])
async def test_stopping_unkeys(autojump_clock, line, crash):
    made = build_rig(ptt_line=line)
    try:
        async with run_rig(made) as r:
            await keyed(r)
            r.wire.release = lambda port: None  # closing the port must not be what unkeys
            if crash:
                raise ZeroDivisionError
    except ZeroDivisionError:
        assert crash
    assert not made.device.transmitting


@pytest.mark.parametrize("outage", ["unplugged", "silent"])
async def test_the_unkey_is_first_when_the_link_returns(autojump_clock, outage):
    async with rig() as r:
        owner = await keyed(r)
        r.wire.faults.silent = True
        if outage == "unplugged":
            r.wire.unplug()
        await trio.sleep(10)
        with pytest.raises(RigError):
            await r.radio.set_ptt(owner, Ptt.ON)
        r.wire.traffic.clear()
        r.wire.faults.silent = False
        r.wire.plug()
        await trio.sleep(2)
        assert r.wire.sent().lstrip(b";").startswith(b"RX;")
        assert b"TX" not in r.wire.sent()
        assert (r.device.transmitting, await r.radio.ptt()) == (False, False)


async def test_a_failed_unkey_is_an_error_and_is_sent_until_it_works(autojump_clock):
    async with rig() as r:
        owner = await keyed(r)
        r.wire.faults.lost_requests = 12
        with pytest.raises(RigError):
            await r.radio.set_ptt(owner, Ptt.OFF)
        assert r.device.transmitting
        await trio.sleep(10)
        assert not r.device.transmitting


async def test_a_key_whose_answer_is_lost_does_not_stay_down(autojump_clock):
    async with rig() as r:
        r.wire.faults.lost_replies = 1000
        with pytest.raises(RigError):
            await r.radio.set_ptt(r.client(), Ptt.ON)
        await trio.sleep(AT_ONCE)
        assert b"TX;" in r.wire.sent()
        assert not r.device.transmitting


@pytest.mark.parametrize("delay", [0.001, 0.02, 0.2, 0.4])
async def test_an_unkey_is_never_overtaken_by_a_key_being_retried(autojump_clock, delay):
    async with rig() as r:
        r.wire.faults.lost_requests = 2

        async def key():
            with pytest.raises(Rejected, match="called off"):
                await r.radio.set_ptt(r.client(), Ptt.ON)

        async with running(key):
            await trio.sleep(delay)
            await r.radio.set_ptt(r.client(), Ptt.OFF)
            await trio.sleep(5)
        assert not r.device.transmitting


async def test_the_line_drops_when_the_radio_falls_silent(autojump_clock):
    async with rig(ptt_line=ModemLine.DTR) as r:
        await keyed(r)
        r.wire.faults.silent = True
        await trio.sleep(3.5)
        assert not r.wire.lines[ModemLine.DTR]


@each_ptt
async def test_the_operator_is_reported_and_never_cut_short(autojump_clock, line):
    async with rig(ptt_line=line, tx_timeout=5, tx_ranges=FORTY_METRES) as r:
        r.device.operate(PTT, Ptt.ON)
        await trio.sleep(20)
        assert await r.radio.ptt()
        r.radio.leave(r.client())
    assert b"RX" not in r.wire.sent()


async def test_an_over_that_the_radio_ended_frees_the_others(autojump_clock):
    async with rig() as r:
        await keyed(r)
        r.device.receive(b"RX;")
        await trio.sleep(3)
        assert not await r.radio.ptt()
        await r.radio.set_mode(r.client(), Mode.CW)


@each_way
async def test_every_way_of_keying_meets_the_guard(autojump_clock, key):
    async with rig(tx_ranges=FORTY_METRES) as r:
        owner = r.client("owner")
        await r.radio.set_mode(owner, Mode.CW)
        with pytest.raises(Rejected, match="outside --tx-ranges"):
            await key(r, owner)
        await r.radio.set_frequency(owner, 7_010_000)
        with pytest.raises(Rejected, match="only watch"):
            await key(r, r.client(may_control=False))
        assert not r.device.transmitting
        await key(r, owner)
        await trio.sleep(0.1)
        assert r.device.transmitting
        with pytest.raises(Rejected, match="owner is transmitting"):
            await key(r, r.client())
        r.radio.leave(owner)
        await trio.sleep(40)  # the TS-870S finishes the Morse in its own buffer
        assert not r.device.transmitting


async def test_ranges_judge_the_transmit_vfo(autojump_clock):
    async with rig(tx_ranges=FORTY_METRES) as r:
        client = r.client()
        await r.radio.set_frequency(client, 7_100_000)
        await r.radio.set_frequency(client, 7_400_000, Vfo.B)
        await r.radio.set_split(client, True)
        with pytest.raises(Rejected, match=r"7\.400000 MHz"):
            await r.radio.set_ptt(client, Ptt.ON)


async def test_ranges_see_a_dial_turned_since_the_last_poll(autojump_clock):
    async with rig("ts50s", tx_ranges=FORTY_METRES) as r:
        await r.radio.set_frequency(r.client(), 7_290_000)
        r.device.operate(A, 7_310_000)
        with pytest.raises(Rejected, match="outside"):
            await r.radio.set_ptt(r.client(), Ptt.ON)


async def test_ranges_hold_during_the_over(autojump_clock):
    async with rig(tx_ranges=FORTY_METRES) as r:
        await r.radio.set_frequency(r.client(), 7_290_000)
        owner = await keyed(r)
        with pytest.raises(Rejected, match="outside"):
            await r.radio.set_frequency(owner, 7_310_000)
        r.device.operate(A, 7_310_000)
        await trio.sleep(AT_ONCE)
        assert not r.device.transmitting


async def test_a_meter_is_read_afresh_once_keyed(autojump_clock):
    async with rig() as r:
        swr = LEVEL[Level.SWR]
        await r.radio.read(swr)
        await keyed(r)
        r.device.operate(swr, 3)
        assert await r.radio.read(swr) == pytest.approx(3)


async def test_morse_is_an_over_that_ends_by_itself(autojump_clock):
    async with rig() as r:
        client = r.client()
        with pytest.raises(InvalidArgument, match="CW"):
            await r.radio.send_morse(client, "E")
        await r.radio.set_mode(client, Mode.CW)
        began = trio.current_time()
        await r.radio.send_morse(client, "PARIS " * 12)
        await r.radio.send_morse(client, "TEST")
        assert trio.current_time() - began < 1
        await r.radio.morse.wait()
        assert b"TEST" in r.wire.sent()
        assert b"RX;" not in r.wire.sent()
        assert (r.device.transmitting, r.radio.transmitter.keyed) == (False, None)


def test_paris_is_one_word():
    assert sending_time("paris " * 20, 20) == pytest.approx(60)


async def test_the_marker_spans_the_over_and_is_honoured_at_the_start(autojump_clock, tmp_path):
    marker = tmp_path / "keyed"
    marker.touch()
    async with rig(keyed_marker=marker) as r:
        assert r.wire.sent().lstrip(b";").startswith(b"RX;")
        assert not marker.exists()
        owner = await keyed(r)
        assert marker.exists()
        await r.radio.set_ptt(owner, Ptt.OFF)
        assert not marker.exists()


async def test_a_radio_that_cannot_tell_it_is_keyed_takes_no_detour(autojump_clock):
    async with rig("delta2", ptt_line=ModemLine.RTS) as r:
        owner = await keyed(r)
        with pytest.raises(Rejected):
            await r.radio.set_frequency(owner, 7_000_000, Vfo.B)
        assert b"\xe0\x07" not in r.wire.sent()
