"""Coming and going, rights, limits and faults."""

import hashlib
import logging
from ipaddress import ip_network

import pytest
import trio
from hypothesis import given
from hypothesis import strategies as st
from trio.testing import MockClock

from rigserve.rigctld.command import Trait
from rigserve.rigctld.table import COMMANDS
from rigserve.server.access import AccessRules
from rigserve_backends.items import FREQ
from rigserve_backends.link.link import TRACE
from rigserve_backends.vocabulary import Vfo
from tests.rigctld.talk import script, talking
from tests.rigctld.test_commands import example
from tests.rigctld.test_parser import NOISE
from tests.support.feeding import in_pieces
from tests.support.rigctld import OK, serving
from tests.support.station import build_rig, run_rig

LOCKED = AccessRules(password="open sesame")
LAN = "192.168.1.9"


@pytest.mark.parametrize(
    ("after", "last_words", "ending", "stays_keyed"),
    [
        (0, "", "close", True),
        (5, "", "close", False),
        (0, "", "reset", False),
        (5, "q\n", "close", True),
        (5, "L AF 0.5\nq\n", "reset", True),
        (5, "L AF 0.5\n# q\n\\client_version q\n", "reset", False),
    ],
)
async def test_how_the_owner_goes(autojump_clock, after, last_words, ending, stays_keyed):
    async with talking("ts870s") as (made, _, client):
        assert await client.ask("T 1") == OK
        await trio.sleep(after)
        client.send(last_words)
        getattr(client, ending)()
        await trio.sleep(0.5)
        assert made.device.transmitting is stays_keyed


async def test_an_owner_that_crashes_during_a_pause_is_unkeyed_at_once(autojump_clock):
    async with talking("ts870s") as (made, _, client):
        assert await client.ask("T 1 \\pause 60") == OK
        client.reset()
        await trio.sleep(0.2)
        assert not made.device.transmitting


async def test_nothing_after_q_is_run(autojump_clock):
    async with talking() as (made, _, client):
        client.send("q\nT 1\n")
        assert await client.replies() == [OK]
        assert client.hung_up and not made.radio.transmitting and not made.radio.clients


@pytest.mark.parametrize(("ending", "expected"), [("close", 7074000), ("reset", 145000000)])
async def test_only_an_orderly_end_completes_the_last_word(autojump_clock, ending, expected):
    async with talking() as (made, _, client):
        client.send("F 7074000")
        getattr(client, ending)()
        await client.wait_hung_up()
        assert await made.radio.frequency() == expected


async def test_the_handshake_works_while_the_radio_is_away(autojump_clock):
    made = build_rig("ts870s")
    made.wire.unplug()
    async with run_rig(made), serving(made.radio) as server:
        client, began = server.connect(), trio.current_time()
        await script(client, "\\chk_vfo -> 0\nf -> RPRT -6\nT 1 -> RPRT -6\nF 7000000 -> RPRT -6")
        assert (await client.ask("\\dump_state")).endswith("\ndone\n")
        await script(client, "\\get_lock_mode -> 0|RPRT 0")
        assert trio.current_time() == began
        made.wire.plug()
        await trio.sleep(2)
        assert int(await client.ask("f")) == made.device.observe(FREQ[Vfo.A])
        assert not made.device.transmitting


async def test_the_password_gates_all_but_the_handshake(autojump_clock):
    async with talking(rules=LOCKED) as (_, _, client):
        for command in COMMANDS:
            if command.name not in ("", "chk_vfo", "dump_state", "password"):
                assert await client.ask(f"\\{command.name} {example(command)}") == "RPRT -19\n"
        await script(client, "M ? -> RPRT -19\n\\chk_vfo -> 0")
        assert (await client.ask("\\dump_state")).endswith("done\n")
        await script(client, "q -> RPRT 0")


@pytest.mark.parametrize("form", ["open sesame", hashlib.md5(b"open sesame").hexdigest()])
async def test_logging_in_holds_for_one_connection(autojump_clock, form):
    async with talking(rules=LOCKED) as (_, server, client):
        await script(client, "\\password open -> RPRT -8\nv -> RPRT -19")
        began = trio.current_time()
        await script(client, f"\\password {form} -> RPRT 0\nv -> VFOA")
        assert trio.current_time() > began
        await script(server.connect(), "v -> RPRT -19")


@pytest.mark.parametrize("rules", [LOCKED, None])
@pytest.mark.parametrize("size", [1, 7, 100])
@pytest.mark.parametrize("command", ["\\password ", "+\\password\n", "\x98", "password "])
async def test_the_password_is_never_logged(autojump_clock, caplog, rules, size, command):
    caplog.set_level(TRACE, "rigserve")
    async with talking(rules=rules) as (_, _, client):
        text = f"{command}§¶§¶\n\\chk_vfo\n"
        for start in range(0, len(text), size):
            client.send(text[start : start + size])
            await trio.sleep(0.01)
        assert (await client.replies())[-1] == "0\n"
    assert "(hidden)" in caplog.text
    assert not any(mark in caplog.text for mark in ("§", "¶", "\\xa7", "\\xb6"))


