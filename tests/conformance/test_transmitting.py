"""What every driver guarantees about transmitting when it is used alone, with no guard in front."""

import contextlib
import itertools

import pytest
import trio

from rigserve_backends.errors import KeyRefused, Rejected
from rigserve_backends.items import FREQ, MODE, PTT, RAW, SEND_MORSE, SPLIT, VFO, WIDTH
from rigserve_backends.model import Attachment
from rigserve_backends.vocabulary import Mode, Ptt, Split, Vfo
from tests.conformance.subject import alone, models, subject

FAULTS = (None, "lost_requests", "lost_replies", "garbled_replies")
DELAYS = (0, 0.001, 0.03, 0.2, 0.5)
"""Seconds from a key to its unkey: at once, during its first exchange, and around its retry."""


def keys_by_command(one):
    return one.has_wire and one.can_set(PTT)


async def unless_rejected(call, *arguments):
    with contextlib.suppress(Rejected):
        await call(*arguments)


@models(keys_by_command)
async def test_an_unkey_beats_a_key_that_is_under_way(name, autojump_clock):
    async with alone(name) as made:
        for fault, delay in itertools.product(FAULTS, DELAYS):
            if fault:
                setattr(made.wire.faults, fault, 1)
            async with trio.open_nursery() as nursery:
                nursery.start_soon(unless_rejected, made.driver.write, PTT, Ptt.ON)
                await trio.sleep(delay + 1e-6)
                await made.driver.write(PTT, Ptt.OFF)
            await trio.sleep(1)
            assert not made.device.transmitting, (fault, delay)
            assert made.driver.state.get(PTT) is Ptt.OFF, (fault, delay)
        await made.driver.write(PTT, Ptt.ON)
        assert made.device.transmitting


@models(keys_by_command)
async def test_a_key_is_refused_while_an_unkey_is_under_way(name, autojump_clock):
    async with alone(name) as made:
        async with trio.open_nursery() as nursery:
            nursery.start_soon(made.driver.write, PTT, Ptt.OFF)
            await trio.sleep(1e-6)
            with pytest.raises(Rejected, match="cancelled by an unkey"):
                await made.driver.write(PTT, Ptt.ON)
        await trio.sleep(1)
        assert not made.device.transmitting


@models(lambda one: keys_by_command(one) and one.can_do(SEND_MORSE))
async def test_an_unkey_beats_morse_that_has_not_reached_the_radio(name, autojump_clock):
    async with alone(name) as made:
        await made.driver.write(MODE[Vfo.A], Mode.CW)
        made.wire.faults.lost_requests = 1
        async with trio.open_nursery() as nursery:
            nursery.start_soon(unless_rejected, made.driver.perform, SEND_MORSE, "TEST")
            await trio.sleep(0.001)
            await made.driver.write(PTT, Ptt.OFF)
        await trio.sleep(1)
        assert made.device.morse == ""


@models(lambda one: one.has_wire and one.specs.transmit and one.can_set(VFO))
async def test_no_vfo_switch_on_the_air(name, autojump_clock):
    """Whatever is asked of either VFO, the radio's selection never moves, even for a moment."""
    for split in (Split(False, Vfo.A), Split(True, Vfo.B)):
        async with alone(name) as made:
            driver, device = made.driver, made.device
            await driver.write(SPLIT, split)
            if PTT in driver.setters:
                await driver.write(PTT, Ptt.ON)
            else:
                device.key_line(True)
                driver.known_keyed = lambda: True
            selections = watch_selection(device)
            frequency = driver.specs.transmit[0].low + 20_000
            for vfo in (Vfo.B, Vfo.A):
                for item, value in ((FREQ, frequency), (MODE, Mode.CW), (WIDTH, 500)):
                    if driver.can_read(item[vfo]):
                        await unless_rejected(driver.read, item[vfo])
                    if item[vfo] in driver.setters:
                        await unless_rejected(driver.write, item[vfo], value)
            assert selections == {(Vfo.A, split)}
            assert device.transmitting


def watch_selection(device):
    """A set that collects the device's VFO and split after every byte it gets."""
    receive = device.receive

    def selection():
        return device.observe(VFO), device.observe(SPLIT)

    def receive_and_look(data):
        receive(data)
        seen.add(selection())

    seen = {selection()}
    device.receive = receive_and_look
    return seen


@models(keys_by_command)
async def test_a_key_counts_as_refused_only_if_every_attempt_was(name, autojump_clock):
    async with alone(name) as made:
        made.device.refusals = 1000
        with pytest.raises(KeyRefused):
            await made.driver.write(PTT, Ptt.ON)
        made.wire.faults.lost_requests = 1
        with pytest.raises(Rejected) as caught:
            await made.driver.write(PTT, Ptt.ON)
        assert not isinstance(caught.value, KeyRefused)


@models(
    lambda one: one.has_wire and one.can_do(RAW) and one.model.attachment is not Attachment.NETWORK
)
async def test_raw_bytes_retune_if_a_change_of_frequency_sent_them(name, autojump_clock):
    async with subject(name) as one:
        await trio.sleep(3)
        if one.can_set(PTT):
            await one.do("T 0")
        assert not any(map(one.driver.raw_retunes, requests(one)))
        await one.do(f"F {one.frequency()}")
        assert any(map(one.driver.raw_retunes, requests(one)))


def requests(one):
    """What the driver has sent so far: write by write, unless it sends a byte at a time."""
    if one.model.timing.byte_gap:
        return one.wire.sent().splitlines(keepends=True)[:-1]
    return [entry.data for entry in one.wire.traffic if entry.direction == "to device"]
