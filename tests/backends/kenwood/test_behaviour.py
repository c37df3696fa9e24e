"""The driver against a simulated radio that is operated, busy, switched off or badly cabled."""

import asyncio
import re
from dataclasses import replace

import anyio
import pytest

from rigserve_backends import items
from rigserve_backends.errors import Garbled, InvalidArgument, NoAnswer, PoweredOff, Rejected
from rigserve_backends.items import FREQ, LEVEL, MODE, POWER, PTT, SPLIT, VFO, WIDTH
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.vocabulary import (
    Level,
    MemoryChannel,
    Mode,
    Ptt,
    RawCommand,
    Split,
    Vfo,
    VfoOp,
)
from tests.support.driver import build_driver, wired_driver

A, B = Vfo.A, Vfo.B
ON_B = Split(True, B)


async def poll(rig):
    for item in list(rig.driver.polls):
        await rig.driver.read(item)


async def sent_by(rig, call):
    before = len(rig.wire.sent())
    await call
    return rig.wire.sent()[before:]


async def time_of(call):
    began = anyio.current_time()
    await call
    return anyio.current_time() - began


def at_request(rig, request, act):
    """Call `act` once, just before the computer writes these bytes."""
    write = rig.wire.write

    def watched(data):
        if request in data:
            rig.wire.write = write
            act()
        write(data)

    rig.wire.write = watched


def test_under_asyncio():
    async def main():
        async with wired_driver("ts870s") as rig:
            await rig.driver.write(FREQ[A], 7_074_000)
            await rig.driver.write(PTT, Ptt.ON)
            return rig.device.observe(FREQ[A]), rig.device.transmitting

    assert asyncio.run(main()) == (7_074_000, True)


async def test_wire_time_at_9600_baud(autojump_clock):
    async with wired_driver("ts870s", baud=9600) as rig:
        driver = rig.driver
        assert await time_of(driver.write(FREQ[A], 7_074_055)) < 0.037
        assert driver.state.get(FREQ[A]) == 7_074_050
        rig.device.operate(FREQ[A], 7_100_000)
        await anyio.sleep(0.015)
        assert driver.state.get(FREQ[A]) == 7_100_000
        busy, began = 0, anyio.current_time()
        while anyio.current_time() < began + 60:
            for item, age in driver.polls.items():
                if driver.state.learnt_at(item) + age <= anyio.current_time():
                    busy += await time_of(driver.read(item))
            await anyio.sleep(0.1)
        assert 0 < busy / 60 < 0.05


async def test_the_ts50s_gets_only_its_nine_commands(autojump_clock):
    async with wired_driver("ts50s") as rig:
        await rig.driver.write(SPLIT, ON_B)
        await rig.driver.write(MODE[B], Mode.CW)
        for ptt in (Ptt.DATA, Ptt.OFF):
            await rig.driver.write(PTT, ptt)
        for item in rig.driver.getters:
            await rig.driver.read(item)
        await rig.driver.stop()
        names = set(re.findall("[A-Z]{2}", rig.wire.sent().decode()))
        assert names == {"FA", "FB", "FN", "ID", "IF", "MD", "RX", "TX", "SP"}


@pytest.mark.parametrize("name", ["ts870s", "ts50s", "ts590sg"])
async def test_the_panel_is_followed_without_touching_the_vfo(name, autojump_clock):
    async with wired_driver(name) as rig:
        steps = [(MODE[A], Mode.CW), (VFO, B), (SPLIT, ON_B), (MODE[A], Mode.AM), (VFO, Vfo.MEM)]
        for item, value in steps:
            rig.device.operate(item, value)
            assert not re.search(rb"(FN|FR|FT|SP)\d", await sent_by(rig, poll(rig)))
            vfo = rig.device.observe(VFO)
            for shown in {VFO, SPLIT, FREQ[vfo], MODE[vfo], WIDTH[vfo]} & rig.driver.getters.keys():
                assert rig.driver.state.get(shown) == rig.device.observe(shown), (item, shown)


async def test_a_reported_mode_leaves_no_stale_width(autojump_clock):
    async with wired_driver("ts870s") as rig:
        state, widths = rig.driver.state, []
        state.listeners.append(lambda item: item is MODE[A] and widths.append(state.get(WIDTH[A])))
        rig.device.operate(MODE[A], Mode.CW)
        await anyio.sleep(0.1)
        assert (widths, state.get(WIDTH[A])) == ([None], 600)


