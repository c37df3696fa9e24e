"""Hamlib's own Kenwood drivers work our simulators, as a check on the simulators."""

import functools

import anyio
import pytest
from anyio.abc import SocketAttribute

from rigserve_backends.catalogue import find_model
from rigserve_backends.items import FREQ, FUNC, LEVEL, MODE, SPLIT, VFO, WIDTH, WRITE_CHANNEL
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.wire import Wire
from rigserve_backends.vocabulary import Func, Level, MemoryChannel, Mode, Ptt, Split, Vfo
from tests.support.driver import running, wired_driver
from tests.support.programs import require


async def rigctl(name, radio, commands):
    """Run rigctl on the radio over TCP, and give the words it printed."""
    program = require("rigctl", "libhamlib-utils")
    wire = Wire(radio, byte_time=0, thinking_time=0)
    async with await anyio.create_tcp_listener(local_host="127.0.0.1") as listener:
        address = f"127.0.0.1:{listener.extra(SocketAttribute.local_port)}"
        arguments = ["-m", str(find_model(name).number), "-r", address, "-C", "post_write_delay=0"]
        async with running(wire.run, functools.partial(listener.serve, wire.serve)):
            done = await anyio.run_process([program, *arguments, *commands.split()], check=False)
    assert b"error" not in done.stdout, wire.sent()
    return done.stdout.decode().split()


@pytest.mark.parametrize(
    "name", ["ts870s", "ts50s", "ts2000", "ts480", "ts590sg", "ts450s", "k2", "ts890s", "ts990s"]
)
async def test_rigctl_tunes_and_keys(name):
    radio = make_simulator(name)
    await rigctl(name, radio, "F 7030000 M CW -1 S 1 VFOB I 7032000 T 1")
    assert radio.observe(FREQ[Vfo.A]) == 7_030_000
    assert radio.observe(FREQ[Vfo.B]) == 7_032_000
    assert radio.observe(MODE[Vfo.A]) is Mode.CW
    assert (radio.observe(VFO), radio.observe(SPLIT)) == (Vfo.A, Split(True, Vfo.B))
    assert radio.transmitting


async def test_rigctl_reads_the_ts870s_panel():
    radio = make_simulator("ts870s")
    radio.operate(FREQ[Vfo.A], 21_030_000)
    radio.operate(MODE[Vfo.A], Mode.CW)
    radio.operate(LEVEL[Level.STRENGTH], 18)
    radio.operate(LEVEL[Level.ATT], 12)
    radio.operate(FUNC[Func.NB], True)
    printed = await rigctl("ts870s", radio, "f m t l STRENGTH l ATT u NB")
    assert printed == ["21030000", "CW", "600", "0", "18", "12", "1"]


async def test_rigctl_sets_ts870s_levels_and_unkeys():
    radio = make_simulator("ts870s")
    await rigctl("ts870s", radio, "L RF 0 L ATT 18 L AGC 3 U VOX 1 U LOCK 1 T 1 T 0")
    levels = [radio.observe(LEVEL[level]) for level in (Level.RF, Level.ATT, Level.AGC)]
    assert levels == [0, 18, 3]
    assert radio.observe(FUNC[Func.VOX]) and radio.observe(FUNC[Func.LOCK])
    assert not radio.transmitting


async def test_rigctl_chooses_a_k2_filter():
    radio = make_simulator("k2")
    await rigctl("k2", radio, "M CW 700 U NB 1")
    assert (radio.observe(WIDTH[Vfo.A]), radio.observe(FUNC[Func.NB])) == (700, True)
    assert await rigctl("k2", radio, "m") == ["CW", "700"]


async def test_rigctl_uses_the_ts590sg_data_input():
    radio = make_simulator("ts590sg")
    await rigctl("ts590sg", radio, "M PKTUSB -1 T 3")
    assert (radio.observe(MODE[Vfo.A]), radio.audio_input) == (Mode.PKTUSB, Ptt.DATA)


@pytest.mark.parametrize("name", ["ts890s", "ts990s"])
async def test_rigctl_works_the_newest_radios_data_mode_and_levels(name):
    radio = make_simulator(name)
    radio.operate(FREQ[Vfo.A], 21_074_000)
    printed = await rigctl(name, radio, "f M PKTUSB -1 L KEYSPD 30 T 3")
    assert printed == ["21074000"]
    assert (radio.observe(MODE[Vfo.A]), radio.audio_input) == (Mode.PKTUSB, Ptt.DATA)
    assert radio.observe(LEVEL[Level.KEYSPD]) == 30


async def test_rigctl_reads_a_ts2000_channel_that_our_driver_wrote():
    async with wired_driver("ts2000") as rig:
        await rig.driver.perform(WRITE_CHANNEL, MemoryChannel(12, 145_600_000, Mode.FM, tone=885))
    printed = " ".join(await rigctl("ts2000", rig.device, "h 12 1"))
    assert "Freq: 145.6" in printed and "Mode: FM" in printed and "CTCSS: 88.5Hz" in printed
