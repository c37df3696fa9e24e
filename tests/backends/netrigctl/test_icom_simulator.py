"""The simulated IC-7300's frames, which real rigctld is tested against."""

import pytest
import trio
from hypothesis import given
from hypothesis import strategies as st

from rigserve_backends.errors import ConfigError
from rigserve_backends.items import FREQ, MODE, WIDTH
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.vocabulary import Mode, Vfo


def say(radio, body, to="94"):
    heard = bytearray()
    radio.emit = heard.extend
    radio.receive(bytes.fromhex(f"fe fe {to} e0 {body} fd"))
    return heard[4:-1].hex(" ")


def test_the_vfo_not_in_use_is_reached_without_a_switch():
    radio = make_simulator("ic7300")
    assert say(radio, "25 01 00 50 07 21 00") == say(radio, "26 01 01 01 02") == "fb"
    assert say(radio, "26 01") == "26 01 01 01 02"
    truth = [radio.observe(item[Vfo.B]) for item in (FREQ, MODE, WIDTH)]
    assert (truth, radio.vfo_switches) == ([21_075_000, Mode.PKTUSB, 2400], 0)
    assert say(radio, "07 01") == "fb"
    assert (say(radio, "03"), radio.vfo_switches) == ("03 00 50 07 21 00", 1)


def test_an_ic7000_lacks_those_commands():
    radio = make_simulator("ic7000")
    assert [say(radio, body, "70") for body in ("25 01", "26 00")] == ["fa", "fa"]


def test_it_answers_only_at_its_address():
    radio = make_simulator("ic7300", {"civaddr": "0x5e"})
    assert (say(radio, "0f"), say(radio, "0f", "5e")) == ("", "0f 00")
    with pytest.raises(ConfigError, match="civaddr"):
        make_simulator("ic7300", {"civaddr": "x"})


def test_the_dial_is_announced_with_transceive_on():
    radio, heard = make_simulator("ic7300"), bytearray()
    radio.emit, radio.transceive = heard.extend, True
    radio.operate(FREQ[Vfo.A], 7_030_000)
    assert heard.hex(" ") == "fe fe 00 94 00 00 00 03 07 00 fd"


async def test_morse_keys_it_for_as_long_as_it_lasts(autojump_clock):
    radio = make_simulator("ic7300")
    assert say(radio, "17 45") == "fa"
    assert say(radio, "06 03") == say(radio, "17 43 51") == "fb"
    assert (radio.morse, say(radio, "1c 00")) == ("CQ", "1c 00 01")
    await trio.sleep(3)
    assert not radio.transmitting


COMMANDS = st.sampled_from([*range(0x17), *range(0x19, 0x1D), 0x25, 0x26])


@given(st.lists(st.tuples(COMMANDS, st.lists(st.integers(0, 9), max_size=6)), max_size=20))
def test_every_frame_is_answered(frames):
    radio = make_simulator("ic7300")
    for command, data in frames:
        assert say(radio, bytes([command, *data]).hex())
