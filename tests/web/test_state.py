"""/api/state, /api/events and /metrics."""

from itertools import pairwise

import pytest
import trio
import trio.testing

from rigserve.web.document import MAX_CLIENTS_LISTED, MAX_TEXT
from rigserve.web.feed import HEARTBEAT, PUSH_EVERY
from rigserve.web.watch import STRENGTH
from rigserve_backends.errors import Rejected
from rigserve_backends.items import FREQ, MODE, PTT, SPLIT
from rigserve_backends.vocabulary import Mode, Ptt, Split, Vfo
from tests.support.station import build_rig
from tests.web.site import named_rig, web


async def test_state_shows_the_dial_and_the_link(autojump_clock):
    made = build_rig()
    for item, value in {
        FREQ[Vfo.A]: 14_025_000,
        FREQ[Vfo.B]: 14_027_000,
        MODE[Vfo.A]: Mode.CW,
        SPLIT: Split(True, Vfo.B),
        STRENGTH: 20,
    }.items():
        made.device.operate(item, value)
    async with web(made) as site:
        site.wire.faults.lost_replies = 1
        await trio.sleep(5)
        state = await site.state()
    assert (state["model"], state["online"]) == ("Kenwood TS-870S", True)
    assert (state["frequency"], state["mode"], state["vfo"]) == (14_025_000, "CW", "A")
    assert (state["split"], state["tx_vfo"], state["tx_frequency"]) == (True, "B", 14_027_000)
    assert state["strength"] == pytest.approx(20, abs=4)
    assert (state["transmitting"], state["transmission"]) == (False, None)
    assert state["link"]["retries"] == 1
    assert state["link"]["last_error"]
    assert 0 < state["link"]["latency"] < 0.5


async def test_an_offline_radio_shows_no_old_values(autojump_clock):
    async with web() as site:
        viewer = await site.watch()
        await viewer.until(lambda radio: radio["strength"] is not None)
        site.wire.faults.silent = True
        state = await viewer.until(lambda radio: not radio["online"])
        assert [state[key] for key in ("frequency", "mode", "split", "strength")] == [None] * 4
        assert state["link"]["outage"]
        metrics = (await site.get("/metrics")).body.decode()
        assert 'rigserve_radio_online{radio="radio"} 0\n' in metrics
        assert "hertz" not in metrics
        site.wire.faults.silent = False
        assert (await viewer.until(lambda radio: radio["online"]))["frequency"]


async def test_who_transmits_for_how_long_and_what_was_refused(autojump_clock):
    async with web() as site:
        owner, other = site.rig.client("one", app="WSJT-X"), site.rig.client("two")
        await site.radio.set_ptt(owner, Ptt.ON)
        with pytest.raises(Rejected):
            await site.radio.set_ptt(other, Ptt.ON)
        await trio.sleep(12)
        state = await site.state()
    assert state["transmission"] == {
        "by": "test client one",
        "app": "WSJT-X",
        "seconds": pytest.approx(12, abs=0.5),
        "limit": 600,
        "unkeying": False,
    }
    assert [client["transmitting"] for client in state["clients"]] == [True, False]
    assert state["last_refusal"] == {
        "seconds_ago": pytest.approx(12, abs=0.5),
        "client": "test client two",
        "request": "keying",
        "reason": "test client one is transmitting",
    }


async def test_keying_at_the_radio_is_timed_with_nobody_watching(autojump_clock):
    async with web() as site:
        for _ in range(2):
            site.device.operate(PTT, Ptt.ON)
            await site.radio.changes.wait_for(lambda: site.radio.transmitting)
            await trio.sleep(7)
            over = (await site.state())["transmission"]
            assert (over["by"], over["limit"]) == (None, None)
            assert over["seconds"] == pytest.approx(7, abs=0.2)
            site.device.operate(PTT, Ptt.OFF)
            await site.radio.changes.wait_for(lambda: not site.radio.transmitting)
            await trio.sleep(5)
        metrics = (await site.get("/metrics")).body.decode().splitlines()
    samples = dict(line.rsplit(" ", 1) for line in metrics)
    total = float(samples['rigserve_transmit_seconds_total{radio="radio"}'])
    assert total == pytest.approx(14, abs=2)


