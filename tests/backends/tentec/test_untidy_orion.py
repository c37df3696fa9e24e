"""Orions whose firmware answers otherwise than the manual says."""

import pytest
import trio

from rigserve_backends.items import FREQ, INFO
from rigserve_backends.vocabulary import Vfo
from tests.conformance.spoiler import Spoiler
from tests.support.rigctld import OK, serving
from tests.support.station import build_rig, run_rig


def altering(old, new):
    made = build_rig("orion")
    emit = made.device.emit
    made.device.emit = lambda data: emit(new(data) if data.startswith(old) else data)
    return made


@pytest.mark.parametrize("answer", [b"Version", b"@RSM", b"@RMX", b"@KV", b"@S", b"@AF"])
async def test_a_query_that_draws_a_complaint(answer, autojump_clock):
    async with run_rig(altering(answer, lambda data: b"Z!\r")) as r, serving(r.radio) as server:
        ask = server.connect().ask
        assert [await ask("F 14200000"), await ask("M CW -1"), await ask("T 1")] == [OK] * 3
        assert (r.device.observe(FREQ[Vfo.A]), r.device.transmitting) == (14_200_000, True)
        assert await ask("T 0") == OK
        assert not r.device.transmitting


async def test_a_version_without_its_cr(autojump_clock):
    async with run_rig(altering(b"Version", lambda data: data[:-1])) as r:
        assert r.radio.outage is None
        assert r.radio.known(INFO) == "Version 2.059"


@pytest.mark.parametrize("answer", [b"@BF 7074000\r", b"@BF07074000 \r", b"@BF 07074000\r"])
async def test_a_frequency_padded_with_a_blank(answer, autojump_clock):
    async with run_rig(altering(b"@BF", lambda data: answer)) as r:
        assert await r.radio.frequency(Vfo.B) == 7_074_000


@pytest.mark.parametrize(("command", "query"), [("F 14200000", b"?AF\r"), ("T 1", b"?S\r")])
async def test_an_answer_that_is_once_a_second_late(command, query, autojump_clock, caplog):
    made = build_rig("orion")
    spoiler = Spoiler(made.device, made.radio.model.timing, b"\r")

    async def recover():
        await made.wire.changes.wait_for(lambda: made.wire.sent().endswith(query))
        await trio.sleep(0.1)
        spoiler.way = None

    async with run_rig(made, spoiler.run), serving(made.radio) as server:
        made.wire.traffic.clear()
        spoiler.query, spoiler.way, began = query, "slow", trio.current_time()
        async with trio.open_nursery() as nursery:
            nursery.start_soon(recover)
            assert await server.connect().ask(command) == OK
        assert 1 < trio.current_time() - began < 1.5
        assert not caplog.records


async def test_a_lost_unkey_is_made_good_though_the_meters_never_show_transmit(autojump_clock):
    made = altering(b"@S", lambda data: b"@SRM10S10\r")
    made.device.command_keyed, made.wire.faults.lost_requests = True, 1
    made.radio.presume_keyed()
    async with run_rig(made) as r:
        assert not r.device.transmitting


@pytest.mark.parametrize("name", ["orion", "eagle"])
@pytest.mark.parametrize("command", ["F 14200000", "T 1", "L RFPOWER 0.5"])
async def test_a_radio_that_stalls_for_nearly_two_seconds(name, command, autojump_clock, caplog):
    made = build_rig(name)
    async with run_rig(made), serving(made.radio) as server, trio.open_nursery() as nursery:
        receive, held = made.device.receive, []

        async def recover():
            await trio.sleep(1.95)
            made.device.receive = receive
            receive(b"".join(held))

        made.device.receive = held.append
        nursery.start_soon(recover)
        assert await server.connect().ask(command) == OK
        assert not caplog.records


async def test_only_the_first_key_is_repeated_where_transmit_never_shows(autojump_clock):
    """Nothing else tells such a radio from one that has lost the key."""
    made = altering(b"@S", lambda data: b"@SRM10S10\r")
    async with run_rig(made), serving(made.radio) as server:
        ask, keys = server.connect().ask, []
        for _ in range(2):
            made.wire.traffic.clear()
            assert [await ask("T 1"), await ask("T 0")] == [OK, OK]
            keys.append(made.wire.sent().count(b"*TK"))
        assert keys == [3, 1] and not made.device.transmitting
