"""A model under test: its driver behind the rigctld dialect, with its simulator as the judge."""

import contextlib
import functools
from dataclasses import dataclass, field

import pytest
import trio
import trio.testing

from rigserve_backends.catalogue import all_models, find_model
from rigserve_backends.errors import ConfigError
from rigserve_backends.hamlib_words import MODE_WORD, VFO_WORD
from rigserve_backends.items import FREQ, MEMORY, MODE, SPLIT, VFO, VFO_OP
from rigserve_backends.model import Attachment
from rigserve_backends.simulators.device import SimulatedRadio
from rigserve_backends.vocabulary import Vfo, VfoOp
from tests.support.driver import wired_driver
from tests.support.rigctld import OK, serving
from tests.support.station import rig


@dataclass(frozen=True)
class Needs:
    conf: dict = field(default_factory=dict)
    grid: int = 10
    """The frequencies it can take are multiples of this."""
    vital: tuple = ()
    """The queries without which its frequency cannot be known, where traffic does not show that."""
    own_bands: dict = field(default_factory=dict)
    """For a VFO that does not cover the radio's first band, a frequency that it does."""


NEEDS = {
    # Without the dump no band is known to test in. Its own tests do without each of these.
    "net": Needs(vital=(b"+\\chk_vfo\n", b"+\\dump_state\n", b"+\\get_freq VFOA\n")),
    "ts2000": Needs(own_bands={Vfo.C: 145_800_000}),
    "trx4s": Needs(conf={"scratch_channel": "F"}, grid=12_500, vital=(b"KX=?\r",)),
}
"""What a model's user has to know or set. Nothing else here may depend on a model's name."""

KNOWN_GAPS = {}
"""(model, test function) -> the reason that it fails. The failure is expected strictly."""


class Subject:
    def __init__(self, name, made, server):
        self.radio, self.device, self.wire = made.radio, made.device, made.wire
        self.driver = made.radio.driver
        self.model = find_model(name)
        self.needs = NEEDS.get(name, Needs())
        self._plain, self._naming = server.connect(), server.connect()

    async def connect(self):
        assert await self._naming.ask("\\set_vfo_opt 1") == OK

    @property
    def specs(self):
        return self.driver.specs

    @property
    def has_wire(self):
        return self.model.attachment is not Attachment.NONE

    @property
    def has_panel(self):
        return isinstance(self.device, SimulatedRadio)

    @property
    def has_current_channel(self):
        """Otherwise the number goes with each store and recall, and those are what is judged."""
        return MEMORY in self.driver.getters or not self.can_do(VFO_OP[VfoOp.TO_VFO])

    def truth(self, item):
        """A model without a wire is its own radio."""
        return self.device.observe(item) if self.has_wire else self.driver.state.get(item)

    def can_set(self, *these):
        return all(item in self.driver.setters for item in these)

    def can_do(self, *these):
        return all(action in self.driver.actions for action in these)

    @property
    def dials(self):
        return [vfo for vfo in Vfo if vfo is not Vfo.MEM and self.can_set(FREQ[vfo])]

    def frequency(self, number=0):
        """One of several different frequencies on which it can receive, and transmit if at all."""
        band = (self.specs.transmit or self.specs.receive)[0]
        step = max(10_000, self.needs.grid)
        return (band.low // step + 2 + number) * step

    async def ask(self, command, vfo=None):
        if vfo is None:
            return await self._plain.ask(command)
        letter, _, arguments = command.partition(" ")
        return await self._naming.ask(f"{letter} {VFO_WORD[vfo]} {arguments}")

    async def do(self, command, vfo=None):
        assert await self.ask(command, vfo) == OK, (command, vfo, self.radio.last_refusal)

    async def get(self, command, vfo=None):
        reply = await self.ask(command, vfo)
        assert not reply.startswith("RPRT"), (command, vfo, reply)
        return reply.splitlines()

    async def number(self, command, vfo=None):
        return float((await self.get(command, vfo))[0])

    async def agrees(self):
        """What a client reads of the tuning is what the radio has."""
        vfo = self.truth(VFO) if self.can_set(VFO) else Vfo.A
        assert await self.get("v") == [VFO_WORD[vfo]]
        assert (read := await self.number("f")) == self.truth(FREQ[vfo]), read
        if self.can_set(MODE[vfo]):
            assert (await self.get("m"))[0] == MODE_WORD[self.truth(MODE[vfo])]
        if self.can_set(SPLIT):
            split = self.truth(SPLIT)
            assert await self.number("s") == split.on
            if split.on:
                assert await self.number("i") == self.truth(FREQ[split.tx])

    async def until(self, condition, within):
        deadline = trio.current_time() + within
        while not condition():
            assert trio.current_time() < deadline, f"not within {within} s"
            await trio.sleep(0.05)

    async def until_reply(self, command, reply, within):
        deadline = trio.current_time() + within
        while (last := await self.ask(command)) != reply:
            assert trio.current_time() < deadline, f"{command} gives {last!r} after {within} s"
            await trio.sleep(0.05)
        assert trio.current_time() <= deadline + 0.05, f"{command} took over {within} s"


@contextlib.asynccontextmanager
async def subject(name, **settings):
    conf = NEEDS.get(name, Needs()).conf
    async with rig(name, conf=conf, **settings) as made, serving(made.radio) as server:
        assert made.radio.mirror.outage is None
        one = Subject(name, made, server)
        await one.connect()
        yield one


def alone(name):
    """The model's driver on its simulator, with no station in front of it."""
    return wired_driver(name, conf=NEEDS.get(name, Needs()).conf)


@functools.cache
def _started(name):
    """Some drivers know what they can do only once they have met the radio."""

    async def start():
        async with subject(name) as one:
            return one

    try:
        return trio.run(start, clock=trio.testing.MockClock(autojump_threshold=0))
    except (ConfigError, AssertionError):
        return None  # it then enters every test, and fails there


def wired_names():
    return [model.name for model in all_models() if model.attachment is not Attachment.NONE]


def models(can=lambda one: True):
    """Run a test on each model of the catalogue for which `can` holds."""

    def enrol(test):
        cases = []
        for model in all_models():
            one, gap = _started(model.name), KNOWN_GAPS.get((model.name, test.__name__))
            marks = [pytest.mark.xfail(reason=gap, strict=True)] if gap else []
            if one is None or can(one):
                cases.append(pytest.param(model.name, marks=marks))
        assert cases, f"no model enters {test.__name__}"
        return pytest.mark.parametrize("name", cases)(test)

    return enrol
