"""Every device is found at every speed it has, on a cable that garbles all other speeds."""

from itertools import pairwise

import pytest
import trio
import trio.testing
from hypothesis import given, settings
from hypothesis import strategies as st

from rigserve_backends.catalogue import all_models
from rigserve_backends.items import FREQ
from rigserve_backends.link.port import ModemLine, SerialSettings
from rigserve_backends.model import Attachment
from rigserve_backends.probing.search import search
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.device import Device
from rigserve_backends.simulators.kenwood.designs import DESIGNS
from rigserve_backends.simulators.tentec_binary.radio import BinaryTenTec
from rigserve_backends.vocabulary import Vfo
from tests.support.driver import running
from tests.support.mistuned import as_heard, mistuned

MODELS = [m for m in all_models() if m.attachment in (Attachment.SERIAL, Attachment.BUS)]
EVERY_SPEED = ("ts440s", "ts590sg", "omni6", "steppir")


def alike(name):
    """The models that no query tells from this one, by what their simulators answer.

    The likeliest is first: the one with that bus address by default, or else the fewest bands.
    """

    def answers_as(other):
        design = DESIGNS.get(other)
        device = make_simulator(other)
        if isinstance(device, BinaryTenTec):
            return device.design.version
        return type(device), design and (design.identity, design.elecraft_forms)

    def rank(other):
        address, own = (getattr(make_simulator(each), "address", None) for each in (other, name))
        return address != own, len(DESIGNS[other].kilohertz) if other in DESIGNS else 0

    wanted = answers_as(name)
    return sorted((m.name for m in MODELS if answers_as(m.name) == wanted), key=rank)


class Parrot(Device):
    """Gives a fixed answer to each request that it knows."""

    def __init__(self, answers):
        super().__init__()
        self.answers, self.heard = answers, b""

    def receive(self, data):
        self.heard += data
        for request, answer in self.answers.items():
            if self.heard.endswith(request):
                self.emit(answer)


def at(name, address):
    return make_simulator(name, {"civaddr": str(address)})


async def probe(*devices, speed=None, **cable):
    async with mistuned(*devices, **cable) as (line, _):
        return summary(await search(line, lambda step: None, speed))


def summary(findings):
    return [([model.name for model in f.models], f.baud, f.address) for f in findings]


def test_which_models_cannot_be_told_apart():
    assert alike("ts140s") == alike("ts680s") == ["ts140s", "ts680s"]
    assert alike("argonaut2") == alike("delta2")[::-1] == ["argonaut2", "delta2"]
    assert alike("k2") == ["k2"]


def test_the_cable_garbles_as_a_uart_does():
    assert as_heard(bytes(range(256)), SerialSettings(9600), 9600) == bytes(range(256))
    assert as_heard(b"\r", SerialSettings(4800), 9600) == b"\xe6\x80"
    assert as_heard(b"\r", SerialSettings(1200), 9600) == b"\x80\x80\x00"


@pytest.mark.parametrize(
    ("name", "baud"),
    [(m.name, s) for m in MODELS for s in (m.speeds if m.name in EVERY_SPEED else [m.serial.baud])],
)
async def test_model_and_speed_are_found(name, baud, autojump_clock):
    device = make_simulator(name)
    address = getattr(device, "address", None)
    assert await probe(device, baud=baud) == [(alike(name), baud, address)]
    assert trio.current_time() < (45 if address else 20)


@pytest.mark.parametrize(
    "name", ["ts870s", "k2", "orion", "steppir", "trx4s", "omni6", "jupiter", "argonaut5"]
)
async def test_behind_a_serial_server_there_is_no_speed_to_find(name, autojump_clock):
    ((names, baud, _),) = await probe(make_simulator(name), baud=None, tcp=True)
    assert (names, baud) == (alike(name), None)


async def test_a_ts680s_is_known_by_being_on_six_metres(autojump_clock):
    radio = make_simulator("ts680s")
    radio.operate(FREQ[Vfo.B], 50_313_000)
    assert await probe(radio, baud=4800) == [(["ts680s"], 4800, None)]


@pytest.mark.parametrize("hertz", [7_147_000, 0x00D6C00D, 21_074_000, 50_313_000])
async def test_an_omni_vii_is_found_whatever_bytes_its_frequency_has(hertz, autojump_clock):
    radio = make_simulator("omni7")
    radio.operate(FREQ[Vfo.A], hertz)
    assert await probe(radio, baud=57600, speed=57600) == [(["omni7"], 57600, None)]


