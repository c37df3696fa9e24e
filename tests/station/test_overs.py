"""Overs among other programs, through the rigctld port: who may retune, and who may unkey."""

import contextlib

import pytest
import trio

from rigserve_backends.errors import KeyRefused, QueryFailed
from rigserve_backends.items import ANTENNA, FREQ, FUNC, MODE, OFFSET, PTT, RAW, SHIFT, XIT
from rigserve_backends.link.port import ModemLine
from rigserve_backends.vocabulary import Func, Mode, Ptt, Shift, Vfo
from tests.support.rigctld import OK, serving
from tests.support.station import build_rig, rig
from tests.support.steppir import shack

A = FREQ[Vfo.A]
REFUSED = "RPRT -9\n"
AT_ONCE = 0.3
TEN_METRES = ((28_000_000, 29_700_000),)


@contextlib.asynccontextmanager
async def two_programs(model="ts870s", frequency=14_074_000, **settings):
    async with rig(model, **settings) as r, serving(r.radio) as server:
        a, b = server.connect(), server.connect()
        assert await a.ask(f"F {frequency}") == OK
        await trio.sleep(3)  # neither is a script
        r.server = server
        yield r, a, b


async def script(server, text):
    client = server.connect()
    client.send(text)
    client.close()
    return await client.replies()


# Unkeying


async def test_the_unkey_that_follows_a_refused_key_spares_the_over(autojump_clock, caplog):
    async with two_programs() as (r, a, b):
        assert [await a.ask("T 1"), await b.ask("T 1"), await b.ask("T 0")] == [OK, REFUSED, OK]
        assert r.device.transmitting and "unkeying radio" not in caplog.text
        assert await b.ask("T 0") == OK
        assert not r.device.transmitting
        assert "127.0.0.1:50001 cut the over of rigctld client 127.0.0.1:50000" in caplog.text


async def test_an_owner_unkeys_even_after_a_refusal(autojump_clock):
    async with two_programs() as (r, a, _):
        assert await a.ask("T 1") == OK
        r.radio.clients[0].key_was_refused = True
        assert await a.ask("T 0") == OK
        assert not r.device.transmitting


@pytest.mark.parametrize("unkey_by", ["anyone", "owner"])
async def test_stop_tx_always_unkeys(autojump_clock, unkey_by):
    async with two_programs(unkey_by=unkey_by) as (r, a, b):
        assert [await a.ask("T 1"), await b.ask("T 1")] == [OK, REFUSED]
        assert await b.ask("\\stop_tx") == OK
        assert not r.device.transmitting


async def test_unkey_by_owner_passes_over_the_others(autojump_clock):
    async with two_programs(unkey_by="owner") as (r, a, b):
        assert [await a.ask("T 1"), await b.ask("T 0"), await b.ask("T 0")] == [OK] * 3
        assert r.device.transmitting
        assert await a.ask("T 0") == OK
        assert not r.device.transmitting
        assert await script(r.server, "T 1\n") == [OK]
        assert await b.ask("T 0") == OK  # a script's key has no owner to wait for
        assert not r.device.transmitting


async def test_no_unkey_follows_a_key_that_the_radio_refused(autojump_clock):
    async def refuse(ptt):
        sent.append(ptt)
        raise KeyRefused("somebody else is transmitting")

    async with two_programs() as (r, a, _):
        sent, write = [], r.radio.driver.setters[PTT]
        r.radio.driver.setters[PTT] = refuse
        assert [await a.ask("T 1"), await a.ask("t"), await a.ask("T 0")] == [REFUSED, "0\n", OK]
        await trio.sleep(3)
        assert sent == [Ptt.ON]
        r.radio.driver.setters[PTT] = write
        assert await a.ask("T 1") == OK


async def test_a_key_holds_on_a_radio_that_never_shows_transmit(autojump_clock, caplog):
    async def say_nothing(ptt):
        sent.append(ptt)

    async with two_programs() as (r, a, _):
        sent = []
        r.radio.driver.setters[PTT] = say_nothing
        for _ in range(2):
            assert await a.ask("T 1") == OK
            await trio.sleep(10)
            assert (await a.ask("t"), sent[-1]) == ("1\n", Ptt.ON)
            assert [await a.ask("T 0"), await a.ask("t")] == [OK, "0\n"]
        assert caplog.text.count("does not show that it transmits") == 1


