"""No device is changed by a probe, even one that cannot be heard and so gets all of it."""

import contextlib
import functools
import re

import pytest
import trio
import trio.testing

from rigserve_backends.catalogue import all_models, find_model
from rigserve_backends.items import FREQ, FUNC, LEVEL, MEMORY, MODE, PTT, RIT, SPLIT, VFO, WIDTH
from rigserve_backends.model import Attachment
from rigserve_backends.probing.search import search
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.trx4s.radio import SimulatedTrx4s
from tests.support.mistuned import as_heard, mistuned

MODELS = [m for m in all_models() if m.attachment in (Attachment.SERIAL, Attachment.BUS)]
ITEMS = [VFO, SPLIT, PTT, RIT, MEMORY]
ITEMS += [item for table in (FREQ, MODE, WIDTH, LEVEL, FUNC) for item in table.values()]
INNARDS = ("eeprom", "eeprom_writes", "channels", "morse", "auto_information", "moves", "spoken")
pytestmark = pytest.mark.xdist_group("probe")  # so that the traffic is worked out once

RECORD = b"Z3=0430.8250 W 4 0438.4250"
UARTS = [
    {"sample_at": place, "keeps_broken": keeps}
    for place, keeps in ((0.3, True), (0.5, True), (0.5, False), (0.7, False))
]


def state_of(device):
    state = {name: repr(getattr(device, name, None)) for name in INNARDS}
    for item in ITEMS:
        with contextlib.suppress(KeyError):
            state[item] = device.observe(item)
    return state


@functools.cache
def everything_sent(speed=None, tcp=False):
    """The writes of the longest probe there is: nothing answers, and an echo suggests a bus."""

    async def run():
        async with mistuned(baud=9600, echo=True, tcp=tcp) as (line, port):
            assert await search(line, lambda step: None, speed) == []
        return port.written

    return trio.run(run, clock=trio.testing.MockClock(autojump_threshold=0))


def every_probe():
    yield everything_sent(tcp=True)
    for speed in (None, 9600, 38400, 57600, 115200):  # the first has the bus's own speeds
        yield everything_sent(speed)


@functools.cache
def heard_at(baud, varied=True):
    """Each stream that a device at this speed may get, over all probes and kinds of UART."""
    hear = functools.cache(as_heard)
    return {
        b"".join(hear(data, sent, baud or sent.baud, **uart) for sent, data in writes)
        for writes in (every_probe() if varied else [everything_sent()])
        for uart in (UARTS if varied else [{}])
    }


def leaves_alone(name, streams):
    async def run():
        for stream in streams:
            device = make_simulator(name)
            device.needs_guard_times = False
            before = state_of(device)
            device.receive(stream)
            keyed = device.transmitting
            await trio.sleep(2)
            if keyed or state_of(device) != before:
                return False
        return True

    return trio.run(run, clock=trio.testing.MockClock(autojump_threshold=0))


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_the_whole_probe_changes_nothing_at_any_speed(model):
    assert leaves_alone(model.name, [s for b in (None, *model.speeds) for s in heard_at(b, False)])


@pytest.mark.parametrize(
    "name", ["trx4s", "ts590sg", "orion", "steppir", "omni6", "jupiter", "omni7", "argonaut5"]
)
def test_nor_does_any_choice_of_speed_with_any_uart(name):
    speeds = (None, *find_model(name).speeds)
    assert leaves_alone(name, [stream for baud in speeds for stream in heard_at(baud)])


@pytest.mark.parametrize(
    ("name", "baud", "command"),
    [
        ("trx4s", 9600, b"KX=3\r"),
        ("trx4s", 9600, b"0433 25\r"),
        ("trx4s", 9600, RECORD + b"\r"),
        ("ts870s", 9600, b"TX;"),
        ("ts870s", 57600, b"KY " + b"E" * 24 + b";"),
        ("ts50s", 4800, b"TX;"),
        ("ts590sg", 115200, b"FA00007000000;"),
        ("orion", 57600, b"*TK\r"),
        ("orion", 57600, b"*AF7000000\r"),
        ("steppir", 9600, bytes.fromhex("4041002092ac004031300d")),
        ("steppir", 19200, bytes.fromhex("404100000000000053300d")),
        ("omni6", 19200, bytes.fromhex("fefe04e01601fd")),
    ],
)
def test_a_command_left_unfinished_is_not_completed(name, baud, command):
    assert not leaves_alone(name, [command])
    starts = {stream[:160] for stream in heard_at(baud) | heard_at(None)}
    cuts = {n for n in range(len(command)) if n < 8 or n > len(command) - 6}
    assert leaves_alone(name, [command[:n] + start for n in cuts for start in starts])


@pytest.mark.parametrize(
    ("name", "half"), [("argonaut5", b"#"), ("jupiter", b"Q"), ("omni7", b"*T")]
)
def test_half_a_binary_key_is_not_completed(name, half):
    assert not leaves_alone(name, [half + b"\x07"])
    streams = heard_at(57600) | heard_at(None)  # at 1200 baud, any faster byte may read as FF
    assert leaves_alone(name, [half + stream[:160] for stream in streams])


def test_no_line_that_a_trx4s_hears_has_the_shape_of_a_write():
    """Its real matching is looser than any simulator's: it goes by length and first character."""
    for stream in heard_at(9600):
        first, *lines, _ = bytes(byte & 0x7F for byte in stream).upper().split(b"\r")
        assert len(first) > 27
        assert not [x for x in lines if re.fullmatch(rb"(?s)K.{2,4}|Z.{24,27}|[0-9A-F].{5,7}", x)]


@pytest.mark.parametrize("cable", [{"baud": 9600}, {"baud": None}, {"baud": None, "tcp": True}])
@pytest.mark.parametrize("leftover", [b"", b"KX=3", RECORD[:22]])
async def test_a_trx4s_that_loses_hasty_bytes_writes_nothing(cable, leftover, autojump_clock):
    radio = SimulatedTrx4s()
    async with mistuned(radio, mute=True, echo=True, **cable) as (line, _):
        await line.send(leftover, gap=0.03)
        assert await search(line, lambda step: None) == []
    assert radio.lost_bytes > 100
    assert radio.eeprom_writes == 0


@pytest.mark.parametrize("speed", [None, 19200])
@pytest.mark.parametrize("lost_replies", [0, 1, 2])
async def test_a_trx4s_that_answers_hears_no_other_query(speed, lost_replies, autojump_clock):
    radio = SimulatedTrx4s()
    async with mistuned(radio, baud=9600) as (line, port):
        port.wire.faults.lost_replies = lost_replies
        (found,) = await search(line, lambda step: None, speed)
    assert (found.evidence, found.baud) == ("SYMEK TRX4S CPU4 V1.1", 9600)
    assert re.fullmatch(rb"\(+\r(VERS\r)+", port.wire.sent())
    assert radio.lost_bytes == radio.eeprom_writes == 0
