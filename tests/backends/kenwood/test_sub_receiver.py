"""The TS-2000's sub receiver and satellite mode."""

import pytest
import trio

from rigserve_backends.items import FREQ, FUNC, MODE, PTT, VFO, XIT
from rigserve_backends.vocabulary import Func, Mode, Ptt, Vfo
from tests.backends.kenwood.serving import served
from tests.backends.kenwood.test_look_alikes import Untidy

TWO_METRES = ((144_000_000, 146_000_000),)
TWENTY_METRES = ((14_000_000, 14_350_000),)
PASS = ("S 1 VFOB", "F 435659600", "I 145965000", "f -> 435659600", "i -> 145965000")


def without(name):
    return lambda frame: "" if frame.startswith(name) else frame


async def test_the_sub_receiver_is_not_taken_for_vfo_a(autojump_clock):
    async with served("ts2000") as r:
        r.device.operate(VFO, Vfo.C)
        await trio.sleep(15)
        await r.script("v -> VFOC", "f -> 145500000", "m -> FM 12000", "s -> 0 VFOC")
        assert r.radio.known_frequency(Vfo.A) == 14_074_000
        await r.script("F 145800000", "V VFOA", "f -> 14074000", "m -> USB 2400")
        assert r.device.observe(FREQ[Vfo.C]) == 145_800_000
        assert not r.radio.driver.queries.failures


async def test_the_sub_receiver_is_set_from_the_main_side(autojump_clock):
    async with served("ts2000") as r:
        await r.script("S 1 VFOB", "\\set_vfo_opt 1", "F VFOC 121500000", "M VFOC AM -1")
        await r.script("v -> VFOA", "s VFOA -> 1 VFOB")
        truths = [r.device.observe(item) for item in (VFO, MODE[Vfo.A], MODE[Vfo.C], FREQ[Vfo.C])]
        assert truths == [Vfo.A, Mode.USB, Mode.AM, 121_500_000]


@pytest.mark.parametrize("reports", [True, False])
@pytest.mark.parametrize("sides", ["00", "01", "10", "11"])
@pytest.mark.parametrize("allowed", [TWO_METRES, TWENTY_METRES])
async def test_the_side_with_ptt_is_the_one_judged(allowed, sides, reports, autojump_clock):
    device = Untidy("ts2000", alter=str if reports else without("AI"))
    async with served("ts2000", device, tx_ranges=allowed) as r:
        device.receive(f"DC{sides};".encode())  # unreported, and just before the key
        if (sides[0] == "1") == (allowed is TWO_METRES):
            await r.script("T 1")
            await trio.sleep(5)
            assert device.transmitting and r.radio.mirror.says_keyed
            await r.script("T 0", "t -> 0")
        else:
            await r.script("T 1 -> RPRT -9")
        assert not device.transmitting


async def test_the_main_sides_xit_counts_while_the_sub_is_under_control(autojump_clock):
    async with served("ts2000", tx_ranges=((14_000_000, 14_075_000),)) as r:
        r.device.operate(XIT, 5000)
        r.device.operate(FUNC[Func.XIT], True)
        r.device.receive(b"DC01;")
        await r.script("T 1 -> RPRT -9")
        assert "14.079000 MHz" in r.radio.last_refusal.reason


@pytest.mark.parametrize("digits", ["1010000", "1011110", "1000000", "1001000"])
async def test_a_pass_in_satellite_mode(digits, autojump_clock):
    async with served("ts2000", tx_ranges=TWO_METRES) as r:
        r.device.receive(f"SA{digits};".encode())
        await r.script(*PASS, "u SATMODE -> 1", "v -> VFOA", "s -> 1 VFOB", "M USB -1", "X LSB -1")
        assert r.device.panel.satellite == digits
        assert [r.device.observe(MODE[vfo]) for vfo in (Vfo.A, Vfo.B)] == [Mode.USB, Mode.LSB]
        await r.script("T 1", "F 435659000", "I 145965200", "I 146100000 -> RPRT -9")
        await trio.sleep(5)
        await r.script("t -> 1", "f -> 435659000", "i -> 145965200", "T 0")
        assert not r.device.transmitting
        await r.script("F 145900000", "I 435100000", "T 1 -> RPRT -9")
        assert "435.100000 MHz" in r.radio.last_refusal.reason
        assert b"FR" not in r.wire.sent() and not r.radio.driver.queries.failures


async def test_satellite_mode_is_entered_and_left(autojump_clock):
    async with served("ts2000") as r:
        await r.script("U SATMODE 1", "S 0 VFOA -> RPRT -9", "V VFOB -> RPRT -9", "s -> 1 VFOB")
        assert b"SA1010000;" in r.wire.sent()
        await r.script("U SATMODE 0", "s -> 0 VFOA", "V VFOB")
        assert b"SA0010000;" in r.wire.sent()


async def test_the_microphone_is_seen_in_satellite_mode(autojump_clock):
    async with served("ts2000") as r:
        await r.script("U SATMODE 1", *PASS)
        r.device.operate(PTT, Ptt.ON)
        for _ in range(40):
            await trio.sleep(0.1)
            assert r.radio.transmitting
        r.device.operate(PTT, Ptt.OFF)
        await trio.sleep(0.1)
        assert [over.frequency for over in r.radio.transmissions] == [145_965_000]


async def test_a_radio_that_does_not_tell_of_the_uplink_is_still_keyed(autojump_clock):
    device = Untidy("ts2000", alter=without("OI"))
    async with served("ts2000", device, tx_ranges=TWO_METRES) as r:
        await r.script("F 145000000", "T 1", "T 0", "U SATMODE 1", *PASS, "T 1")
        assert device.transmitting
        await r.script("T 0")
        assert not device.transmitting


@pytest.mark.parametrize(("command", "query"), [(b"SA1010000;", "SA"), (b"DC10;", "DC")])
async def test_tx_ranges_refuse_if_the_radio_stops_telling(command, query, autojump_clock):
    async with served("ts2000", Untidy("ts2000"), tx_ranges=TWENTY_METRES) as r:
        r.device.alter = without(query)
        r.device.receive(command)
        await r.script("T 1 -> RPRT -9")
        assert f"query {query}" in r.radio.last_refusal.reason


async def test_a_look_alike_with_one_receiver_is_judged_as_such(autojump_clock):
    device = Untidy("ts2000", "ID AI FA FB IF FR FT MD TX RX", "?")
    async with served("ts2000", device, tx_ranges=TWENTY_METRES) as r:
        await r.script("F 14200000", "T 1", "T 0", "F 7100000", "T 1 -> RPRT -9")
