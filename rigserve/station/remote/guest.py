"""Home as a client of the shack: its calls, their deadlines, and the lease on its over."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import trio

from rigserve_backends import items
from rigserve_backends.errors import InvalidArgument, NotAvailable, TooLate
from rigserve_backends.remote import messages
from rigserve_backends.remote.messages import (
    ACTIONS,
    ITEMS,
    LEASE,
    MAX_DELAY,
    Call,
    Ending,
    Verb,
    printable,
)
from rigserve_backends.remote.values import decode
from rigserve_backends.vocabulary import Direction, Ptt, Split, Vfo

from ..clients import Client
from ..radio import Radio
from ..transmit.state import Keyed

MAX_NAME = 100
_QUERIES = (items.READ_CHANNEL, items.RECEIVE_DTMF)
_STOPS = (items.STOP_MORSE.name, items.STOP_VOICE.name)


class Guest:
    """Carries out home's calls as one client, which goes by the name of the program calling.

    Programs at home that do not own its over count as a second client, so that the shack's rules
    for retuning an over hold for them too.
    """

    def __init__(self, radio: Radio, client: Client) -> None:
        self._radio = radio
        self._client = client
        self._name = client.name
        self._began = self._echoed = trio.current_time()
        self._key_deadline = -math.inf
        self._ending: Ending | None = None
        client.has_given_up = self._key_is_late

    def __enter__(self) -> "Guest":
        self._radio.transmitter.on_unkey.append(self._note_unkey)
        return self

    def __exit__(self, *exc_info: object) -> None:
        """However home has gone, nothing of its stays on the air."""
        self._radio.guard.end_over_of(self._client, f"{self._client} has gone")
        self._radio.transmitter.on_unkey.remove(self._note_unkey)

    def _note_unkey(self, keyed: Keyed) -> None:
        if keyed.confirmed and keyed.over.keyed_by is self._client:
            number = self._ending.number + 1 if self._ending else 1
            self._ending = Ending(number, keyed.over.end_reason)

    def table(self) -> dict[str, Any]:
        """Home's own part of the table that it mirrors."""
        radio = self._radio
        return {
            messages.HELD: radio.holds_key_of(self._client) or None,
            messages.ENDED: self._ending,
            messages.KEYED_BY: None if self.has_over else radio.transmission.keyed_by,
        }

    # The clock and the lease

    @property
    def clock(self) -> int:
        return int((trio.current_time() - self._began) * 1000)

    def _time_of(self, clock: int, most_ahead: float = 0) -> float:
        return self._began + max(0, min(clock, self.clock + most_ahead * 1000)) / 1000

    @property
    def has_over(self) -> bool:
        """On the air, or waiting to be."""
        return any(over.keyed_by is self._client for over in self._radio.transmitter.overs)

    def renew(self, echoed: int) -> None:
        self._echoed = max(self._echoed, self._time_of(echoed))

    async def enforce_lease(self) -> None:
        while True:
            await self._radio.changes.wait_for(lambda: self.has_over)
            if trio.current_time() < self._echoed + LEASE:
                await trio.sleep_until(self._echoed + LEASE)
            else:
                self._radio.guard.end_over_of(self._client, f"the link to {self._name} has stalled")
                await self._radio.changes.wait()

    def _key_is_late(self) -> bool:
        """One that was held for an antenna goes by how lately home was heard."""
        now, keyed = trio.current_time(), self._radio.transmitter.keyed
        if self._radio.holds_key_of(self._client):
            return now > self._echoed + MAX_DELAY
        is_sent = keyed is not None and keyed.over.keyed_by is self._client
        return not is_sent and (now > self._key_deadline or now >= self._echoed + LEASE)

    # Calls

    async def carry_out(self, call: Call) -> object:
        """Raises `RigError`, or `ValueError` if it is malformed.

        A key is registered before the first checkpoint, so that any later unkey finds it.
        """
        client = self._client_for(call)
        if call.verb is Verb.UNKEY:
            await self._radio.guard.unkey_own(self._client)
        elif call.verb is Verb.STOP_TX:
            await self._radio.stop_tx(client)
        elif call.verb is Verb.PERFORM and call.name in _STOPS:
            await self._stop(call.name)
        elif call.verb is not Verb.PING:
            return await self._change(client, call)
        return None

    async def _change(self, client: Client, call: Call) -> object:
        deadline = self._time_of(call.deadline, MAX_DELAY)
        if trio.current_time() > deadline:
            with self._radio.request(client, "keying" if call.verb is Verb.KEY else "a change"):
                raise TooLate(f"it is stale: it took over {MAX_DELAY:g} s to arrive")
        if call.verb is Verb.WRITE:
            await self._write(client, decode(Mapping[str, Any], call.value))
        elif call.verb is Verb.ANTENNA:
            name, argument = decode(tuple[Any, ...], call.value)
            await self._work_antenna(client, call.name, name, argument)
        else:
            self._key_deadline = deadline
            if call.verb is Verb.PERFORM:
                return await self._perform(client, call.name, call.value)
            if (ptt := decode(Ptt, call.value)) is Ptt.OFF:
                raise ValueError("a key cannot be OFF")
            await self._radio.set_ptt(client, ptt)
        return None

    def _client_for(self, call: Call) -> Client:
        client = self._client
        if call.bystander:  # it has no lease, so any key of its is stale
            client = replace(client, has_given_up=lambda: True, on_over=lambda owns: None)
        if call.program and (call.bystander or call.verb is Verb.KEY or not self.has_over):
            client.name = f"{self._name} for {printable(call.program[:MAX_NAME])}"
            client.app = printable(call.app[:MAX_NAME])
        return client

    async def _write(self, client: Client, named: Mapping[str, Any]) -> None:
        radio = self._radio
        found = {_named(messages.ITEM_BY_NAME, name): value for name, value in named.items()}
        writes = {item: decode(ITEMS[item], value) for item, value in found.items()}
        for vfo in Vfo:
            if (frequency := writes.pop(items.FREQ[vfo], None)) is not None:
                await radio.set_frequency(client, frequency, vfo)
            if (mode := writes.pop(items.MODE[vfo], None)) is not None:
                await radio.set_mode(client, mode, writes.pop(items.WIDTH[vfo], None), vfo)
        for item, value in writes.items():
            if item is items.PTT:
                raise ValueError("PTT is not written")
            if item is items.MEMORY_TX_FREQ:
                await radio.set_tx_frequency(client, value, Split(True, Vfo.MEM))
            elif item is items.VFO:
                await radio.set_vfo(client, value)
            elif item is items.SPLIT:
                await radio.set_split(client, value.on, value.tx)
            elif item is items.POWER:
                await radio.set_power(client, bool(value))
            else:
                await radio.write(client, item, value)

    async def _perform(self, client: Client, name: str, value: object) -> object:
        action = _named(messages.ACTION_BY_NAME, name)
        argument = decode(ACTIONS[action][0], value)
        if action is items.SEND_MORSE:
            await self._radio.send_morse(client, argument)
            return len(argument)
        if action in _QUERIES:
            return await self._radio.query(action, argument)
        return await self._radio.perform(client, action, argument)

    async def _stop(self, name: str) -> None:
        """Like an unkey, this is not for the over of anybody at the shack."""
        if self.has_over and name == items.STOP_MORSE.name:
            await self._radio.stop_morse(self._client)
        elif self.has_over:
            await self._radio.perform(self._client, items.STOP_VOICE, None)

    async def _work_antenna(self, client: Client, command: str, name: str, value: object) -> None:
        with self._radio.request(client, f"the antenna command {printable(command)}"):
            antennas = {each.status().name: each for each in self._radio.antennas}
            antenna = _named(antennas, decode(str, name))
            match command:
                case "direction":
                    await antenna.set_direction(decode(Direction, value))
                case "follow":
                    await antenna.set_following(decode(bool, value))
                case "home":
                    await antenna.home()
                case "calibrate":
                    await antenna.calibrate()
                case "resume":
                    await antenna.resume()
                case _:
                    raise InvalidArgument("there is no such command")


def _named(table: Mapping[str, Any], name: str) -> Any:
    if name not in table:
        raise NotAvailable(f"nothing here is called {printable(name)!r}")
    return table[name]
