"""Every command of the Model 305 manual, byte for byte. None of these is a capture of a radio."""

import pytest
import trio

from rigserve_backends.catalogue import find_model
from rigserve_backends.errors import ConfigError, InvalidArgument, Rejected
from rigserve_backends.items import (
    FREQ,
    FUNC,
    MEMORY,
    MODE,
    PARM,
    PTT,
    RIT,
    SPLIT,
    VFO,
    VFO_OP,
    WIDTH,
    XIT,
)
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.vocabulary import Func, Mode, Parm, Ptt, Split, Vfo, VfoOp
from tests.support.driver import Script, build_driver, wired_driver

A, B = Vfo.A, Vfo.B


def frames(*exchanges):
    """Bodies, as "request > reply", between a computer at E0 and a radio at 04."""
    for exchange in exchanges:
        request, reply = exchange.split(">")
        yield (
            bytes.fromhex(f"FEFE 04 E0 {request} FD"),
            bytes.fromhex(f"FEFE E0 04 {reply} FD") if reply else b"",
        )


def scripted(model, *exchanges, **options):
    return wired_driver(model, device=Script(*frames(*exchanges)), start=False, **options)


DISPLAY = ("03 > 70 56 03 14", "04 > 01")
OMNI_LOOK = ("17 > 17 00", "03 > 03 70 56 03 14 00", "04 > 04 01", "17 > 17 00")


async def test_frequency_and_mode_as_the_manual_draws_them(autojump_clock):
    async with scripted("argonaut2", *DISPLAY, "05 70 56 03 14 > FB", DISPLAY[0]) as b:
        assert await b.driver.read(FREQ[A]) == 14_035_670
        assert await b.driver.read(MODE[A]) is Mode.USB
        await b.driver.write(FREQ[A], 14_035_672)


@pytest.mark.parametrize(
    ("mode", "code"),
    [(Mode.LSB, "00"), (Mode.USB, "01"), (Mode.AM, "02"), (Mode.CW, "03"), (Mode.FM, "05")],
)
async def test_the_table_of_modes(autojump_clock, mode, code):
    async with scripted("argonaut2", f"06 {code} > FB", f"04 > {code}") as b:
        await b.driver.write(MODE[A], mode)
        assert b.driver.state.get(MODE[A]) is mode


async def test_vfos_and_split(autojump_clock):
    other = ("03 > 00 40 07 07", "04 > 00")
    async with scripted(
        "argonaut2",
        *("07 01 > FB", *DISPLAY, "07 00 > FB", *other),
        *(*other, "07 B0 > FB", *DISPLAY),
        *(*DISPLAY, "07 A0 > FB", "0F 01 > FB", "0F 00 > FB"),
    ) as b:
        state = b.driver.state
        await b.driver.write(VFO, B)
        await b.driver.write(VFO, A)
        await b.driver.perform(VFO_OP[VfoOp.XCHG], None)
        assert (state.get(FREQ[A]), state.get(FREQ[B])) == (14_035_670, 7_074_000)
        await b.driver.perform(VFO_OP[VfoOp.CPY], None)
        assert (state.get(FREQ[B]), state.get(MODE[B])) == (14_035_670, Mode.USB)
        await b.driver.write(SPLIT, Split(True, B))
        assert await b.driver.read(SPLIT) == Split(True, B)
        await b.driver.write(SPLIT, Split(False, A))


async def test_memories(autojump_clock):
    async with scripted(
        "argonaut2", "08 12 > FB", "09 > FB", "0A > FB", *DISPLAY, "08 47 > FA"
    ) as b:
        await b.driver.write(MEMORY, 12)
        await b.driver.perform(VFO_OP[VfoOp.FROM_VFO], None)
        await b.driver.perform(VFO_OP[VfoOp.TO_VFO], None)
        with pytest.raises(Rejected, match="channel 47"):
            await b.driver.write(MEMORY, 47)
        assert await b.driver.read(MEMORY) == 12
        assert b.driver.state.get(FREQ[A]) == 14_035_670


async def test_the_omnis_offset_announcement_and_ptt(autojump_clock):
    async with scripted(
        "omni6",
        *("0D 85 99 > FB", "0C > 0C 85 99", "13 > FB", "13 > FA"),
        *("16 01 > FB", "17 > 17 04", "16 02 >", "17 > 17 00"),
    ) as b:
        await b.driver.write(RIT, -150)
        assert b.driver.state.get(XIT) == -150
        await b.driver.write(PARM[Parm.ANN], 1)
        with pytest.raises(Rejected, match="voice board"):
            await b.driver.write(PARM[Parm.ANN], 1)
        await b.driver.write(PTT, Ptt.ON)
        assert b.driver.state.get(PTT) is Ptt.ON
        await b.driver.write(PTT, Ptt.OFF)
        assert b.driver.state.get(PTT) is Ptt.OFF


@pytest.mark.parametrize(
    ("status", "item", "value"),
    [
        ("01", SPLIT, Split(True, B)),
        ("02", VFO, B),
        ("04", PTT, Ptt.ON),
        ("08", FUNC[Func.RIT], True),
        ("10", FUNC[Func.XIT], True),
        ("20", FUNC[Func.VOX], True),
        ("40", FUNC[Func.LOCK], True),
    ],
)
async def test_the_status_bits(autojump_clock, status, item, value):
    async with scripted("omni6", f"17 > {status}", *DISPLAY, f"17 > {status}") as b:
        assert await b.driver.read(item) == value


