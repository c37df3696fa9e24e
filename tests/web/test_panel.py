"""The front panel's part of the API, judged by the simulated radio and its wire."""

from datetime import datetime
from pathlib import Path

import pytest
import trio

from rigserve.web.app import DEADLINE_HEADER, UPTIME_HEADER
from rigserve.web.commands import COMMANDS
from rigserve.web.controls import CONTROLS
from rigserve.web.document import MAX_TEXT
from rigserve.web.readings import MAX_PAUSE
from rigserve_backends.catalogue import all_models
from rigserve_backends.items import (
    ANTENNA,
    FREQ,
    FUNC,
    LEVEL,
    MODE,
    POWER,
    PTT,
    SPLIT,
    VFO,
    WIDTH,
)
from rigserve_backends.simulators.device import SimulatedRadio
from rigserve_backends.vocabulary import Func, Level, Mode, Ptt, Split, Vfo
from tests.conformance.subject import NEEDS, Needs
from tests.support.station import build_rig
from tests.web.site import named_rig, web

A, B = Vfo.A, Vfo.B


async def done(site, command, **fields):
    reply = await site.post(command, **fields)
    assert reply.json == {"ok": True}, fields
    return reply


async def controls(site, query=""):
    return (await site.get(f"/api/controls{query}")).json["controls"]


async def sent_during(site, seconds, *paths):
    """What goes to the radio while these are fetched once a second, as the page does."""
    site.wire.traffic.clear()
    for _ in range(seconds):
        for path in paths:
            await site.get(path)
        await trio.sleep(1)
    return site.wire.sent()


def tuning(device, vfo=A):
    return device.observe(FREQ[vfo]), device.observe(MODE[vfo])


async def test_both_vfos_split_and_passband(autojump_clock):
    async with web() as site:
        device = site.device
        await done(site, "mode", mode="CW")
        await done(site, "passband", passband=200)
        assert (device.observe(MODE[A]), device.observe(WIDTH[A])) == (Mode.CW, 200)
        await done(site, "copy")
        assert tuning(device, B) == (14_074_000, Mode.CW)
        await done(site, "tune", vfo="B", frequency=14_076_000)
        await done(site, "split", on=True)
        assert (device.observe(VFO), device.observe(SPLIT)) == (A, Split(True, B))
        state = await site.state()
        assert state["vfos"]["A"] == {"frequency": 14_074_000, "mode": "CW"}
        assert state["vfos"]["B"] == {"frequency": 14_076_000, "mode": "CW"}
        assert state["features"]["passbands"] == [50, 100, 200, 400, 600, 1000]
        await done(site, "split", on=False)
        await done(site, "vfo", vfo="B")
        assert (device.observe(VFO), device.observe(SPLIT).on) == (B, False)


async def test_a_passband_that_would_be_passed_over_is_an_error(autojump_clock):
    async with web(named_rig("a"), named_rig("b", model="ts440s")) as site:
        site.radio.mode_locked = True
        assert "locked" in (await site.post("passband", radio="a", passband=1800)).error
        assert "cannot be set" in (await site.post("passband", radio="b", passband=1800)).error


async def test_a_band_is_found_as_it_was_left_and_split_does_not_straddle_two(autojump_clock):
    async with web() as site:
        site.device.operate(FREQ[A], 14_025_000)
        site.device.operate(MODE[A], Mode.CW)
        await done(site, "split", on=True)
        await trio.sleep(3)
        await done(site, "band", band="20m")
        assert site.device.observe(SPLIT).on
        await done(site, "band", band="40m")
        assert tuning(site.device) == (7_150_000, Mode.LSB)
        assert not site.device.observe(SPLIT).on
        assert (await site.state())["band"] == "40m"
        await done(site, "band", band="20m")
        assert tuning(site.device) == (14_025_000, Mode.CW)


async def test_another_clients_over_keeps_its_band_vfo_and_socket(autojump_clock):
    async with web() as site:
        await site.radio.set_ptt(site.rig.client("one"), Ptt.ON)
        before = site.radio.snapshot()
        for command, fields in {
            "band": {"band": "40m"},
            "vfo": {"vfo": "B"},
            "split": {"on": True},
            "control": {"name": "antenna_socket", "value": 2},
        }.items():
            assert (await site.post(command, **fields)).error == "test client one is transmitting"
        assert (site.radio.snapshot(), site.device.observe(ANTENNA)) == (before, 1)


async def test_the_power_switch(autojump_clock):
    async with web() as site:
        for on in (False, True):
            await done(site, "power", on=on)
            await trio.sleep(5)
            assert site.device.observe(POWER) is on
            assert (await site.state())["powered"] is on
        site.wire.faults.silent = True
        await trio.sleep(10)
        assert (await site.state())["powered"] is None