async def test_a_watcher_changes_nothing(autojump_clock):
    rules = AccessRules(read_only=(ip_network(LAN),))
    async with talking(rules=rules) as (made, server, client):
        watcher = server.connect(LAN)
        await script(client, "T 1 -> RPRT 0")
        for command in COMMANDS:
            if Trait.CONTROLS in command.traits:
                assert await watcher.ask(f"\\{command.name} {example(command)}") == "RPRT -9\n"
        await script(watcher, "t -> 1\nN ? -> 1 |RPRT 0\n\\subscribe -> RPRT 0")
        assert "only watch" in made.radio.last_refusal.reason


def test_the_sets_that_watchers_may_send_touch_only_their_connection():
    free = {c.name or c.short for c in COMMANDS if c.labels is None} - {
        c.name for c in COMMANDS if Trait.CONTROLS in c.traits
    }
    assert free == {
        *("q", "Q", "password", "set_vfo_opt", "set_separator", "pause", "wait_morse"),
        *("subscribe", "unsubscribe", "rigserve_link", "AOS", "LOS", "uplink"),
        *("set_trn", "get_trn", "set_gpio", "get_gpio", "test"),
    }


async def test_halt_is_for_this_machine(autojump_clock):
    halts = []
    async with talking(halt=lambda: halts.append(1)) as (_, server, _):
        assert await server.connect(LAN).ask("\\halt") == "RPRT -9\n" and not halts
        assert await server.connect("::1").ask("\\halt") == OK and halts


async def test_a_pause_delays_only_its_sender(autojump_clock):
    async with talking() as (_, server, client):
        began = trio.current_time()
        client.send("\\pause 5\nf\n")
        await trio.sleep(1)
        assert await server.connect().ask("F 7000000") == OK
        assert trio.current_time() == pytest.approx(began + 1)
        assert [await client.reply(), await client.reply()] == [OK, "7000000\n"]
        assert trio.current_time() == pytest.approx(began + 5)


@pytest.mark.parametrize("size", [1, 1000])
async def test_a_web_request_is_closed_with_nothing_run(autojump_clock, size):
    request = "POST / HTTP/1.1\r\nHost: localhost\r\n\r\nF 7000000\nT 1\nq\n"
    async with talking() as (made, _, client):
        for start in range(0, len(request), size):
            client.send(request[start : start + size])
            await trio.sleep(0.01)
        assert client.hung_up and not client.unread
        assert await made.radio.frequency() == 145_000_000


async def test_an_overlong_command_is_refused_and_the_connection_lives(autojump_clock):
    async with talking() as (_, _, client):
        await script(client, f"b {'E' * 50_000} -> RPRT -21\nv -> VFOA")


async def test_sending_too_far_ahead_is_refused_at_once(autojump_clock):
    async with talking() as (_, _, client):
        client.send("\\pause 3600\n" + "f\n" * 40_000)
        assert await client.replies() == ["RPRT -21\n"] and client.hung_up


async def test_a_client_that_never_reads_is_dropped_and_unkeyed(autojump_clock):
    async with talking("ts870s") as (made, server, client):
        deaf = server.connect(room=10)
        deaf.send("T 1\n" + "f\n" * 100)
        await trio.sleep(1)
        await script(client, "t -> 1")
        await deaf.wait_hung_up()
        await trio.sleep(0.2)
        assert not made.device.transmitting


async def test_a_flood_takes_turns_with_others(autojump_clock):
    async with talking() as (_, server, client):
        flooder = server.connect()
        flooder.send("f" * 4000)
        await script(client, "v -> VFOA")
        assert len(flooder.unread) < 20


async def test_an_idle_connection_is_kept(autojump_clock):
    async with talking() as (_, _, client):
        await trio.sleep(600)
        await script(client, "v -> VFOA")


@pytest.mark.parametrize(("method", "line"), [("frequency", "f"), ("set_ptt", "T 1")])
async def test_a_bug_in_a_handler_costs_one_reply(autojump_clock, caplog, method, line):
    async with talking() as (made, _, client):
        setattr(made.radio, method, lambda *_: 1 / 0)
        client.send(f"{line}\n{line}\nv\n")
        assert await client.replies() == ["RPRT -7\n", "RPRT -7\n", "VFOA\n"]
    [logged] = [record for record in caplog.records if record.levelno >= logging.ERROR]
    assert logged.exc_info[0] is ZeroDivisionError


@given(in_pieces(NOISE), st.booleans())
def test_no_input_reaches_a_bug(pieces, vfo_mode):
    async def main():
        async with talking(vfo_mode=vfo_mode) as (_, server, client):
            for piece in pieces:
                client.send(piece)
                await trio.sleep(0.01)
            client.close()
            replies = await client.replies(10)
            assert all(r.endswith("\n") and not r.endswith("RPRT -7\n") for r in replies)
            assert await server.connect().ask("\\get_lock_mode") in ("0\n" + OK, "1\n" + OK)

    trio.run(main, clock=MockClock(autojump_threshold=0))
