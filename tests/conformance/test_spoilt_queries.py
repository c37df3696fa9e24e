"""Whichever one query goes wrong, and however, the radio is still tuned, keyed and unkeyed.

The queries are found in each driver's traffic. The thorough profile runs the whole product of
models, queries, ways and times; the default takes a fixed sample of it.
"""

import contextlib
import functools
import itertools
import os
from dataclasses import dataclass

import pytest
import trio
import trio.testing

from rigserve_backends.errors import RigError
from rigserve_backends.hamlib_words import MODE_WORD
from rigserve_backends.items import FREQ, MODE, PTT
from rigserve_backends.vocabulary import Mode, Vfo
from tests.conformance.spoiler import WAYS, Spoiler, take_one_command_a_write
from tests.conformance.subject import NEEDS, Needs, Subject, models, wired_names
from tests.support.rigctld import OK, serving
from tests.support.station import build_rig, run_rig

THOROUGH = os.environ.get("HYPOTHESIS_PROFILE") == "thorough"
A = FREQ[Vfo.A]
CASES = list(itertools.product(WAYS, ("at start-up", "later")))

wired = models(lambda one: one.has_wire)


@dataclass(frozen=True)
class Survey:
    family: type
    ending: bytes
    everyday: tuple
    """The queries sent to start, poll, tune and key."""
    others: dict
    """The rest, each with an item that it is sent for."""
    vital: frozenset
    """The one query, if there is only one, that tells the frequency."""
    telling: frozenset
    """The queries whose answers follow the frequency."""
    keying: frozenset
    """The queries whose answers follow the key."""


def on_virtual_clock(function, *arguments):
    return trio.run(function, *arguments, clock=trio.testing.MockClock(autojump_threshold=0))


@contextlib.asynccontextmanager
async def spoilt(name, ending=None, prepare=lambda spoiler, wire: None):
    made = build_rig(name, conf=NEEDS.get(name, Needs()).conf)
    spoiler = Spoiler(made.device, made.radio.model.timing, ending)
    prepare(spoiler, made.wire)
    async with run_rig(made, spoiler.run), serving(made.radio) as server:
        yield Subject(name, made, server), spoiler


async def tune_and_key(one, number):
    await one.do(f"F {one.frequency(number)}")
    assert one.truth(A) == one.frequency(number)
    if one.can_set(PTT):
        await one.do("T 1")
        await trio.sleep(0.6)
        assert one.device.transmitting
        await one.do("T 0")
        assert not one.device.transmitting
    await trio.sleep(0.6)
    assert await one.number("f") == one.frequency(number)


async def find_queries(name, ending=None):
    async with spoilt(name, ending) as (one, spoiler):
        if ending is None:
            return spoiler.ending

        def sent():
            exchanges, spoiler.exchanges = spoiler.exchanges, []
            sets = {each.request for each in exchanges if each.changed}
            return {each.request: each.reply for each in exchanges if each.request not in sets}

        await trio.sleep(4)
        everyday, rounds = dict.fromkeys(sent()), []
        for number, mode in enumerate((Mode.CW, Mode.USB)):
            if one.can_set(MODE[Vfo.A]) and mode in one.specs.modes:
                await one.do(f"M {MODE_WORD[mode]} -1")
            await tune_and_key(one, number)
            await trio.sleep(2)
            rounds.append(sent())
        # What two different changes have in common is their read-back.
        everyday |= dict.fromkeys(request for request in rounds[0] if request in rounds[1])
        others = {}
        for item in one.driver.getters:
            with contextlib.suppress(RigError):
                await one.radio.mirror.read(item)
            others |= {request: item for request in sent() if request not in everyday | others}
        await one.do(f"F {one.frequency(2)}")
        await trio.sleep(2)
        after = sent()
        telling = {query for query in after if after[query] != rounds[1].get(query, after[query])}
        keying = set()
        if one.can_set(PTT):
            await one.do("T 1")
            await trio.sleep(2)
            keying = {query for query, reply in sent().items() if reply != after.get(query, reply)}
            keying &= everyday.keys()
        vital = one.needs.vital or (telling if len(telling) == 1 else ())
        return Survey(
            type(one.driver),
            ending,
            tuple(everyday),
            others,
            frozenset(vital),
            frozenset(telling),
            frozenset(keying),
        )


