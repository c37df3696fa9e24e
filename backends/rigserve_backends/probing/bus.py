"""Finding the radios on a TEN-TEC bus. They have no command that tells their name."""

from collections.abc import Callable, Iterable, Iterator

from ..model import Options
from ..radios.tentec_bus import MODELS, codec
from ..radios.tentec_bus.omni import OmniDriver
from .finding import Finding, Progress
from .line import Line

ADDRESSES = range(1, 0x99 + 1)
"""An address has two digits, and the manual does not say whether they are decimal or hex."""
GLANCE = 0.05
"""Seconds given to each address in a sweep. A later answer still names its sender."""
MAX_SUSPECTS = 16

_DRIVERS = [(model, model.unconnected(Options(model.timing))) for model in MODELS]
USUAL = sorted({driver.bus_address for _, driver in _DRIVERS if driver.bus_address})


async def _request(line: Line, address: int, body: bytes) -> bytes:
    if address & 0x7F == 0x0D:  # a TRX4S would take this address for the end of a line
        await line.spoil()
    return bytes(codec.Frame(address, codec.COMPUTER, body))


async def _ask(
    line: Line, address: int, body: bytes, fits: Callable[[bytes], object], attempts: int
) -> bytes | None:
    def replies(heard: bytes) -> Iterator[bytes]:
        for frame in codec.Framer().feed(heard):
            if (frame.to, frame.sender) == (codec.COMPUTER, address) and fits(frame.body):
                yield frame.body

    for _ in range(attempts):
        if reply := await line.ask(await _request(line, address, body), replies, attempts=1):
            return reply
    return None


async def ask_frequency(line: Line, address: int, attempts: int) -> bytes | None:
    def is_frequency(body: bytes) -> bool:
        return len(codec.frequency_data(body)) in (4, 5)

    return await _ask(line, address, codec.READ_FREQUENCY, is_frequency, attempts)


async def _identify(line: Line, address: int, attempts: int) -> Finding | None:
    def is_about_offset(body: bytes) -> bool:
        return body == codec.REFUSED or codec.read_offset(body) is not None

    reply = await ask_frequency(line, address, attempts)
    if reply is None:
        return None
    data = codec.frequency_data(reply)
    # Not the Omni's status query, which is the command for sending Morse on an Icom.
    offset = await _ask(line, address, codec.READ_OFFSET, is_about_offset, 3)
    is_omni = offset not in (None, codec.REFUSED)
    fitting = [pair for pair in _DRIVERS if isinstance(pair[1], OmniDriver) == is_omni]
    fitting.sort(key=lambda pair: pair[1].bus_address != address)
    models = tuple(model for model, _ in fitting) if is_omni or len(data) == 4 else ()
    hertz = codec.from_bcd(data) or 0
    return Finding(models, f"on {hertz / 1e6:.6f} MHz", address=address)


async def _identify_all(line: Line, addresses: Iterable[int], attempts: int) -> list[Finding]:
    return [found for each in addresses if (found := await _identify(line, each, attempts))]


async def find_at_usual_addresses(line: Line) -> list[Finding]:
    return await _identify_all(line, USUAL, attempts=1)


async def sweep(line: Line, progress: Progress, known: Iterable[Finding] = ()) -> list[Finding]:
    """Every radio on the bus at the line's present speed, those `known` included."""
    found = {finding.address: finding for finding in known}
    answered: set[int] = set()
    jammed: set[int] = set()
    framer = codec.Framer()
    for address in ADDRESSES:
        if address % 32 == 1:
            progress(f"addresses 0x{address:02X} to 0x{min(address + 31, ADDRESSES[-1]):02X}")
        if address in found:
            continue
        request = await _request(line, address, codec.READ_FREQUENCY)
        await line.send(request)
        heard = await line.listen(line.time_for(len(request) + 1) + GLANCE)
        if heard not in request or address == ADDRESSES[-1]:  # wait for the answer to end
            heard += await line.listen(line.time_for(codec.MAX_FRAME) + GLANCE)
        for frame in framer.feed(heard):
            if frame is codec.WRECK:
                jammed.update(range(max(1, address - 2), address + 1))
            elif frame.to in (codec.COMPUTER, codec.EVERYONE):
                answered.add(frame.sender)
    suspects = [*sorted(answered), *sorted(jammed - answered)]
    suspects = [each for each in suspects if each not in found and each in ADDRESSES]
    for finding in await _identify_all(line, suspects[:MAX_SUSPECTS], attempts=2):
        found[finding.address] = finding
    return sorted(found.values(), key=lambda finding: finding.address or 0)
