"""What can and cannot be changed over HTTP."""

import contextlib
import json

import pytest
import trio
from hypothesis import given
from hypothesis import strategies as st

from rigserve.web.commands import COMMANDS, STOP_TIMEOUT
from rigserve.web.fields import HIGHEST_FREQUENCY, Fields
from rigserve_backends.errors import InvalidArgument
from rigserve_backends.items import FREQ, MODE, PTT
from rigserve_backends.link.port import ModemLine
from rigserve_backends.vocabulary import Mode, Ptt, Vfo
from tests.support.station import build_rig
from tests.support.steppir import add_tower, commands
from tests.web.site import named_rig, web


async def test_tune_and_mode_reach_the_radio_named(autojump_clock):
    async with web(named_rig("a"), named_rig("b/c")) as site:
        first, second = (each.device for each in site.rigs)
        before = first.observe(FREQ[Vfo.A])
        assert (await site.post("tune", radio="b/c", frequency=7_030_000)).json == {"ok": True}
        assert (await site.post("mode", radio="b/c", mode="CW")).status == 200
        assert (second.observe(FREQ[Vfo.A]), second.observe(MODE[Vfo.A])) == (7_030_000, Mode.CW)
        assert (
            await site.post("tune", frequency=7_030_000)
        ).error == "radio must be one of: a, b/c"
        assert first.observe(FREQ[Vfo.A]) == before


@pytest.mark.parametrize(
    ("name", "body", "cause"),
    [
        ("tune", b'{"frequency": 14.074}', "whole number of hertz"),
        ("tune", b'{"frequency": true}', "whole number of hertz"),
        ("tune", b'{"frequency": NaN}', "whole number of hertz"),
        ("tune", b'{"frequency": "7000000;TX"}', "whole number of hertz"),
        ("tune", b'{"frequency": 900000000000}', "Hz"),
        ("tune", b'{"freq": 7000000}', "'freq' is not a field"),
        ("tune", b"[" * 4000, "not JSON"),
        ("tune", b"\xff\xfe\xfd", "not JSON"),
        ("tune", b"[]", "JSON object"),
        ("mode", b'{"mode": "DSTAR"}', "one of: AM, CW"),
        ("mode", b'{"mode": ["CW"]}', "one of: AM, CW"),
        ("tune", b'{"frequency": 7000000, "vfo": "C"}', "vfo must be one of: A, B, MEM"),
        ("band", b'{"band": "2m"}', "band must be one of: 160m, 80m"),
        ("passband", b'{"passband": 2.4}', "whole number of hertz, such as 2400"),
        ("vfo", b"{}", "vfo must be one of"),
        ("split", b'{"on": 1}', "on must be true or false"),
        ("power", b'{"on": "off"}', "on must be true or false"),
        ("control", b'{"name": "TX", "value": true}', "no control named 'TX'; this radio has rit,"),
        ("control", b'{"name": "preamp", "value": 10}', "preamp cannot be set"),
        ("control", b'{"name": "rf_power", "value": 50}', "a number from 0.1 to 1"),
        ("control", b'{"name": "af_gain", "value": NaN}', "a number from 0 to 1"),
        ("control", b'{"name": "af_gain", "value": true}', "a number from 0 to 1"),
        ("control", b'{"name": "keyer_speed", "value": 20.5}', "a whole number from 1 to 100"),
        ("control", b'{"name": "rit_offset", "value": 1e999}', "from -9990 to 9990"),
        ("control", b'{"name": "agc", "value": 5}', "one of: 0 (Off), 1 (Fastest), 2 (Fast), 3"),
        ("control", b'{"name": "noise_blanker"}', "value must be true or false"),
        ("home", b"{}", "there is no antenna"),
        ("stop", b'{"ptt": 1}', "'ptt' is not a field"),
    ],
    ids=lambda value: str(value)[:30],
)
async def test_bad_input_is_named_and_changes_nothing(autojump_clock, name, body, cause):
    async with web() as site:
        before = site.radio.snapshot()
        reply = await site.post(name, body=body)
        assert reply.status == 400
        assert cause in reply.error
        assert site.radio.snapshot() == before


async def test_a_frequency_that_the_radio_turns_down_changes_nothing(autojump_clock):
    async with web() as site:
        reply = await site.post("tune", frequency=900_000_000)
        assert (reply.status, site.device.observe(FREQ[Vfo.A])) == (409, 14_074_000)


_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(), st.lists
)


@given(st.binary() | _VALUES.map(lambda value: json.dumps({"frequency": value}).encode()))
def test_any_body_gives_a_frequency_or_a_clear_error(body):
    with contextlib.suppress(InvalidArgument):
        frequency = Fields(body, ["frequency"]).hertz("frequency")
        assert type(frequency) is int
        assert 0 < frequency < HIGHEST_FREQUENCY


async def test_the_guard_and_the_mode_lock_apply(autojump_clock):
    async with web() as site:
        site.radio.mode_locked = True
        assert (await site.post("mode", mode="AM")).error == "a client has locked the mode"
        await site.radio.set_ptt(site.rig.client("one"), Ptt.ON)
        reply = await site.post("tune", frequency=28_000_000)
        assert (reply.status, reply.error) == (409, "test client one is transmitting")
        assert (await site.state())["last_refusal"]["client"] == "web client 127.0.0.1"