def settings_of(control):
    """Values that the page would let somebody choose."""
    match control["kind"]:
        case "switch":
            return [False] if control["only_off"] else [True, False]
        case "selector":
            return [choice["value"] for choice in control["choices"]]
        case "offset":
            return [-40, 0]
    return [control["max"], control["min"]]


@pytest.mark.parametrize("model", [model.name for model in all_models()])
async def test_all_that_a_radio_offers_works_and_none_of_it_keys(autojump_clock, model):
    async with web(build_rig(model, conf=NEEDS.get(model, Needs()).conf)) as site:
        keyed = []
        site.radio.mirror.state.listeners.append(lambda _: keyed.append(site.radio.transmitting))
        features = (await site.state())["features"]
        offered = await controls(site)
        assert {control["section"] for control in offered.values()} == set(features["sections"])
        # Some radios have a break-in switch only in CW, where they have no VOX.
        for name, control in sorted(offered.items(), key=lambda pair: pair[0] == "semi_break_in"):
            if name == "semi_break_in":
                await done(site, "mode", mode="CW")
            for value in settings_of(control) if control["settable"] else ():
                await done(site, "control", name=name, value=value)
                shown = (await controls(site, f"?sections={control['section']}"))[name]["value"]
                assert shown == pytest.approx(value, abs=control.get("step", 0)), name
        for band in features["bands"][:1] + features["bands"][-1:]:
            await done(site, "band", band=band)
            assert (await site.state())["band"] == band
        assert not any(keyed)
        assert not (isinstance(site.device, SimulatedRadio) and site.device.transmitting)


async def test_nothing_that_could_key_indirectly_can_be_switched_on(autojump_clock):
    switches = "VOX SBKIN FBKIN TUNER TBURST TONE SEND_MORSE SEND_VOICE_MEM SATMODE"
    risky = [FUNC[Func[name]] for name in switches.split()]
    risky += [LEVEL[level] for level in (Level.VOXGAIN, Level.ANTIVOX, Level.VOXDELAY)]
    async with web(build_rig("dummy")) as site:
        assert all(site.radio.can_write(item) for item in risky)
        for name in (*CONTROLS, *switches.split(), *switches.lower().split()):
            for value in (True, 1):
                await site.post("control", name=name, value=value)
        assert site.radio.known(FUNC[Func.NB])
        assert not any(site.radio.known(item) for item in risky)


async def test_vox_can_be_switched_off_and_the_tuner_only_seen(autojump_clock):
    async with web() as site:
        for func in (Func.VOX, Func.TUNER):
            site.device.operate(FUNC[func], True)
        await done(site, "control", name="vox", value=False)
        for name, value in (("vox", True), ("tuner", False)):
            reply = await site.post("control", name=name, value=value)
            assert (reply.status, "could key the transmitter" in reply.error) == (409, True)
        shown = await controls(site, "?sections=transmitter")
        assert (shown["vox"]["value"], shown["tuner"]["value"]) == (False, True)
        assert not shown["tuner"]["settable"]


async def test_a_radio_behind_another_server_offers_its_controls_once_reached(autojump_clock):
    made = build_rig("net")
    made.wire.faults.silent = True
    async with web(made) as site:
        assert await controls(site) == {}
        site.wire.faults.silent = False
        await site.radio.changes.wait_for(lambda: site.radio.outage is None)
        assert "receiver" in (await site.state())["features"]["sections"]
        await done(site, "control", name="af_gain", value=0.25)
        assert (await controls(site))["af_gain"]["value"] == 0.25


async def test_only_the_sections_asked_for_cost_the_line_anything(autojump_clock):
    async with web() as site:
        viewer = await site.watch()
        sent = await sent_during(site, 3, "/api/state", "/api/transmissions")
        assert not any(query in sent for query in (b"AG;", b"PC;", b"KS;", b"AN;", b"RM"))
        site.device.operate(LEVEL[Level.KEYSPD], 31)
        sent = await sent_during(site, 5, *["/api/controls?sections=cw"] * 4)
        assert 3 <= sent.count(b"KS;") <= 6
        assert b"AG;" not in sent
        assert (await controls(site, "?sections=cw"))["keyer_speed"]["value"] == 31
        await sent_during(site, 7)
        assert b"KS;" not in await sent_during(site, 5)
        await viewer.stream.aclose()


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("controls?sections=cw,dsp", "sections must be some of: offsets, receiver"),
        ("controls?section=cw", "'section' is not a field"),
        ("transmissions?radio=hf", "radio must be one of: radio"),
    ],
)
async def test_a_wrong_query_is_named(autojump_clock, path, cause):
    async with web() as site:
        reply = await site.get(f"/api/{path}")
        assert (reply.status, cause in reply.error) == (400, True)


