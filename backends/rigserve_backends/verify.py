"""Proving that a set took effect, where the radio's own answer to it proves nothing."""

from collections.abc import Awaitable, Callable

from .errors import Rejected


async def set_and_verify(
    send: Callable[[], Awaitable[object]],
    has_taken: Callable[[], Awaitable[bool]],
    *,
    retries: int,
    failure: str,
) -> None:
    """Send a command that is safe to repeat and read it back, until the radio shows it.

    Raises `Rejected` with the `failure` message once the retries are used up. An error from
    either callable ends the attempts at once.
    """
    for _ in range(retries + 1):
        await send()
        if await has_taken():
            return
    raise Rejected(failure)