@functools.cache
def survey(name):
    return on_virtual_clock(find_queries, name, on_virtual_clock(find_queries, name))


def cases(name):
    """By default a family's first sender of an everyday query gets all cases, and the rest one."""
    found, names = survey(name), wired_names()
    place = names.index(name)
    kin = [survey(other) for other in names[:place] if survey(other).family is found.family]
    for number, query in enumerate([*found.everyday, *found.others], place):
        is_new = not any(query in other.everyday or query in other.others for other in kin)
        if THOROUGH or (query in found.everyday and not any(query in k.everyday for k in kin)):
            yield from ((query, *case) for case in CASES)
        elif is_new or query in found.everyday:
            yield (query, *CASES[number * 3 % len(CASES)])


async def serve_despite(name, query, way, when):
    found = survey(name)

    def spoil(spoiler, wire=None):
        spoiler.query, spoiler.way = query, way

    early = spoil if when == "at start-up" else lambda spoiler, wire: None
    async with spoilt(name, found.ending, early) as (one, spoiler):
        spoil(spoiler)
        assert one.radio.outage is None
        outages = []
        one.radio.mirror.on_outage.append(lambda: outages.append(one.radio.outage))
        if query in found.others:
            with contextlib.suppress(RigError):
                await one.radio.mirror.read(found.others[query])
        await tune_and_key(one, 0)
        await trio.sleep(1)
        await tune_and_key(one, 1)
        assert not outages
        return spoiler.spoilt


@pytest.mark.hypothesis  # which enrols it in the thorough run
@wired
def test_one_spoilt_query_costs_neither_tuning_nor_keying(name):
    found, failures, spoilt_count = survey(name), [], 0
    assert found.everyday
    tried = [case for case in cases(name) if case[0] not in found.vital]
    for case in tried:
        try:
            spoilt_count += on_virtual_clock(serve_despite, name, *case)
        except* AssertionError as group:
            while isinstance(group, BaseExceptionGroup):
                group = group.exceptions[0]
            failures.append(f"{case}: {group}")
    assert not failures, "\n".join(failures)
    assert spoilt_count or not tried


async def key_with_frozen(name, query):
    """After an over that went well, the query gives for ever what it gave on receive."""
    async with spoilt(name, survey(name).ending) as (one, spoiler):
        await tune_and_key(one, 0)
        spoiler.freeze(query)
        replies = []
        for _ in range(2):
            replies.append(await one.ask("T 1"))
            await trio.sleep(0.6)
            assert one.device.transmitting == (replies[-1] == OK), query
            assert one.truth(A) == one.frequency(0), query
            await one.do("T 0")
            assert not one.device.transmitting, query
        return replies


@models(lambda one: one.has_wire and one.can_set(PTT))
def test_a_query_that_freezes_after_an_over(name):
    """Keying goes on if the query also tells the frequency, by which it can be found out.

    A status that tells nothing but the key looks just like that of a radio that ignores keys. The
    key may then fail, but the reply is true and the radio is left receiving.
    """
    found = survey(name)
    for query in found.everyday if THOROUGH else found.keying:
        if query not in found.vital:
            replies = on_virtual_clock(key_with_frozen, name, query)
            if query in found.telling or query not in found.keying:
                assert replies == [OK, OK], query


@wired
def test_a_radio_that_takes_one_command_a_write(name):
    async def serve(ending):
        def prepare(spoiler, wire):
            take_one_command_a_write(wire, ending)

        async with spoilt(name, ending, prepare) as (one, _):
            for number in range(3):
                await tune_and_key(one, number)
                await one.agrees()

    on_virtual_clock(serve, survey(name).ending)
