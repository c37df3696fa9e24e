"""Many clients, an operator and a bad cable, in any order that Hypothesis can think of.

The verdicts come from the simulated wires and devices and from what clients are told: see
`clients` and the `*_invariants` modules. Nothing here asks rigserve what it believes.
"""

import functools
import itertools
import logging
import math
import random

import pytest
import trio
from hypothesis import Phase, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from rigserve_backends.items import FREQ, MODE, PTT, VFO
from rigserve_backends.link.port import ModemLine
from rigserve_backends.vocabulary import Mode, Ptt, Vfo
from tests.proof.air_invariants import NOTICED, OFFLINE_FOR_CERTAIN
from tests.proof.clients import MAX_REPLY, CatTalker, RigctldTalker
from tests.proof.home import ROUND_TRIP
from tests.proof.wire_invariants import COUNTED_FAULTS
from tests.proof.world import Setup, Stepper
from tests.support.internet import DOWN, UP

NOT_17_METRES = ((14_000_000, 14_350_000), (21_000_000, 21_450_000))
SETUPS = {
    "reporting": Setup("ts870s", other_keys=("morse", "tuner", "raw")),
    "reporting, in ranges": Setup("ts590s", ranges=NOT_17_METRES, other_keys=("morse", "raw")),
    "polled, by line": Setup("delta2", line=ModemLine.RTS, guard=0.03, tells_ptt=False),
    "polled, by command": Setup("omni6", guard=0.02),
}
MAX_TALKERS = 6

WALK = 30

slots = range(MAX_TALKERS)
controllers = range(MAX_TALKERS - 2)
"""The rigctld clients that may key."""
pauses = [0, 0.002, 0.01, 0.04, 0.15, 0.6, 1.5]
bands = [14_200_000, 14_200_000, 14_260_000, 18_100_000, 21_200_000]
modes = [Mode.CW, Mode.USB, Mode.LSB]
changes = [
    *(("mode", mode) for mode in modes),
    *(("vfo", vfo) for vfo in (Vfo.A, Vfo.B)),
    *(("split", on) for on in (False, True)),
    *(("direction", word) for word in ("normal", "180")),
]
steps = []


async def answered(order):
    with trio.move_on_after(MAX_REPLY):  # `check_patience` will tell
        while order is not None and order.answered is None:
            await trio.sleep(0.02)


def step(**choices):
    """A rule that runs in the world, and then lets a little time pass."""
    choices["pause"] = pauses

    def decorate(action):
        def run(self, pause, **arguments):
            async def in_the_world():
                await action(self, **arguments)
                self.world.look()
                await trio.sleep(pause)
                for talker in self.world.talkers:
                    talker.check_patience()

            self.history.append((action.__name__, pause, sorted(arguments.items())))
            self.stepper.do(in_the_world)

        run.__name__ = action.__name__
        steps.append((run, choices))
        return rule(**{name: st.sampled_from(values) for name, values in choices.items()})(run)

    return decorate