async def test_unreported_keying_in_split_does_not_mix_up_the_modes(autojump_clock):
    async with wired_driver("ts870s") as rig:
        await rig.driver.write(SPLIT, ON_B)
        await rig.driver.write(MODE[B], Mode.CW)
        for ptt in (Ptt.ON, Ptt.OFF):
            rig.device.operate(PTT, ptt)
            await anyio.sleep(0.1)
            assert await rig.driver.read(PTT) is ptt
            assert [rig.driver.state.get(MODE[vfo]) for vfo in (A, B)] == [Mode.USB, Mode.CW]


async def test_a_split_memory_channel(autojump_clock):
    async with wired_driver("ts870s") as rig:
        rig.device.operate(items.MEMORY_TX_FREQ, 14_200_000)
        await rig.driver.write(VFO, Vfo.MEM)
        assert rig.driver.state.get(SPLIT) == Split(True, Vfo.MEM)
        assert await rig.driver.read(items.MEMORY_TX_FREQ) == 14_200_000
        await rig.driver.write(PTT, Ptt.ON)
        assert rig.driver.state.get(FREQ[Vfo.MEM]) == 14_100_000


async def test_memory_frames_in_the_short_form(autojump_clock):
    async with wired_driver("ts870s") as rig:
        rig.device.channel_filler = ""
        channel = MemoryChannel(12, 7_030_000, Mode.CW, tone=885)
        await rig.driver.perform(items.WRITE_CHANNEL, channel)
        assert rig.device.panel.read_channel(12) == channel


@pytest.mark.parametrize("name", ["ts870s", "ts50s", "ts590s"])
async def test_repeated_split_settings_cost_no_swap(name, autojump_clock):
    async with wired_driver(name) as rig:
        driver, heard = rig.driver, []
        await driver.write(SPLIT, ON_B)
        driver.state.listeners.append(heard.append)
        settings = [(MODE[B], Mode.LSB), (WIDTH[B], 2750)]
        settings = [(item, value) for item, value in settings if item in driver.setters]
        for item, value in settings:
            await driver.write(item, value)
        rig.device.sets_in_transmit = "refused"
        for ptt in (Ptt.ON, Ptt.OFF):
            await driver.write(PTT, ptt)
            for item, value in settings:
                assert await sent_by(rig, driver.write(item, value)) == b""
            assert not re.search(rb"\d", await sent_by(rig, driver.write(SPLIT, ON_B)))
        assert not {VFO, SPLIT, MODE[A], FREQ[A]} & set(heard)


@pytest.mark.parametrize("fault", ["lost_requests", "lost_replies", "garbled_replies"])
@pytest.mark.parametrize("count", [1, 1000])
@pytest.mark.parametrize("step", [b"FR1", b"MD3", b"FR0"])
async def test_an_interrupted_swap_ends_at_home(fault, count, step, autojump_clock):
    async with wired_driver("ts870s") as rig:
        await rig.driver.write(SPLIT, ON_B)
        heard = []
        rig.driver.state.listeners.append(heard.append)
        at_request(rig, step, lambda: setattr(rig.wire.faults, fault, count))
        if count == 1:
            await rig.driver.write(MODE[B], Mode.CW)
            assert rig.device.observe(MODE[B]) is Mode.CW
        else:
            with pytest.raises((NoAnswer, Garbled)):
                await rig.driver.write(MODE[B], Mode.CW)
            setattr(rig.wire.faults, fault, 0)
            await rig.driver.read(PTT)
        assert [rig.device.observe(item) for item in (VFO, SPLIT, MODE[A])] == [A, ON_B, Mode.USB]
        assert not {VFO, SPLIT} & set(heard)


async def test_keying_first_finishes_a_broken_swap(autojump_clock):
    async with wired_driver("ts50s") as rig:
        at_request(rig, b"MD3", lambda: setattr(rig.wire.faults, "silent", True))
        with pytest.raises(NoAnswer):
            await rig.driver.write(MODE[B], Mode.CW)
        rig.wire.faults.silent = False
        await rig.driver.write(PTT, Ptt.ON)
        assert rig.device.panel.vfo_in_use is A


async def test_a_refused_swap_changes_no_mode(autojump_clock):
    async with wired_driver("ts870s") as rig:
        rig.device.refusals = 3
        with pytest.raises(Rejected):
            await rig.driver.write(MODE[B], Mode.CW)
        assert [rig.device.observe(MODE[vfo]) for vfo in (A, B)] == [Mode.USB] * 2


