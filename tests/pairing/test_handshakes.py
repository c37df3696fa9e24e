"""Which unfinished handshake makes way for a new one."""

from ipaddress import ip_address

import pytest
import trio
import trio.testing

from rigserve.server.pairing.handshakes import HANDSHAKE_TIMEOUT, MAX_HANDSHAKES, Handshakes

HOME = "192.0.2.1"


class Crowd:
    def __init__(self, nursery):
        self.handshakes = Handshakes()
        self.waiting = []
        self._nursery = nursery

    async def come(self, address, heard=True):
        async def wait():
            with self.handshakes.place(ip_address(address)) as place:
                place.heard = heard
                self.waiting.append(place)
                await trio.sleep_forever()
            self.waiting.remove(place)

        self._nursery.start_soon(wait)
        await trio.testing.wait_all_tasks_blocked()
        return self.waiting[-1]


async def test_they_are_limited_in_number_and_time(nursery, autojump_clock):
    crowd = Crowd(nursery)
    places = [await crowd.come(HOME) for _ in range(2 * MAX_HANDSHAKES)]
    assert crowd.waiting == places[MAX_HANDSHAKES:]
    await trio.sleep(HANDSHAKE_TIMEOUT + 0.01)
    assert not crowd.waiting


@pytest.mark.parametrize(
    ("flood", "heard", "familiar"),
    [
        ("198.51.100.1", True, False),
        ("2001:db8::{}", True, False),
        ("198.51.100.{}", False, False),
        ("198.51.100.{}", True, True),
        (HOME, False, False),
    ],
)
async def test_a_flood_does_not_oust_home(nursery, autojump_clock, flood, heard, familiar):
    crowd = Crowd(nursery)
    home = await crowd.come(HOME)
    if familiar:
        crowd.handshakes.note_success(home)
    for number in range(2 * MAX_HANDSHAKES):
        await crowd.come(flood.format(number), heard)
    assert home in crowd.waiting