async def test_a_crowd_of_wordy_clients_keeps_the_state_small(autojump_clock):
    async with web() as site:
        for number in range(200):
            site.rig.client(str(number), app="\n\ndata: \udc80<b>" * 1000)
        state = await (await site.watch()).until(bool)
    assert (state["client_count"], len(state["clients"])) == (201, MAX_CLIENTS_LISTED)
    assert state["clients"][0]["app"] == ("\n\ndata: \udc80<b>" * 1000)[:MAX_TEXT]


async def test_events_carry_the_same_state_and_a_heartbeat(autojump_clock):
    async with web() as site:
        viewer = await site.watch()
        await viewer.until(lambda radio: radio["strength"] is not None)
        events = [await viewer.event() for _ in range(4)]
        state = (await site.get("/api/state")).json
    assert events[0].keys() == state.keys()
    assert events[0]["radios"][0].keys() == state["radios"][0].keys()
    assert events[-1]["uptime"] - events[-2]["uptime"] == pytest.approx(HEARTBEAT, abs=0.02)


async def test_a_spinning_dial_is_pushed_promptly_but_at_a_limited_rate(autojump_clock):
    async with web() as site:
        viewer, tuner = await site.watch(), site.rig.client()
        await viewer.event()
        for step in range(1, 51):
            await site.radio.set_frequency(tuner, 7_000_000 + 10 * step)
        stopped = site.site.feed.document()["uptime"]
        events = [await viewer.event()]
        while events[-1]["radios"][0]["frequency"] != 7_000_500:
            events.append(await viewer.event())
    times = [event["uptime"] for event in events]
    assert min(later - earlier for earlier, later in pairwise(times)) > PUSH_EVERY - 0.02
    assert times[-1] - stopped < PUSH_EVERY + 0.02


async def test_a_slow_viewer_skips_to_the_latest(autojump_clock):
    async with web() as site:
        viewer = await site.watch(pair=trio.testing.lockstep_stream_pair)
        await viewer.event()
        tuner = site.rig.client()
        for step in range(1, 11):
            await site.radio.set_frequency(tuner, 7_000_000 + 10 * step)
            await trio.sleep(0.2)
        await viewer.event()  # the one that was on its way
        assert (await viewer.event())["radios"][0]["frequency"] == 7_000_100


async def test_the_meter_is_read_only_while_somebody_watches(autojump_clock):
    async with web() as site:
        await site.get("/metrics")
        await trio.sleep(3)
        assert b"SM" not in site.wire.sent()
        viewer = await site.watch()
        site.device.operate(STRENGTH, 40)
        await viewer.until(lambda radio: (radio["strength"] or 0) > 30)
        await viewer.stream.aclose()
        await trio.sleep(8)
        assert site.radio.clients == []
        site.wire.traffic.clear()
        await trio.sleep(5)
        assert b"SM" not in site.wire.sent()


async def test_metrics_group_several_radios_and_escape_their_names(autojump_clock):
    async with web(named_rig("hf"), named_rig('a"b\\c\nd')) as site:
        await site.radio.set_frequency(site.rig.client(), 21_074_010)
        reply = await site.get("/metrics")
    assert reply.headers["content-type"].startswith("text/plain; version=0.0.4")
    text = reply.body.decode()
    assert 'rigserve_frequency_hertz{radio="hf"} 21074010\n' in text
    assert "# TYPE rigserve_link_retries_total counter\n" in text
    assert (
        "# TYPE rigserve_clients gauge\n"
        'rigserve_clients{radio="hf"} 1\n'
        'rigserve_clients{radio="a\\"b\\\\c\\nd"} 0\n'
    ) in text
