"""Whatever goes wrong on the wire ends in the right RPRT, with the next command in step."""

import trio

from rigserve_backends.items import FREQ, PTT, SPLIT, VFO
from rigserve_backends.vocabulary import Split, Vfo
from tests.conformance.settings import SETTINGS
from tests.conformance.subject import models, subject

A, B = FREQ[Vfo.A], FREQ[Vfo.B]
RECOVERY = 2
NOISE = b"\x00\xff\xfe;\r\n\xfd?7"

wired = models(lambda one: one.has_wire)


@wired
async def test_one_mishap_goes_unseen(name, autojump_clock):
    mishaps = ("lost_requests", "lost_replies", "garbled_replies", "truncated_replies", "noise")
    async with subject(name, cache_timeout=0) as one:
        for number, mishap in enumerate(mishaps):
            frequency, amount = one.frequency(number), NOISE if mishap == "noise" else 1
            setattr(one.wire.faults, mishap, amount)
            assert await one.ask(f"F {frequency}") == "RPRT 0\n", mishap
            assert one.truth(A) == frequency, mishap
            await one.until(lambda mishap=mishap: not getattr(one.wire.faults, mishap), within=2)
            await one.agrees()
            setattr(one.wire.faults, mishap, amount)
            assert await one.ask("f") == f"{frequency}\n", mishap
            await one.until(lambda mishap=mishap: not getattr(one.wire.faults, mishap), within=2)
            await one.agrees()


@wired
async def test_replies_may_come_a_byte_at_a_time(name, autojump_clock):
    async with subject(name, cache_timeout=0) as one:
        await one.do(f"F {one.frequency(1)}")  # a change of band may keep a radio busy
        one.wire.faults.trickle = True
        retries = one.driver.health.retries
        await one.do(f"F {one.frequency()}")
        assert one.truth(A) == one.frequency()
        await one.agrees()
        assert one.driver.health.retries == retries


@wired
async def test_a_refusal_is_reported_and_nothing_is_faked(name, autojump_clock):
    async with subject(name) as one:
        before = one.truth(A)
        one.device.refusals = 1000
        assert await one.ask(f"F {one.frequency()}") == "RPRT -9\n"
        assert one.truth(A) == before
        await one.agrees()
        one.device.refusals = 0
        await one.do(f"F {one.frequency()}")
        assert one.truth(A) == one.frequency()


@wired
async def test_silence_times_out_and_no_old_value_is_served(name, autojump_clock):
    async with subject(name) as one:
        one.wire.faults.silent = True
        began = trio.current_time()
        assert await one.ask(f"F {one.frequency()}") == "RPRT -5\n"
        assert trio.current_time() - began < 10, "Hamlib's clients wait no longer"
        await trio.sleep_until(began + 5)
        began = trio.current_time()
        assert await one.ask("f") == "RPRT -5\n"
        assert trio.current_time() == began
        one.wire.faults.silent = False
        await one.until(lambda: one.radio.mirror.outage is None, within=RECOVERY)
        await one.agrees()


@wired
async def test_unplugging(name, autojump_clock):
    async with subject(name) as one:
        keys = one.can_set(PTT)
        if keys:
            await one.do("T 1")
        one.wire.unplug()
        await trio.sleep(1)
        assert [await one.ask("f"), await one.ask(f"F {one.frequency()}")] == ["RPRT -6\n"] * 2
        one.wire.plug()
        await one.until_reply("f", f"{one.truth(A)}\n", within=RECOVERY)
        assert not (keys and one.device.transmitting)
        await one.agrees()


@wired
async def test_power_cycle(name, autojump_clock):
    async with subject(name) as one:
        one.device.switch_power(False)
        await trio.sleep(5)
        assert await one.ask("f") == "RPRT -5\n"
        one.device.switch_power(True)
        await one.until(lambda: one.radio.mirror.outage is None, within=RECOVERY)
        await one.agrees()
        await one.do(f"F {one.frequency()}")
        assert one.truth(A) == one.frequency()


@models(lambda one: one.has_panel and one.can_set(VFO))
async def test_the_dial_is_followed_even_after_a_brief_power_cut(name, autojump_clock):
    async with subject(name) as one:
        for number in range(2):
            one.device.operate(A, one.frequency(number))
            await one.until_reply("f", f"{one.frequency(number)}\n", within=RECOVERY)
            one.device.switch_power(False)
            await trio.sleep(0.3)
            one.device.switch_power(True)


@models(lambda one: one.has_panel and one.can_set(VFO, SPLIT))
async def test_reads_never_switch_vfo(name, autojump_clock):
    async with subject(name, cache_timeout=0) as one:
        seen, receive = set(), one.device.receive

        def watch(data):
            receive(data)
            seen.add((one.truth(VFO), one.truth(SPLIT)))

        for split in (Split(False, Vfo.A), Split(True, Vfo.B)):
            await one.do(f"S {split.on:d} VFO{split.tx.name}")
            one.device.receive = watch
            for command in ("f", "m", "v", "s", "i", "x", "k", "t", "\\get_rig_info", "1", "_"):
                await one.ask(command)
            for vfo in one.radio.vfos:
                await one.ask("f", vfo)
                await one.ask("m", vfo)
            for item in SETTINGS.keys() & one.driver.getters.keys() if split.on else ():
                await one.ask(SETTINGS[item].get)
            await trio.sleep(0.5)
            one.device.receive = receive
            assert seen == {(Vfo.A, split)}
            seen.clear()
