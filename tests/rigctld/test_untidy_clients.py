"""What real loggers send and parse, judged by the simulated radios."""

import logging
from dataclasses import replace

import pytest
import trio

from rigserve.rigctld import events
from rigserve_backends.catalogue import all_models
from rigserve_backends.items import FUNC, LEVEL, SEND_MORSE
from rigserve_backends.model import Attachment, Options
from rigserve_backends.morse import sending_time
from rigserve_backends.vocabulary import Func, Level
from rigserve_backends.word_gaps import WordGaps
from tests.rigctld.talk import script, talking
from tests.rigctld.test_parser import parse
from tests.support.rigctld import OK

WITH_KEYER = [
    model.name
    for model in all_models()
    if model.attachment in (Attachment.SERIAL, Attachment.BUS)
    and SEND_MORSE in model.unconnected(Options(model.timing)).actions
]
WAYS_TO_SEND_CQ_T = [
    ["bC", "bQ", "b ", "bT"],
    ["+b C", "+b Q", "+b  ", "+b T"],
    ["b CQ ", "b T"],
    ["b CQ", "b  T"],
]


@pytest.mark.parametrize("model", WITH_KEYER)
async def test_a_blank_is_a_word_gap_on_the_air(autojump_clock, model):
    """The keyer either gets the blank, or gets the next word only after the gap."""
    async with talking(model) as (made, _, client):
        await script(client, "M CW -1 -> RPRT 0\nL KEYSPD 20 -> RPRT 0")
        device = made.device

        async def time_when(letter, times):
            while letter not in device.morse:
                await trio.sleep(0.01)
            times[letter] = trio.current_time()

        for lines in WAYS_TO_SEND_CQ_T:
            device.morse, times = "", {}
            async with trio.open_nursery() as nursery:
                for letter in "CT":
                    nursery.start_soon(time_when, letter, times)
                for line in lines:
                    assert (await client.ask(line)).endswith(OK), line
            if "Q T" not in device.morse:
                assert device.morse == "CQT", lines
                wait = times["T"] - times["C"] - sending_time("CQ ", 20)
                assert -0.05 < wait < 0.5, lines
            await script(client, "\\wait_morse -> RPRT 0")
        assert device.observe(LEVEL[Level.KEYSPD]) == 20


async def test_word_gaps_hold_back_only_what_follows_a_blank(autojump_clock):
    pieces = []

    async def keyer(text):
        pieces.append(text[:4])
        return len(pieces[-1])

    gaps = WordGaps(keyer, lambda: 20)
    assert [await gaps.send(text) for text in (" A B C ", "C ", "D", " ")] == [5, 2, 0, 1]
    await trio.sleep(sending_time("A B C  ", 20) - 0.01)
    assert await gaps.send("D") == 0
    await trio.sleep(0.02)
    assert [await gaps.send(text) for text in ("D", "E", " F")] == [1, 1, 1]
    gaps.reset()
    assert await gaps.send("F") == 1
    assert pieces == ["A B ", "C", "D", "E", "F"]


@pytest.mark.parametrize(
    ("data", "requests"),
    [
        (b"b \nbT\n", ["send_morse  ", "send_morse T"]),
        (b"b   \r\n\\send_morse \n", ["send_morse   ", "send_morse  "]),
        (b"b\nbT\n", [-1, "send_morse T"]),
    ],
)
def test_blank_morse_never_swallows_the_next_line(data, requests):
    assert parse([data]) == parse([bytes([byte]) for byte in data]) == requests


@pytest.mark.parametrize("stop", ["b\xff", "b \xff", "b\xc3\xbf"])
async def test_the_byte_0xff_stops_morse(autojump_clock, stop):
    async with talking("ts590sg") as (made, _, client):
        await script(client, f"M CW -1 -> RPRT 0\nb {'PARIS ' * 20}K -> RPRT 0")
        assert made.device.transmitting
        assert await client.ask(stop) == OK
        await trio.sleep(0.5)
        assert not made.device.transmitting and not made.radio.morse_queued


async def test_a_number_may_be_written_in_any_way(autojump_clock):
    async with talking("ts870s") as (made, _, client):
        for on, off in (("1.0", "0.0"), ("+1", "00"), ("01", "-0")):
            assert await client.ask(f"T {on}") == OK and made.device.transmitting
            assert await client.ask(f"T {off}") == OK and not made.device.transmitting
        await script(client, "T 0.5 -> RPRT -1\nU VOX 2 -> RPRT 0\nu VOX -> 1")


async def test_a_functions_further_states_are_not_narrowed_to_on(autojump_clock):
    async with talking() as (made, _, client):
        driver = made.radio.driver
        driver.specs = replace(driver.specs, func_states={Func.NR: 2})
        await script(client, "U NR 2 -> RPRT 0\nu NR -> 2\nU NR 3 -> RPRT -1\nU NR 1 -> RPRT 0")
        assert await driver.read(FUNC[Func.NR]) is True


async def test_cqrlog_finds_what_it_needs_before_it_stops_reading(autojump_clock):
    async with talking("ts590sg") as (_, _, client):
        read, stop, rest = (await client.ask("+\\dump_caps")).partition("Can send Voice:")
    assert stop and "\nHamlib version:\t" in read
    for ability in ("set Power Stat", "get VFO", "send Morse"):
        assert f"\nCan {ability}:\tY\n" in read
    assert rest.endswith("Can get mW2power:\tY\n\nOverall backend warnings: 0\nRPRT 0\n")


async def test_a_radio_that_cannot_be_keyed_logs_the_cure(autojump_clock, caplog):
    async with talking("delta2") as (_, _, client):
        with caplog.at_level(logging.INFO):
            await script(client, "T 1 -> RPRT -11\nT 1 -> RPRT -11")
    assert sum("-P RTS" in message for message in caplog.messages) == 1


async def test_subscribers_cost_in_proportion_to_their_number(autojump_clock, monkeypatch):
    made_lines, event_line = [], events.event_line
    monkeypatch.setattr(events, "event_line", lambda now: made_lines.append(1) or event_line(now))
    async with talking() as (_, server, tuner):
        clients = []
        for _ in range(100):
            clients.append(server.connect())
            assert await clients[-1].ask("\\subscribe") == OK
            assert "EVENT" in await clients[-1].reply()
        for leaver in clients[:50]:  # the first of them has been watching for all
            leaver.reset()
            await leaver.wait_hung_up()
        await script(tuner, "F 7000000 -> RPRT 0")
        for client in clients[50:]:
            assert "freq=7000000" in await client.reply()
    assert len(made_lines) < 15 * len(clients)
