"""Everything that can be changed over HTTP. Nothing here can key a transmitter."""

import contextlib
from collections.abc import Awaitable, Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import trio

from rigserve.station.antenna_contract import Antenna
from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve_backends.errors import NoAnswer, NotAvailable, Rejected, RigError
from rigserve_backends.items import PTT
from rigserve_backends.vocabulary import Direction, Mode

from .fields import Fields

TIMEOUT = 15.0
STOP_TIMEOUT = 4.0
"""Seconds after which Stop TX is reported to have failed. The station goes on trying."""
RECEIVE_TIMEOUT = 1.0
"""Seconds that a radio is given to report receive once it has taken the unkey."""


@contextlib.contextmanager
def _present(radio: Radio, client: Client) -> Iterator[None]:
    """A radio whose port is closed while it has no clients is woken for the command."""
    with contextlib.ExitStack() as stack:
        if not radio.clients and client.may_control:
            radio.join(visitor := replace(client))
            stack.callback(radio.leave, visitor)
        yield


@contextlib.contextmanager
def _within(seconds: float) -> Iterator[None]:
    with trio.move_on_after(seconds) as waiting:
        yield
    if waiting.cancelled_caught:
        raise NoAnswer(f"not confirmed within {seconds:g} s")


async def _tune(radio: Radio, client: Client, fields: Fields) -> None:
    await radio.set_frequency(client, fields.hertz("frequency"))


async def _set_mode(radio: Radio, client: Client, fields: Fields) -> None:
    mode = fields.choice("mode", {mode.name: mode for mode in Mode if mode in radio.modes})
    if radio.mode_locked:  # the radio would pass over the request in silence
        with radio.request(client, f"mode {mode.name}"):
            raise Rejected("a client has locked the mode")
    await radio.set_mode(client, mode)


@contextlib.contextmanager
def _antenna(radio: Radio, client: Client, fields: Fields, doing: str) -> Iterator[Antenna]:
    antenna = fields.named("antenna", {each.status().name: each for each in radio.antennas})
    with radio.request(client, f"{doing} {antenna.status().name}"):
        yield antenna


async def _turn(radio: Radio, client: Client, fields: Fields) -> None:
    direction = fields.choice("direction", {each.value: each for each in Direction})
    with _antenna(radio, client, fields, f"direction {direction.value} for") as antenna:
        await antenna.set_direction(direction)


async def _home(radio: Radio, client: Client, fields: Fields) -> None:
    with _antenna(radio, client, fields, "homing") as antenna:
        await antenna.home()


async def _resume(radio: Radio, client: Client, fields: Fields) -> None:
    with _antenna(radio, client, fields, "resuming") as antenna:
        await antenna.resume()


@dataclass(frozen=True)
class Command:
    act: Callable[[Radio, Client, Fields], Awaitable[None]]
    keys: tuple[str, ...]

    async def __call__(self, radios: Sequence[Radio], client: Client, body: bytes) -> None:
        fields = Fields(body, ("radio", *self.keys))
        radio = fields.named("radio", {each.name: each for each in radios})
        with _present(radio, client), _within(TIMEOUT):
            await self.act(radio, client, fields)


async def _unkey(radio: Radio, client: Client) -> None:
    with _present(radio, client), radio.request(client, "unkeying"):
        with _within(STOP_TIMEOUT):
            await radio.stop_tx(client)
            if not radio.keys_by_line:
                await radio.ready()  # with no way to key, nothing was sent, so nothing could fail
        with trio.move_on_after(RECEIVE_TIMEOUT):
            await radio.changes.wait_for(lambda: not radio.transmitting)
        if (now := radio.transmission).keyed_by and not now.unkeying:
            raise Rejected(f"{now.keyed_by} has keyed it again")
        if radio.transmitting:
            raise Rejected("it is still transmitting, keyed at the radio or by VOX")
        if radio.specs.transmit and not (radio.can_key or radio.can_read(PTT)):
            raise NotAvailable("rigserve can neither work nor see its PTT; choose a way with -P")


async def stop(radios: Sequence[Radio], client: Client, body: bytes) -> None:
    """Unkey the radio named, or else all at once: one that is silent holds up no other."""
    fields = Fields(body, ("radio",))
    if "radio" in fields:
        radios = [fields.choice("radio", {each.name: each for each in radios})]
    failures: dict[str, RigError] = {}

    async def attempt(radio: Radio) -> None:
        try:
            await _unkey(radio, client)
        except RigError as error:
            failures[radio.name] = error

    async with trio.open_nursery() as nursery:
        for radio in radios:
            nursery.start_soon(attempt, radio)
    if failures:
        report = (f"{each.name}: {failures.get(each.name, 'stopped')}" for each in radios)
        raise type(next(iter(failures.values())))("; ".join(report))


COMMANDS: dict[str, Callable[[Sequence[Radio], Client, bytes], Awaitable[None]]] = {
    "tune": Command(_tune, ("frequency",)),
    "mode": Command(_set_mode, ("mode",)),
    "direction": Command(_turn, ("antenna", "direction")),
    "home": Command(_home, ("antenna",)),
    "resume": Command(_resume, ("antenna",)),
    "stop": stop,
}
