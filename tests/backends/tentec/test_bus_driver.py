"""The bus drivers against the simulated radios, with the faults that a bus has."""

import contextlib
import itertools

import pytest
import trio

from rigserve_backends.errors import NoAnswer, Rejected, RigError
from rigserve_backends.items import (
    FREQ,
    MEMORY,
    MODE,
    PTT,
    RAW,
    RIT,
    SPLIT,
    VFO,
    VFO_OP,
    WIDTH,
)
from rigserve_backends.link.priority import Priority, urgency
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.vocabulary import Mode, Ptt, RawCommand, Split, Vfo, VfoOp
from tests.support.driver import wired_driver

A, B = Vfo.A, Vfo.B
ON_A, ON_B = 14_074_000, 7_074_000
both = pytest.mark.parametrize("model", ["delta2", "omni6"])


def variant(model, **switches):
    radio = make_simulator(model)
    for name, value in switches.items():
        assert hasattr(radio, name)
        setattr(radio, name, value)
    return wired_driver(model, device=radio, baud=1200)


async def poll(driver):
    for item in list(driver.polls):
        await driver.read(item)


def history(driver, *items):
    """Every set of values that these items take together."""
    seen = set()
    driver.state.listeners.append(lambda _: seen.add(tuple(map(driver.state.get, items))))
    return seen


def at_request(b, number, action):
    """Do something just as the computer writes its nth request from now."""
    write, count = b.wire.write, itertools.count()

    def watched(data):
        if next(count) == number:
            action()
        write(data)

    b.wire.write = watched


@pytest.mark.parametrize("bare", [False, True])
@pytest.mark.parametrize("echoes", [False, True])
@pytest.mark.parametrize(
    ("model", "switches"),
    [
        ("argonaut2", {}),
        ("delta2", {"matrix": True, "broadcasts_commands": True}),
        ("omni6", {"frequency_bytes": 4}),
        ("omni6", {"reports_filter": True, "matrix": True, "broadcasts_commands": True}),
    ],
)
async def test_every_variant(autojump_clock, model, switches, echoes, bare):
    writes = {FREQ[A]: 21_074_000, FREQ[B]: 21_076_000, MODE[B]: Mode.CW, MODE[A]: Mode.FM}
    writes |= {MEMORY: 47, SPLIT: Split(True, B)}
    if model == "omni6":
        writes |= {MODE[A]: Mode.RTTY, WIDTH[B]: 250, RIT: -1230, PTT: Ptt.ON}
    async with variant(model, echoes=echoes, bare_replies=bare, **switches) as b:
        b.wire.faults.trickle = True
        vfos = history(b.driver, VFO)
        for item, value in writes.items():
            await b.driver.write(item, value)
        await poll(b.driver)
        for item, value in writes.items():
            assert b.device.observe(item) == b.driver.state.get(item) == value
        assert b.device.vfo is A and vfos == {(A,)}
        assert b.driver.health.retries == 0


@both
async def test_reading_never_selects_a_vfo(autojump_clock, model):
    async with variant(model) as b:
        for item in b.driver.getters:
            await b.driver.read(item)
        assert b"\xe0\x07" not in b.wire.sent()
        assert b.driver.state.get(FREQ[B]) is None


@pytest.mark.parametrize("item", [VFO, FREQ[A], MODE[A]])
@pytest.mark.parametrize("moment", range(4))
async def test_the_omnis_operator_changes_vfo_at_any_moment(autojump_clock, item, moment):
    async with variant("omni6") as b:
        seen = history(b.driver, VFO, FREQ[A], FREQ[B], MODE[A], MODE[B])
        at_request(b, moment, lambda: b.device.operate(VFO, B))
        while b.device.vfo is A:
            await b.driver.read(item)
        assert b.driver.state.get(VFO) is B
        assert {row for row in seen if row[0] is B} == {(B, ON_A, ON_B, Mode.USB, Mode.LSB)}
        assert {(row[1], row[3]) for row in seen} == {(ON_A, Mode.USB)}


@pytest.mark.parametrize("moment", range(1, 4))
async def test_a_quick_look_at_the_other_vfo_is_not_misfiled(autojump_clock, moment):
    async with variant("omni6") as b:
        b.device.operate(VFO, B)
        at_request(b, moment, lambda: b.device.operate(VFO, A))
        await poll(b.driver)
        state = b.driver.state
        assert (state.get(VFO), state.get(FREQ[A]), state.get(FREQ[B])) == (A, ON_A, None)


async def test_the_omnis_dial_does_not_wait_for_the_status(autojump_clock):
    async with variant("omni6") as b:
        b.device.operate(FREQ[A], ON_A + 100)
        shown = []
        at_request(b, 1, lambda: shown.append(b.driver.state.get(FREQ[A])))
        await b.driver.read(FREQ[A])
        assert shown == [b.driver.state.get(FREQ[A])] == [ON_A + 100]