async def test_no_route_keys(autojump_clock):
    assert set(COMMANDS) == {
        *("tune", "band", "mode", "passband", "vfo", "copy", "split", "power", "control"),
        *("direction", "home", "resume", "stop"),
    }
    async with web() as site:
        for name in (*COMMANDS, "ptt", "key", "morse", "raw"):
            for fields in ({}, {"ptt": 1}, {"mode": "TX"}, {"radio": "radio;TX"}):
                await site.post(name, **fields)
        assert b"TX" not in site.wire.sent()


@pytest.mark.parametrize("line", [None, ModemLine.DTR])
async def test_stop_ends_another_clients_over(autojump_clock, line):
    async with web(build_rig(ptt_line=line)) as site:
        await site.radio.set_ptt(site.rig.client(), Ptt.ON)
        assert site.device.transmitting
        assert (await site.post("stop", body=b"")).status == 200
        assert not site.device.transmitting


@pytest.mark.parametrize("keying", [{}, {"ptt_line": ModemLine.DTR}, {"cat_ptt": False}])
async def test_stop_owns_up_when_the_microphone_holds_the_radio(autojump_clock, keying):
    async with web(build_rig(**keying)) as site:
        site.device.operate(PTT, Ptt.ON)
        await site.radio.changes.wait_for(lambda: site.radio.transmitting)
        reply = await site.post("stop")
        assert reply.status == 409
        assert "did not unkey" in reply.error or "still transmitting" in reply.error


async def test_stop_does_not_vouch_for_a_ptt_that_is_out_of_reach(autojump_clock):
    async with web(build_rig("delta2")) as site:
        assert "neither work nor see its PTT" in (await site.post("stop")).error


async def test_a_silent_radio_neither_holds_up_another_nor_passes_for_stopped(autojump_clock):
    async with web(named_rig("a"), named_rig("b")) as site:
        silent, healthy = site.rigs
        for each in site.rigs:
            await each.radio.set_ptt(each.client(), Ptt.ON)
        silent.wire.faults.silent = True
        began = trio.current_time()
        call = await site.call("POST", "/api/stop", {"Content-Type": "application/json"})
        await trio.sleep(0.3)
        assert not healthy.device.transmitting
        reply = await call.reply()
        assert trio.current_time() - began < STOP_TIMEOUT + 0.1
        assert reply.status == 503
        assert reply.error.startswith("a: ")
        assert reply.error.endswith("; b: stopped")
        assert (await site.state())["transmission"]["unkeying"]
        silent.wire.faults.silent = False
        await silent.radio.changes.wait_for(lambda: not silent.radio.transmitting)
        assert not silent.device.transmitting


async def test_stop_is_carried_out_though_the_browser_has_gone(autojump_clock):
    async with web(named_rig("a"), named_rig("b")) as site:
        for each in site.rigs:
            await each.radio.set_ptt(each.client(), Ptt.ON)
        headers = {"Content-Type": "application/json"}
        call = await site.call("POST", "/api/stop", headers, b'{"radio": "b"}')
        await call.stream.aclose()
        await trio.sleep(1)
        assert [each.device.transmitting for each in site.rigs] == [True, False]


async def test_a_command_wakes_a_radio_whose_port_is_closed_when_idle(autojump_clock):
    async with web(build_rig(close_when_idle=True)) as site:
        await site.radio.changes.wait_for(lambda: site.radio.mirror.outage)
        assert (await site.post("tune", frequency=3_573_000)).status == 200
        assert site.device.observe(FREQ[Vfo.A]) == 3_573_000
        assert site.radio.clients == []


async def test_the_antenna_named_is_turned_parked_and_resumed(autojump_clock):
    made = build_rig()
    upper, lower = (add_tower(made.radio, name=name) for name in ("upper", "lower"))

    def settled(radio):
        return all(
            not each["moving"] and abs((each["frequency"] or 0) - 21_200_000) < 50_000
            for each in radio["antennas"]
        )

    async with web(made, jobs=upper.jobs + lower.jobs) as site:
        viewer = await site.watch()
        await site.post("tune", frequency=21_200_000)
        await viewer.until(lambda radio: radio["antennas"][1]["moving"])
        await viewer.until(settled)
        untouched = commands(upper.wire)
        assert (await site.post("home")).error == "antenna must be one of: upper, lower"
        assert (await site.post("direction", antenna="lower", direction="180")).status == 200
        await viewer.until(lambda radio: radio["antennas"][1]["direction"] == "180")
        assert (await site.post("home", antenna="lower")).status == 200
        await viewer.until(lambda radio: radio["antennas"][1]["parked"])
        metrics = (await site.get("/metrics")).body
        assert b'rigserve_antenna_parked{radio="radio",antenna="lower"} 1\n' in metrics
        await viewer.until(lambda radio: not radio["antennas"][1]["moving"])
        assert (await site.post("resume", antenna="lower")).status == 200
        await viewer.until(settled)
        assert commands(upper.wire) == untouched
