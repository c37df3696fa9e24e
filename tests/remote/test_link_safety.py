"""Leases, deadlines, refusals and whose over it is, across a link with 400 ms round trips."""

import pytest
import trio

from rigserve.cat.options import CatOptions
from rigserve.cat.server import cat_service
from rigserve.server.access import AccessRules
from rigserve.server.listen import Gatekeeper
from rigserve.station.clients import Client
from rigserve_backends.items import FREQ, PTT
from rigserve_backends.simulators.steppir import SimulatedSteppir
from rigserve_backends.vocabulary import Ptt, Vfo
from tests.support.driver import running
from tests.support.internet import DOWN, UP, far_shack, remote, run_home
from tests.support.rigctld import OK, MemoryServer
from tests.support.station import build_rig
from tests.support.steppir import add_tower

A = FREQ[Vfo.A]
REFUSED = "RPRT -9\n"
KEYS = ["T 1", "b " + "CQ TEST " * 20, "G TUNE", "\\send_voice_mem 1", "W TX; 0"]
PHASES = [0, 0.15, 0.3, 0.45, 0.7, 0.95]


async def do(client, *commands):
    for command in commands:
        assert not (await client.ask(command)).startswith("RPRT -"), command


def with_a_tower(travel=5):
    made = build_rig()
    made.device.operate(A, 14_200_000)
    tower = add_tower(made.radio, SimulatedSteppir(full_travel=travel))
    return made, *tower.jobs


@pytest.mark.parametrize("ways", [(UP, DOWN), (UP,), (DOWN,)], ids=["both", "up", "down"])
@pytest.mark.parametrize("key", KEYS, ids=lambda key: key[:6])
async def test_the_shack_ends_any_key_within_3_s_of_a_stall(key, ways, caplog, autojump_clock):
    async with remote(build_rig("ts870s"), round_trip=0.02) as both:
        await do(both.home.connect(), "M CW 0", key)
        assert both.rig.radio.transmitting
        both.internet.stall(60, ways)
        with trio.fail_after(3):
            await both.rig.radio.changes.wait_for(lambda: not both.rig.radio.transmitting)
        assert not both.on_air
        assert key in KEYS[2:4] or "has stalled" in both.rig.radio.transmissions[0].reason


@pytest.mark.parametrize("ways", [(UP, DOWN), (UP,), (DOWN,)], ids=["both", "up", "down"])
async def test_hiccups_of_1_s_cut_no_over_and_refuse_no_key(ways, autojump_clock):
    async with remote() as both:
        client = both.home.connect()
        for phase in PHASES:
            await trio.sleep(2 + phase)
            both.internet.stall(1, ways)
            await do(client, "T 1")
            for _ in range(2):
                await trio.sleep(phase)
                both.internet.stall(1, ways)
                await trio.sleep(2.2)
            assert both.on_air
            await do(client, "T 0")
        assert len(both.rig.radio.transmissions) == len(PHASES)


@pytest.mark.parametrize("seconds", [2.05, 2.7, 3.5, 10])
@pytest.mark.parametrize("key", KEYS, ids=lambda key: key[:6])
async def test_a_key_delayed_by_over_2_s_never_reaches_the_radio(key, seconds, autojump_clock):
    async with remote(build_rig("ts870s"), round_trip=0.02) as both:
        client = both.home.connect()
        await do(client, "M CW 0")
        both.internet.stall(seconds, [UP])
        assert (await client.ask(key)).startswith("RPRT -")
        await trio.sleep(seconds + 3)
        assert not both.rig.radio.transmissions
        await do(client, "T 1")


