"""The driver against the simulated rigctld, in its versions and moods."""

import contextlib
import hashlib
import logging

import pytest
import trio

from rigserve_backends import items
from rigserve_backends.errors import (
    ConfigError,
    InvalidArgument,
    NoAnswer,
    NotAvailable,
    PoweredOff,
    Rejected,
)
from rigserve_backends.items import FREQ, LEVEL, MODE, PTT, SPLIT, VFO
from rigserve_backends.link.link import TRACE
from rigserve_backends.simulators.netrigctl.daemon import Rigctld
from rigserve_backends.simulators.netrigctl.dumps import Build
from rigserve_backends.vocabulary import Level, Mode, Ptt, Split, Vfo, VfoOp
from tests.support.driver import build_driver, wired_driver
from tests.support.station import rig

A, B = FREQ[Vfo.A], FREQ[Vfo.B]
versions = pytest.mark.parametrize("version", [(3, 3), (4, 5), (4, 7)], ids=str)
both_modes = pytest.mark.parametrize("vfo_mode", [False, True], ids=["plain", "--vfo"])


@contextlib.asynccontextmanager
async def far_end(run=wired_driver, *, vfo_mode=False, build=None, **options):
    device = Rigctld(build, vfo_mode=vfo_mode)
    async with run("net", device=device, **options) as made:
        yield made
    assert device.misread == []


@versions
@both_modes
async def test_each_version_is_sent_only_what_it_reads_rightly(version, vfo_mode, autojump_clock):
    async with far_end(build=Build(version), vfo_mode=vfo_mode) as made:
        for item, value in (
            (A, 14_025_000),
            (MODE[Vfo.A], Mode.PKTFM),
            (SPLIT, Split(True, Vfo.B)),
            (B, 14_027_000),
            (MODE[Vfo.B], Mode.CW),
            (LEVEL[Level.AF], 0.5),
            (PTT, Ptt.ON),
            (PTT, Ptt.OFF),
        ):
            await made.driver.write(item, value)
            assert made.device.observe(item) == made.driver.state.get(item) == value
        made.device.operate(items.DCD, True)
        for item in (items.DCD, B, items.ANTENNA, A) if version > (4, 0) else (items.DCD, B):
            assert await made.driver.read(item) == made.device.observe(item)
        assert b"subscribe" not in made.wire.sent()


@versions
@both_modes
async def test_unkeying_needs_no_start(version, vfo_mode, autojump_clock):
    async with far_end(build=Build(version), vfo_mode=vfo_mode, start=False) as made:
        made.device.rig.keyed = True
        await made.driver.write(PTT, Ptt.OFF)
        assert not made.device.transmitting
        sent = [line.split()[0] for line in made.wire.sent().splitlines()]
        # It has to know first that this is no shack, where the unkey must spare others' overs.
        assert sent[:3] == [b"+\\chk_vfo", b"+\\dump_state", b"+\\set_ptt"]


async def test_a_far_end_without_ptt_is_not_said_to_have_one(autojump_clock):
    async with far_end(build=Build(has_ptt=False), start=False) as made:
        await made.driver.write(PTT, Ptt.OFF)
        await made.driver.start()
        assert PTT not in made.driver.setters | made.driver.getters


async def test_success_without_action_is_a_refusal(autojump_clock):
    async with far_end() as made:
        await made.driver.write(PTT, Ptt.ON)
        with pytest.raises(Rejected, match="left the mode"):
            await made.driver.write(MODE[Vfo.A], Mode.CW)
        made.device.operate(PTT, Ptt.ON)
        with pytest.raises(Rejected, match="still transmits"):
            await made.driver.write(PTT, Ptt.OFF)


async def test_a_slow_reply_is_waited_for_and_not_asked_for_twice(autojump_clock):
    async with far_end() as made:
        made.wire.thinking_time = 2.5
        await made.driver.perform(items.VFO_OP[VfoOp.XCHG], None)
        assert made.wire.sent().count(b"XCHG") == 1
        assert made.driver.state.get(A) == made.device.observe(A) == 7_100_000


async def test_a_reply_that_comes_too_late_is_not_taken_for_the_next(autojump_clock):
    async with far_end(retries=0) as made:
        made.wire.thinking_time = 1.5
        with pytest.raises(NoAnswer):
            await made.driver.read(B)
        made.wire.thinking_time = 0
        assert await made.driver.read(A) == 14_200_000


async def test_an_operation_whose_reply_is_lost_is_not_repeated(autojump_clock):
    async with far_end() as made:
        made.wire.faults.lost_replies = 1
        with pytest.raises(NoAnswer):
            await made.driver.perform(items.VFO_OP[VfoOp.XCHG], None)
        assert await made.driver.read(A) == 7_100_000


@pytest.mark.parametrize("tells_vfo", [True, False])
async def test_a_radio_that_must_switch_vfos_is_left_alone_out_of_split(tells_vfo, autojump_clock):
    async with far_end(rig, build=Build(targetable=False, tells_vfo=tells_vfo)) as made:
        for _ in range(3):
            await made.radio.frequency(Vfo.B)
            await made.radio.mode_and_width(Vfo.B)
            await trio.sleep(2)
        assert made.device.calls.vfo_switches == 0
        assert await made.radio.frequency() == 14_200_000


