"""Commands about the connection, which leave the radio alone."""

import trio

from rigserve_backends.errors import NotAvailable, Rejected

from ..command import Values
from ..errors import Deprecated, WrongPassword
from ..session import Session

_MAX_APP = 64


async def leave(session: Session) -> None:
    session.leaving = True
    session.subscription.ask(False)
    session.client_session.goodbye()


async def chk_vfo(session: Session) -> Values:
    session.checked_vfo = True
    return [int(session.parser.vfo_mode)]


async def set_vfo_opt(session: Session, on: bool) -> None:
    session.parser.vfo_mode = on


async def get_separator(session: Session) -> Values:
    return [f"{ord(session.separator[0]):#x}"]


async def set_separator(session: Session, separator: str) -> None:
    session.separator = separator


async def client_version(session: Session, word: str) -> Values:
    session.client.app = "".join(filter(str.isprintable, word))[:_MAX_APP]
    session.radio.changes.notify()
    return [word]


async def password(session: Session, attempt: bytes) -> None:
    check = None if session.client.paired else session.port.gatekeeper.password
    if check is not None and not await check.accepts(session.address, attempt):
        session.port.warnings.log("%s gave a wrong password", session.address)
        raise WrongPassword("the password is wrong")
    session.logged_in = True


async def pause(session: Session, seconds: float) -> None:
    with trio.move_on_after(seconds):
        await session.radio.changes.wait_for(lambda: session.client_session.dropped)


async def halt(session: Session) -> None:
    with session.radio.request(session.client, "stopping rigserve"):
        if session.client.paired or not session.address.is_loopback:
            raise Rejected("only a client on the same machine may")
        session.port.options.halt()


async def subscribe(session: Session) -> None:
    session.subscription.ask(True)


async def unsubscribe(session: Session) -> None:
    session.subscription.ask(False)


async def link(session: Session) -> None:
    session.linked = True
    session.subscription.ask(False)


async def acknowledge(session: Session, *arguments: object) -> None:
    """For notices that call for nothing."""


async def deprecated(session: Session, *arguments: object) -> None:
    raise Deprecated("transceive mode is gone from the protocol; see \\subscribe")


async def unavailable(session: Session, *arguments: object) -> None:
    raise NotAvailable("rigserve has no such feature")
