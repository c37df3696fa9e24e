"""Running radios so that, whatever ends the run, they are unkeyed first."""

import contextlib
from collections.abc import AsyncIterator, Iterable, Sequence

import trio

from .jobs import Job, keep_running
from .radio import Radio


@contextlib.asynccontextmanager
async def run_radios(radios: Sequence[Radio], jobs: Iterable[Job]) -> AsyncIterator[None]:
    """Keep the radios, their antennas and the `jobs` they rest on (links) going around a block.

    They are shielded from cancellation until the radios are shut down, which needs the links.
    """
    machinery = trio.CancelScope(shield=True)
    everything = [*jobs, *(radio.run for radio in radios)]
    everything += [antenna.run for radio in radios for antenna in radio.antennas]

    async def run_machinery() -> None:
        with machinery:
            async with trio.open_nursery() as nursery:
                for job in everything:
                    nursery.start_soon(keep_running, job)

    async def shut_down_at_the_end() -> None:
        # A task of its own, so that it need not wait for the block's tasks to wind down.
        try:
            await trio.sleep_forever()
        finally:
            with trio.CancelScope(shield=True):
                try:
                    async with trio.open_nursery() as nursery:
                        for radio in radios:
                            nursery.start_soon(radio.shut_down)
                finally:
                    machinery.cancel()

    async with trio.open_nursery() as nursery:
        nursery.start_soon(run_machinery)
        nursery.start_soon(shut_down_at_the_end)
        yield
        nursery.cancel_scope.cancel()
