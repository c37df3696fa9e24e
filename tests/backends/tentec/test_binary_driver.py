"""The Jupiter, Omni VII and Argonaut V: their bytes, their quirks, and keying them."""

import contextlib

import pytest
import trio

from rigserve_backends.errors import Garbled, KeyRefused, NotAvailable, Rejected
from rigserve_backends.items import FREQ, FUNC, LEVEL, MODE, PTT, RIT, SPLIT, VFO, WIDTH, XIT
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.vocabulary import Func, Level, Mode, Ptt, Split, Vfo
from tests.support.driver import Script, wired_driver
from tests.support.station import rig

A, B = Vfo.A, Vfo.B
NAMES = ["jupiter", "omni7", "argonaut5"]
OMNI_KEY = b"*T\x04\x00\r"
STRENGTH, SWR, WATTS = (LEVEL[m] for m in (Level.STRENGTH, Level.SWR, Level.RFPOWER_METER_WATTS))


def simulator(name, **quirks):
    device = make_simulator(name)
    for quirk, value in quirks.items():
        assert hasattr(device, quirk)
        setattr(device, quirk, value)
    return device


def commands(wire):
    """What was written, less the queries."""
    writes = [entry.data for entry in wire.traffic if entry.direction == "to device"]
    return [data for data in writes if not data.startswith(b"?")]


@pytest.mark.parametrize(
    ("name", "item", "value", "sent"),
    [
        ("jupiter", FREQ[A], 14_074_000, "2A 41 00 D6 C0 90 0D"),
        ("omni7", FREQ[B], 5_975_000, "2A 42 00 5B 2B D8 0D"),  # the maker's example
        ("argonaut5", FREQ[A], 7_146_996, "2A 41 00 6D 0D F8 0D"),
        ("jupiter", MODE[A], Mode.CW, "2A 4D 33 31 0D"),
        ("omni7", MODE[B], Mode.RTTY, "2A 4D 31 36 0D"),
        ("jupiter", WIDTH[A], 2400, "2A 57 0F 0D"),
        ("jupiter", WIDTH[A], 2700, "2A 57 0D 0D"),
        ("omni7", WIDTH[A], 2400, "2A 57 13 0D"),
        ("argonaut5", WIDTH[A], 2390, "2A 57 1E 0D"),
        ("jupiter", SPLIT, Split(True, B), "2A 4F 31 0D"),
        ("omni7", SPLIT, Split(True, B), "2A 4E 01 0D"),
        ("argonaut5", SPLIT, Split(True, B), "2A 4F 01 0D"),
        ("argonaut5", VFO, B, "2A 45 56 42 0D"),
        ("omni7", RIT, -200, "2A 4C 01 FF 38 0D"),
        ("omni7", XIT, 13, "2A 4C 02 00 0D 0D"),
        ("omni7", LEVEL[Level.AF], 1, "2A 55 7F 0D"),  # the maker's example
        ("omni7", LEVEL[Level.IF], 1000, "2A 50 03 E8 0D"),
        ("omni7", LEVEL[Level.NB], 1, "2A 4B 07 02 03 0D"),
        ("jupiter", LEVEL[Level.NB], 3 / 7, "2A 4B 07 00 00 0D"),
        ("jupiter", PTT, Ptt.ON, "51 31 0D"),
        ("omni7", PTT, Ptt.ON, "2A 54 04 00 0D"),
        ("argonaut5", PTT, Ptt.ON, "23 31 0D"),
    ],
)
async def test_each_set_is_one_write_of_these_bytes(name, item, value, sent, autojump_clock):
    async with wired_driver(name) as made:
        await made.driver.write(item, value)
        assert commands(made.wire) == [bytes.fromhex(sent)]
        assert made.driver.state.get(item) == made.device.observe(item)


