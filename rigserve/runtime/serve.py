"""Running a station until it is told to stop."""

import contextlib
from collections.abc import AsyncIterator

import trio

from rigserve.config.schema import StationConfig
from rigserve.station.jobs import keep_running
from rigserve.station.station import run_radios
from rigserve.station.transmit.marker import KeyedMarker

from .assemble import assemble
from .console import stopping_with_console
from .frontends import Frontends
from .notify import feed_watchdog, notify
from .signals import stop_signals
from .suspend import Suspender


async def serve(config: StationConfig) -> bool:
    """Run the station until a signal or a client stops it. False if a radio is left keyed."""
    stop = trio.Event()
    radios, pool = assemble(config.radios)
    # Signals stay caught until the radios are unkeyed: a second Ctrl-C must not cut that short.
    with (
        trio.open_signal_receiver(*stop_signals()) as signals,
        stopping_with_console(stop.set),
        Suspender(radios) as suspender,
        contextlib.ExitStack() as stack,
    ):
        frontends = Frontends(config, stack, stop.set)
        for radio, radio_config in zip(radios, config.radios, strict=True):
            frontends.add_radio(radio, radio_config)
            KeyedMarker(radio.settings.keyed_marker).prepare()
        frontends.add_web(radios)
        async with trio.open_nursery() as nursery:
            async with run_radios(radios, pool.jobs):
                await pool.check_permissions()
                for job in (*frontends.jobs, feed_watchdog, suspender.run):
                    nursery.start_soon(keep_running, job)
                nursery.start_soon(_stop_on_signal, signals, stop)
                frontends.announce()
                notify("READY=1")
                await stop.wait()
                notify("STOPPING=1")
            nursery.cancel_scope.cancel()
    return not any(radio.left_keyed for radio in radios)


async def _stop_on_signal(signals: AsyncIterator[int], stop: trio.Event) -> None:
    async for _ in signals:
        stop.set()
