"""A simulated Kenwood behind the rigctld port."""

import contextlib

from tests.support.rigctld import serving
from tests.support.station import build_rig, run_rig


@contextlib.asynccontextmanager
async def served(model, device=None, prepare=lambda made: None, **settings):
    """`ask` gives one reply. `script` takes commands that must succeed, or `command -> reply`."""
    made = build_rig(model, device=device, **settings)
    prepare(made)
    async with run_rig(made), serving(made.radio) as server:
        made.ask = server.connect().ask

        async def script(*steps):
            for step in steps:
                command, _, due = step.partition(" -> ")
                reply = " ".join((await made.ask(command)).split())
                assert reply == (due or "RPRT 0"), (command, reply, made.radio.last_refusal)

        made.script = script
        yield made
