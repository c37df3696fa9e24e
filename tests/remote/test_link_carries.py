"""Nothing is lost between the shack and home."""

from ipaddress import ip_network

import pytest
import trio

from rigserve.rigctld import dumps
from rigserve.rigctld.server import _CommandLoop
from rigserve.server.access import AccessRules
from rigserve.station.clients import Client
from rigserve_backends.errors import ConfigError, PoweredOff, RigError
from rigserve_backends.items import (
    FREQ,
    LEVEL,
    MODE,
    POWER,
    PTT,
    RAW,
    READ_CHANNEL,
    SPLIT,
    STOP_MORSE,
    WRITE_CHANNEL,
)
from rigserve_backends.remote.messages import ITEMS
from rigserve_backends.vocabulary import Level, MemoryChannel, Mode, Ptt, RawCommand, Split, Vfo
from tests.support.internet import remote
from tests.support.rigctld import OK
from tests.support.station import build_rig
from tests.support.steppir import add_tower

A, B = FREQ[Vfo.A], FREQ[Vfo.B]


async def reading(radio, item):
    try:
        return await radio.read(item)
    except RigError as error:
        return error.code


@pytest.mark.parametrize("model", ["dummy", "ts2000", "orion", "omni6", "trx4s", "steppir", "net"])
async def test_home_offers_and_reads_what_the_shack_does(model, autojump_clock):
    async with remote(build_rig(model), round_trip=0.01) as both:
        here, there = both.radio, both.rig.radio
        assert here.model.title == there.model.title
        assert (here.modes, here.vfos, here.can_key) == (there.modes, there.vfos, there.can_key)
        assert here.transmit_bands == there.transmit_bands
        assert here.driver.setters.keys() == there.driver.setters.keys()
        assert here.driver.actions.keys() | {STOP_MORSE} == there.driver.actions.keys() | {
            STOP_MORSE
        }
        assert here.snapshot() == there.snapshot()
        for item in filter(there.can_read, ITEMS):
            if not item.meter and item.name != "clock":
                far = await reading(there, item)
                await trio.sleep(0.01)
                assert await reading(here, item) == far, item


async def test_changes_at_the_radio_come_in_half_a_round_trip(autojump_clock):
    async with remote(build_rig(lo_freq=116_000_000)) as both:
        there = both.rig.radio
        changes = {A: 28_030_000, MODE[Vfo.A]: Mode.CW, SPLIT: Split(True, Vfo.B), PTT: Ptt.ON}
        for item, value in changes.items():
            before = there.snapshot()
            both.rig.device.operate(item, value)
            await there.changes.wait_for(lambda before=before: there.snapshot() != before)
            seen = there.snapshot()
            await trio.sleep(0.201)
            assert both.radio.snapshot() in (seen, there.snapshot())
            await trio.sleep(1)
        assert await both.radio.frequency() == 144_030_000


async def test_a_read_after_a_set_or_a_raw_command_gives_the_new_value(autojump_clock):
    async with remote() as both:
        client = both.home.connect()
        for command, read in (
            ("L KEYSPD 30", "l KEYSPD"),
            ("L RFPOWER 0.2", "l RFPOWER"),
            ("W PC050; 0", "l RFPOWER"),
            ("W FA00007030000; 0", "f"),
            ("M PKTUSB -1", "m"),
            ("U NB 1", "u NB"),
        ):
            before = await client.ask(read)
            assert not (await client.ask(command)).startswith("RPRT -")
            assert await client.ask(read) == await both.shack.connect().ask(read) != before


async def test_meters_follow_the_shacks_and_homes_swr_limit_works_by_them(autojump_clock):
    async with remote(swr_limit=2.5) as both:
        client = both.home.connect()
        assert await client.ask("T 1") == OK
        await trio.sleep(2)
        assert both.on_air
        both.rig.device.operate(LEVEL[Level.SWR], 3.0)
        await trio.sleep(2)
        assert not both.on_air
        assert "--swr-limit" in both.radio.transmissions[0].reason


async def test_morse_raw_commands_and_channels(autojump_clock):
    async with remote() as both:
        radio, client = both.radio, Client("program", "test")
        assert await radio.perform(client, RAW, RawCommand(b"ID;\nF 3500000\n;")) == b"ID015;"
        channel = MemoryChannel(7, 14_025_010, Mode.CW, tx_frequency=14_027_000, tx_mode=Mode.CW)
        await radio.perform(client, WRITE_CHANNEL, channel)
        stored = await both.rig.radio.query(READ_CHANNEL, 7)
        assert (stored.frequency, stored.tx_frequency) == (14_025_010, 14_027_000)
        assert await radio.query(READ_CHANNEL, 7) == stored
        await radio.set_mode(client, Mode.CW)
        for piece in ("CQ CQ CQ DE N0CALL N0CALL N0", "CALL PSE K"):
            await radio.send_morse(client, piece)
        await radio.wait_morse()
        assert both.rig.device.morse.split() == ["CQ"] * 3 + ["DE", *["N0CALL"] * 3, "PSE", "K"]
        assert not both.on_air
        assert [over.reason for over in radio.transmissions] == ["it was sent to its end"]