@pytest.mark.parametrize(
    ("name", "exchanges", "due"),
    [
        ("jupiter", [(b"?S\r", b"S0980\r")], {STRENGTH: 3, PTT: Ptt.OFF}),
        ("jupiter", [(b"?S\r", b"T\x50\x05\r")], {WATTS: 80, SWR: 5 / 3, PTT: Ptt.ON}),
        ("omni7", [(b"?S\r", b"S0944\r")], {STRENGTH: 44}),  # the maker's example
        ("omni7", [(b"?S\r", b"S0000\r")], {STRENGTH: None, PTT: Ptt.OFF}),
        ("omni7", [(b"?S\r", b"S\xe4\x02\r")], {WATTS: 100, SWR: 11 / 9, PTT: Ptt.ON}),
        ("omni7", [(b"?S\r", b"S\x80\x00\r")], {WATTS: 0, SWR: 1, PTT: Ptt.ON}),
        ("omni7", [(b"?S\r", b"S\x85\x0d\r")], {SWR: 10}),
        ("argonaut5", [(b"?S\r", b"S\x07\x80\rG\r")], {STRENGTH: -9}),
        ("argonaut5", [(b"?C\r", b"C\x00\x01\rG\r")], {PTT: Ptt.ON}),
        ("argonaut5", [(b"?F\r", b"F\x80\rG\r"), (b"?R\r", b"R\x20\r")], {WATTS: 7.5, SWR: 5 / 3}),
    ],
)
async def test_meters(name, exchanges, due, autojump_clock):
    async with wired_driver(name, device=Script(*exchanges), start=False) as made:
        await made.driver.read(next(iter(due)))
        assert {item: made.driver.state.get(item) for item in due} == pytest.approx(due)


@pytest.mark.parametrize("name", NAMES)
async def test_a_frequency_may_hold_any_byte(name, autojump_clock):
    async with wired_driver(name) as made:
        for byte in b"\x00\r\n\x11\x13 #*?@AGQSZ\xff":
            for wanted in (0x6D0000 | byte << 8, 0x01000000 | byte << 16, 0x6D0000 | byte):
                if wanted < 30_000_000 and wanted % made.driver.specs.steps[0] == 0:
                    await made.driver.write(FREQ[B], wanted)
                    assert made.device.observe(FREQ[B]) == await made.driver.read(FREQ[B]) == wanted
        assert made.driver.health.retries == 0 and not made.device.transmitting


@pytest.mark.parametrize("name", NAMES)
async def test_a_damaged_byte_is_never_taken_for_a_new_frequency(name, autojump_clock):
    async with wired_driver(name) as made:
        changed = []
        made.driver.state.listeners.append(changed.append)
        made.wire.faults.garbled_replies = 1
        assert (await made.driver.read(FREQ[A]), changed) == (14_074_000, [])


async def test_a_jupiter_that_refuses_a_last_byte_of_cr_gets_a_hertz_more(autojump_clock):
    async with wired_driver("jupiter", device=simulator("jupiter", takes_cr_as_data=False)) as made:
        await made.driver.write(FREQ[A], 0x6D000D)
        assert made.device.observe(FREQ[A]) == made.driver.state.get(FREQ[A]) == 0x6D000E


async def test_the_jupiters_rf_gain_reads_as_set_until_it_restarts(autojump_clock):
    async with wired_driver("jupiter") as made:
        await made.driver.write(LEVEL[Level.RF], 1)
        assert await made.driver.read(LEVEL[Level.RF]) == 1
        made.wire.inject(b"\r\r  RADIO START\r")
        await trio.sleep(0.1)
        assert await made.driver.read(LEVEL[Level.RF]) is None
        made.device.refusals = 10
        with pytest.raises(Rejected):
            await made.driver.write(LEVEL[Level.RF], 0)


async def test_switches_that_share_a_command_keep_each_other(autojump_clock):
    due = {LEVEL[Level.NB]: 5 / 7, FUNC[Func.NR]: True, FUNC[Func.NB]: True, FUNC[Func.ANF]: True}
    async with wired_driver("jupiter") as made:
        for item, value in due.items():
            await made.driver.write(item, value)
        assert {item: made.device.observe(item) for item in due} == due


async def test_an_omni_vii_that_wants_a_second_cr_gets_one(autojump_clock):
    device = simulator("omni7", offset_needs_second_cr=True)
    async with wired_driver("omni7", device=device) as made:
        await made.driver.write(RIT, 300)
        assert device.observe(RIT) == 300


async def test_an_omni_vii_set_up_for_a_steppir_names_the_menu_item(autojump_clock):
    device = simulator("omni7", steppir_menu=True)
    async with wired_driver("omni7", device=device, start=False) as made:
        with pytest.raises(Garbled, match="set SERIAL IF to OMNI-VII"):
            await made.driver.start()


