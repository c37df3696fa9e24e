"""rigserve behind rigserve, in memory, where the far one offers events but no link."""

import contextlib

import pytest
import trio

from rigserve.server.access import AccessRules
from rigserve_backends.errors import KeyRefused, PoweredOff, RigError
from rigserve_backends.items import FREQ, MODE, POWER, PTT, RAW, READ_CHANNEL, SPLIT, WRITE_CHANNEL
from rigserve_backends.radios.netrigctl import capabilities
from rigserve_backends.simulators.device import Device
from rigserve_backends.vocabulary import MemoryChannel, Mode, Ptt, RawCommand, Split, Vfo
from tests.support.rigctld import serving
from tests.support.station import rig

A, B = FREQ[Vfo.A], FREQ[Vfo.B]


@pytest.fixture(autouse=True)
def with_no_link_in_common(monkeypatch):
    monkeypatch.setattr(capabilities, "VERSION", "another")


class Connected(Device):
    """A connection to the far rigserve, as the device at the end of the near one's wire."""

    def __init__(self, client):
        super().__init__()
        self._client = client

    def receive(self, data):
        self._client.send(data)

    async def run(self):
        while reply := await self._client.reply(patience=1000):
            self.emit(reply.encode("latin-1"))


@contextlib.asynccontextmanager
async def chain(model="ts870s", rules=None, **options):
    async with (
        rig(model) as far,
        serving(far.radio, rules) as server,
        rig("net", device=Connected(server.connect()), **options) as near,
    ):
        yield far, near


async def follows(near, far, within):
    """Wait until the far one has changed, and allow the near one this long to show the same."""
    before = far.radio.snapshot()
    with trio.fail_after(5):
        await far.radio.changes.wait_for(lambda: far.radio.snapshot() != before)
    await trio.sleep(within)
    assert near.radio.snapshot() == far.radio.snapshot()


async def test_changes_are_pushed_and_polling_is_slow(autojump_clock):
    async with chain() as (far, near):
        for item, value in (
            (A, 21_030_000),
            (MODE[Vfo.A], Mode.CW),
            (SPLIT, Split(True, Vfo.B)),
            (B, 21_035_000),
            (PTT, Ptt.ON),
        ):
            far.device.operate(item, value)
            await follows(near, far, within=0.01)
            await trio.sleep(0.3)
        assert (near.radio.tuning.tx_frequency, near.radio.transmitting) == (21_035_000, True)
        exchanges = near.radio.driver.health.exchanges
        await trio.sleep(10)
        assert near.radio.driver.health.exchanges - exchanges < 60


async def test_what_the_far_radio_can_do_is_offered_here(autojump_clock):
    async with chain() as (far, near):
        here, there = near.radio.driver, far.radio.driver
        assert here.setters.keys() - there.setters.keys() <= {FREQ[Vfo.MEM]}
        assert there.setters.keys() <= here.setters.keys()
        assert here.specs.memories == there.specs.memories


async def test_an_offline_far_radio_gives_no_old_values(autojump_clock):
    async with chain() as (far, near):
        far.wire.unplug()
        await trio.sleep(0.01)
        with pytest.raises(RigError, match="lost its radio's port"):
            await near.radio.frequency()
        await trio.sleep(3.1)
        assert not near.radio.snapshot().online
        far.device.operate(A, 3_573_000)
        far.wire.plug()
        await trio.sleep(2)
        assert await near.radio.frequency() == 3_573_000


async def test_a_far_radio_switched_off_and_on(autojump_clock):
    async with chain() as (far, near):
        await far.radio.set_power(far.client(), False)
        await trio.sleep(1.1)
        assert isinstance(near.radio.mirror.outage, PoweredOff)
        await near.radio.set_power(near.client(), True)
        assert far.device.observe(POWER)


async def test_a_split_frequency_that_the_far_end_does_not_know_is_not_guessed(autojump_clock):
    async with chain("delta2") as (far, near):
        await far.radio.set_split(far.client(), True)
        far.radio.driver.state.forget(B)
        await trio.sleep(3)
        assert far.radio.tuning.tx_frequency is None
        assert near.radio.tuning.split.on
        assert near.radio.tuning.tx_frequency is None


async def test_password(tmp_path, autojump_clock):
    (file := tmp_path / "secret").write_text("sesame\n")
    rules, conf = AccessRules(password="sesame"), {"password_file": str(file)}
    async with chain(rules=rules, conf=conf) as (far, near):
        await near.radio.set_frequency(near.client(), 7_074_000)
        assert far.device.observe(A) == 7_074_000


async def test_a_key_that_the_far_end_refuses_leaves_the_other_over_alone(autojump_clock):
    async with chain() as (far, near):
        await far.radio.set_ptt(far.client(), Ptt.ON)
        with pytest.raises(KeyRefused):
            await near.radio.set_ptt(near.client(), Ptt.ON)
        await trio.sleep(3)
        assert far.device.transmitting
        assert b"set_ptt currVFO 0" not in near.wire.sent()
        await near.radio.set_ptt(near.client(), Ptt.OFF)  # somebody here does want it stopped
        assert not far.device.transmitting


async def test_an_over_that_the_far_end_ends_is_over_here(autojump_clock):
    async with chain() as (far, near):
        await near.radio.set_ptt(near.client(), Ptt.ON)
        await far.radio.set_ptt(far.client(), Ptt.OFF)
        await trio.sleep(0.5)
        assert not near.radio.transmitting


async def test_raw_commands_pass_through(autojump_clock):
    async with chain() as (far, near):
        client = near.client()
        for command, answer in (
            (RawCommand(b"FA00007030000;", count=0), b""),
            (RawCommand(b"FA"), b"FA00007030000;"),
            (RawCommand(b"FA;", count=5), b"FA000"),
            (RawCommand(b"FA;", terminator=b"7"), b"FA00007"),
            (RawCommand(b"ID;\nF 3500000\n;"), b"ID015;"),
        ):
            assert await near.radio.perform(client, RAW, command) == answer
            assert await near.radio.frequency() == far.device.observe(A) == 7_030_000


async def test_channels_pass_through(autojump_clock):
    async with chain() as (far, near):
        assert set(near.radio.specs.channel_fields) == set(far.radio.specs.channel_fields)
        channel = MemoryChannel(7, 14_025_010, Mode.CW, tx_frequency=14_027_000, tx_mode=Mode.CW)
        await near.radio.perform(near.client(), WRITE_CHANNEL, channel)
        stored = await far.radio.query(READ_CHANNEL, 7)
        assert (stored.frequency, stored.tx_frequency) == (14_025_010, 14_027_000)
        assert await near.radio.query(READ_CHANNEL, 7) == stored
