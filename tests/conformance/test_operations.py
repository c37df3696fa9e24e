"""One-off commands do what they are named for, and the mirror follows."""

import trio

from rigserve.rigctld.dumps import hertz
from rigserve_backends import items
from rigserve_backends.hamlib_words import MODE_WORD
from rigserve_backends.items import FREQ, MODE, PTT, SCAN, VFO, VFO_OP
from rigserve_backends.vocabulary import Mode, Ptt, Scan, Vfo, VfoOp
from tests.conformance.settings import ACTIONS
from tests.conformance.subject import models, subject

A, B = FREQ[Vfo.A], FREQ[Vfo.B]


def offers(*operations):
    return lambda one: any(one.can_do(VFO_OP[operation]) for operation in operations)


@models(offers(VfoOp.CPY, VfoOp.XCHG, VfoOp.TOGGLE))
async def test_copy_exchange_and_toggle(name, autojump_clock):
    async with subject(name) as one:
        a, b = one.frequency(0), one.frequency(1)
        for operation, due in (
            (VfoOp.CPY, (Vfo.A, a, a)),
            (VfoOp.XCHG, (Vfo.A, b, a)),
            (VfoOp.TOGGLE, (Vfo.B, a, b)),
        ):
            if one.can_do(VFO_OP[operation]):
                await one.do(f"F {a}", Vfo.A)
                await one.do(f"F {b}", Vfo.B)
                await one.do(f"G {operation.name}")
                assert (one.truth(VFO), one.truth(A), one.truth(B)) == due, operation
                assert await one.number("f", Vfo.B) == one.truth(B), operation
                await one.agrees()


@models(lambda one: one.has_wire and offers(VfoOp.UP, VfoOp.BAND_UP)(one))
async def test_steps_up_and_down(name, autojump_clock):
    async with subject(name) as one:
        for operation in (VfoOp.UP, VfoOp.DOWN, VfoOp.BAND_UP, VfoOp.BAND_DOWN):
            if one.can_do(VFO_OP[operation]):
                before = one.truth(A)
                await one.do(f"G {operation.name}")
                assert (one.truth(A) - before) * (1 if "UP" in operation.name else -1) > 0
                await one.agrees()


@models(offers(VfoOp.FROM_VFO))
async def test_a_memory_keeps_what_the_vfo_had(name, autojump_clock):
    async with subject(name) as one:
        channels = one.specs.memories[1], one.specs.memories[-1]
        for number, channel in enumerate(channels):
            for command in (f"F {one.frequency(number)}", f"E {channel}", "G FROM_VFO"):
                await one.do(command)
        for number, channel in enumerate(channels):
            for command in (f"E {channel}", "G TO_VFO"):
                await one.do(command)
            assert one.truth(A) == one.frequency(number)
            await one.agrees()


async def write_channel(one, **given):
    _, *fields = (await one.get("H ?"))[0].split()
    await one.do("H 5 " + " ".join(str(given.get(field, 0)) for field in fields))


@models(lambda one: one.can_do(items.WRITE_CHANNEL))
async def test_a_written_channel_is_what_the_radio_recalls(name, autojump_clock):
    async with subject(name) as one:
        mode = Mode.CW if Mode.CW in one.specs.modes else Mode.FM
        frequency = one.frequency(3)
        width = one.specs.normal_width(mode)
        await write_channel(one, frequency=frequency, mode=mode.name, width=width, tx_mode="None")
        described = " ".join((await one.get("h 5 1"))[2].split())
        assert described.startswith(f"Freq: {hertz(frequency)} Mode: {mode.name} ")
        await one.do("E 5")
        if one.can_do(VFO_OP[VfoOp.TO_VFO]):
            await one.do("G TO_VFO")
        elif Vfo.MEM in one.radio.vfos:
            await one.do("V MEM")
        vfo = one.truth(VFO)
        assert (one.truth(FREQ[vfo]), one.truth(MODE[vfo])) == (frequency, mode)
        await one.agrees()


@models(lambda one: one.has_wire and one.can_do(items.SEND_MORSE))
async def test_morse_arrives_whole_and_stays_text(name, autojump_clock):
    async with subject(name) as one:
        text = "CQ CQ TEST DE N0CALL/P 5NN 73?"
        await one.do(f"M {MODE_WORD[Mode.CW]} -1")
        await one.do(f"b {text}")
        await one.until(lambda: one.device.morse.split() == text.split(), within=40)
        await one.do("\\wait_morse")
        assert not one.device.transmitting
        if await one.ask("b A;TX;") != "RPRT -1\n":
            await one.do("\\wait_morse")
            assert one.device.morse.endswith("A;TX;")
        assert not one.device.transmitting


@models(lambda one: one.has_wire and one.can_do(items.SEND_MORSE, items.STOP_MORSE))
async def test_morse_can_be_stopped(name, autojump_clock):
    async with subject(name) as one:
        for command in ("M CW -1", "b " + "CQ " * 40, "\\stop_morse"):
            await one.do(command)
        sent = one.device.morse
        await trio.sleep(8)
        assert (one.device.morse, one.device.transmitting) == (sent, False)


@models(lambda one: one.can_do(items.WRITE_CHANNEL) and items.MEMORY_TX_FREQ in one.driver.getters)
async def test_a_split_channel_transmits_where_it_says(name, autojump_clock):
    async with subject(name) as one:
        rx, tx = one.frequency(0), one.frequency(1)
        await write_channel(one, frequency=rx, mode="CW", tx_frequency=tx, tx_mode="CW")
        for command in ("E 5", "V MEM"):
            await one.do(command)
        assert await one.number("i") == one.truth(items.MEMORY_TX_FREQ) == tx
        assert one.radio.tuning.tx_frequency == tx


def others(one):
    these = (VFO_OP[VfoOp.TUNE], items.SEND_VOICE, items.SEND_DTMF, *items.RESET.values())
    return [action for action in these if one.can_do(action)]


@models(lambda one: one.has_wire and others(one))
async def test_tuner_voice_and_resets_leave_the_radio_receiving(name, autojump_clock):
    async with subject(name) as one:
        for action in others(one):
            await one.do(f"F {one.frequency()}")
            await one.do(ACTIONS[action])
            if action.transmits:
                await one.until(lambda: one.device.transmitting, within=1)
                await one.until(lambda: not one.radio.transmitting, within=30)
            else:
                assert one.truth(A) != one.frequency(), action
            assert one.truth(PTT) is Ptt.OFF, action
            await one.agrees()


@models(lambda one: one.has_wire and one.can_do(items.RAW))
async def test_a_raw_command_reaches_the_radio_and_leaves_the_line_in_step(name, autojump_clock):
    async with subject(name) as one:
        await one.ask("w ZZ;")
        assert b"ZZ;" in one.wire.sent()
        await one.do(f"F {one.frequency()}")
        assert one.truth(A) == one.frequency()
        await one.agrees()


@models(lambda one: one.can_do(SCAN[Scan.STOP]))
async def test_scans_start_and_stop(name, autojump_clock):
    async with subject(name) as one:
        for action in SCAN.values():
            if one.can_do(action):
                await one.do(ACTIONS[action])
                await one.do("g STOP 0")
        await trio.sleep(1)
        await one.agrees()
