"""Asking for each kind of device that has a port to itself."""

import re
from collections.abc import Iterator

from ..model import Model
from ..radios import kenwood, orion, tentec_binary
from ..radios.kenwood import codec as kenwood_codec
from ..radios.orion import codec as orion_codec
from ..radios.steppir import STEPPIR
from ..radios.steppir import codec as steppir_codec
from ..radios.tentec_binary import codec as binary_codec
from ..radios.tentec_binary.protocol import WRONG_MENU
from ..radios.trx4s import TRX4S
from ..radios.trx4s import codec as trx4s_codec
from .finding import Finding
from .line import Line


async def find_trx4s(line: Line) -> list[Finding]:
    """Any reply in the TRX4S's format counts, so that it is spared other families' queries."""
    signs = list(_trx4s_signs(await line.spoil(trx4s_codec.END)))

    def versions(heard: bytes) -> Iterator[str]:
        signs.extend(_trx4s_signs(heard))
        return (sign.text for sign in signs if isinstance(sign, trx4s_codec.Version))

    version = await line.ask(b"VERS" + trx4s_codec.END, versions, gap=TRX4S.timing.byte_gap)
    if not signs:
        return []
    await line.listen(TRX4S.timing.guard)  # or the next program's first command would be cut
    return [Finding((TRX4S,), version or "recognised by its replies; it gave no version")]


def _trx4s_signs(heard: bytes) -> Iterator[trx4s_codec.Reply]:
    for reply in trx4s_codec.ReplyFramer().feed(heard):
        match reply:
            case trx4s_codec.Version() | trx4s_codec.Complaint():
                yield reply
            case trx4s_codec.Stored() | trx4s_codec.Selected():
                if trx4s_codec.parse_record(reply.text):
                    yield reply


async def _ask_kenwood(line: Line, query: kenwood_codec.Query) -> str | None:
    def answers(heard: bytes) -> Iterator[str]:
        frames = kenwood_codec.Framer().feed(heard)
        return (found[1] for frame in frames if (found := query.match(frame)))

    return await line.ask(f"{query.text};".encode(), answers)


async def find_kenwood(line: Line) -> list[Finding]:
    await line.spoil(b";")
    identity = await _ask_kenwood(line, kenwood_codec.IDENTITY)
    if identity is None:
        return []
    profiles = kenwood.FAMILY
    alike = [model for model in kenwood.MODELS if profiles[model.label].identity == identity]
    for model in list(alike):
        if own := profiles[model.label].own_query:
            answered = await _ask_kenwood(line, kenwood_codec.Query(own, rf"{own}(\d)"))
            alike = [model] if answered else [other for other in alike if other is not model]
    for query in kenwood_codec.FREQUENCY.values():
        if len(alike) > 1 and (digits := await _ask_kenwood(line, query)):
            hertz = kenwood_codec.number(digits)
            tunes_there = [
                model
                for model in alike
                if any(low <= hertz <= high for low, high in profiles[model.label].receive)
            ]
            alike = tunes_there or alike
    alike.sort(key=lambda model: len(profiles[model.label].receive))  # least coverage first
    return [Finding(tuple(alike), f"Kenwood ID {identity}")]


async def find_tentec_binary(line: Line) -> list[Finding]:
    """An Orion and a SteppIR answer this query too, but begin with `@A` and a binary number."""

    def frequencies(heard: bytes) -> Iterator[re.Match[bytes]]:
        return re.finditer(rb"(?s)(?:\A|\r)(?:A([\0-\3]...)|@AF(\d{8}))\r", heard)

    def versions(heard: bytes) -> Iterator[str]:
        frames = binary_codec.Framer({}).feed(heard)
        return (f.data.decode("latin-1") for f in frames if f.name == binary_codec.VERSION)

    await line.spoil(binary_codec.END)
    answer = await line.ask(binary_codec.query("A"), frequencies)
    if answer is None:
        return []
    if answer[2]:
        return [Finding(_numbered("-588"), WRONG_MENU, conf=await _handshake(line))]
    at_this_speed = [
        model
        for model in tentec_binary.MODELS
        if line.settings.baud in model.speeds or not line.has_speed
    ]
    version = await line.ask(binary_codec.query("V"), versions) or ""
    # Of those that may have given no number, first the one whose version is not known to hold it.
    models = _numbered(version) or sorted(
        (model for model in at_this_speed if not (version and _number(model))),
        key=lambda model: bool(_number(model)),
    )
    conf = await _handshake(line) if models and models[0].serial.handshake != "None" else {}
    return [Finding(tuple(models), f"on {int.from_bytes(answer[1]) / 1e6:.6f} MHz", conf=conf)]


def _number(model: Model) -> str | None:
    return tentec_binary.PROFILES[model.name].number


def _numbered(version: str) -> tuple[Model, ...]:
    return tuple(model for model in tentec_binary.MODELS if f"-{_number(model)}" in version)


async def _handshake(line: Line) -> dict[str, str]:
    """A hardware handshake would never let a byte out on a cable without CTS."""
    return {} if await line.clear_to_send() else {"serial_handshake": "None"}


async def find_orion(line: Line) -> list[Finding]:
    def answers(heard: bytes) -> Iterator[int]:
        lines = orion_codec.Framer().feed(heard)
        return (int(found[1]) for text in lines if (found := re.search(r"@AF *(\d{6,8})", text)))

    def meters(heard: bytes) -> Iterator[str]:
        return (text for text in orion_codec.Framer().feed(heard) if "@S" in text)

    await line.spoil(orion_codec.END)
    hertz = await line.ask(b"?AF" + orion_codec.END, answers)
    if hertz is None:
        return []
    models: tuple[Model, ...] = orion.MODELS
    if reading := await line.ask(b"?S" + orion_codec.END, meters):
        is_orion = re.search(r"\dS\d", reading) is not None  # an Eagle's has no such last field
        models = tuple(model for model in models if (model.name == "orion") == is_orion)
    return [Finding(models, f"on {hertz / 1e6:.6f} MHz", conf=await _handshake(line))]


async def find_steppir(line: Line) -> list[Finding]:
    await line.spoil(steppir_codec.STATUS_REQUEST[-1:])
    status = await line.ask(
        steppir_codec.STATUS_REQUEST, lambda heard: steppir_codec.StatusFramer().feed(heard)
    )
    if status is None:
        return []
    place = f"on {status.frequency / 1e6:.3f} MHz" if status.frequency else "elements home"
    return [Finding((STEPPIR,), place)]
