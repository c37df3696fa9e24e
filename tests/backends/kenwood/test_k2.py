"""The K2's extended form, filters and stepping blanker when things go wrong."""

from dataclasses import replace

import pytest

from rigserve_backends.errors import NoAnswer, Rejected
from rigserve_backends.items import FUNC, LEVEL, PTT, WIDTH
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.kenwood.radio import KenwoodRadio
from rigserve_backends.vocabulary import Func, Level, Ptt, Vfo
from tests.backends.kenwood.test_behaviour import at_request, sent_by
from tests.support.driver import wired_driver

PASSBAND, BLANKER, AGC = WIDTH[Vfo.A], FUNC[Func.NB], LEVEL[Level.AGC]


async def strand_in_extended_form(rig):
    """The cable fails just after `K22`."""
    write = rig.wire.write

    def cut(data):
        write(data[:4])
        rig.wire.faults.silent = True

    rig.wire.write = cut
    with pytest.raises(NoAnswer):
        await rig.driver.read(PASSBAND)
    rig.wire.write, rig.wire.faults.silent = write, False
    assert rig.device.panel.numbers["K2"] == 2


async def test_the_basic_form_is_restored_before_anything_but_an_unkey(autojump_clock):
    async with wired_driver("k2") as rig:
        await strand_in_extended_form(rig)
        assert await sent_by(rig, rig.driver.write(PTT, Ptt.OFF)) == b"RX;RX;KY @;IF;"
        assert await sent_by(rig, rig.driver.write(AGC, 2)) == b"K20;K2;GT002;GT;"
        assert (rig.device.panel.numbers["K2"], rig.device.observe(AGC)) == (0, 2)
        assert await sent_by(rig, rig.driver.read(AGC)) == b"GT;"


async def test_the_basic_form_is_restored_on_leaving(autojump_clock):
    async with wired_driver("k2") as rig:
        await strand_in_extended_form(rig)
        await rig.driver.stop()
        assert rig.device.panel.numbers["K2"] == 0


@pytest.mark.parametrize("fault", ["lost_requests", "lost_replies", "garbled_replies"])
@pytest.mark.parametrize(
    ("item", "value", "request_"), [(PASSBAND, 1800, b"FW00003"), (BLANKER, True, b"NB1")]
)
async def test_one_mishap_changes_nothing(fault, item, value, request_, autojump_clock):
    async with wired_driver("k2") as rig:
        at_request(rig, request_, lambda: setattr(rig.wire.faults, fault, 1))
        await rig.driver.write(item, value)
        assert rig.device.observe(item) == rig.driver.state.get(item) == value
        assert (rig.device.panel.numbers["K2"], rig.device.panel.numbers["NB"]) == (
            0,
            item is BLANKER,
        )


async def test_a_failed_search_goes_back_to_the_first_filter(autojump_clock):
    async with wired_driver("k2", retries=1) as rig:
        at_request(rig, b"FW00003", lambda: setattr(rig.wire.faults, "lost_requests", 2))
        with pytest.raises(NoAnswer):
            await rig.driver.write(PASSBAND, 1600)
        assert rig.device.observe(PASSBAND) == rig.driver.state.get(PASSBAND) == 2400


async def test_a_filter_that_cannot_be_selected_is_passed_over(autojump_clock):
    design = make_simulator("k2").design
    two = replace(design.filters["ssb"]["FW"], hertz={1: 2200, 2: 1900})
    radio = KenwoodRadio(replace(design, filters={"ssb": {"FW": two}}))
    async with wired_driver("k2", device=radio) as rig:
        await rig.driver.write(PASSBAND, 1000)
        assert radio.observe(PASSBAND) == 1900


async def test_filters_are_not_tried_on_the_air(autojump_clock):
    async with wired_driver("k2") as rig:
        await rig.driver.write(PTT, Ptt.ON)
        with pytest.raises(Rejected, match="while it transmits"):
            await rig.driver.write(PASSBAND, 1600)
        assert b"FW0" not in rig.wire.sent()


async def test_a_blanker_that_does_not_step_is_reported(autojump_clock):
    async with wired_driver("k2") as rig:
        rig.device.refusals = 100
        with pytest.raises(Rejected, match="is it fitted"):
            await rig.driver.write(BLANKER, True)
        assert rig.driver.state.get(BLANKER) is False
