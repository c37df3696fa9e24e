"""All that a model advertises works through the rigctld port, as its simulator sees it."""

import contextlib

import pytest
import trio

from rigserve_backends import items
from rigserve_backends.catalogue import find_model
from rigserve_backends.hamlib_words import MODE_WORD, VFO_WORD
from rigserve_backends.items import FREQ, MODE, PTT, SPLIT, VFO, WIDTH
from rigserve_backends.model import Attachment
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.device import Device, SimulatedRadio
from rigserve_backends.vocabulary import Level, Mode, Ptt, Split, Vfo
from tests.conformance.settings import ACTIONS, MODE_FOR, SETTINGS
from tests.conformance.subject import models, subject


def same(got, due):
    """Numbers may differ by their rounding: levels that are whole numbers cross as such."""
    return got == due or float(got) == pytest.approx(float(due), rel=0.02, abs=0.005)


TESTED_ONE_BY_ONE = {
    items.TUNER_RUNNING,
    *(VFO, SPLIT, PTT, items.POWER, items.INFO, items.CLOCK, items.MEMORY_TX_FREQ),
    *(item for table in (FREQ, MODE, WIDTH) for item in table.values()),
    items.STOP_MORSE,
}


def test_the_suite_knows_every_item_and_action():
    found = [
        key
        for value in vars(items).values()
        for key in (value.values() if isinstance(value, dict) else [value])
        if isinstance(key, items.Item | items.Action)
    ]
    assert set(found) == {*SETTINGS, *ACTIONS, *TESTED_ONE_BY_ONE}


@models()
def test_it_has_a_simulator(name):
    wired = find_model(name).attachment is not Attachment.NONE
    assert isinstance(make_simulator(name), SimulatedRadio if wired else Device)


@models()
async def test_every_band_can_be_tuned_on_every_vfo(name, autojump_clock):
    async with subject(name) as one:
        grid = one.needs.grid
        assert one.dials
        if one.can_set(SPLIT):  # a radio may have its second frequency only in split
            await one.do("S 1 VFOB")
        for band in one.specs.receive:
            for vfo, wanted in zip(one.dials * 2, (band.low, band.high), strict=False):
                await one.do(f"F {wanted}", vfo)
                assert abs(one.truth(FREQ[vfo]) - wanted) < grid
                assert await one.number("f", vfo) == one.truth(FREQ[vfo])
        await one.agrees()


@models(lambda one: one.can_set(MODE[Vfo.A]))
async def test_every_mode_and_passband(name, autojump_clock):
    async with subject(name) as one:
        for mode in sorted(one.radio.modes, key=lambda mode: mode.value):
            real, word = one.radio.tuning.real_mode(mode), MODE_WORD[mode]
            widths = one.specs.filters.get(real, ()) if one.can_set(WIDTH[Vfo.A]) else ()
            for width in [*widths[1:][-1:], *widths[:1]] or [-1]:
                await one.do(f"M {word} {width}")
                read, passband = await one.get("m")
                assert (one.truth(MODE[Vfo.A]), read) == (real, word)
                if width > 0:
                    assert one.truth(WIDTH[Vfo.A]) == int(passband) == width, word


@models(lambda one: one.can_set(VFO))
async def test_each_vfo_keeps_its_own_frequency(name, autojump_clock):
    async with subject(name) as one:
        wanted = {vfo: one.frequency(number) for number, vfo in enumerate(one.dials)}
        wanted |= one.needs.own_bands
        for vfo, hertz in wanted.items():
            await one.do(f"V {VFO_WORD[vfo]}")
            await one.do(f"F {hertz}")
        for vfo, hertz in wanted.items():
            await one.do(f"V {VFO_WORD[vfo]}")
            assert (one.truth(VFO), one.truth(FREQ[vfo])) == (vfo, hertz)
            await one.agrees()


@models(lambda one: one.can_set(SPLIT))
async def test_split(name, autojump_clock):
    async with subject(name) as one:
        rx, tx = one.frequency(0), one.frequency(1)
        word = "CW" if Mode.CW in one.specs.modes else MODE_WORD[one.truth(MODE[Vfo.A])]
        for command in (f"F {rx}", "S 1 VFOB", f"I {tx}", f"X {word} -1"):
            await one.do(command)
        assert (one.truth(VFO), one.truth(SPLIT)) == (Vfo.A, Split(True, Vfo.B))
        assert (one.truth(FREQ[Vfo.A]), one.truth(FREQ[Vfo.B])) == (rx, tx)
        assert MODE_WORD[one.truth(MODE[Vfo.B])] == (await one.get("x"))[0] == word
        assert await one.get("s") == ["1", "VFOB"]
        assert one.radio.tuning.tx_frequency == tx
        await one.agrees()
        await one.do("S 0 VFOA")
        assert not one.truth(SPLIT).on
        assert one.radio.tuning.tx_frequency == rx
        await one.agrees()