async def test_only_the_receivers_filter_is_set_and_none_in_fm(autojump_clock):
    async with wired_driver("argonaut5") as made:
        await made.driver.write(WIDTH[B], 500)
        await made.driver.write(MODE[A], Mode.FM)
        await made.driver.write(WIDTH[A], 500)
        assert commands(made.wire) == [b"*M41\r"]
        await made.driver.write(MODE[A], Mode.AM)
        assert await made.driver.read(WIDTH[A]) == 4800


async def test_an_argonaut_in_memory_mode_gives_no_frequency_that_may_be_wrong(autojump_clock):
    async with rig("argonaut5", device=simulator("argonaut5", memory_mode=True)) as made:
        with pytest.raises(NotAvailable):
            await made.radio.frequency()
        assert made.radio.tuning.tx_frequency is None
        await made.radio.set_vfo(made.client(), B)
        assert await made.radio.frequency() == 7_074_000


async def test_polling_leaves_a_1200_baud_line_half_free(autojump_clock):
    async with rig("argonaut5") as made:
        before = made.wire.bytes_carried
        await trio.sleep(20)
        assert (made.wire.bytes_carried - before) * made.wire.byte_time < 10


@pytest.mark.parametrize("name", NAMES)
async def test_a_refused_key_is_not_followed_by_an_unkey(name, autojump_clock):
    async with rig(name) as made:
        made.device.refusals = 10
        with pytest.raises(KeyRefused):
            await made.radio.set_ptt(made.client(), Ptt.ON)
        await trio.sleep(5)
        assert len(commands(made.wire)) == 3 and len(set(commands(made.wire))) == 1
        assert not made.device.transmitting


@pytest.mark.parametrize("name", NAMES)
async def test_a_key_holds_on_a_radio_that_never_shows_transmit(name, autojump_clock, caplog):
    async with rig(name, device=simulator(name, shows_transmit=False)) as made:
        client = made.client()
        for _ in range(2):
            await made.radio.set_ptt(client, Ptt.ON)
            await trio.sleep(5)
            assert made.device.transmitting and await made.radio.ptt()
            made.device.refusals = 1
            await made.radio.set_ptt(client, Ptt.OFF)
            assert not made.device.transmitting
            await trio.sleep(5)
            assert not made.device.transmitting
    assert caplog.text.count("does not show that it transmits") == 1


@pytest.mark.parametrize("name", NAMES)
async def test_half_a_command_left_by_a_killed_run_does_not_stop_the_unkey(name, autojump_clock):
    device = simulator(name, shows_transmit=False, command_keyed=True)
    device.receive(b"?")
    async with wired_driver(name, device=device, start=False) as made:
        await made.driver.write(PTT, Ptt.OFF)
        assert not device.transmitting


async def test_the_omni_viis_key_is_repeated_only_while_it_is_held(autojump_clock):
    async with rig("omni7") as made:
        client = made.client()
        made.device.operate(PTT, Ptt.ON)
        await trio.sleep(5)
        assert commands(made.wire) == []
        made.device.operate(PTT, Ptt.OFF)
        await made.radio.set_ptt(client, Ptt.ON)
        await trio.sleep(6.5)
        assert commands(made.wire) == [OMNI_KEY] * 4
        made.device.command_keyed = False
        await trio.sleep(5)
        assert commands(made.wire).count(OMNI_KEY) == 4 and not made.device.transmitting


@pytest.mark.parametrize("shows", [True, False])
async def test_no_repeat_follows_an_unkey_that_overlaps_the_key_or_a_repeat(shows, autojump_clock):
    async with wired_driver("omni7", device=simulator("omni7", shows_transmit=shows)) as made:
        driver = made.driver

        async def key_and_poll():
            with contextlib.suppress(Rejected):
                await driver.write(PTT, Ptt.ON)
            for item in [*driver.polls][-1:] * 3:
                await driver.read(item)

        for milliseconds in range(30):
            async with trio.open_nursery() as nursery:
                nursery.start_soon(key_and_poll)
                await trio.sleep(milliseconds / 1000 + 1e-6)
                await driver.write(PTT, Ptt.OFF)
            await driver.read([*driver.polls][-1])
            await trio.sleep(0.1)
            assert not made.device.transmitting, milliseconds
