"""Without `-s` the speed is found, on a cable that garbles every other speed."""

import contextlib
from dataclasses import dataclass

import pytest
import trio

from rigserve.config.configure import configure
from rigserve.config.flags import make_parser, parse_flags, raw_config_from
from rigserve.runtime.assemble import assemble
from rigserve.runtime.speed_finder import speed_finder
from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve.station.station import run_radios
from rigserve_backends.catalogue import all_models
from rigserve_backends.errors import NoAnswer
from rigserve_backends.items import FREQ, POWER
from rigserve_backends.link.link import Link
from rigserve_backends.link.port import ModemLine
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.vocabulary import Ptt, Vfo
from tests.backends.probing.test_harmless import state_of
from tests.support.driver import unwrapped
from tests.support.mistuned import MistunedPort, mistuned
from tests.support.process import Server, run_rigserve
from tests.support.rfc2217 import serial_server

SEARCHED = [model for model in all_models() if len(model.speeds) > 1]
EVERY_SPEED = ("ts870s", "ts590sg", "omni6", "steppir")


def radios_of(*flags):
    return configure(raw_config_from(parse_flags(make_parser("rigserve"), list(flags)))).radios


@dataclass
class Served:
    radio: Radio
    port: MistunedPort
    openings: int = 0

    @property
    def speeds_used(self):
        return {settings.baud for settings, _ in self.port.written}

    async def online(self, within):
        with trio.fail_after(within):
            await self.radio.changes.wait_for(lambda: self.radio.outage is None)


@pytest.fixture
def serve(monkeypatch, tmp_path):
    """Runs what the flags describe, with the device at `baud` behind the port."""

    @contextlib.asynccontextmanager
    async def serve(name, device, baud, *flags):
        async with mistuned(device, baud=baud) as (_, port):

            def link_to(path, settings):
                async def open_port():
                    served.openings += 1
                    port.settings = settings
                    return port

                return Link(path, open_port, byte_time=settings.byte_time)

            monkeypatch.setattr(Link, "to", link_to)
            flags = ("-m", name, "-r", "/dev/radio", "--state-dir", str(tmp_path), *flags)
            radios, pool = assemble(radios_of(*flags))
            served = Served(radios[0], port)
            with unwrapped():
                async with run_radios(radios, pool.jobs):
                    yield served

    return serve


@pytest.mark.parametrize(
    ("name", "baud"),
    [
        (model.name, baud)
        for model in SEARCHED
        for baud in (model.speeds if model.name in EVERY_SPEED else model.speeds[:1])
        if baud != model.serial.baud
    ],
)
async def test_the_first_client_is_served_at_the_speed_found(
    name, baud, serve, caplog, autojump_clock
):
    device = make_simulator(name)
    before = state_of(device) | {"auto_information": None}
    async with serve(name, device, baud) as served:
        assert await served.radio.frequency() == device.observe(FREQ[Vfo.A])
        assert trio.current_time() < 8, "Hamlib's clients wait for 10 s"
        assert served.port.settings.stop_bits == served.radio.model.serial_at(baud).stop_bits
        assert state_of(device) | {"auto_information": None} == before
        assert served.openings == 1
    assert caplog.text.count(f"answers at {baud} baud; start with -s {baud} ") == 1
    assert "offline" not in caplog.text


async def test_at_the_highest_speed_nothing_is_added(serve, caplog, autojump_clock):
    runs = []
    for flags in ((), ("-s", "57600")):
        began = trio.current_time()
        async with serve("ts870s", make_simulator("ts870s"), 57600, *flags) as served:
            await served.online(within=1)
            runs.append((round(trio.current_time() - began, 6), list(served.port.written)))
    assert runs[0] == runs[1]
    assert "baud" not in caplog.text


@pytest.mark.parametrize(("baud", "within"), [(57600, 3), (9600, 12), (1200, 12)])
@pytest.mark.parametrize("off_for", [7, 31.5, 33])
async def test_a_radio_that_is_switched_on_later_is_found(
    baud, within, off_for, serve, autojump_clock
):
    device = make_simulator("ts870s")
    device.switch_power(False)
    async with serve("ts870s", device, baud) as served:
        await trio.sleep(off_for)
        with pytest.raises(NoAnswer):
            await served.radio.frequency()
        device.switch_power(True)
        await served.online(within)


async def test_a_radio_that_ignores_the_first_query_is_found_by_another(serve, autojump_clock):
    device = make_simulator("ts590sg")
    emit_all = None

    def emit(data):
        if not data.startswith(b"FA"):
            emit_all(data)

    async with serve("ts590sg", device, 9600) as served:
        emit_all, device.emit = device.emit, emit
        await served.online(within=20)