async def test_an_omni_vii_set_up_for_a_steppir_is_not_taken_for_an_orion(autojump_clock):
    radio = make_simulator("omni7")
    radio.steppir_menu = True
    async with mistuned(radio, baud=57600) as (line, _):
        (found,) = await search(line, lambda step: None, 57600)
    assert found.models[0].name == "omni7" and "SERIAL IF" in found.evidence


@pytest.mark.parametrize(("baud", "names"), [(57600, ["jupiter", "omni7"]), (1200, ["argonaut5"])])
async def test_a_binary_tentec_that_gives_no_version_goes_by_its_speed(baud, names, autojump_clock):
    radio = Parrot({b"?A\r": b"A\x00\xd6\xc0\x90\r"})
    assert await probe(radio, baud=baud) == [(names, baud, None)]


async def test_an_unknown_id_is_reported_without_a_model(autojump_clock):
    assert await probe(Parrot({b"ID;": b"ID099;"}), baud=19200) == [([], 19200, None)]


async def test_an_icom_is_not_taken_for_a_tentec(autojump_clock):
    icom = Parrot(
        {
            bytes.fromhex("fefe94e003fd"): bytes.fromhex("fefee094030040071400fd"),
            bytes.fromhex("fefe94e00cfd"): bytes.fromhex("fefee094fafd"),
        }
    )
    assert await probe(icom, baud=9600, speed=9600) == [([], 9600, 0x94)]
    assert b"\xe0\x17" not in icom.heard


async def test_every_radio_on_a_bus_is_found(autojump_clock):
    radios = [at("delta2", 1), at("omni6", 0x0D), at("argonaut2", 0x0E), at("omni6", 0x99)]
    radios[1].frequency_bytes, radios[1].bare_replies = 4, True
    radios[2].collisions = 1
    radios[3].reply_delay = 0.1
    assert await probe(*radios, baud=1200) == [
        (["delta2", "argonaut2"], 1200, 1),
        (["omni6"], 1200, 0x0D),
        (["argonaut2", "delta2"], 1200, 0x0E),
        (["omni6"], 1200, 0x99),
    ]


async def test_an_unusual_address_is_found_by_the_echo_or_at_a_given_speed(autojump_clock):
    expected = [(["omni6"], 9600, 0x42)]
    assert await probe(at("omni6", 0x42), baud=9600) == expected
    assert trio.current_time() < 85
    assert await probe(at("omni6", 0x42), baud=9600, echo=False, speed=9600) == expected


async def test_a_lost_answer_is_asked_for_again(autojump_clock):
    async with mistuned(make_simulator("ts450s"), baud=4800) as (line, port):
        port.wire.faults.lost_replies = 2  # the complaint at the filler, and the first ID
        assert summary(await search(line, lambda step: None, 4800)) == [(["ts450s"], 4800, None)]


async def test_an_orion_without_cts_is_given_no_handshake(autojump_clock):
    async with mistuned(make_simulator("orion"), baud=57600) as (line, port):
        assert (await search(line, print, 57600))[0].conf == {}
        port.wire.lines[ModemLine.CTS] = False
        assert (await search(line, print, 57600))[0].conf == {"serial_handshake": "None"}


@pytest.mark.parametrize(("echo", "limit"), [(False, 25), (True, 90)])
async def test_an_empty_port_takes_a_bounded_time_and_shows_progress(echo, limit, autojump_clock):
    times = [0]
    async with mistuned(Parrot({}), baud=9600, echo=echo) as (line, _):
        assert await search(line, lambda step: times.append(trio.current_time())) == []
        assert line.echoes is line.heard_anything is echo
    assert trio.current_time() < limit
    assert max(b - a for a, b in pairwise(times)) < 6


async def test_a_device_that_never_stops_talking_is_no_radio(autojump_clock):
    async with mistuned(Parrot({}), baud=9600) as (line, port):

        async def talk():
            while True:
                port.wire.inject(b"$GPGLL,4916.45,N,12311.12,W,225444,A*31\r\n")
                await trio.sleep(0.1)

        async with running(talk):
            assert await search(line, lambda step: None) == []
        assert line.heard_anything
    assert trio.current_time() < 25


@settings(max_examples=settings().max_examples // 6)
@given(st.binary(min_size=1, max_size=40))
def test_any_answer_ends_the_search_without_an_error(answer):
    async def run():
        device = Parrot(dict.fromkeys([b"\r", b";", b"\x04\xe0\x03\xfd"], answer))
        async with mistuned(device, baud=None) as (line, _):
            await search(line, lambda step: None, 19200)
        assert trio.current_time() < 40

    trio.run(run, clock=trio.testing.MockClock(autojump_threshold=0))