@models(lambda one: one.can_set(PTT))
async def test_keying(name, autojump_clock):
    async with subject(name) as one:
        await one.do(f"F {one.frequency()}")
        for ptt in (Ptt.ON, Ptt.MIC, Ptt.DATA):
            await one.do(f"T {ptt.value}")
            await trio.sleep(0.5)
            assert (one.truth(PTT), await one.get("t")) == (Ptt.ON, ["1"])
            await one.do("T 0")
            assert (one.truth(PTT), await one.get("t")) == (Ptt.OFF, ["0"])


@models(lambda one: one.can_set(items.POWER))
async def test_power_switch(name, autojump_clock):
    async with subject(name) as one:
        await one.do("\\set_powerstat 0")
        await trio.sleep(1)
        assert not one.truth(items.POWER)
        assert [await one.ask("\\get_powerstat"), await one.ask("f")] == ["0\n", "RPRT -20\n"]
        await one.do("\\set_powerstat 1")
        assert one.truth(items.POWER)
        await one.agrees()


@models(lambda one: SETTINGS.keys() & one.driver.setters.keys())
async def test_every_setting(name, autojump_clock):
    async with subject(name) as one:
        for item, setting in SETTINGS.items():
            if not one.can_set(item):
                continue
            values = list(setting.values(one.specs))
            assert values, f"its specs give no value for its {item}"
            if MODE_FOR.get(item) in one.specs.modes:
                await one.do(f"M {MODE_WORD[MODE_FOR[item]]} -1")
            for value in values:
                await one.do(setting.set.format(setting.spell(value)))
                if item is not items.MEMORY or one.has_current_channel:
                    assert same(one.truth(item), value), (item, value)
                if one.driver.can_read(item) and setting.get:
                    read = setting.parse((await one.get(setting.get))[0])
                    assert same(read, value), (item, value)


S_METERS = (items.LEVEL[Level.STRENGTH], items.LEVEL[Level.RAWSTR])


def readings(one):
    return [item for item in SETTINGS if item in one.driver.getters and not one.can_set(item)]


@models(readings)
async def test_every_meter_and_indicator(name, autojump_clock):
    async with subject(name, cache_timeout=0) as one:
        spans = {items.LEVEL[level]: span for level, span in one.specs.spans.items()}
        for ptt in ("0", "1") if one.can_set(PTT) else ("0",):
            await one.do(f"T {ptt}")
            for item in readings(one):
                if ptt == "1" and item in S_METERS:
                    continue
                if item.meter:
                    span = spans.get(item)
                    with contextlib.suppress(KeyError):  # it follows from other things
                        one.device.operate(item, (span.low + span.high) / 2 if span else 1)
                await trio.sleep(0.01)
                read = await one.number(SETTINGS[item].get)
                assert same(read, one.truth(item)), (item, ptt)


@models(lambda one: one.driver.can_read(items.INFO))
async def test_information(name, autojump_clock):
    async with subject(name) as one:
        assert one.truth(items.INFO) in (await one.get("_"))[0]


@models(lambda one: one.can_set(items.CLOCK))
async def test_clock(name, autojump_clock):
    async with subject(name) as one:
        await one.do("\\set_clock 2031-06-28T18:00+02")
        assert (await one.get("\\get_clock"))[0].startswith("2031-06-28T18:0")
        assert one.truth(items.CLOCK).year == 2031


@models()
async def test_what_is_not_advertised_gives_rigctlds_error(name, autojump_clock):
    async with subject(name) as one:
        due = {}
        for item, setting in SETTINGS.items():
            if setting.get and not one.driver.can_read(item):
                due[setting.get] = 11
            if setting.set and not one.can_set(item):
                value = "+" if item is items.SHIFT else 1
                due[setting.set.format(value)] = 11
        due |= {command: 11 for action, command in ACTIONS.items() if not one.can_do(action)}
        due |= {f"M {MODE_WORD[mode]} 0": 1 for mode in set(Mode) - one.radio.modes}
        for item, command in (
            (PTT, "T 1"),
            (SPLIT, "S 1 VFOB"),
            (VFO, "V VFOB"),
            (items.POWER, "\\set_powerstat 0"),
        ):
            if not one.can_set(item):
                due[command] = 11
        got = {command: await one.ask(command) for command in due}
        assert got == {command: f"RPRT -{code}\n" for command, code in due.items()}
        await one.agrees()