async def test_a_radio_in_standby_at_another_speed_is_switched_on(serve, autojump_clock):
    device = make_simulator("ts590sg")
    device.receive(b"PS0;")
    assert not device.observe(POWER)
    async with serve("ts590sg", device, 9600, "-C", "auto_power_on=1") as served:
        await served.online(within=20)


async def test_no_keying_line_is_raised(serve, autojump_clock):
    device, raised = make_simulator("ts590sg"), []
    async with serve("ts590sg", device, 19200, "-P", "DTR") as served:
        served.port.wire.set_line = lambda line, high: raised.extend([line] * high)
        await served.online(within=8)
        assert (raised, served.openings) == ([], 1)
        await served.radio.set_ptt(Client("test", "test"), Ptt.ON)
        assert raised == [ModemLine.DTR]


@pytest.mark.parametrize("baud", [57600, 9600])
async def test_an_unkey_after_an_outage_meets_no_search(baud, serve, autojump_clock):
    device = make_simulator("ts870s")
    async with serve("ts870s", device, baud) as served:
        await served.radio.set_ptt(Client("test", "test"), Ptt.ON)
        served.port.written.clear()
        served.port.wire.faults.silent = True
        await trio.sleep(20)
        assert device.transmitting and served.speeds_used == {baud}
        served.port.wire.faults.silent = False
        await trio.sleep(1)
        assert not device.transmitting


async def leave_keyed(serve, device, baud, tmp_path):
    async with serve("ts870s", device, baud) as served:
        await served.radio.set_ptt(Client("test", "test"), Ptt.ON)
        (marker,) = tmp_path.glob("keyed-*")
    marker.touch()
    device.receive(b"TX;")
    assert device.transmitting


async def test_after_a_hard_kill_the_first_bytes_unkey_at_the_speed_found(
    serve, tmp_path, autojump_clock
):
    device = make_simulator("ts870s")
    for baud in (4800, 57600):  # the second run must not be misled by the first
        await leave_keyed(serve, device, baud, tmp_path)
        async with serve("ts870s", device, baud) as served:
            await trio.sleep(0.1)
            assert not device.transmitting and served.speeds_used == {baud}


@pytest.mark.parametrize("note", [None, b"fast\xff", b"300", b"38400"])
@pytest.mark.parametrize("baud", [9600, 1200])
async def test_without_a_true_note_the_search_carries_the_unkey(
    baud, note, serve, tmp_path, autojump_clock
):
    device = make_simulator("ts870s")
    await leave_keyed(serve, device, baud, tmp_path)
    (path,) = tmp_path.glob("speed-*")
    path.write_bytes(note) if note else path.unlink()
    began = trio.current_time()
    async with serve("ts870s", device, baud) as served:
        await served.radio.wait_unkeyed()
        assert not device.transmitting and trio.current_time() - began < 7


@pytest.mark.parametrize(
    ("flags", "searches"),
    [
        ("-m ts870s -r /dev/a", True),
        ("-m ts870s -r /dev/a -P DTR --antenna /dev/b", True),
        ("-m ts870s -r rfc2217://127.0.0.1:7000", True),
        ("-m omni6 -r /dev/a", True),
        ("-m ts870s -r /dev/a -s 57600", False),
        ("-m ts870s -r /dev/a -C serial_speed=57600", False),
        ("-m ts870s -r 127.0.0.1:7000", False),
        ("-m ts870s --simulate", False),
        ("-m orion -r /dev/a", False),
        ("--radio a -m omni6 -r /dev/a --radio b -m omni6 -r /dev/a -c 5 -t 4534", False),
    ],
)
def test_where_a_search_is_due(flags, searches):
    station = radios_of(*flags.split())
    config = station[0]
    driver = config.model.unconnected(config.options)
    assert (speed_finder(config, station, None, driver) is not None) is searches


def test_the_real_command_finds_the_speed_and_unkeys_at_it_after_a_kill(tmp_path):
    with serial_server(connections=2) as (url, adapter):
        flags = ("-m", "ts870s", "-r", url, "-C", "dtr_state=OFF", "--state-dir", tmp_path)
        with Server(*flags) as server, server.connect() as client:
            server.wait_for_log("answers at 9600 baud; start with -s 9600")
            assert client.ask("T 1") == "RPRT 0"
            server.process.kill()
            server.wait()
        assert adapter.radio.transmitting
        assert run_rigserve("unkey", "--if-keyed", *flags).returncode == 0
        assert not adapter.radio.transmitting
    assert adapter.raised == {"RTS"}
