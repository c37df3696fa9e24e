"""Background jobs that outlive their own faults."""

import logging
from collections.abc import Awaitable, Callable

import trio

from .logs import Throttle

Job = Callable[[], Awaitable[object]]

RESTART_AFTER = 1.0

log = logging.getLogger(__name__)


async def keep_running(job: Job, on_fault: Callable[[], None] = lambda: None) -> None:
    """Run a job, and again if it fails, so that one fault does not take down the rest."""
    faults = Throttle(log, logging.ERROR, every=60)
    while True:
        try:
            await job()
            return
        except Exception:
            faults.log("internal error in %s", getattr(job, "__qualname__", job), exc_info=True)
            on_fault()
        await trio.sleep(RESTART_AFTER)