async def test_morse_that_is_stopped_is_not_listed_as_sent_to_its_end(autojump_clock):
    async with remote(build_rig("ts590sg")) as both:
        radio, client = both.radio, Client("program", "test")
        await radio.set_mode(client, Mode.CW)
        await radio.send_morse(client, "CQ CQ CQ DE N0CALL N0CALL")
        await trio.sleep(1)
        await radio.stop_morse(client)
        await trio.sleep(2)
        assert not both.on_air
        for end in (both.rig.radio, radio):
            assert [over.reason for over in end.transmissions] == ["a program stopped it"]


async def test_the_shack_knows_which_program_at_home_is_transmitting(autojump_clock):
    async with remote() as both:
        _, client = both.home.connect(), both.home.connect()
        await client.ask("\\client_version WSJT-X")
        await client.ask("T 1")
        now = both.rig.radio.transmission
        assert now.keyed_by == "rigctld client 127.0.0.1:50000 for rigctld client 127.0.0.1:50001"
        assert now.owner.app == "WSJT-X"


async def test_home_shows_and_works_the_shacks_antennas_also_with_the_radio_off(autojump_clock):
    made = build_rig()
    made.device.operate(A, 14_200_000)
    tower = add_tower(made.radio)
    async with remote(made, *tower.jobs) as both:
        here, there = both.home.connect(), both.shack.connect()
        seen = set()
        for command in ("direction 180", "follow 0", "calibrate", "home", "resume"):
            if command == "home":
                assert await here.ask("\\set_powerstat 0") == OK
            assert await here.ask(f"\\antenna_{command}") == OK
            await trio.sleep(1)
            while tower.device.moving:
                await trio.sleep(3)
            await trio.sleep(3)
            seen.add(status := await here.ask("\\antenna_status"))
            assert status == await there.ask("\\antenna_status")
        assert len(seen) >= 4
        both.internet.stall(60)
        await trio.sleep(5)
        assert "online=0" in await here.ask("\\antenna_status")


async def test_the_radios_outage_comes_home_with_its_cause(autojump_clock):
    async with remote() as both:
        client = both.home.connect()
        await client.ask("l AF")
        both.rig.wire.unplug()
        await trio.sleep(0.21)
        assert str(both.radio.outage) == "at the shack: the simulated adapter was unplugged"
        both.rig.device.operate(A, 3_573_000)
        both.rig.wire.plug()
        await trio.sleep(3)
        assert await client.ask("f") == "3573000\n"
        await both.rig.radio.set_power(both.rig.client(), False)
        await trio.sleep(0.21)
        assert isinstance(both.radio.outage, PoweredOff)
        assert await client.ask("\\set_powerstat 1") == OK
        assert both.rig.device.observe(POWER)


async def test_a_split_frequency_that_the_shack_does_not_know_is_not_guessed(autojump_clock):
    async with remote(build_rig("delta2")) as both:
        await both.rig.radio.set_split(both.rig.client(), True)
        both.rig.radio.driver.state.forget(B)
        await trio.sleep(3)
        assert both.radio.tuning.split.on
        assert both.radio.tuning.tx_frequency is None


@pytest.mark.parametrize("given", ["sesame", "wrong", None])
async def test_a_password_on_a_plain_port(given, tmp_path, caplog, autojump_clock):
    caplog.set_level(5)
    (file := tmp_path / "secret").write_text(f"{given}\n")
    conf = {"password_file": str(file)} if given else {}
    async with remote(rules=AccessRules(password="sesame"), conf=conf) as both:
        if given == "sesame":
            both.internet.cut()
            await trio.sleep(3)
            assert await both.home.connect().ask("F 7074000") == OK
            assert both.radio.driver.shack is not None
        else:
            assert isinstance(both.radio.outage, ConfigError)
            assert "password_file" in str(both.radio.outage)
    assert "c8dae1c50e092f3d877192fc555b1dcf" not in caplog.text  # the password, as it is sent


async def test_a_watcher_sees_all_and_changes_nothing(autojump_clock):
    async with remote(rules=AccessRules(read_only=(ip_network("127.0.0.1"),))) as both:
        client = both.home.connect()
        await both.rig.radio.set_ptt(both.rig.client(), Ptt.ON)
        for command in ("F 7074000", "T 1", "\\stop_tx"):
            assert await client.ask(command) == "RPRT -9\n"
        assert both.radio.last_refusal.reason == "at the shack: this client may only watch"
        assert await client.ask("t") == "1\n"


async def test_a_shack_that_returns_without_the_link_is_served_as_any_rigserve(
    monkeypatch, autojump_clock
):
    async def say_nothing(loop):
        loop._session.linked = False
        await _CommandLoop.run(loop)

    async with remote() as both:
        monkeypatch.setattr(dumps, "_tail", without_the_offer(dumps._tail))
        monkeypatch.setattr(_CommandLoop, "_serve_link", say_nothing)
        both.internet.cut()
        await trio.sleep(15)
        assert both.radio.driver.shack is None
        assert both.radio.model.title == "Hamlib NET rigctl"
        assert await both.home.connect().ask("F 7074000") == OK


def without_the_offer(tail):
    return lambda radio: (line for line in tail(radio) if "link" not in line)
