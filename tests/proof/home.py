"""A rigserve at home, as one more way in which clients reach the station."""

import trio

from rigserve.rigctld.options import RigctldOptions
from rigserve.rigctld.server import rigctld_service
from rigserve.server.access import AccessRules
from rigserve.server.listen import Gatekeeper
from rigserve.station.station import run_radios
from tests.proof.air_invariants import AT_ONCE
from tests.proof.clients import RigctldTalker
from tests.support.internet import Internet, build_home
from tests.support.rigctld import MemoryServer

ROUND_TRIP = 0.2
UNKEYED_WITHIN = 3.0
"""Seconds from a stall or a cut."""


class Home:
    """Its programs' keys are licensed like any other, until the link lets them down."""

    def __init__(self, world, server, tasks):
        self.internet = Internet(server, ROUND_TRIP)
        self.radio, jobs = build_home(self.internet)
        options = RigctldOptions(vfo_mode=True)
        service = rigctld_service(self.radio, Gatekeeper(AccessRules()), options)
        self._server = MemoryServer(service, tasks)
        self._world = world
        self._tasks = tasks
        self._talkers = []
        tasks.start_soon(self._run, jobs)

    async def _run(self, jobs):
        async with run_radios([self.radio], [self.internet.run, *jobs]):
            await trio.sleep_forever()

    async def connect(self, *, licensed=True):
        with trio.move_on_after(5):
            await self.radio.changes.wait_for(lambda: self.radio.outage is None)
        judges = [self] if licensed else []
        talker = RigctldTalker(self._server.connect(), True, judges, self._world.complain)
        self._tasks.start_soon(talker.listen)
        self._talkers.append(talker)
        self._world.talkers.append(talker)
        return talker

    # Only keys are for the station's judges: home's unkey is no unkey of anybody else's over.

    def started(self, order):
        if order.kind != "unkey":
            self._world.air.started(order)

    def answered(self, order):
        if order.kind != "unkey" and order.talker.disconnect_kind is None:
            self._world.air.answered(order)

    def end_keys(self, within=UNKEYED_WITHIN - AT_ONCE):
        """Whatever home has keyed may end from now on, and must have in so many seconds."""
        for talker in self._talkers:
            talker.disconnect_kind = "out of touch"
            self._world.air.revoke_keys_of(talker, within)
        self._talkers.clear()
