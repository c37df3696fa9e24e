import contextlib
from itertools import pairwise

import pytest
import trio

from rigserve_backends.errors import ConfigError, LinkDown, NoAnswer
from rigserve_backends.link.address import (
    DeviceAddress,
    Rfc2217Address,
    TcpAddress,
    parse_address,
)
from rigserve_backends.link.exchanger import Exchanger, Timing
from rigserve_backends.link.link import Link
from rigserve_backends.link.priority import Priority, urgency
from rigserve_backends.simulators.device import Device
from rigserve_backends.simulators.wire import Wire
from rigserve_backends.vocabulary import RawCommand
from tests.support.driver import running


class Lines:
    def __init__(self):
        self.reset()

    def reset(self):
        self.rest = b""

    def feed(self, data):
        *lines, self.rest = (self.rest + data).split(b"\n")
        return lines


class Shouter(Device):
    def __init__(self):
        super().__init__()
        self.lines, self.heard = Lines(), []

    def receive(self, data):
        for line in self.lines.feed(data):
            self.heard.append(line)
            self.emit(line.upper() + b"\n")


@contextlib.asynccontextmanager
async def talking(on_frame=lambda frame: None, **timing):
    wire = Wire(Shouter(), byte_time=0.001)
    link = Link("test", wire.open, byte_time=0.001)
    channel = Exchanger(link, Lines(), Timing(**timing), on_frame)
    async with running(wire.run, link.run):
        await link.tried()
        yield channel, wire


async def ask(channel, word, priority=Priority.WRITE):
    with urgency(priority):
        return await channel.ask(word + b"\n", lambda f: f if f == word.upper() else None)


@pytest.mark.parametrize(
    "fault", ["lost_requests", "lost_replies", "garbled_replies", "truncated_replies"]
)
async def test_one_spoilt_exchange_is_retried_unseen(autojump_clock, fault):
    async with talking() as (channel, wire):
        setattr(wire.faults, fault, 1)
        assert await ask(channel, b"hello") == b"HELLO"
        assert (channel.health.retries, channel.health.unanswered) == (1, 0)


async def test_silence_ends_after_the_retries(autojump_clock):
    async with talking(retries=2) as (channel, wire):
        wire.faults.silent = True
        with pytest.raises(NoAnswer):
            await ask(channel, b"a")
        assert wire.sent() == b"a\n" * 3


async def test_unasked_frames_are_reported_and_shift_no_reply(autojump_clock):
    seen = []
    async with talking(seen.append) as (channel, wire):
        wire.faults.noise = b"NEWS\n"
        assert await ask(channel, b"a") == b"A"
        assert seen == [b"NEWS", b"A"]


@pytest.mark.parametrize("guard", [0, 0.1])
async def test_waiters_go_by_priority(autojump_clock, guard):
    async with talking(guard=guard) as (channel, wire):
        async with trio.open_nursery() as nursery:
            nursery.start_soon(ask, channel, b"first")
            for priority in reversed(Priority):
                await trio.sleep(0.0001)
                nursery.start_soon(ask, channel, priority.name.lower().encode(), priority)
        assert wire.devices[0].heard == [b"first", b"unkey", b"key", b"write", b"read", b"poll"]


async def test_an_unkey_overtakes_a_poll_that_is_sitting_out_the_guard_time(autojump_clock):
    async with talking(guard=0.5) as (channel, wire):
        await ask(channel, b"first")
        async with trio.open_nursery() as nursery:
            nursery.start_soon(ask, channel, b"poll", Priority.POLL)
            await trio.sleep(0.2)
            nursery.start_soon(ask, channel, b"unkey", Priority.UNKEY)
        assert wire.devices[0].heard == [b"first", b"unkey", b"poll"]


async def test_writers_cannot_starve_a_read(autojump_clock):
    async with talking() as (channel, _):

        async def flood():
            while True:
                await ask(channel, b"write")

        async with running(flood, flood, flood):
            await trio.sleep(0.1)
            with trio.fail_after(1.5):
                assert await ask(channel, b"read", Priority.READ) == b"READ"


async def test_guard_time_and_byte_gap_are_kept(autojump_clock):
    async with talking(guard=0.25, byte_gap=0.025) as (channel, wire):
        await ask(channel, b"ab")
        await ask(channel, b"cd")
        *first, answer, second = list(wire.traffic)[:5]
        assert all(b.time - a.time >= 0.025 for a, b in pairwise(first))
        assert second.time - answer.time == pytest.approx(0.25)


async def test_a_cancelled_caller_leaves_no_half_frame(autojump_clock):
    async with talking(byte_gap=0.025) as (channel, wire):
        with trio.move_on_after(0.03):
            await ask(channel, b"abcdef")
        assert await ask(channel, b"next") == b"NEXT"
        assert wire.devices[0].heard == [b"abcdef", b"next"]


async def test_unplugging_fails_the_exchange_at_once_and_the_link_returns(autojump_clock):
    async with talking() as (channel, wire):

        async def pull():
            await trio.sleep(0.001)
            wire.unplug()

        async with running(pull):
            with trio.fail_after(0.01), pytest.raises(LinkDown, match="unplugged"):
                await ask(channel, b"hello")
        await trio.sleep(5)
        wire.plug()
        with trio.fail_after(0.5):
            await channel.link.changes.wait_for(lambda: channel.link.is_open)
        assert await ask(channel, b"again") == b"AGAIN"


async def test_a_fault_in_one_driver_spares_the_port(autojump_clock):
    async with talking() as (channel, _):
        Exchanger(channel.link, Lines(), Timing(), lambda frame: 1 / 0)
        assert await ask(channel, b"a") == b"A"


@pytest.mark.parametrize(
    ("command", "answer"),
    [
        (RawCommand(b"abc"), b"ABC\n"),
        (RawCommand(b"abc\n", count=2), b"AB"),
        (RawCommand(b"abc\n", count=0), b""),
        (RawCommand(b"abc\n", terminator=b"B"), b"AB"),
        (RawCommand(b"abc", terminator=b"\n"), b""),
    ],
)
async def test_raw(autojump_clock, command, answer):
    async with talking() as (channel, _):
        assert await channel.raw(command, b"\n") == answer


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("/dev/ttyUSB0", DeviceAddress("/dev/ttyUSB0")),
        ("com12:", DeviceAddress("COM12")),
        (r"\\.\COM12", DeviceAddress(r"\\.\COM12")),
        ("computer:7000", TcpAddress("computer", 7000)),
        ("shack", TcpAddress("shack", 4532)),
        ("[::1]:7000", TcpAddress("::1", 7000)),
        ("::1", TcpAddress("::1", 4532)),
        ("rfc2217://shack:7000?timeout=2", Rfc2217Address("rfc2217://shack:7000?timeout=2")),
    ],
)
def test_addresses(text, address):
    assert parse_address(text) == address


@pytest.mark.parametrize(
    "text", ["", "a:b", "a:0", "a:70000", "a b", "a..b", "rfc2217://a", "http://a:1"]
)
def test_bad_addresses(text):
    with pytest.raises(ConfigError):
        parse_address(text)
