import contextlib
import errno
import functools
import math
import socket

import pytest
import trio

from rigserve.radioinfo import sender
from rigserve.radioinfo.datagram import RadioInfo, parse
from rigserve_backends.items import FREQ
from rigserve_backends.link.address import TcpAddress
from rigserve_backends.vocabulary import Mode, Ptt, Vfo
from tests.support.driver import running
from tests.support.station import rig


class Network(contextlib.nullcontext):
    """Stands in for the sender's socket, so that the virtual clock can be used."""

    def __init__(self):
        super().__init__(self)
        self.down = False
        self.options = []
        self._out, self._in = trio.open_memory_channel(math.inf)

    def setsockopt(self, *option):
        self.options.append(option)

    async def sendto(self, data, address):
        if self.down:
            raise OSError(errno.ENETUNREACH, "Network is unreachable")
        await self._out.send(parse(data))

    async def heard(self, within=10):
        with trio.fail_after(within):
            return await self._in.receive()

    async def all_heard(self):
        await trio.sleep(0.2)
        return [await self.heard() for _ in range(self._in.statistics().current_buffer_used)]


@pytest.fixture
def network(monkeypatch):
    made = Network()
    monkeypatch.setattr(trio.socket, "socket", lambda *kind: made)
    return made


@contextlib.asynccontextmanager
async def announcing(port=12060, host="127.0.0.1"):
    async with rig("ts590s") as made:
        job = functools.partial(sender.send_radioinfo, made.radio, TcpAddress(host, port), 2)
        async with running(job):
            yield made


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
async def test_a_listener_on_a_real_socket_hears_it(host):
    with trio.socket.socket(type=socket.SOCK_DGRAM) as listener:
        await listener.bind(("127.0.0.1", 0))
        async with announcing(listener.getsockname()[1], host):
            with trio.fail_after(30):
                data = await listener.recv(9999)
    assert parse(data) == RadioInfo(2, 14_074_000, 14_074_000, "USB")
    assert b"<RadioName>TS-590S</RadioName>" in data


async def test_each_change_goes_out_at_once(network, autojump_clock):
    async with announcing() as made:
        radio, client = made.radio, made.client()
        await network.all_heard()
        made.device.operate(FREQ[Vfo.A], 7_074_000)
        assert await network.heard(within=0.1) == RadioInfo(2, 7_074_000, 7_074_000, "USB")
        await radio.set_mode(client, Mode.PKTLSB)
        await radio.set_frequency(client, 7_075_500, Vfo.B)
        await radio.set_split(client, True)
        await radio.set_ptt(client, Ptt.ON)
        last = (await network.all_heard())[-1]
        assert last == RadioInfo(2, 7_074_000, 7_075_500, "LSB", split=True, transmitting=True)
    assert (socket.SOL_SOCKET, socket.SO_BROADCAST, 1) in network.options


async def test_a_spinning_dial_is_thinned_out_and_ends_on_the_last_value(network, autojump_clock):
    async with announcing() as made:
        for step in range(1, 51):
            made.device.operate(FREQ[Vfo.A], 14_000_000 + step * 10)
            await trio.sleep(0.02)
        heard = await network.all_heard()
        assert len(heard) <= 22
        assert heard[-1].frequency == 14_000_500


async def test_it_repeats_and_tells_of_an_outage(network, autojump_clock):
    async with announcing() as made:
        assert len({await network.heard(within=6) for _ in range(15)}) == 1
        made.wire.unplug()
        gone = RadioInfo(2, 14_074_000, 14_074_000, "USB", connected=False)
        assert await network.heard(within=0.1) == gone


async def test_a_network_that_is_down_is_logged_once_and_outlived(network, caplog, autojump_clock):
    network.down = True
    async with announcing():
        await trio.sleep(20)
        network.down = False
        assert (await network.heard()).connected
    assert caplog.text.count("cannot send RadioInfo to 127.0.0.1:12060: Network is") == 1