@pytest.mark.parametrize("change", [(VFO, B), (PTT, Ptt.ON)])
async def test_the_other_vfo_tuned_close_by_does_not_stay_filed_as_this(autojump_clock, change):
    async with variant("omni6", shows_tx_vfo=True, split=True) as b:
        b.device.operate(FREQ[B], ON_A + 100)
        b.device.operate(*change)
        await b.driver.read(FREQ[A])
        assert b.driver.state.get(FREQ[A]) == ON_A


async def test_a_write_finds_its_vfo_though_the_operator_has_just_left_it(autojump_clock):
    async with variant("omni6") as b:
        b.device.operate(VFO, B)
        await b.driver.write(FREQ[A], 14_200_000)
        assert [b.device.observe(i) for i in (VFO, FREQ[A], FREQ[B])] == [B, 14_200_000, ON_B]


@pytest.mark.parametrize("item", [FREQ[A], MODE[A]])
async def test_a_delta_showing_the_other_vfos_frequency_has_changed_vfo(autojump_clock, item):
    async with variant("delta2") as b:
        await b.driver.write(FREQ[B], 7_030_000)
        b.device.operate(VFO, B)
        await b.driver.read(item)
        for known in (VFO, FREQ[A], FREQ[B], MODE[A], MODE[B]):
            assert b.driver.state.get(known) == b.device.observe(known)


@both
@pytest.mark.parametrize("fault", ["lost_requests", "lost_replies", "garbled_replies"])
@pytest.mark.parametrize("count", [1, 3, 9])
async def test_a_detour_ends_where_it_began(autojump_clock, model, fault, count):
    for moment in range(9):
        async with variant(model) as b:
            seen = history(b.driver, VFO, FREQ[A])
            at_request(b, moment, lambda: setattr(b.wire.faults, fault, count))
            try:
                await b.driver.write(FREQ[B], 7_030_000)
            except RigError:
                assert count > 1
            else:
                assert b.device.observe(FREQ[B]) == 7_030_000
            assert b.device.vfo is A or count > 3
            del b.wire.write
            setattr(b.wire.faults, fault, 0)
            await poll(b.driver)
            assert (b.device.vfo, b.device.observe(FREQ[A])) == (A, ON_A)
            assert seen <= {(A, ON_A)}
            assert b.driver.state.get(FREQ[B]) in (None, b.device.observe(FREQ[B]))


async def test_a_radio_left_on_the_other_vfo_goes_back_before_it_is_keyed(autojump_clock):
    async with variant("omni6") as b:
        at_request(b, 3, lambda: setattr(b.wire.faults, "silent", True))
        with pytest.raises(NoAnswer, match="0x04"):
            await b.driver.write(FREQ[B], 7_030_000)
        assert b.device.vfo is B
        b.wire.faults.silent = False
        await b.driver.write(PTT, Ptt.ON)
        assert b.device.vfo is A and b.device.transmitting


@both
async def test_a_refused_detour_changes_nothing(autojump_clock, model):
    async with variant(model) as b:
        b.device.refusals = 1
        with pytest.raises(Rejected):
            await b.driver.write(FREQ[B], 7_030_000)
        assert [b.device.observe(i) for i in (VFO, FREQ[A], FREQ[B])] == [A, ON_A, ON_B]


@both
async def test_no_detour_while_the_radio_transmits(autojump_clock, model):
    async with variant(model) as b:
        b.driver.known_keyed = lambda: b.device.line_keyed
        b.device.key_line(True)
        with pytest.raises(Rejected, match="transmits"):
            await b.driver.write(FREQ[B], 7_030_000)
        assert b"\xe0\x07" not in b.wire.sent()


async def test_the_transmit_vfo_on_the_display_is_not_misfiled(autojump_clock):
    async with variant("omni6", shows_tx_vfo=True, split=True, matrix=True) as b:
        seen = history(b.driver, VFO, FREQ[A], MODE[A])
        for ptt in (Ptt.ON, Ptt.OFF):
            b.device.operate(PTT, ptt)
            await b.driver.read(FREQ[A])
            await poll(b.driver)
            assert b.driver.state.get(PTT) is ptt
        assert seen == {(A, ON_A, Mode.USB)}


@both
@pytest.mark.parametrize("delay", [0.5, 0.6, 1.1, 1.7])
async def test_a_late_fb_confirms_nothing_else(autojump_clock, model, delay):
    async with variant(model) as b:
        b.device.reply_delay = delay
        with contextlib.suppress(NoAnswer):
            await b.driver.write(MEMORY, 1)
        b.device.refusals = 1
        with pytest.raises(Rejected):
            await b.driver.perform(VFO_OP[VfoOp.FROM_VFO], None)


async def test_an_unkeys_late_fb_does_not_confirm_the_command_behind_it(autojump_clock):
    async def unkey():
        with urgency(Priority.UNKEY):
            await b.driver.write(PTT, Ptt.OFF)

    async with variant("omni6") as b, trio.open_nursery() as nursery:
        b.device.reply_delay = 0.3
        nursery.start_soon(unkey)
        await trio.sleep(0.1)
        b.device.refusals = 99
        with pytest.raises(Rejected):
            await b.driver.write(MEMORY, 1)