@pytest.mark.parametrize("seconds", [2.2, 3.5, 10])
@pytest.mark.parametrize("way", [UP, DOWN])
async def test_a_backlog_caught_in_a_stall_neither_retunes_nor_keys_later(
    way, seconds, autojump_clock
):
    async with remote() as both:
        client, other = both.home.connect(), both.home.connect()
        await do(client, "F 7000000")
        both.internet.stall(seconds, [way])
        client.send("F 7001000\nF 14002000\nF 21003000\nT 1\n")
        await trio.sleep(0.01)
        other.send("F 28000000\n")
        await trio.sleep(seconds + 5)
        assert both.rig.device.observe(A) == (7_000_000 if way == UP else 7_001_000)
        assert not (both.on_air or both.rig.radio.transmissions)


@pytest.mark.parametrize("shack_notices", [True, False])
async def test_a_cut_ends_the_over_even_of_a_program_that_left_politely(
    shack_notices, autojump_clock
):
    async with remote() as both:
        await do(both.home.connect(), "T 1", "q")
        await trio.sleep(10)
        assert both.on_air
        both.internet.cut(shack_notices=shack_notices)
        await trio.sleep(0.1 if shack_notices else 3)
        assert not both.on_air
        await trio.sleep(3)
        assert not both.radio.transmitting


@pytest.mark.parametrize("key", KEYS, ids=lambda key: key[:6])
async def test_a_refusal_ends_nobodys_over_and_its_reason_comes_home(key, caplog, autojump_clock):
    async with remote(build_rig("ts870s")) as both:
        client = both.home.connect()
        await do(both.shack.connect(), "M CW 0", "T 1")
        await trio.sleep(1)
        assert await client.ask(key) == REFUSED
        await do(client, "T 0", "T 0", "\\stop_morse")
        await trio.sleep(3)
        assert both.on_air
        reason = "at the shack: rigctld client 127.0.0.1:50001 is transmitting"
        assert both.radio.last_refusal.reason == reason
        assert any(line.startswith("home: refused") and reason in line for line in caplog.messages)
        assert both.radio.transmission.keyed_by == "rigctld client 127.0.0.1:50001 at the shack"


async def test_a_refusal_in_the_middle_of_homes_over_leaves_it_on_the_air(autojump_clock):
    async with remote() as both:
        client = both.home.connect()
        await do(client, "M CW 0", "T 1")
        assert await client.ask("b A;B") == "RPRT -1\n"
        await trio.sleep(4)
        assert both.on_air and both.radio.transmitting
        assert b"KY" not in both.rig.wire.sent()


async def test_only_stop_tx_from_home_ends_an_over_at_the_shack(autojump_clock):
    async with remote() as both:
        await do(both.shack.connect(), "T 1")
        client = both.home.connect()
        await do(client, "T 0")
        assert both.on_air
        await do(client, "\\stop_tx")
        assert not both.on_air
        assert await client.ask("t") == "0\n"


@pytest.mark.parametrize("stalls", [False, True])
async def test_homes_start_up_recovery_and_shut_down_leave_the_shacks_over(
    stalls, tmp_path, autojump_clock
):
    (marker := tmp_path / "keyed").touch()
    async with far_shack() as both:
        operator = both.shack.connect()
        await do(operator, "T 1")
        async with run_home(both.internet, keyed_marker=marker) as radio:
            await radio.wait_unkeyed()
            assert both.on_air and not marker.exists()
            await do(operator, "T 0")
            await trio.sleep(3)
            await radio.set_ptt(Client("program", "test"), Ptt.ON)
            if stalls:
                both.internet.stall(3.5)
            else:
                both.internet.cut()
            await trio.sleep(3)
            await do(operator, "T 1")
            await trio.sleep(10)
            assert radio.outage is None and not radio.unkey_pending
        await trio.sleep(1)
        assert both.on_air


async def test_home_learns_at_once_and_why_when_the_shack_ends_its_over(caplog, autojump_clock):
    async with remote(build_rig(tx_timeout=5)) as both:
        client = both.home.connect()
        for _ in range(2):
            await do(client, "T 1")
            await both.rig.radio.changes.wait_for(lambda: both.rig.radio.unkey_pending)
            await trio.sleep(0.21)
            assert both.radio.unkey_pending
            await both.radio.wait_unkeyed()
            assert await client.ask("t") == "0\n"
        reason = "at the shack: on the air for 5 s, the limit of --tx-timeout"
        assert [over.reason for over in both.radio.transmissions] == [reason] * 2
        assert f"unkeying home: {reason}" in caplog.messages