async def test_the_omni_gets_five_bytes_and_a_filter_only_when_asked(autojump_clock):
    async with scripted(
        "omni6",
        *(*OMNI_LOOK, "05 00 40 07 07 00 > FB", "03 > 03 00 40 07 07 00"),
        *("17 > 17 00", "06 03 > FB", "04 > 04 03"),
        *("17 > 17 00", "04 > 04 03", "06 03 04 > FB"),
    ) as b:
        await b.driver.write(FREQ[A], 7_074_000)
        await b.driver.write(MODE[A], Mode.CW)
        await b.driver.write(WIDTH[A], 600)
        assert await b.driver.read(WIDTH[A]) == 500


async def test_mode731_overrides_what_the_radio_sends(autojump_clock):
    tuning = ("05 00 40 07 07 > FB", "03 > 03 00 40 07 07 00")
    async with scripted("omni6", *OMNI_LOOK, *tuning, conf={"mode731": "1"}) as b:
        await b.driver.write(FREQ[A], 7_074_000)


@pytest.mark.parametrize(
    ("model", "frame", "item", "value"),
    [
        ("argonaut2", "FEFE 00 04 00 70 56 03 14 FD", FREQ[A], 14_035_670),
        ("argonaut2", "FEFE 00 04 01 03 FD", MODE[A], Mode.CW),
        ("argonaut2", "FEFE 00 04 00 03 FD", MODE[A], Mode.CW),
        ("delta2", "FEFE 00 04 00 70 56 03 14 FD", FREQ[A], None),
    ],
)
async def test_matrix_frames(autojump_clock, model, frame, item, value):
    async with scripted(model) as b:
        b.wire.inject(bytes.fromhex(frame))
        await trio.sleep(1)
        assert b.driver.state.get(item) == value


def test_the_simulator_answers_as_the_manual_draws():
    radio, said = make_simulator("argonaut2"), []
    radio.bare_replies, radio.emit = True, said.append
    exchanges = list(
        frames(
            *("05 79 56 03 14 > FB", "03 > 70 56 03 14", "05 10 00 00 30 > FA"),
            *("06 05 > FB", "04 > 05", "06 04 > FA", "08 12 > FB", "09 > FB", "08 48 > FA"),
            *("07 01 > FB", "0A > FB", "03 > 70 56 03 14", "07 A0 > FB", "07 B0 > FB"),
            *("0F 01 > FB", "0F 02 > FA", "16 01 > FA", "17 > FA", "0C > FA"),
        )
    )
    radio.receive(bytes.fromhex("FEFE 05 E0 03 FD") + b"".join(asked for asked, _ in exchanges))
    assert said == [reply for _, reply in exchanges]


@pytest.mark.parametrize(
    ("model", "conf", "address"),
    [
        ("delta2", {}, 1),
        ("99001", {}, 4),
        ("3050", {"civaddr": "16"}, 16),
        ("Omni VI Plus", {"civaddr": "0x1A"}, 26),
        ("3064", {"civaddr": "010"}, 10),
    ],
)
async def test_addresses(autojump_clock, model, conf, address):
    async with wired_driver(model, conf=conf) as b:
        assert b.wire.sent().startswith(bytes([0xFE, 0xFE, address, 0xE0, 0x03, 0xFD]))


@pytest.mark.parametrize(
    "conf",
    [*({"civaddr": text} for text in ("", "0", "1A", "0xE0", "253", "-4")), {"mode731": "2"}],
)
def test_bad_options_are_named(conf):
    with pytest.raises(ConfigError, match=next(iter(conf))):
        build_driver("omni6", device=Script(), conf=conf)


@pytest.mark.parametrize(
    ("model", "item", "value"),
    [
        ("delta2", FREQ[A], 30_000_010),
        ("delta2", MODE[A], Mode.RTTY),
        ("delta2", MEMORY, 48),
        ("omni6", FREQ[B], 5_357_000),
        ("omni6", MODE[A], Mode.AM),
        ("omni6", VFO, Vfo.MEM),
        ("omni6", RIT, 9990),
        ("omni6", PARM[Parm.ANN], 2),
    ],
)
def test_what_the_radio_lacks_is_refused_unsent(model, item, value):
    with pytest.raises(InvalidArgument):
        build_driver(model).driver.check_write(item, value)


def test_default_speeds_are_rigctlds():
    speeds = [find_model(number).serial.baud for number in (3051, 3064, 16008)]
    assert speeds == [19200, 1200, 57600]


@pytest.mark.parametrize("model", ["omni6", "delta2"])
async def test_the_computer_may_have_another_address(autojump_clock, model):
    async with wired_driver(model, conf={"civaddr": "4", "computer_address": "0xE1"}) as b:
        b.wire.faults.noise = bytes.fromhex("FEFE E0 04 03 00 00 00 21 FD")  # for the other one
        assert await b.driver.read(FREQ[A]) == 14_074_000
        assert b"\x04\xe1\x03" in b.wire.sent() and b"\xe0" not in b.wire.sent()
    for text in ("4", "0", "E1"):
        with pytest.raises(ConfigError, match="computer_address"):
            build_driver(model, conf={"civaddr": "4", "computer_address": text})


@pytest.mark.parametrize(("reply", "mode"), [("04 04 7F", Mode.RTTY), ("04 03 00", Mode.CW)])
async def test_the_vi_plus_adds_a_byte_to_its_mode(autojump_clock, reply, mode):
    async with scripted("omni6", *OMNI_LOOK[:2], f"04 > {reply}", OMNI_LOOK[3]) as b:
        assert await b.driver.read(MODE[A]) is mode
