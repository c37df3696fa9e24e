"""A set that the radio does not carry out is sent again as often as `-C retry` says."""

import pytest

from rigserve_backends.errors import Rejected
from rigserve_backends.items import FREQ
from rigserve_backends.vocabulary import Vfo
from tests.support.driver import wired_driver

BUS_SET = b"\xe0\x05"
SETS = {"argonaut2": BUS_SET, "omni6": BUS_SET, "orion": b"*AF"}


@pytest.mark.parametrize("retries", [0, 1, 4])
@pytest.mark.parametrize("name", SETS)
async def test_a_set_that_does_not_hold_is_retried(name, retries, autojump_clock):
    async with wired_driver(name, retries=retries) as made:
        device, receive = made.device, made.device.receive
        stuck = device.observe(FREQ[Vfo.A])

        def receive_and_undo(data):
            receive(data)
            if device.observe(FREQ[Vfo.A]) != stuck:
                device.operate(FREQ[Vfo.A], stuck)

        device.receive = receive_and_undo
        with pytest.raises(Rejected):
            await made.driver.write(FREQ[Vfo.A], stuck + 20_000)
        assert made.wire.sent().count(SETS[name]) == retries + 1