async def test_a_key_is_held_for_the_antenna_and_home_does_not_call_that_transmitting(
    autojump_clock,
):
    async with remote(*with_a_tower()) as both:
        client, began = both.home.connect(), trio.current_time()
        await do(client, "F 28400000")
        client.send("T 1\n")
        await trio.sleep(1)
        assert await both.home.connect().ask("t") == "0\n"
        assert await client.reply() == OK
        assert both.on_air and trio.current_time() - began > 3


async def test_a_cat_logger_at_home_is_answered_while_its_key_is_held_and_can_call_it_off(
    autojump_clock,
):
    async with remote(*with_a_tower(travel=8)) as both, running() as tasks:
        service = cat_service(both.radio, Gatekeeper(AccessRules()), CatOptions())
        logger = MemoryServer(service, tasks).connect()
        logger.send("FA00028400000;TX;")
        await trio.sleep(1.5)
        assert both.rig.radio.transmitter.overs
        logger.send("FA;RX;")
        assert await logger.reply(patience=0.1) == "FA00028400000;"
        await trio.sleep(10)
        assert b"TX" not in both.rig.wire.sent()


async def test_a_held_key_waits_the_full_8_s(autojump_clock):
    async with remote(*with_a_tower(travel=60)) as both:
        client = both.home.connect()
        await do(client, "F 28400000")
        began = trio.current_time()
        assert await client.ask("T 1") == REFUSED
        assert trio.current_time() - began == pytest.approx(8.4, abs=0.1)
        assert "the antenna was still not in place after 8 s" in both.radio.last_refusal.reason
        assert both.radio.outage is None


@pytest.mark.parametrize("how", ["its own unkey", "another's unkey", "a stall"])
async def test_a_held_key_is_overtaken_by(how, autojump_clock):
    async with remote(*with_a_tower(travel=8)) as both:
        client = both.home.connect()
        await do(client, "F 28400000")
        client.send("T 1\n")
        await trio.sleep(1)
        assert both.rig.radio.transmitter.overs
        if how == "a stall":
            both.internet.stall(60)
        else:
            (client if how == "its own unkey" else both.home.connect()).send("T 0\n")
        await trio.sleep(3 if how == "a stall" else 0.21)
        assert not both.rig.radio.transmitter.overs
        await trio.sleep(10)
        assert b"TX" not in both.rig.wire.sent()


async def test_the_shacks_rules_for_retuning_an_over_hold_for_programs_at_home(autojump_clock):
    async with remote(build_rig(retune_limit=100)) as both:
        owner, bystander, operator = both.home.connect(), both.home.connect(), both.shack.connect()
        await do(owner, "F 14074000", "T 1")
        for client in (bystander, operator):
            assert await client.ask("F 14074500") == REFUSED
            assert await client.ask("T 1") == REFUSED
        await do(bystander, "F 14074050")
        await do(owner, "F 14080000", "T 0")
        await do(operator, "T 1")
        await trio.sleep(1)
        assert await owner.ask("F 7074000") == REFUSED
        assert "at the shack: rigctld client" in both.radio.last_refusal.reason
        await do(operator, "T 0")
        both.rig.device.operate(PTT, Ptt.ON)
        assert await owner.ask("F 7074000") == REFUSED
        assert both.rig.device.observe(A) == 14_080_000


async def test_a_stall_during_a_slow_read_is_noticed_in_3_s(autojump_clock):
    async with remote() as both:
        both.internet.stall(60)
        began = trio.current_time()
        assert (await both.home.connect().ask("l SWR")).startswith("RPRT -")
        assert both.radio.outage is not None
        assert trio.current_time() - began <= 3