async def test_a_setting_that_gets_no_answer_costs_only_its_control(autojump_clock):
    async with web() as site:
        take = site.device._take
        site.device._take = lambda command: command == "RG" or take(command)
        viewer = await site.watch()
        for _ in range(70):
            shown = await controls(site, "?sections=receiver")
            assert site.radio.outage is None
            await trio.sleep(1)
        assert [name for name, control in shown.items() if control["value"] is None] == ["rf_gain"]
        assert [name for name, control in shown.items() if control["error"]] == ["rf_gain"]
        sent = await sent_during(site, 30, "/api/controls?sections=receiver")
        assert sent.count(b"RG;") < sent.count(b"AG;") / 2
        await done(site, "control", name="af_gain", value=1)
        site.device._take = take
        await trio.sleep(MAX_PAUSE)
        assert (await controls(site, "?sections=receiver"))["rf_gain"]["value"] == 1
        await viewer.stream.aclose()


async def test_on_the_air_the_meters_are_power_swr_and_alc(autojump_clock):
    async with web() as site:
        viewer = await site.watch()
        for swr in (2.0, 1.5):
            site.device.operate(PTT, Ptt.ON)
            for level, value in {Level.RFPOWER_METER: 0.8, Level.SWR: swr, Level.ALC: 0.3}.items():
                site.device.operate(LEVEL[level], value)
            state = await viewer.until(lambda radio: radio["output"]["alc"] is not None)
            expected = {"power": 0.8, "watts": None, "swr": swr, "alc": 0.3}
            assert (state["output"], state["strength"]) == (pytest.approx(expected), None)
            site.device.operate(PTT, Ptt.OFF)
            state = await viewer.until(lambda radio: not radio["transmitting"])
            assert state["output"] == dict.fromkeys(expected)
            await trio.sleep(1)


async def test_a_command_tells_when_it_was_done_and_a_late_one_is_not_done(autojump_clock):
    async with web() as site:
        await trio.sleep(10)
        reply = await site.post("tune", {DEADLINE_HEADER: "15"}, frequency=7_010_000)
        assert 10 < float(reply.headers[UPTIME_HEADER.lower()]) < 11
        await trio.sleep(10)
        for deadline, status in (("15", 408), ("soon", 400)):
            reply = await site.post("tune", {DEADLINE_HEADER: deadline}, frequency=7_020_000)
            assert (reply.status, site.device.observe(FREQ[A])) == (status, 7_010_000)
        await site.radio.set_ptt(site.rig.client(), Ptt.ON)
        await site.post("stop", {DEADLINE_HEADER: "15"})
        assert not site.device.transmitting


async def test_recent_transmissions_of_all_radios_or_one(autojump_clock):
    name = "<b>\udc80" * 200
    async with web(named_rig("a"), named_rig("b")) as site:
        assert (await site.get("/api/transmissions")).json == {"transmissions": []}
        for rig, app in zip(site.rigs, ("WSJT-X", name), strict=True):
            await rig.radio.set_ptt(rig.client(app=app), Ptt.ON)
            await trio.sleep(12)
            await done(site, "stop")
        both = (await site.get("/api/transmissions")).json["transmissions"]
        (over,) = (await site.get("/api/transmissions?radio=a")).json["transmissions"]
        assert (await site.state())["last_transmission"] == over
    assert [each["time"] for each in both] == sorted((each["time"] for each in both), reverse=True)
    assert {each["radio"]: each["program"] for each in both} == {
        "a": "WSJT-X",
        "b": name[:MAX_TEXT],
    }
    assert (over["frequency"], over["mode"], over["max_swr"]) == (14_074_000, "USB", None)
    assert over["seconds"] == pytest.approx(12, abs=0.5)
    assert "web client 127.0.0.1" in over["reason"]
    assert datetime.fromisoformat(over["time"]).utcoffset().total_seconds() == 0


async def test_controls_and_transmissions_need_the_password(autojump_clock):
    async with web(password="sesame") as site:
        for path in ("/api/controls", "/api/transmissions"):
            assert (await site.get(path)).status == 401


def test_the_manual_names_every_control_and_command():
    manual = (Path(__file__).parents[2] / "docs" / "web.md").read_text("utf-8")
    names = [*CONTROLS, *(f"/api/{command}" for command in COMMANDS)]
    assert [name for name in names if f"`{name}`" not in manual] == []
