"""The TS-950's data switch, which no command reads."""

from dataclasses import replace

import pytest

from rigserve_backends.errors import NoAnswer
from rigserve_backends.items import MODE, PTT, RAW, SPLIT
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.kenwood.radio import KenwoodRadio
from rigserve_backends.vocabulary import Mode, Ptt, RawCommand, Split, Vfo
from tests.backends.kenwood.test_behaviour import at_request, sent_by
from tests.support.driver import wired_driver

A, B = MODE[Vfo.A], MODE[Vfo.B]


async def change_mode_and_back(rig):
    rig.device.operate(A, Mode.CW)
    await rig.driver.read(A)
    rig.device.operate(A, Mode.USB)


async def reconnect(rig):
    await rig.driver.start()


async def send_raw(rig):
    await rig.driver.perform(RAW, RawCommand(b"dt0"))


async def lose_the_answer(rig):
    at_request(rig, b"DT0", lambda: setattr(rig.wire.faults, "lost_replies", 1000))
    with pytest.raises(NoAnswer):
        await rig.driver.write(A, Mode.USB)
    rig.wire.faults.lost_replies = 0


@pytest.mark.parametrize("event", [change_mode_and_back, reconnect, send_raw, lose_the_answer])
async def test_a_switch_in_doubt_reads_as_the_voice_mode(event, autojump_clock):
    async with wired_driver("ts950s") as rig:
        await rig.driver.write(A, Mode.PKTUSB)
        assert await rig.driver.read(A) is Mode.PKTUSB
        await event(rig)
        assert await rig.driver.read(A) is Mode.USB


async def test_a_set_corrects_what_the_panel_did_unseen(autojump_clock):
    async with wired_driver("ts950s") as rig:
        for unseen, asked in [(Mode.PKTUSB, Mode.USB), *[(Mode.USB, Mode.PKTUSB)] * 2]:
            rig.device.operate(A, unseen)
            await rig.driver.write(A, asked)
            assert rig.device.observe(A) is asked


async def test_the_voice_mode_stands_in_if_the_switch_is_refused(autojump_clock, caplog):
    design = make_simulator("ts950s").design
    radio = KenwoodRadio(replace(design, commands=design.commands.replace(" DT", "")))
    async with wired_driver("ts950s", device=radio) as rig:
        for asked, real in [(Mode.PKTLSB, Mode.LSB), (Mode.PKTUSB, Mode.USB)]:
            await rig.driver.write(A, asked)
            assert (await rig.driver.read(A), radio.observe(A)) == (asked, real)
    assert caplog.text.count("data switch") == 1


async def test_a_set_on_the_air_passes_and_the_next_makes_one_detour(autojump_clock):
    async with wired_driver("ts950s") as rig:
        await rig.driver.write(SPLIT, Split(True, Vfo.B))
        await rig.driver.write(PTT, Ptt.ON)
        await rig.driver.write(B, Mode.PKTUSB)
        await rig.driver.write(PTT, Ptt.OFF)
        await rig.driver.write(B, Mode.PKTUSB)
        assert rig.device.observe(B) is Mode.PKTUSB
        assert await sent_by(rig, rig.driver.write(B, Mode.PKTUSB)) == b""
