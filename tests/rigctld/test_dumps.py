"""What clients are told that the radio can do."""

from dataclasses import replace

import pytest
import trio

from rigserve.rigctld.dumps import dump_caps, dump_state
from rigserve_backends.catalogue import all_models
from rigserve_backends.items import LEVEL
from rigserve_backends.link.port import ModemLine
from rigserve_backends.model import Attachment
from rigserve_backends.specs import Band
from rigserve_backends.vocabulary import Level, Mode
from tests.rigctld.talk import talking
from tests.support.rigctld import serving
from tests.support.station import build_rig, run_rig

MODELS = [model.name for model in all_models() if model.attachment is not Attachment.NETWORK]


def read_by_position(lines):
    """As Hamlib's clients do, with their limits."""
    rest = iter(lines[3:])
    lists = []
    for end, most in (("0 0 0 0 0 0 0", 29),) * 2 + (("0 0", 19), ("0 0", 59)):
        rows = [row.split() for row in iter(rest.__next__, end)]
        assert len(rows) <= most and all(len(row) == len(end.split()) for row in rows)
        lists.append(rows)
    assert all(next(rest).isdigit() for _ in range(4))
    assert all(len(next(rest).split()) <= 7 for _ in range(2))
    masks = [int(next(rest), 16) for _ in range(6)]
    assert not list(rest) and all(len(line) < 95 for line in lines)
    return *lists, masks


@pytest.mark.parametrize("model", MODELS)
def test_every_model_is_described_without_running(model):
    radio = build_rig(model).radio
    receive, _, _, filters, masks = read_by_position(dump_state(radio, tail=False))
    assert frozenset().union(*(Mode.unmask(int(row[2], 16)) for row in receive)) == radio.modes
    for mode in radio.specs.filters.keys() & radio.modes:
        first = next((int(width) for mask, width in filters if int(mask, 16) >> mode.value & 1), 0)
        assert first == radio.specs.normal_width(mode)
    assert Level.unmask(masks[3]) == {k for k in Level if LEVEL[k] in radio.driver.setters}
    assert all(len(line) < 1023 for line in dump_state(radio, tail=True))
    assert dump_caps(radio).startswith(f"Caps dump for model: {radio.model.number}\n")


def test_long_lists_are_cut_to_what_clients_hold():
    radio = build_rig("dummy").radio
    radio.driver.specs = replace(
        radio.specs,
        receive=(Band(1, 2, frozenset({Mode.CW, Mode.AM})),) * 40,
        steps=tuple(range(1, 30)),
        filters={Mode.AM: tuple(range(100, 200)), Mode.CW: (500,)},
        attenuators=tuple(range(1, 10)),
    )
    filters = read_by_position(dump_state(radio, tail=False))[3]
    assert ["0x2", "500"] in filters


@pytest.mark.parametrize(
    ("model", "options", "expected"),
    [
        ("ts870s", {}, 1),
        ("ts870s", {"cat_ptt": False}, 0),
        ("ts590s", {}, 5),
        ("ts590s", {"ptt_line": ModemLine.DTR}, 1),
        ("trx4s", {}, 0),
        ("trx4s", {"ptt_line": ModemLine.RTS}, 1),
    ],
)
def test_ptt_type(model, options, expected):
    assert f"ptt_type={expected:#x}" in dump_state(build_rig(model, **options).radio, tail=True)


async def test_the_tail_is_for_those_who_sent_chk_vfo(autojump_clock):
    async with talking() as (_, server, client):
        await client.ask("\\chk_vfo")
        new = await client.ask("\\dump_state")
        old = await server.connect().ask("\\dump_state")
        assert (old[0], new[0]) == ("0", "1") and "=" not in old and new[1:].startswith(old[1:])
        assert "\ntargetable_vfo=0x3\n" in new and new.endswith("\nrigserve_subscribe=1\ndone\n")


async def test_it_waits_for_what_the_driver_learns_and_follows_later_changes(autojump_clock):
    made = build_rig("dummy")
    driver = made.radio.driver

    async def start():
        await trio.sleep(2)
        driver.specs = replace(driver.specs, max_rit=1234)

    driver.start = start
    async with serving(made.radio) as server:
        client = server.connect()
        client.send("\\dump_state\n")
        async with run_rig(made):
            assert "\n1234\n" in await client.reply()
            driver.specs = replace(driver.specs, max_rit=4321)
            assert "\n4321\n" in await client.ask("\\dump_state")
