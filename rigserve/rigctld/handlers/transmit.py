"""Keying, Morse and raw commands. The radio's transmit guard judges them all."""

from rigserve_backends.hamlib_words import raw_text
from rigserve_backends.items import RAW
from rigserve_backends.vocabulary import Mode, Ptt, RawCommand

from ..command import Values
from ..session import Session

STOP_TEXTS = ("\xff", "\xc3\xbf")
"""Morse text that stops the keyer, as it does on an Icom: the byte 0xff, also as UTF-8."""


async def get_ptt(session: Session) -> Values:
    return [int(await session.radio.ptt())]


async def set_ptt(session: Session, ptt: Ptt) -> None:
    await session.radio.set_ptt(session.client, ptt)


async def stop_tx(session: Session) -> None:
    await session.radio.stop_tx(session.client)


async def send_morse(session: Session, text: str) -> None:
    if text in STOP_TEXTS:
        await stop_morse(session)
    else:
        await session.radio.send_morse(session.client, text)


async def stop_morse(session: Session) -> None:
    await session.radio.stop_morse(session.client)


async def wait_morse(session: Session) -> None:
    await session.radio.wait_morse()


async def send_cmd(session: Session, data: bytes, ending: int | bytes | None = None) -> Values:
    command = RawCommand(
        data,
        terminator=ending if isinstance(ending, bytes) else None,
        count=ending if isinstance(ending, int) else None,
    )
    answer = await session.radio.perform(session.client, RAW, command)
    binary = not data.isascii()
    return [raw_text(answer if binary else answer.rstrip(b"\r\n"), binary=binary)]


async def send_raw(session: Session, ending: int | bytes, data: bytes) -> Values:
    [answer] = await send_cmd(session, data, ending)
    return [answer or "No answer"]


async def power_to_milliwatts(session: Session, part: float, frequency: int, mode: Mode) -> Values:
    return [round(part * (session.radio.full_watts(frequency, mode) * 1000))]


async def milliwatts_to_power(session: Session, power: int, frequency: int, mode: Mode) -> Values:
    return [f"{min(1, power / (session.radio.full_watts(frequency, mode) * 1000)):f}"]
