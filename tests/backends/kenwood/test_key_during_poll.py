"""A key is sent while a poll's answer is still on its way."""

import pytest
import trio

from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.kenwood.radio import KenwoodRadio
from tests.backends.kenwood.serving import served
from tests.support.rigctld import OK

REFUSED = "RPRT -9\n"
POLLED_AND_REPORTING = pytest.mark.parametrize("model", ["ts50s", "ts870s", "ts590sg", "ts2000"])


class Fussy(KenwoodRadio):
    """Drops or refuses as many keys as it is told to."""

    keys_to_drop = keys_to_refuse = 0

    def __init__(self, model):
        super().__init__(make_simulator(model).design)

    def _take(self, command):
        if command.startswith("TX") and self.keys_to_drop:
            self.keys_to_drop -= 1
        elif command.startswith("TX") and self.keys_to_refuse:
            self.keys_to_refuse -= 1
            self._say("?")
        else:
            super()._take(command)


@POLLED_AND_REPORTING
async def test_a_key_does_not_wait_for_a_poll(model, autojump_clock):
    """At whatever point of the polls it comes, it waits at most for a query to be sent."""
    async with served(model) as r:
        delays = []

        async def time_key():
            began = trio.current_time()
            await r.wire.changes.wait_for(lambda: r.device.transmitting)
            delays.append(trio.current_time() - began)

        for step in range(100):
            await r.ask("l STRENGTH")  # which keeps the meter polled
            await trio.sleep(0.3 + step * 0.007)
            r.wire.traffic.clear()
            async with trio.open_nursery() as nursery:
                nursery.start_soon(time_key)
                assert await r.ask("T 1") == OK
            assert await r.ask("T 0") == OK
            assert not r.device.transmitting
            assert r.wire.sent().count(b"TX") == 1
        assert max(delays[1:]) <= len("SM0;TX0;") * 1.01 * r.wire.byte_time
        assert r.radio.health.retries == 0


@POLLED_AND_REPORTING
@pytest.mark.parametrize("fault", ["keys_to_drop", "keys_to_refuse"])
@pytest.mark.parametrize(("times", "reply"), [(1, OK), (99, REFUSED)], ids=["once", "always"])
async def test_a_radio_that_will_not_take_it_then(model, fault, times, reply, autojump_clock):
    """The reply is true, and the poll is not blamed for the radio's complaint."""
    async with served(model, Fussy(model)) as r:
        await r.script("T 1", "T 0")  # the first key of a run waits its turn
        setattr(r.device, fault, times)
        await trio.sleep(0.2)
        await r.wire.changes.wait_for(lambda: r.wire.traffic[-1].direction == "to device")
        r.wire.traffic.clear()
        assert await r.ask("T 1") == reply
        assert r.wire.traffic[0].data in (b"TX;", b"TX0;")
        assert r.device.transmitting == (reply == OK)
        await r.script("T 0", "F 7030000")
        await trio.sleep(10)
        assert not r.device.transmitting
        assert r.radio.driver.queries.failures == {}
