"""Everything that can be changed over HTTP. Nothing here can key a transmitter."""

import contextlib
from collections.abc import Awaitable, Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import trio

from rigserve.station.antenna_contract import Antenna
from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve_backends.errors import NoAnswer, NotAvailable, Rejected, RigError
from rigserve_backends.items import MODE, PTT, WIDTH
from rigserve_backends.vocabulary import Direction, Mode, Vfo

from .bands import band_at, bands_of
from .controls import find_control
from .fields import Fields
from .watch import Watch

TIMEOUT = 15.0
STOP_TIMEOUT = 4.0
"""Seconds after which Stop TX is reported to have failed. The station goes on trying."""
RECEIVE_TIMEOUT = 1.0
"""Seconds that a radio is given to report receive once it has taken the unkey."""


@contextlib.contextmanager
def _awake(radio: Radio, client: Client) -> Iterator[None]:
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


def _refuse(radio: Radio, client: Client, what: str, why: str) -> None:
    """Raise `Rejected`, and have it shown as the radio's last refusal."""
    with radio.request(client, what):
        raise Rejected(why)


def _vfo(radio: Radio, fields: Fields) -> Vfo:
    return fields.choice("vfo", {vfo.name: vfo for vfo in radio.vfos})


def _vfo_if_named(radio: Radio, fields: Fields) -> Vfo | None:
    return _vfo(radio, fields) if "vfo" in fields else None


async def _tune(watch: Watch, client: Client, fields: Fields) -> None:
    radio = watch.radio
    await radio.set_frequency(client, fields.hertz("frequency"), _vfo_if_named(radio, fields))


async def _change_band(watch: Watch, client: Client, fields: Fields) -> None:
    """Split goes off, since the transmitter would stay behind on the old band."""
    radio = watch.radio
    band = fields.choice("band", bands_of(radio))
    frequency, mode = watch.place_on(band)
    before = radio.snapshot()
    await radio.set_frequency(client, frequency)
    if before.split and band_at(before.tx_frequency) is not band:
        await radio.set_split(client, False)
    if mode in radio.modes and radio.can_write(MODE[before.vfo]) and mode is not await radio.mode():
        await radio.set_mode(client, mode)


def _require_mode_unlocked(radio: Radio, client: Client, what: str) -> None:
    """`Radio.set_mode` would pass over the request in silence."""
    if radio.mode_locked:
        _refuse(radio, client, what, "a client has locked the mode")


async def _set_mode(watch: Watch, client: Client, fields: Fields) -> None:
    radio = watch.radio
    mode = fields.choice("mode", {mode.name: mode for mode in Mode if mode in radio.modes})
    _require_mode_unlocked(radio, client, f"mode {mode.name}")
    await radio.set_mode(client, mode, vfo=_vfo_if_named(radio, fields))


async def _set_passband(watch: Watch, client: Client, fields: Fields) -> None:
    radio = watch.radio
    width = fields.hertz("passband", example=2400)
    vfo = await radio.vfo()
    if not radio.can_write(WIDTH[vfo]):
        raise NotAvailable("this radio's passband cannot be set")
    _require_mode_unlocked(radio, client, f"a passband of {width} Hz")
    await radio.set_mode(client, await radio.mode(vfo), width, vfo)


async def _select_vfo(watch: Watch, client: Client, fields: Fields) -> None:
    await watch.radio.set_vfo(client, _vfo(watch.radio, fields))


async def _copy_vfo(watch: Watch, client: Client, fields: Fields) -> None:
    """By frequency and mode, since few radios have a command for it."""
    radio = watch.radio
    vfo = await radio.vfo()
    mode = await radio.mode(vfo)
    await radio.set_frequency(client, await radio.frequency(vfo), vfo.other)
    if radio.can_write(MODE[vfo.other]) and radio.known_mode(vfo.other) is not mode:
        await radio.set_mode(client, mode, vfo=vfo.other)


async def _set_split(watch: Watch, client: Client, fields: Fields) -> None:
    await watch.radio.set_split(client, fields.flag("on"))


async def _set_power(watch: Watch, client: Client, fields: Fields) -> None:
    await watch.radio.set_power(client, fields.flag("on"))


async def _set_control(watch: Watch, client: Client, fields: Fields) -> None:
    radio = watch.radio
    await radio.ready()  # until it is reached, a radio may not have told what it has
    control = find_control(radio, fields.text("name"))
    await radio.write(client, control.item, control.parse(radio, fields))


@contextlib.contextmanager
def _antenna(radio: Radio, client: Client, fields: Fields, doing: str) -> Iterator[Antenna]:
    antenna = fields.named("antenna", {each.status().name: each for each in radio.antennas})
    with radio.request(client, f"{doing} {antenna.status().name}"):
        yield antenna


async def _turn(watch: Watch, client: Client, fields: Fields) -> None:
    direction = fields.choice("direction", {each.value: each for each in Direction})
    with _antenna(watch.radio, client, fields, f"direction {direction.value} for") as antenna:
        await antenna.set_direction(direction)


async def _home(watch: Watch, client: Client, fields: Fields) -> None:
    with _antenna(watch.radio, client, fields, "homing") as antenna:
        await antenna.home()


async def _resume(watch: Watch, client: Client, fields: Fields) -> None:
    with _antenna(watch.radio, client, fields, "resuming") as antenna:
        await antenna.resume()


@dataclass(frozen=True)
class Command:
    """Something done to one radio: the function that does it, and the fields that it takes."""

    act: Callable[[Watch, Client, Fields], Awaitable[None]]
    keys: tuple[str, ...]

    async def __call__(self, watches: Sequence[Watch], client: Client, body: bytes) -> None:
        fields = Fields(body, ("radio", *self.keys))
        watch = fields.named("radio", {each.radio.name: each for each in watches})
        if not client.may_control:  # whatever the fields say
            _refuse(watch.radio, client, "a change", "this client may only watch")
        with _awake(watch.radio, client), _within(TIMEOUT):
            await self.act(watch, client, fields)


async def _unkey(radio: Radio, client: Client) -> None:
    with _awake(radio, client), radio.request(client, "unkeying"):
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


async def stop(watches: Sequence[Watch], client: Client, body: bytes) -> None:
    """Unkey the radio named, or else all at once: one that is silent holds up no other."""
    fields = Fields(body, ("radio",))
    radios = [watch.radio for watch in watches]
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


COMMANDS: dict[str, Callable[[Sequence[Watch], Client, bytes], Awaitable[None]]] = {
    "tune": Command(_tune, ("frequency", "vfo")),
    "band": Command(_change_band, ("band",)),
    "mode": Command(_set_mode, ("mode", "vfo")),
    "passband": Command(_set_passband, ("passband",)),
    "vfo": Command(_select_vfo, ("vfo",)),
    "copy": Command(_copy_vfo, ()),
    "split": Command(_set_split, ("on",)),
    "power": Command(_set_power, ("on",)),
    "control": Command(_set_control, ("name", "value")),
    "direction": Command(_turn, ("antenna", "direction")),
    "home": Command(_home, ("antenna",)),
    "resume": Command(_resume, ("antenna",)),
    "stop": stop,
}