async def test_its_split_frequency_is_never_polled_but_always_read_before_keying(autojump_clock):
    allowed = ((7_000_000, 7_200_000),)
    async with far_end(rig, build=Build(targetable=False), tx_ranges=allowed) as made:
        made.device.operate(SPLIT, Split(True, Vfo.B))
        for _ in range(10):
            await made.radio.frequency(Vfo.B)
            await trio.sleep(3)
        assert made.radio.tuning.tx_frequency is None
        assert made.device.calls.vfo_switches == 0
        await made.radio.set_ptt(client := made.client(), Ptt.ON)
        assert made.radio.tuning.tx_frequency == 7_100_000
        await made.radio.set_ptt(client, Ptt.OFF)
        assert made.device.calls.vfo_switches == 2
        made.device.operate(B, 7_300_000)
        with pytest.raises(Rejected, match=r"7\.300000 MHz is outside"):
            await made.radio.set_ptt(made.client(), Ptt.ON)


async def test_a_change_of_vfo_at_the_panel_is_not_taken_for_tuning(autojump_clock):
    async with far_end(build=Build(targetable=False)) as made:
        made.device.operate(VFO, Vfo.B)
        await made.driver.read(A)
        state = made.driver.state
        assert (state.get(VFO), state.get(A), state.get(B)) == (Vfo.B, 14_200_000, 7_100_000)


@pytest.mark.parametrize("version", [(4, 5), (4, 7)], ids=str)
async def test_a_far_radio_that_is_off_is_off_here(version, autojump_clock):
    async with far_end(rig, build=Build(version)) as made:
        made.device.operate(items.POWER, False)
        await trio.sleep(0.3)
        assert isinstance(made.radio.mirror.outage, PoweredOff)
        await trio.sleep(2)
        await made.radio.set_power(made.client(), True)
        assert await made.radio.frequency() == 14_200_000


@pytest.mark.parametrize("code", [5, 6])
async def test_answers_from_rigctlds_memory_do_not_hide_a_mute_radio(code, autojump_clock):
    async with far_end(rig) as made:
        made.device.failing["get_freq"] = code
        await trio.sleep(3.5)
        assert made.radio.mirror.outage is not None
        made.device.failing.clear()
        await trio.sleep(1)
        assert await made.radio.frequency() == 14_200_000


async def test_the_far_ends_errors_keep_their_numbers(autojump_clock):
    async with far_end() as made:
        made.device.failing |= {"set_level": 17, "get_rit": 11}
        with pytest.raises(InvalidArgument) as caught:
            await made.driver.write(LEVEL[Level.AF], 1)
        assert caught.value.code == 17
        with pytest.raises(NotAvailable):
            await made.driver.read(items.RIT)


async def test_blank_morse_does_not_swallow_the_next_command(autojump_clock):
    async with far_end() as made:
        assert await made.driver.perform(items.SEND_MORSE, "  ") == 2
        assert await made.driver.read(A) == 14_200_000
        assert made.device.morse == ""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
async def test_the_password_is_sent_but_never_traced(encoding, tmp_path, caplog, autojump_clock):
    caplog.set_level(TRACE, logging.getLogger("rigserve_backends").name)
    (file := tmp_path / "secret").write_text("sésame\r\n", encoding=encoding)
    key = hashlib.md5("sésame".encode()).hexdigest()
    async with far_end(build=Build(password="sésame"), conf={"password_file": str(file)}) as made:
        assert made.driver.state.get(A) == 14_200_000
        assert key.encode() in made.wire.sent()
    assert "get_freq" in caplog.text
    assert key not in caplog.text


async def test_a_rigctld_that_wants_no_password_is_sent_none(tmp_path, autojump_clock):
    (file := tmp_path / "secret").write_text("sesame")
    async with far_end(build=Build((3, 3)), conf={"password_file": str(file)}) as made:
        assert b"password" not in made.wire.sent()


async def test_password_mistakes_are_named(tmp_path, autojump_clock):
    file = tmp_path / "secret"
    conf = {"password_file": str(file)}
    with pytest.raises(ConfigError, match="cannot read"):
        build_driver("net", conf=conf)
    file.write_text("\n")
    with pytest.raises(ConfigError, match="is empty"):
        build_driver("net", conf=conf)
    file.write_text("wrong")
    for given, message in ((conf, "does not accept"), ({}, "-C password_file=PATH")):
        async with far_end(build=Build(password="right"), conf=given, start=False) as made:
            with pytest.raises(ConfigError, match=message):
                await made.driver.start()


@pytest.mark.parametrize(
    "split", [Split(False, Vfo.A), Split(True, Vfo.B)], ids=["simplex", "split"]
)
async def test_the_far_end_is_not_made_to_switch_vfos_on_the_air(split, autojump_clock):
    async with far_end(build=Build((4, 5), targetable=False)) as made:
        await made.driver.write(SPLIT, split)
        await made.driver.write(PTT, Ptt.ON)
        switches = made.device.calls.vfo_switches
        for item, value in ((B, 14_027_000), (MODE[Vfo.B], Mode.CW)):
            with pytest.raises(Rejected, match="while the radio transmits"):
                await made.driver.write(item, value)
            await made.driver.read(item)
        assert made.device.calls.vfo_switches == switches
