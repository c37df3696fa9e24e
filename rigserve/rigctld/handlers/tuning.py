"""Frequency, mode, VFO and split."""

import zlib

from rigserve.station.radio import Radio
from rigserve_backends.errors import InvalidArgument, NotAvailable
from rigserve_backends.hamlib_words import MODE_WORD, VFO_BY_WORD, VFO_WORD
from rigserve_backends.items import FUNC
from rigserve_backends.vocabulary import Func, Mode, Split, Vfo

from ..command import Values
from ..session import Session

_RIG_INFO_FORMAT = "20241103 1.1.0"


async def _resolve(radio: Radio, word: str | None) -> Vfo | None:
    """None stands for the VFO in use."""
    if word is None:
        return None
    current = await radio.vfo()
    if word == "TX":
        return (await radio.split()).tx
    if word == "VFO" and current is Vfo.MEM:
        return Vfo.A
    vfo = current.other if word == "otherVFO" else VFO_BY_WORD.get(word)
    if vfo not in (None, current, *radio.vfos):
        raise NotAvailable(f"this radio has no {word}")
    return vfo


def require_mode(radio: Radio, mode: Mode) -> None:
    if mode not in radio.modes:
        raise InvalidArgument(f"this radio has no {mode.name} mode")


async def get_freq(session: Session, vfo: str | None) -> Values:
    return [await session.radio.frequency(await _resolve(session.radio, vfo))]


async def set_freq(session: Session, vfo: str | None, frequency: int) -> None:
    await session.radio.set_frequency(session.client, frequency, await _resolve(session.radio, vfo))


async def _mode(radio: Radio, vfo: Vfo | None) -> Values:
    mode, width = await radio.mode_and_width(vfo)
    return [MODE_WORD[mode], width]


async def _set_mode(session: Session, vfo: Vfo | None, mode: Mode, width: int) -> None:
    await session.radio.set_mode(session.client, mode, None if width < 0 else width, vfo)


async def get_mode(session: Session, vfo: str | None) -> Values:
    return await _mode(session.radio, await _resolve(session.radio, vfo))


async def set_mode(session: Session, vfo: str | None, mode: Mode, width: int) -> None:
    await _set_mode(session, await _resolve(session.radio, vfo), mode, width)


async def get_vfo(session: Session) -> Values:
    return [VFO_WORD[await session.radio.vfo()]]


async def set_vfo(session: Session, word: str) -> None:
    radio = session.radio
    vfo = VFO_BY_WORD.get(word) or await _resolve(radio, word)
    await radio.set_vfo(session.client, vfo or await radio.vfo())


async def get_split_vfo(session: Session) -> Values:
    split = await session.radio.split()
    return [int(split.on), VFO_WORD[split.tx]]


async def set_split_vfo(session: Session, on: bool, tx: str) -> None:
    await session.radio.set_split(session.client, on, VFO_BY_WORD.get(tx))
    session.prepared_split = False


async def _split_to_set(session: Session) -> Split:
    """Some clients set the transmit side before split is on. That must not move the receiver."""
    split = await session.radio.split()
    return split if split.on else Split(False, split.tx.other)


async def _split_to_read(session: Session) -> Split:
    return await (_split_to_set(session) if session.prepared_split else session.radio.split())


async def get_split_freq(session: Session) -> Values:
    return [await session.radio.tx_frequency(await _split_to_read(session))]


async def set_split_freq(session: Session, frequency: int) -> None:
    split = await _split_to_set(session)
    await session.radio.set_tx_frequency(session.client, frequency, split)
    session.prepared_split = not split.on


async def get_split_mode(session: Session) -> Values:
    return await _mode(session.radio, (await _split_to_read(session)).tx)


async def set_split_mode(session: Session, mode: Mode, width: int) -> None:
    split = await _split_to_set(session)
    await _set_mode(session, split.tx, mode, width)
    session.prepared_split = not split.on


async def get_split_freq_mode(session: Session) -> Values:
    return [*await get_split_freq(session), *await get_split_mode(session)]


async def set_split_freq_mode(session: Session, frequency: int, mode: Mode, width: int) -> None:
    require_mode(session.radio, mode)  # before the frequency, or half of it would be done
    await set_split_freq(session, frequency)
    await set_split_mode(session, mode, width)


async def _satellite_mode(radio: Radio) -> int:
    return int(await radio.read(FUNC[Func.SATMODE])) if radio.can_read(FUNC[Func.SATMODE]) else 0


async def _tuned_to(radio: Radio, vfo: Vfo | None) -> Values:
    frequency = await radio.frequency(vfo)
    try:
        return [frequency, *await _mode(radio, vfo)]
    except NotAvailable:  # an antenna served alone has no mode
        return [frequency, "None", 0]


async def get_vfo_info(session: Session, word: str) -> Values:
    radio = session.radio
    tuned = await _tuned_to(radio, await _resolve(radio, word))
    return [*tuned, int((await radio.split()).on), await _satellite_mode(radio)]


async def get_rig_info(session: Session) -> Values:
    radio = session.radio
    current, split = await radio.vfo(), await radio.split()
    lines = []
    for vfo in (Vfo.A if current is Vfo.B else current, Vfo.B):
        there = vfo is current or vfo in radio.vfos
        frequency, mode, width = await _tuned_to(radio, vfo) if there else (0, "None", 0)
        lines.append(
            f"VFO={VFO_WORD[vfo]} Freq={frequency} Mode={mode} Width={width} "
            f"RX={vfo is current:d} TX={vfo is split.tx:d}"
        )
    lines += [
        f"Split={split.on:d} SatMode={await _satellite_mode(radio)}",
        f"Rig={radio.model.label}",
        f"App={session.client.app or 'Hamlib'}",
        f"Version={_RIG_INFO_FORMAT}",
        f"Model={radio.model.number}",
    ]
    checked = "".join(f"{line}\n" for line in lines).encode("latin-1", "replace")
    return [*lines, f"CRC=0x{zlib.crc32(checked):08x}", ""]


async def get_lock_mode(session: Session) -> Values:
    return [int(session.radio.mode_locked)]


async def set_lock_mode(session: Session, locked: bool) -> None:
    session.radio.mode_locked = locked