@pytest.mark.parametrize("attitude", ["refused", "ignored"])
async def test_sets_that_fail_in_transmit(attitude, autojump_clock):
    async with wired_driver("ts870s") as rig:
        rig.device.sets_in_transmit = attitude
        await rig.driver.write(PTT, Ptt.ON)
        changes = [(FREQ[A], 7_000_000), (MODE[A], Mode.CW), (VFO, B), (SPLIT, ON_B)]
        for item, value in [*changes, (MODE[B], Mode.CW)]:
            with pytest.raises(Rejected):
                await rig.driver.write(item, value)
        for item, _ in changes:
            assert rig.driver.state.get(item) == rig.device.observe(item)


async def test_a_ts590_that_refuses_sets(autojump_clock):
    async with wired_driver("ts590s") as rig:
        rig.device.refusals = 2
        await rig.driver.write(FREQ[A], 7_074_000)
        rig.device.refusals = 3
        with pytest.raises(Rejected, match="refused FA00003573000"):
            await rig.driver.write(FREQ[A], 3_573_000)
        assert rig.driver.state.get(FREQ[A]) == 7_074_000
        assert await sent_by(rig, rig.driver.write(FREQ[A], 7_000_000)) == b"FA00007000000;FA;"


async def test_echoed_sets_never_shift_the_answers(autojump_clock):
    async with wired_driver("ts590sg") as rig:
        for hertz in range(7_000_000, 7_000_500, 100):
            await rig.driver.write(FREQ[A], hertz)
            assert rig.driver.state.get(FREQ[A]) == hertz
        assert rig.driver.health.retries == 0


async def test_stopping_morse_on_a_ts590_takes_no_time_out(autojump_clock):
    async with wired_driver("ts590s") as rig:
        await rig.driver.perform(items.SEND_MORSE, "CQ TEST")
        assert rig.device.transmitting
        assert await time_of(rig.driver.perform(items.STOP_MORSE, None)) < 0.05
        assert not rig.device.transmitting


async def test_old_ts590s_firmware_gets_the_receive_vfo_written_back(autojump_clock):
    device = make_simulator("ts590s")
    device.design = device.panel.design = replace(device.design, firmware="1.07")
    async with wired_driver("ts590s", device=device) as rig:
        await rig.driver.write(SPLIT, ON_B)
        sent = await sent_by(rig, rig.driver.write(FREQ[B], 14_075_000))
        assert sent == b"FB00014075000;FB;FA;FA00014074000;FA;"


@pytest.mark.parametrize("model", ["ts590s", "ts590sg", "ts890s", "ts990s", "k2"])
async def test_a_long_message_arrives_whole(model, autojump_clock):
    text = rest = "CQ CQ CQ DE N0CALL TEST K " * 4 + "?"
    async with wired_driver(model) as rig:
        while rest:
            rest = rest[await rig.driver.perform(items.SEND_MORSE, rest) :]
            await anyio.sleep(1)
        assert rig.device.morse == text


async def test_a_one_shot_command_is_not_repeated(autojump_clock):
    async with wired_driver("ts870s") as rig:
        rig.wire.faults.lost_replies = 2
        with pytest.raises(NoAnswer):
            await rig.driver.perform(items.VFO_OP[VfoOp.UP], None)
        assert rig.device.observe(FREQ[A]) == 14_074_010


@pytest.mark.parametrize("fault", ["lost_requests", "lost_replies"])
async def test_rit_lands_despite_a_loss(fault, autojump_clock):
    async with wired_driver("ts870s") as rig:
        at_request(rig, b"RU", lambda: setattr(rig.wire.faults, fault, 1))
        await rig.driver.write(items.RIT, 505)
        assert rig.device.observe(items.RIT) in (500, 510)


@pytest.mark.parametrize("junk", [b"FA0001", b"TX", b"\xff" * 63])
async def test_junk_in_the_radios_buffer(junk, autojump_clock):
    async with wired_driver("ts870s") as rig:
        await rig.driver.write(PTT, Ptt.ON)
        rig.device.receive(junk)
        assert (await sent_by(rig, rig.driver.write(PTT, Ptt.OFF))).startswith(b"RX;")
        assert not rig.device.transmitting
        rig.device.receive(junk)
        await rig.driver.write(FREQ[A], 7_000_000)
        assert (rig.device.observe(FREQ[A]), rig.device.transmitting) == (7_000_000, False)


