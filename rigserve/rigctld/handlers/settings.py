"""The server's own settings, and its descriptions of the radio."""

from rigserve import __version__
from rigserve.station.radio import Radio
from rigserve_backends.errors import InvalidArgument, NotAvailable
from rigserve_backends.hamlib_words import MODE_WORD
from rigserve_backends.vocabulary import Mode

from .. import arguments, choices, dumps
from ..command import Values
from ..session import Session
from .tuning import require_mode

_LIVE_KEYS = ("cache_timeout", "poll_interval")
_USUAL_POLL = 1.0


def _milliseconds(radio: Radio, seconds: float | None) -> str:
    """Where the user has set no figure, how often the radio is polled stands for it."""
    if seconds is None:
        seconds = radio.fastest_poll or _USUAL_POLL
    return str(round(seconds * 1000))


def _conf(session: Session) -> dict[str, str]:
    radio = session.radio
    return {
        **session.port.options.conf,
        "cache_timeout": _milliseconds(radio, radio.cache_timeout),
        "poll_interval": _milliseconds(radio, radio.poll_interval),
    }


async def get_conf(session: Session, key: str) -> Values:
    conf = _conf(session)
    if key not in conf:
        raise InvalidArgument(f"there is no setting {key!r}")
    return [f"{key}={conf[key]}"]


async def set_conf(session: Session, key: str, value: str) -> None:
    await get_conf(session, key)
    if key not in _LIVE_KEYS:
        raise NotAvailable(f"{key} can be set only at start, with -C")
    if key == "cache_timeout":
        await set_cache(session, arguments.whole(value, -1))
    else:
        session.radio.set_poll_interval(arguments.whole(value, 0) / 1000 or None)


async def dump_conf(session: Session) -> Values:
    settings = (f"{key}={value}" for key, value in sorted(_conf(session).items()))
    return [f"model: {session.radio.model.label}", *settings]


async def get_cache(session: Session) -> Values:
    return [_conf(session)["cache_timeout"]]


async def set_cache(session: Session, milliseconds: int) -> None:
    session.radio.set_cache_timeout(None if milliseconds < 0 else milliseconds / 1000)


async def get_twiddle(session: Session) -> Values:
    return [session.port.twiddle]


async def set_twiddle(session: Session, seconds: int) -> None:
    session.port.twiddle = seconds


async def version(session: Session) -> Values:
    return [f"rigserve {__version__}, speaking the protocol of Hamlib 4.7.2"]


async def _started(session: Session) -> Radio:
    """Some drivers learn what the radio can do only when they first reach it."""
    radio = session.radio
    await radio.started()
    return radio


async def dump_state(session: Session) -> Values:
    radio = await _started(session)
    session.client_session.note_handshake()
    return dumps.dump_state(radio, tail=session.checked_vfo)


async def dump_caps(session: Session) -> Values:
    return dumps.dump_caps(await _started(session)).splitlines()


async def get_vfo_list(session: Session) -> Values:
    return [choices.vfos(await _started(session))]


async def get_modes(session: Session) -> Values:
    radio = await _started(session)
    return [choices.modes(radio), *dumps.bandwidth_table(radio)]


async def get_mode_bandwidths(session: Session, mode: Mode) -> Values:
    radio = await _started(session)
    require_mode(radio, mode)
    widths = dumps.bandwidths(radio, mode)
    return [f"Mode={MODE_WORD[mode]}", *(f"{name}={width}Hz" for name, width in widths.items())]
