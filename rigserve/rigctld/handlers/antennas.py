"""The tunable antennas that follow the radio. A stack of them moves as one."""

from collections.abc import Awaitable, Callable

import trio

from rigserve.station.antenna_contract import Antenna
from rigserve_backends.errors import NotAvailable, RigError
from rigserve_backends.vocabulary import Direction

from ..antenna_status import format_status
from ..command import Values
from ..session import Session


def _antennas(session: Session) -> list[Antenna]:
    if not session.radio.antennas:
        raise NotAvailable("no antenna is set up; see --antenna")
    return session.radio.antennas


async def _tell_all(session: Session, what: str, do: Callable[[Antenna], Awaitable[None]]) -> None:
    """One that fails does not keep the others from obeying."""
    failures: list[RigError] = []

    async def tell(antenna: Antenna) -> None:
        try:
            await do(antenna)
        except RigError as error:
            failures.append(error)

    with session.radio.request(session.client, what):
        antennas = _antennas(session)
        async with trio.open_nursery() as nursery:
            for antenna in antennas:
                nursery.start_soon(tell, antenna)
        if failures:
            raise failures[0]


async def status(session: Session) -> Values:
    antennas = _antennas(session)
    return [len(antennas), *(format_status(antenna.status()) for antenna in antennas)]


async def direction(session: Session, wanted: Direction) -> None:
    what = f"antenna direction {wanted.value}"
    await _tell_all(session, what, lambda antenna: antenna.set_direction(wanted))


async def home(session: Session) -> None:
    await _tell_all(session, "parking the antenna", lambda antenna: antenna.home())


async def calibrate(session: Session) -> None:
    await _tell_all(session, "calibrating the antenna", lambda antenna: antenna.calibrate())


async def resume(session: Session) -> None:
    await _tell_all(session, "resuming the antenna", lambda antenna: antenna.resume())


async def follow(session: Session, on: bool) -> None:
    what = f"switching antenna following {'on' if on else 'off'}"
    await _tell_all(session, what, lambda antenna: antenna.set_following(on))