async def test_the_first_unkey_after_a_failure_gets_past_junk(autojump_clock):
    async with wired_driver("ts870s", retries=0) as rig:
        await rig.driver.write(PTT, Ptt.ON)
        rig.wire.faults.lost_replies = 1
        with pytest.raises(NoAnswer):
            await rig.driver.read(PTT)
        rig.device.receive(b"IF")
        assert await sent_by(rig, rig.driver.write(PTT, Ptt.OFF)) == b"RX;RX;IF;"


async def test_raw_pieces_cannot_add_up_to_a_key(autojump_clock):
    async with wired_driver("ts870s") as rig:
        for piece in (b"T", b"X;"):
            await rig.driver.perform(items.RAW, RawCommand(piece, count=0))
        assert await rig.driver.read(PTT) is Ptt.OFF


@pytest.mark.parametrize(
    ("name", "action", "argument"),
    [
        ("ts870s", items.VFO_OP[VfoOp.TUNE], None),
        ("ts870s", items.SEND_VOICE, 1),
        ("ts590sg", items.SEND_MORSE, "CQ CQ CQ"),
    ],
)
async def test_an_unkey_ends_what_rx_alone_does_not(name, action, argument, autojump_clock):
    async with wired_driver(name) as rig:
        rig.device.rx_stops_everything = False
        await rig.driver.perform(action, argument)
        assert rig.device.transmitting
        await rig.driver.write(PTT, Ptt.OFF)
        assert not rig.device.transmitting


async def test_an_unkey_fails_while_the_microphone_is_held(autojump_clock):
    async with wired_driver("ts50s") as rig:
        rig.device.operate(PTT, Ptt.ON)
        with pytest.raises(Rejected, match="microphone"):
            await rig.driver.write(PTT, Ptt.OFF)
        assert rig.driver.state.get(PTT) is Ptt.ON


async def test_reports_come_back_after_an_unnoticed_power_cycle(autojump_clock):
    async with wired_driver("ts870s") as rig:
        rig.device.switch_power(False)
        rig.device.switch_power(True)
        assert rig.device.auto_information == 0
        await poll(rig)
        assert rig.device.auto_information == 2
        await rig.driver.stop()
        assert rig.device.auto_information == 0


async def test_a_radio_that_refuses_reports_is_polled_fast(autojump_clock):
    device = make_simulator("ts570d")
    device.refusals = 4
    async with wired_driver("ts570d", device=device) as rig:
        assert (device.auto_information, rig.driver.polls[PTT]) == (0, 0.5)


@pytest.mark.parametrize(("answers", "error"), [(True, PoweredOff), (False, NoAnswer)])
async def test_standby(answers, error, autojump_clock):
    async with wired_driver("ts590s") as rig:
        rig.device.answers_in_standby = answers
        await rig.driver.write(POWER, False)
        assert rig.device.observe(POWER) is False
        with pytest.raises(error):
            await rig.driver.start()
        await rig.driver.write(POWER, True)
        await rig.driver.start()
        assert (rig.driver.state.get(POWER), rig.device.auto_information) == (True, 2)


@pytest.mark.parametrize(
    ("name", "really", "words"),
    [("ts870s", "ts590sg", "a TS-590SG"), ("ts570d", "k2", "a K2"), ("k2", "ts570d", "a TS-570D")],
)
async def test_a_wrong_model_is_named_once(name, really, words, autojump_clock, caplog):
    async with wired_driver(name, device=make_simulator(really), start=False) as rig:
        await rig.driver.start()
        await rig.driver.start()
    assert caplog.text.count(f"belongs to {words},") == 1


@pytest.mark.parametrize(
    ("key", "value"),
    [
        (items.SEND_MORSE, "CQ;TX"),
        (items.SEND_MORSE, "CQ\r"),
        (items.SEND_MORSE, "STRAßE"),
        (FREQ[A], 10**11),
        (MODE[A], Mode.WFM),
        (VFO, Vfo.C),
        (SPLIT, Split(True, Vfo.MEM)),
        (items.RIT, 10_000),
        (LEVEL[Level.AF], float("nan")),
        (LEVEL[Level.ATT], 7),
        (items.SEND_VOICE, 5),
        (items.WRITE_CHANNEL, MemoryChannel(100)),
        (items.WRITE_CHANNEL, MemoryChannel(1, 7_000_000, Mode.CW, tone=886)),
    ],
)
def test_bad_values_are_refused_without_io(key, value):
    with pytest.raises(InvalidArgument):
        build_driver("ts870s").driver.check(key, value)
