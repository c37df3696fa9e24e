"""The link's lines, and what the shack makes of bad ones."""

import json

import pytest
import trio
from hypothesis import given
from hypothesis import strategies as st

from rigserve.station.remote.table import describe
from rigserve_backends import items
from rigserve_backends.catalogue import all_models
from rigserve_backends.items import Action, Item
from rigserve_backends.remote import messages
from rigserve_backends.remote.messages import ACTIONS, ITEMS, LineFramer, Report, Request, parse
from rigserve_backends.remote.values import decode
from tests.support.rigctld import serving
from tests.support.station import build_rig, rig

KINDS = [*{*ITEMS.values(), *(kind for pair in ACTIONS.values() for kind in pair)}]
KINDS.sort(key=str)
WORDS = st.sampled_from(["t", "call", "number", "verb", "KEY", "A", "on", "tx", "data", "00"])
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=6,
)


def test_every_item_and_action_can_cross():
    found = [each for each in vars(items).values() if isinstance(each, Item | Action)]
    for name, table in vars(items).items():
        if name.isupper() and isinstance(table, dict):
            found += table.values()
    assert {*found} == {*ITEMS, *ACTIONS}
    assert len(messages.ITEM_BY_NAME | messages.ACTION_BY_NAME) == len({*found})


def test_every_models_description_comes_back_whole():
    for model in all_models():
        said = describe(build_rig(model.name).radio)
        line = messages.line_of(Report(0, {messages.RADIO: said}))
        assert decode(messages.Description, parse(Report, line).changes[messages.RADIO]) == said
        assert len(line) < 14_000, "it would not fit TCP's first window, and cost a round trip"


@pytest.mark.hypothesis
@given(JSON)
def test_nothing_but_a_value_error_comes_of_bad_data(data):
    for kind in [*KINDS, Report, Request, messages.Description]:
        try:
            value = decode(kind, data)
        except ValueError:
            continue
        if isinstance(kind, type) and kind.__name__ != "Any":
            assert isinstance(value, int | float if kind is float else kind)


@pytest.mark.parametrize("size", [1, 7, 100])
def test_lines_may_come_in_any_pieces(size):
    data, framer = b'{"t":1}\n\n{"t":2,"new":3}\n{"t"', LineFramer()
    lines = [line for at in range(0, len(data), size) for line in framer.feed(data[at : at + size])]
    assert [parse(Report, line) for line in lines] == [Report(1), Report(2)]


def call(verb, **fields):
    return json.dumps({"t": 0, "call": {"number": 1, "verb": verb, "deadline": 1000, **fields}})


async def linked(server):
    client = server.connect()
    assert parse(Report, await client.ask("\\rigserve_link")).changes[messages.RADIO]
    return client


@pytest.mark.parametrize(
    "line",
    [
        call("WRITE", value={"frequency of VFO A": "7000000;TX"}),
        call("WRITE", value={"level AF": float("nan")}),
        call("WRITE", value={"PTT": "ON"}),
        call("WRITE", value={"no such item": 1}),
        call("KEY", value="OFF"),
        call("KEY", value="ON", bystander=True),
        call("PERFORM", name="raw command", value={"data": "not hex"}),
        call("ANTENNA", name="home", value=[]),
    ],
)
async def test_a_bad_call_is_refused_and_reaches_no_radio(line, autojump_clock, caplog):
    async with rig() as made, serving(made.radio) as server:
        client = await linked(server)
        report = parse(Report, await client.ask(line))
        while not report.replies:
            report = parse(Report, await client.reply())
        assert report.replies[0].failure
        assert b"TX" not in made.wire.sent()
    assert "internal error" not in caplog.text


@pytest.mark.parametrize(
    "text", ["T 1\n", "[" * 5000 + "\n", "x" * 200_000, ""], ids=["plain", "deep", "long", "silent"]
)
async def test_nonsense_or_silence_ends_the_link_and_its_over(text, autojump_clock):
    async with rig() as made, serving(made.radio) as server:
        client = await linked(server)
        client.send(call("KEY", value="ON") + "\n")
        await trio.sleep(0.2)
        assert made.device.transmitting
        client.send(text)
        await client.wait_hung_up()
        await trio.sleep(0.1)
        assert not made.device.transmitting