async def test_an_fb_for_a_frequency_that_did_not_take_is_no_success(autojump_clock):
    async with variant("delta2") as b:
        b.device._obey = lambda command, data: True
        with pytest.raises(Rejected, match="did not"):
            await b.driver.write(FREQ[A], 7_030_000)
        assert b.driver.state.get(FREQ[A]) == ON_A


@pytest.mark.parametrize("fault", ["lost_requests", "lost_replies"])
async def test_a_swap_happens_once(autojump_clock, fault):
    async with variant("delta2") as b:
        at_request(b, 2, lambda: setattr(b.wire.faults, fault, 1))
        await b.driver.perform(VFO_OP[VfoOp.XCHG], None)
        for item, hertz in ((FREQ[A], ON_B), (FREQ[B], ON_A)):
            assert b.device.observe(item) == b.driver.state.get(item) == hertz


@both
async def test_a_jammed_frame_is_sent_again_without_the_time_out(autojump_clock, model):
    async with variant(model) as b:
        b.device.collisions = 1
        began = trio.current_time()
        await b.driver.write(MEMORY, 7)
        assert b.device.channel == 7
        assert trio.current_time() - began < 0.5


async def test_a_damaged_echo_is_a_collision(autojump_clock):
    async with variant("delta2") as b:
        b.wire.faults.lost_requests = 1
        b.wire.inject(bytes.fromhex("FEFE 01 E0 00 07 FD"))
        began = trio.current_time()
        await b.driver.write(MEMORY, 7)
        assert b.device.channel == 7
        assert trio.current_time() - began < 0.45


async def test_other_stations_frames_are_not_answers(autojump_clock):
    async with variant("delta2") as b:
        b.wire.faults.noise = bytes.fromhex("FEFE E0 02 FB FD  FEFE E1 01 FB FD")
        b.device.refusals = 1
        with pytest.raises(Rejected):
            await b.driver.write(MEMORY, 7)


@pytest.mark.parametrize("mode", [Mode.USB, Mode.CW])
async def test_ptt_is_quick_with_or_without_its_fb(autojump_clock, mode):
    async with wired_driver("omni6") as b:
        b.device.operate(MODE[A], mode)
        for ptt in (Ptt.ON, Ptt.OFF):
            began = trio.current_time()
            await b.driver.write(PTT, ptt)
            assert b.device.observe(PTT) is ptt
            assert trio.current_time() - began < 0.1
        assert b.driver.health.unanswered == 0 and not b.driver.health.last_error


async def test_an_unkey_goes_first_and_is_repeated_until_it_shows(autojump_clock):
    async with wired_driver("omni6", start=False) as b:
        b.device.command_keyed = True
        b.wire.faults.lost_requests = 1
        await b.driver.write(PTT, Ptt.OFF)
        assert b.wire.sent().startswith(bytes.fromhex("FEFE 04 E0 16 02 FD"))
        assert not b.device.transmitting


async def test_an_unkey_cannot_override_the_ptt_line(autojump_clock):
    async with wired_driver("omni6") as b:
        b.device.key_line(True)
        with pytest.raises(Rejected, match="still transmits"):
            await b.driver.write(PTT, Ptt.OFF)
        assert b.driver.state.get(PTT) is Ptt.ON


@both
async def test_broadcasts_move_the_dial_and_ease_the_polling(autojump_clock, model):
    async with variant(model, matrix=True) as b:
        sent, eager = b.wire.sent(), b.driver.polls[FREQ[A]]
        b.device.operate(FREQ[A], ON_A + 50)
        await trio.sleep(0.1)
        assert b.driver.state.get(FREQ[A]) == ON_A + 50
        assert b.wire.sent() == sent
        assert 4 * eager < b.driver.polls[FREQ[A]] <= 2
        b.device.matrix = False
        b.device.operate(FREQ[A], ON_A + 90)
        await poll(b.driver)
        assert b.driver.polls[FREQ[A]] == eager


@pytest.mark.parametrize("other", [ON_B, ON_A + 200])
async def test_the_omnis_broadcast_of_its_other_vfo_ends_up_there(autojump_clock, other):
    async with variant("omni6", matrix=True) as b:
        b.device.operate(FREQ[B], other)
        b.device.operate(VFO, B)
        await trio.sleep(0.3)
        assert b.driver.state.get(FREQ[A]) != ON_B
        await b.driver.read(VFO)
        for item in (VFO, FREQ[A], FREQ[B], MODE[A], MODE[B]):
            assert b.driver.state.get(item) == b.device.observe(item)


@pytest.mark.parametrize("echoes", [False, True])
async def test_a_raw_frame_gives_the_answer_without_the_echo(autojump_clock, echoes):
    async with variant("delta2", echoes=echoes) as b:
        answer = await b.driver.perform(RAW, RawCommand(bytes.fromhex("FEFE 01 E0 04")))
        assert answer == bytes.fromhex("FEFE E0 01 04 01 FD")
