"""A radio, its rigctld port and one client."""

import contextlib

from tests.support.rigctld import serving
from tests.support.station import rig


@contextlib.asynccontextmanager
async def talking(model="dummy", rules=None, **options):
    async with rig(model) as made, serving(made.radio, rules, **options) as server:
        yield made, server, server.connect()


async def script(client, text):
    """Each line is `command -> reply`, with `|` between the lines of a reply."""
    for line in text.strip().splitlines():
        command, _, expected = line.strip().partition(" -> ")
        assert await client.ask(command) == expected.replace("|", "\n") + "\n", command
