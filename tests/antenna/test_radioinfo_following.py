"""An antenna that follows a logger's datagrams, on the virtual clock."""

import contextlib
from ipaddress import ip_network

import pytest
import trio

from rigserve.radioinfo.listener import MODEL, QUIET_AFTER, Listener
from rigserve.server.access import AccessRules
from rigserve.station.radio import Radio
from rigserve.station.settings import RadioSettings
from rigserve.station.station import run_radios
from rigserve_backends.errors import NoAnswer
from rigserve_backends.items import FREQ
from rigserve_backends.link.link import Link
from rigserve_backends.link.port import NoPort
from rigserve_backends.model import Options
from rigserve_backends.vocabulary import Vfo
from tests.support.steppir import add_tower, radioinfo

LAN = "192.168.1.20"


@contextlib.asynccontextmanager
async def following(radio_number=1, **rules):
    link = Link("none", NoPort.open)
    radio = Radio("logger", MODEL, MODEL.create(link, Options(MODEL.timing)), link, RadioSettings())
    tower = add_tower(radio)
    listener = Listener(radio, AccessRules(**rules), radio_number)

    async def send(data, host=LAN):
        listener.receive(data, host)
        await trio.sleep(2)

    async with run_radios([radio], [link.run, listener.watch, *tower.jobs]):
        await trio.sleep(1)
        yield radio, tower, send


async def test_the_chosen_radios_transmit_frequency_is_followed(autojump_clock):
    async with following(radio_number=2) as (radio, tower, send):
        await send(radioinfo(28_020_000))
        with pytest.raises(NoAnswer, match="yet"):
            await radio.frequency()
        await send(radioinfo(21_020_000, TXFreq=2_130_000, RadioNr=2))
        assert (tower.device.moves, tower.device.frequency) == (1, 21_300_000)
        assert await radio.frequency() == 21_020_000


async def test_it_does_not_move_while_the_logger_transmits(autojump_clock):
    async with following() as (_, tower, send):
        await send(radioinfo(21_020_000, IsTransmitting=True))
        assert tower.device.moves == 0
        await send(radioinfo(21_020_000))
        assert tower.device.frequency == 21_020_000


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"\xff" * 100,
        radioinfo(21_020_000)[:-5],
        radioinfo(21_020_000).replace(b"RadioInfo", b"contactinfo"),
        b'<!DOCTYPE x [<!ENTITY f "2102000">]><RadioInfo><Freq>&f;</Freq></RadioInfo>',
        radioinfo(21_020_000, app="rigserve", IsConnected=False),
        radioinfo(0),
    ],
)
async def test_hostile_foreign_and_empty_datagrams_move_nothing(autojump_clock, data):
    async with following() as (radio, tower, send):
        await send(data)
        assert tower.device.moves == 0 and radio.mirror.outage


@pytest.mark.parametrize(
    ("host", "rules", "moves"),
    [
        ("203.0.113.5", {}, 0),
        ("203.0.113.5", {"allow": (ip_network("203.0.113.0/24"),)}, 1),
        (LAN, {"read_only": (ip_network(LAN),)}, 0),
        (LAN, {"password": "secret"}, 0),
        (f"::ffff:{LAN}", {"password": "secret", "allow": (ip_network(LAN),)}, 1),
    ],
)
async def test_the_address_rules_hold(autojump_clock, host, rules, moves):
    async with following(**rules) as (_, tower, send):
        await send(radioinfo(21_020_000), host)
        assert tower.device.moves == moves


async def test_a_quiet_logger_leaves_the_antenna_to_the_operator(autojump_clock):
    async with following() as (radio, tower, send):
        await send(radioinfo(21_020_000))
        await send(radioinfo(28_020_000, IsTransmitting=True))
        await trio.sleep(QUIET_AFTER - 3)
        assert radio.mirror.outage is None
        await trio.sleep(4)
        assert radio.mirror.outage and tower.device.frequency == 21_020_000
        tower.device.operate(FREQ[Vfo.A], 18_100_000)
        await trio.sleep(3)
        await tower.antenna.calibrate()
        await trio.sleep(12)
        assert tower.device.frequency == 18_100_000
        await send(radioinfo(24_900_000))
        assert tower.device.frequency == 24_900_000


async def test_a_loggers_manual_radio_is_followed(autojump_clock):
    async with following() as (_, tower, send):
        await send(radioinfo(21_020_000, app="N1MM", IsConnected=False))
        assert tower.device.frequency == 21_020_000
        await send(radioinfo(28_020_000, app="rigserve", IsConnected=False))
        assert tower.device.frequency == 21_020_000