async def test_with_keying_turned_off_a_key_is_an_over_with_nothing_sent(autojump_clock):
    async with two_programs(cat_ptt=False) as (r, a, b):
        assert await a.ask("T 1") == OK
        await trio.sleep(5)
        assert [await b.ask("t"), await b.ask("F 7074000")] == ["1\n", REFUSED]
        assert [await a.ask("T 0"), await b.ask("t"), await b.ask("F 7074000")] == [OK, "0\n", OK]
        assert b"TX" not in r.wire.sent() and b"RX" not in r.wire.sent()


async def test_a_key_with_no_way_to_key_logs_the_cure(autojump_clock, caplog):
    async with two_programs("delta2") as (_, a, _):
        assert await a.ask("T 1") == "RPRT -11\n"
        assert "-P RTS or -P DTR" in caplog.text


# Retuning an owned over


@pytest.mark.parametrize(
    ("model", "frequency", "settings", "allowance"),
    [
        ("ts870s", 14_074_000, {}, 1_000),
        ("ts2000", 145_900_000, {}, 100_000),
        ("ts870s", 14_074_000, {"retune_limit": 5_000}, 5_000),
        ("ts870s", 14_074_000, {"retune_limit": 0}, 0),
    ],
)
async def test_others_stay_within_the_allowance_of_where_it_began(
    autojump_clock, model, frequency, settings, allowance
):
    async with two_programs(model, frequency, **settings) as (r, a, b):
        assert await a.ask("T 1") == OK
        for step in (allowance // 2, allowance, -allowance):
            assert await b.ask(f"F {frequency + step}") == OK
        assert await b.ask(f"F {frequency - allowance - 10}") == REFUSED
        assert (r.device.observe(A), r.device.transmitting) == (frequency - allowance, True)


async def test_the_allowance_goes_with_the_owners_own_retune(autojump_clock):
    async with two_programs() as (_, a, b):
        assert [await a.ask("T 1"), await a.ask("F 14080000")] == [OK, OK]
        assert [await b.ask("F 14074000"), await b.ask("F 14080500")] == [REFUSED, OK]


@pytest.mark.parametrize(
    ("before", "command"),
    [
        ([], "V VFOB"),
        ([], "S 1 VFOB"),
        ([], "E 5"),
        ([], "G UP"),
        ([], "w FA00014025000;"),
        (["I 14076000", "S 1 VFOB"], "I 14080000"),
        (["U XIT 1"], "Z 5000"),
        (["U XIT 1"], "J 5000"),
        (["Z 5000", "U XIT 0"], "U XIT 1"),
        (["Z 5000", "U XIT 1"], "U XIT 0"),
    ],
)
async def test_no_indirect_way_moves_an_owned_over(autojump_clock, before, command):
    async with two_programs("ts590s") as (r, a, b):
        for line in [*before, "T 1"]:
            assert await a.ask(line) == OK
        offset, where = r.device.observe(XIT), r.radio.snapshot()
        assert await b.ask(command) == REFUSED
        assert (r.device.observe(XIT), r.radio.snapshot()) == (offset, where)


async def test_what_leaves_the_signal_alone_passes(autojump_clock):
    async with two_programs("ts590s") as (_, a, b):
        for line in ("I 14076000", "S 1 VFOB", "T 1"):
            assert await a.ask(line) == OK
        for line in ("J 5000", "L AF 0.5", "I 14076500"):
            assert await b.ask(line) == OK


async def test_a_key_that_waits_for_the_antenna_owns_the_radio(autojump_clock):
    async with shack() as s, serving(s.radio) as server:
        a, b = server.connect(), server.connect()
        assert await a.ask("F 28074000") == OK
        a.send("T 1\n")
        await trio.sleep(0.5)
        for line in ("F 21025000", "M CW 0", "T 1"):
            with trio.fail_after(AT_ONCE):
                assert await b.ask(line) == REFUSED
        assert [await b.ask("T 0"), await a.reply()] == [OK, OK]
        device = s.rig.device
        assert device.transmitting
        assert (device.observe(A), device.observe(MODE[Vfo.A])) == (28_074_000, Mode.USB)


# Retuning an over that nobody owns


async def by_microphone(r):
    r.device.operate(PTT, Ptt.ON)


async def by_script(r):
    assert await script(r.server, "T 1\n") == [OK]


async def by_morse_left_behind(r):
    assert await script(r.server, "M CW 0\nb " + "CQ " * 20 + "\n") == [OK, OK]


@pytest.mark.parametrize("model", ["ts870s", "ts480"])
@pytest.mark.parametrize("key", [by_microphone, by_script, by_morse_left_behind])
@pytest.mark.parametrize("command", ["F 28074000", "M FM 0", "V VFOB", "S 1 VFOB", "G UP"])
async def test_no_band_change_under_power(autojump_clock, model, key, command):
    async with two_programs(model) as (r, _, b):
        await key(r)
        before, began = r.radio.snapshot(), trio.current_time()
        assert await b.ask(command) == REFUSED
        assert trio.current_time() - began == pytest.approx(2, abs=AT_ONCE)
        after = r.radio.snapshot()
        assert (after.frequency, after.mode, after.vfo, after.split, r.device.observe(A)) == (
            (14_074_000, before.mode, Vfo.A, False, 14_074_000)
        )


@pytest.mark.parametrize(("frequency", "asks"), [(14_350_000, False), (14_350_010, True)])
async def test_only_leaving_the_band_costs_a_look_at_the_ptt(autojump_clock, frequency, asks):
    async with two_programs() as (r, _, b):
        r.wire.traffic.clear()
        assert await b.ask(f"F {frequency}") == OK
        assert (b"IF;" in r.wire.sent().partition(b"FA0")[0]) == asks


async def test_a_band_change_waits_out_the_hang_time_of_a_vox(autojump_clock):
    async with two_programs() as (r, _, b):
        await by_microphone(r)
        await trio.sleep(1)
        b.send("F 28074000\n")
        await trio.sleep(1.5)
        assert r.device.observe(A) == 14_074_000
        r.device.operate(PTT, Ptt.OFF)
        assert await b.reply(AT_ONCE) == OK
        assert r.device.observe(A) == 28_074_000


@pytest.mark.parametrize("keyed_too", [False, True])
@pytest.mark.parametrize(("hang", "reply"), [(1.5, OK), (3, REFUSED)])
async def test_an_unkey_waits_out_the_hang_time_of_a_vox(autojump_clock, keyed_too, hang, reply):
    async with two_programs() as (r, a, _):
        if keyed_too:
            assert await a.ask("T 1") == OK
        await by_microphone(r)
        a.send("T 0\n")
        await trio.sleep(hang)
        r.device.operate(PTT, Ptt.OFF)
        assert await a.reply(0.5) == reply


async def test_fake_it_passes_under_vox_but_steps_do_not_add_up(autojump_clock):
    async with two_programs() as (r, _, b):
        await by_microphone(r)
        await trio.sleep(3)
        with trio.fail_after(AT_ONCE):
            assert await b.ask("F 14075500") == OK
        assert [await b.ask("F 14170000"), await b.ask("F 14260000")] == [OK, REFUSED]
        r.device.operate(A, 14_300_000)  # the operator's own dial counts as a new start
        await trio.sleep(3)
        assert await b.ask("F 14301000") == OK


async def test_a_change_that_waits_dies_with_its_sender(autojump_clock):
    async with two_programs() as (r, _, b):
        await by_microphone(r)
        await trio.sleep(1)
        b.send("F 28074000\n")
        await trio.sleep(0.5)
        b.reset()
        r.device.operate(PTT, Ptt.OFF)
        await trio.sleep(3)
        assert r.device.observe(A) == 14_074_000


# The antenna, all through the over


@pytest.mark.parametrize("operator", [False, True])
async def test_motors_that_start_during_an_over(autojump_clock, caplog, operator):
    async with shack(clashes=["motors started while keyed"]) as s:
        if operator:
            s.rig.device.operate(PTT, Ptt.ON)
        else:
            await s.key()
        await trio.sleep(3)
        s.steppir.press_calibrate()
        await trio.sleep(2)
        assert s.rig.device.transmitting == operator
        assert caplog.text.count("motors of antenna are running") == 1


async def test_a_dial_turned_to_another_band_ends_the_over(autojump_clock, caplog):
    async with shack() as s:
        await s.key()
        s.rig.device.operate(A, 14_250_000)
        await trio.sleep(1)
        assert s.rig.device.transmitting
        s.rig.device.operate(A, 21_200_000)
        await trio.sleep(AT_ONCE)
        assert not s.rig.device.transmitting and "not in place there" in caplog.text


# The process


@pytest.mark.parametrize("line", [None, ModemLine.DTR])
async def test_off_the_air_unkeys_and_refuses_keys_for_a_while(autojump_clock, line):
    async with two_programs(ptt_line=line) as (r, a, _):
        assert await a.ask("T 1") == OK
        async with r.radio.off_the_air("rigserve is being suspended"):
            assert not r.device.transmitting
            assert await a.ask("T 1") == REFUSED
        assert await a.ask("T 1") == OK


async def test_an_over_does_not_outlast_the_computers_sleep(autojump_clock, monkeypatch, caplog):
    monkeypatch.setattr("rigserve.station.stalls.seconds_asleep", lambda: 0)
    async with two_programs() as (r, a, _):
        assert await a.ask("T 1") == OK
        monkeypatch.setattr("rigserve.station.stalls.seconds_asleep", lambda: 60)
        await trio.sleep(0.5)
        assert not r.device.transmitting and "has been asleep" in caplog.text


# What cannot be foreseen, or is not known for sure

TWENTY_METRES = ((14_000_000, 14_350_000),)


async def test_a_raw_key_holds_on_a_radio_that_never_shows_transmit(autojump_clock):
    async def say_nothing(command):
        return b""

    async with two_programs() as (r, a, _):
        r.radio.driver.actions[RAW] = say_nothing
        assert await a.ask("W TX; 0") not in ("", REFUSED)
        await trio.sleep(10)
        assert r.radio.transmitting
        r.wire.traffic.clear()
        a.reset()
        await trio.sleep(AT_ONCE)
        assert any(entry.data.startswith(b"RX") for entry in r.wire.traffic)


async def test_xit_set_at_the_panel_counts_against_the_ranges(autojump_clock):
    async with two_programs("orion", 14_349_000, tx_ranges=TWENTY_METRES) as (r, a, _):
        r.device.operate(XIT, 5000)
        assert await a.ask("T 1") == REFUSED
        r.device.operate(XIT, 500)
        assert await a.ask("T 1") == OK


@pytest.mark.parametrize(("frequency", "reply"), [(14_349_000, REFUSED), (14_300_000, OK)])
async def test_xit_that_cannot_be_read_is_taken_at_its_widest(autojump_clock, frequency, reply):
    async def fail():
        raise QueryFailed("no answer")

    async with two_programs("orion", frequency, tx_ranges=TWENTY_METRES) as (r, a, _):
        r.device.operate(XIT, 5000)
        r.radio.driver.getters[XIT] = fail
        assert await a.ask("T 1") == reply


async def test_xit_that_is_switched_off_does_not(autojump_clock):
    async with two_programs("ts870s", 14_349_500, tx_ranges=TWENTY_METRES) as (r, a, _):
        r.device.operate(XIT, 1000)
        assert [await a.ask("T 1"), await a.ask("T 0")] == [OK, OK]
        r.device.operate(FUNC[Func.XIT], True)
        assert await a.ask("T 1") == REFUSED


@pytest.mark.parametrize(
    ("mode", "shift", "reply"),
    [
        ("FM", Shift.PLUS, REFUSED),
        ("FM", Shift.MINUS, OK),
        ("FM", Shift.NONE, OK),
        ("USB", Shift.PLUS, OK),
    ],
)
async def test_a_repeater_shift_set_at_the_panel_counts_against_the_ranges(
    autojump_clock, mode, shift, reply
):
    async with two_programs("net", 29_680_000, tx_ranges=TEN_METRES) as (r, a, _):
        assert await a.ask(f"M {mode} 0") == OK
        r.device.operate(OFFSET, 100_000)
        r.device.operate(SHIFT, shift)
        assert await a.ask("T 1") == reply
        assert r.device.transmitting == (reply == OK)
        if reply == REFUSED:
            assert "repeater shift, 29.780000 MHz is outside" in r.radio.last_refusal.reason


async def test_an_over_is_not_tuned_to_where_its_shift_is_out_of_range(autojump_clock):
    async with two_programs("net", 29_520_000, tx_ranges=TEN_METRES) as (_, a, _):
        for command in ("M FM 0", "O 100000", "R +", "T 1", "F 29590000"):
            assert await a.ask(command) == OK
        assert await a.ask("F 29610000") == REFUSED


@pytest.mark.parametrize(("item", "reply"), [(OFFSET, REFUSED), (SHIFT, OK)], ids=str)
async def test_only_a_shift_known_to_be_on_needs_its_offset(autojump_clock, item, reply):
    async def fail():
        raise QueryFailed("no answer")

    async with two_programs("net", 29_520_000, tx_ranges=TEN_METRES) as (r, a, _):
        assert await a.ask("M FM 0") == OK
        r.device.operate(SHIFT, Shift.PLUS)
        r.radio.driver.getters[item] = fail
        assert await a.ask("T 1") == reply


@pytest.mark.parametrize("limit", ["ranges", "antenna"])
@pytest.mark.parametrize(
    "commands",
    [
        ("T 1", "E 5"),
        ("T 1", "G UP"),
        ("T 1", "W FA00021074000; 0"),
        ("W FA00021074000;TX; 0",),
    ],
)
async def test_even_the_owner_may_not_retune_blindly(autojump_clock, limit, commands):
    made = build_rig("ts590s", tx_ranges=TWENTY_METRES if limit == "ranges" else ())
    made.radio.driver.raw_retunes = lambda data: data.startswith(b"FA0")
    interlock = "off" if limit == "ranges" else "hold"
    async with shack(made=made, interlock=interlock) as s, serving(s.radio) as server:
        a = server.connect()
        assert [await a.ask(command) for command in commands][-1] == REFUSED
        assert made.device.observe(A) == 14_200_000


async def test_a_retune_under_way_at_the_key_is_where_the_over_begins(autojump_clock):
    async with two_programs() as (r, a, b):
        b.send("F 21074000\n")
        await r.wire.changes.wait_for(lambda: r.device.observe(A) == 21_074_000)
        assert [await a.ask("T 1"), await b.reply()] == [OK, OK]
        assert [await b.ask("F 14074000"), await b.ask("F 21074100")] == [REFUSED, OK]


async def test_an_old_belief_switches_no_relay_under_power(autojump_clock):
    async with two_programs("ts590s") as (r, _, b):
        assert await b.ask("Y 1 0") == OK
        r.device.operate(ANTENNA, 2)
        r.device.operate(PTT, Ptt.ON)
        await trio.sleep(3)
        r.radio.driver.state.store(ANTENNA, 1)  # as on a radio that does not report the change
        await trio.sleep(0.1)
        assert await b.ask("Y 1 0") == REFUSED
        assert r.device.observe(ANTENNA) == 2


async def test_anothers_morse_does_not_inherit_an_abandoned_ptt(autojump_clock):
    async with two_programs() as (r, a, b):
        assert [await a.ask(command) for command in ("M CW 0", "T 1", "b CQ CQ")] == [OK] * 3
        a.close()
        await trio.sleep(0.1)
        assert await b.ask("b K") == OK
        await trio.sleep(15)
        assert not r.device.transmitting


async def test_a_key_does_not_outlive_the_retune_that_a_reset_dropped(autojump_clock):
    async with two_programs() as (r, a, _):
        a.send("F 7000000\nF 7074000\nF 21074000\nT 1\nq\n")
        await trio.sleep(0.001)
        a.reset()
        await trio.sleep(2)
        assert r.device.observe(A) != 21_074_000 and r.radio.transmissions == ()
        assert not r.device.transmitting