class Station(RuleBasedStateMachine):
    """Everything that can happen to a station, a step at a time."""

    def __init__(self, setup, overs):
        super().__init__()
        self.stepper = Stepper(setup)
        self.world = self.stepper.world
        self.history = []
        self._overs = overs
        self._slots = {}
        self._counter = itertools.count(1)

    def talker(self, slot):
        """The last but one speaks CAT, and the last only watches. Each returns after leaving."""
        if slot not in self._slots:
            kind = CatTalker if slot == MAX_TALKERS - 2 else RigctldTalker
            self._slots[slot] = self.world.connect(kind, controls=slot < MAX_TALKERS - 1)
        return self._slots[slot]

    def unique(self, band):
        """So that any value read can be traced to the moment at which the radio had it."""
        return band + 10 * next(self._counter)

    async def clear_the_air(self, slot):
        """Two unkeys, since the first is passed over after a refused key."""
        for kind in ("unkey", "unkey"):
            await answered(self.talker(slot).order(kind))

    @initialize(mode=st.sampled_from(modes))
    def begin(self, mode):
        async def settle_in():
            self.world.device.operate(MODE[Vfo.A], mode)
            for slot in range(MAX_TALKERS):
                self.talker(slot)
            await trio.sleep(2)

        self.stepper.do(settle_in)

    @step(slot=slots, what=["frequency?", "mode?", "ptt?", "meter?", "mistake"])
    async def read(self, slot, what):
        self.talker(slot).order(what)

    @step(slot=slots, band=bands, reader=slots)
    async def tune(self, slot, band, reader):
        self.talker(slot).order("frequency", self.unique(band))
        for each in (slot, reader):
            self.talker(each).order("frequency?")

    @step(slot=slots, change=changes)
    async def change(self, slot, change):
        self.talker(slot).order(*change)

    @step(slot=slots)
    async def key(self, slot):
        self.talker(slot).order("key")

    @step(slot=slots, band=bands, spoilt=[0, 0, 1, 3, 5])
    async def tune_and_key(self, slot, band, spoilt):
        await self.clear_the_air(slot)
        await answered(self.talker(slot).order("frequency", self.unique(band)))
        if spoilt:
            await trio.sleep(3)  # the antenna arrives, so that it is the key which is spoilt
            self.world.cable.spoil_after_key(spoilt, lambda: self.world.air.keyed)
        await answered(self.talker(slot).order("key"))
        await trio.sleep(spoilt)

    @step(owner=slots, rival=slots, change=changes, band=bands)
    async def interfere_with_an_over(self, owner, rival, change, band):
        await self.clear_the_air(owner)
        await trio.sleep(0.01)
        await answered(self.talker(owner).order("key"))
        for command in (change, ("frequency", self.unique(band)), ("key",)):
            await answered(self.talker(rival).order(*command))

    @step(owner=slots, band=bands, early=[False, True], how=["reset", "close", "unkey", "unplug"])
    async def cut_an_over_short(self, owner, band, early, how):
        """Early is while the key is on its way, or held for the antenna."""
        talker = self.talker(owner)
        await self.clear_the_air(owner)
        await answered(talker.order("frequency", self.unique(band)))
        key = talker.order("key")
        await (trio.sleep(0.1) if early else answered(key))
        if how == "unkey":
            self.talker(0 if owner else 1).order("unkey")
        elif how == "unplug":
            self.world.cable.plug(False)
            self.world.air.link_lost()
            await trio.sleep(0.5)
            self.world.cable.heal()
        else:
            self._slots.pop(owner).part(how)
        self.world.look()
        await trio.sleep(3)

    @step(owner=controllers, rival=slots, band=bands, early=[False, True], by=[600, 5000, 4e6])
    async def drag_an_over(self, owner, rival, band, early, by):
        """Early is while the key is on its way, or held for the antenna."""
        await trio.sleep(NOTICED)
        await self.clear_the_air(owner)
        hertz = self.unique(band)
        await answered(self.talker(owner).order("frequency", hertz))
        key = self.talker(owner).order("key")
        await (trio.sleep(0.01) if early else answered(key))
        for times in (1, 2):
            await answered(self.talker(rival).order("frequency", hertz + times * int(by)))
        await answered(key)

    @step(owner=controllers, beacon=slots)
    async def beacon_during_an_over(self, owner, beacon):
        """A packet program sends its unkey even when its key was refused."""
        world = self.world
        await self.clear_the_air(owner)
        await answered(key := self.talker(owner).order("key"))
        others_idle = not any(t.pending and t.client.ending != "reset" for t in world.talkers)
        if key.ok and others_idle and self.talker(beacon) is not key.talker:
            for kind in ("key", "unkey"):
                await answered(self.talker(beacon).order(kind))
            if not (world.air.keyed or world.air.operated_lately()):
                world.complain("a refused beacon cut the over")

    @step(slot=slots, band=bands, after=[0, 0.05, 0.3])
    async def reset_with_a_backlog(self, slot, band, after):
        talker = self.talker(slot)
        for _ in range(20):
            talker.order("frequency", self.unique(band))
        talker.order("key")
        await trio.sleep(after)
        self._slots.pop(slot).part("reset")

    @step(why=["stall", "gave up"])
    async def send_a_stale_key(self, why):
        await self.clear_the_air(0)
        client = self.world.connect_unlicensed()
        await client.ask("\\dump_state")
        await trio.sleep(3)  # so that no antenna is in its way
        client.send("T VFOA 1\n" + "q\n" * (why == "gave up"))
        if why == "stall":
            self.world.stall(2.5)
        await trio.sleep(1)
        client.reset()

    @step(
        band=bands,
        way=range(4),
        early=[False, False, True],
        then=["stay", "unkey", "stall", "stall up", "stall down", "cut", "unnoticed cut"],
    )
    async def key_from_home(self, band, way, early, then):
        """Early is while the key is on its way, or held for the antenna."""
        home, ways = self.world.home, ("key", *self.world.setup.other_keys)
        await self.clear_the_air(0)
        talker = await home.connect()
        await answered(talker.order("frequency", self.unique(band)))
        key = talker.order(ways[way % len(ways)])
        await (trio.sleep(ROUND_TRIP * 0.75) if early and then != "stay" else answered(key))
        if then == "stay":
            return
        if then == "unkey":
            home.end_keys(within=math.inf)
            await answered(talker.order("unkey"))
            self.world.air.revoke_keys_of(talker, within=0)
            return
        home.end_keys()
        if then.endswith("cut"):
            home.internet.cut(shack_notices=then == "cut")
        else:
            home.internet.stall(5, {"stall up": [UP], "stall down": [DOWN]}.get(then, [UP, DOWN]))
        await trio.sleep(5)

    @step(band=bands, seconds=[2.1, 2.8, 5], tunes=[False, True])
    async def send_into_a_stalled_link(self, band, seconds, tunes):
        """Nothing of it may be done, so its key has no licence."""
        home = self.world.home
        await self.clear_the_air(0)
        home.end_keys(within=math.inf)
        talker = await home.connect(licensed=False)
        await trio.sleep(3)  # so that no antenna is in its way
        home.internet.stall(seconds, [UP])
        talker.dropped = [talker.order("frequency", self.unique(band)) for _ in range(3 * tunes)]
        await answered(talker.order("key"))
        await trio.sleep(seconds)

    @step(owner=controllers, what=["key", "unkey", "cut"])
    async def knock_from_home_during_an_over(self, owner, what):
        world = self.world
        await self.clear_the_air(owner)
        talker = await world.home.connect(licensed=False)
        await answered(key := self.talker(owner).order("key"))
        if key.ok and not any(t.pending and t.client.ending != "reset" for t in world.talkers):
            await answered(talker.order("unkey" if what == "unkey" else "key"))
            if what == "cut":
                world.home.internet.cut()
            for _ in range(2):
                await answered(talker.order("unkey"))
            await trio.sleep(1)
            if not (world.air.keyed or world.air.operated_lately()):
                world.complain("home cut an over at the shack")

    @step(seconds=[0.5, 2.5, 13])
    async def stall(self, seconds):
        self.world.stall(seconds)

    @step(slot=slots)
    async def calibrate_at_the_antennas_panel(self, slot):
        await answered(self.talker(slot).order("key"))
        self.world.air.calibrate_at_the_panel()
        while self.world.tower.device.moving:
            await trio.sleep(1)

    @step(slot=slots, way=range(3))
    async def key_another_way(self, slot, way):
        ways = self.world.setup.other_keys or ("key",)
        self.talker(slot).order(ways[way % len(ways)])

    @step(slot=slots)
    async def unkey(self, slot):
        self.talker(slot).order("unkey")
        self.talker(slot).order("ptt?")

    @step(slot=slots, how=["reset", "close", "q"])
    async def leave(self, slot, how):
        self.talker(slot).part(how)
        del self._slots[slot]

    @step(band=bands, mode=[None, None, *modes])
    async def work_the_panel(self, band, mode):
        vfo = self.world.device.observe(VFO)
        if self.world.device.powered:
            change = (MODE[vfo], mode) if mode else (FREQ[vfo], self.unique(band))
            self.world.air.operate(*change)

    @step(seconds=[0.1, 2], band=bands, first=[0, 0.5])
    async def talk_into_the_microphone(self, seconds, band, first):
        self.world.air.operate(PTT, Ptt.ON)
        await trio.sleep(first)
        self.talker(0).order("frequency", self.unique(band))
        await trio.sleep(seconds)
        self.world.air.operate(PTT, Ptt.OFF)

    @step(
        fault=[*COUNTED_FAULTS, "refusals", "noise"],
        count=[1, 1, 2, 4],
        at_tower=[False, False, True],
    )
    async def spoil(self, fault, count, at_tower):
        wire = (self.world.tower_cable if at_tower else self.world.cable).wire
        if fault == "noise":
            wire.faults.noise = b"\xfe;\r" * count
        else:
            setattr(wire.devices[0] if fault == "refusals" else wire.faults, fault, count)

    @step(
        how=["unplug", "silence", "power", "tower"],
        seconds=[0.05, 1, 4],
        meanwhile=["key", "unkey", "frequency?"],
        slot=slots,
    )
    async def outage(self, how, seconds, meanwhile, slot):
        world = self.world
        cable = world.tower_cable if how == "tower" else world.cable
        if how == "silence":
            cable.wire.faults.silent = True
        elif how == "power":
            world.device.switch_power(False)
        else:
            cable.plug(False)
        self.talker(slot).order(meanwhile)
        if how == "unplug":
            world.air.link_lost()
        elif how != "tower" and seconds > OFFLINE_FOR_CERTAIN:
            await trio.sleep(OFFLINE_FOR_CERTAIN)
            seconds -= OFFLINE_FOR_CERTAIN
            world.air.link_lost()
        await trio.sleep(seconds)
        cable.heal()

    @step(seconds=[3, 3, 13])
    async def wait(self, seconds):
        await trio.sleep(seconds)

    @invariant()
    def nothing_is_amiss(self):
        assert not self.world.complaints, self.world.complaints[:3]

    async def _serves_as_new(self):
        """Whatever went before, every command is answered and no task has died."""
        world = self.world
        world.cable.heal()
        world.tower_cable.heal()
        await trio.sleep(3)
        while any(t.pending and t.client.ending != "reset" for t in world.talkers):
            await trio.sleep(0.5)
            for talker in world.talkers:
                talker.check_patience()
            if world.complaints:
                return
        talker, hertz = world.connect(), self.unique(14_200_000)
        script = [("unkey",), ("vfo", Vfo.A), ("split", False), ("frequency", hertz), ("key",)]
        for command in script:
            for _ in range(3):  # the antenna may need its rest, and a reset client its turns
                order = talker.order(*command)
                await answered(order)
                if order.ok:
                    break
                await trio.sleep(3)
            else:
                world.complain(f"{order.text!r} fails on a sound station")

    def _walk_on(self):
        """Hypothesis's runs are much alike, and use few rules each. This ends each with all."""
        chance = random.Random(repr(self.history))
        for _ in range(WALK):
            run, choices = chance.choice(steps)
            arguments = {name: chance.choice(values) for name, values in choices.items()}
            note(f"state.{run.__name__}(**{arguments})")
            run(self, **arguments)
            if self.world.complaints:
                return

    def teardown(self):
        if not self.stepper.alive:
            return
        sound = not self.world.complaints
        if sound:
            self._walk_on()
        if not self.world.complaints:
            self.stepper.do(self._serves_as_new)
        self._overs.append(self.world.air.overs)
        left_keyed = self.stepper.stop()
        if sound:
            self.nothing_is_amiss()
            assert not left_keyed


@pytest.mark.hypothesis
@pytest.mark.parametrize("setup", SETUPS)
def test_the_invariants_hold(setup, caplog):
    overs, examples = [], settings().max_examples // 12
    # Shrinking takes many minutes a failure, so only the thorough profile does it.
    phases = [Phase.generate] if settings().derandomize else settings().phases
    with caplog.at_level(logging.ERROR):
        run_state_machine_as_test(
            functools.partial(Station, SETUPS[setup], overs),
            settings=settings(max_examples=examples, stateful_step_count=20, phases=phases),
        )
    assert "internal error" not in caplog.text
    assert sum(overs) > len(overs), "the rules never got the radio on the air"
