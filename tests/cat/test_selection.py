import pytest
import trio

from rigserve_backends.items import SPLIT
from rigserve_backends.vocabulary import Ptt, Split, Vfo
from tests.cat.logger import N1MM_OPENING, arrange, logging_on, tuning, until, vfo_commands
from tests.support.feeding import cuts

A, B = Vfo.A, Vfo.B
STARTS = [(A, False), (A, True), (B, False), (B, True)]


@pytest.mark.parametrize("keyed", [False, True])
@pytest.mark.parametrize(("vfo", "split"), STARTS)
async def test_the_peek_shows_b_and_leaves_the_radio_alone(vfo, split, keyed, autojump_clock):
    async with logging_on() as (made, logger):
        other = await arrange(made, vfo, split)
        if keyed:
            await made.radio.set_ptt(other, Ptt.ON)
        before = tuning(made)
        for pieces in cuts(N1MM_OPENING):
            for piece in pieces:
                await logger.send(piece)
                await trio.sleep(0.25)
            assert await logger.ask() == f"IF000070250000000+0000000000{keyed:d}31000000;"
        await trio.sleep(5)
        assert (tuning(made), made.device.transmitting) == (before, keyed)
        assert vfo_commands(made) == []


@pytest.mark.parametrize("model", ["omni6", "delta2", "orion"])
@pytest.mark.parametrize(("vfo", "split"), STARTS[:3])
async def test_the_peek_and_pairs_on_other_makes(model, vfo, split, autojump_clock):
    async with logging_on(model) as (made, logger):
        await arrange(made, vfo, split)
        before, seen = tuning(made), set()
        made.wire.changes.notify = lambda: seen.add(tuning(made))
        frame = await logger.ask(N1MM_OPENING)
        assert (frame[:13], frame[30]) == ("IF00007025000", "1")
        await trio.sleep(5)
        assert seen == {before}
        for rx, tx in ((A, B), (B, B), (A, A)):
            assert await logger.ask(f"FR{rx.value};FT{tx.value};") == ""
            assert tuning(made) == (rx, Split(rx is not tx, tx))


async def test_the_peek_may_wait_for_its_answer_and_needs_no_rights(autojump_clock):
    async with logging_on(may_control=False) as (made, logger):
        await arrange(made, B, split=True)
        await logger.send("FR1;IF;")
        assert (await logger.frame()).startswith("IF00007025000")
        await trio.sleep(0.6)
        await logger.send("FR0;")
        await trio.sleep(5)
        assert await logger.ask("FR;FT;") == "FR1;FT0;"


@pytest.mark.parametrize(
    ("commands", "within"), [("FR1;", 0.5), ("FR1;FA;", 0.2), ("FR1;FT1;", 0.2), ("FR1;IF;", 1)]
)
async def test_a_real_fr1_acts_promptly(commands, within, autojump_clock):
    async with logging_on() as (made, logger):
        await arrange(made)
        await logger.send(commands)
        with trio.fail_after(within):
            await until(lambda: tuning(made) == (B, Split(False, B)))


async def test_padding_does_not_put_off_a_real_fr1_for_ever(autojump_clock):
    async with logging_on() as (made, logger):
        await logger.send("FR1;")
        for _ in range(40):
            await logger.send(";")
            await trio.sleep(0.1)
        assert tuning(made)[0] is B


async def test_a_script_that_sends_fr1_and_leaves_is_obeyed(autojump_clock):
    async with logging_on() as (made, logger):
        await logger.send("FR1;")
        await logger.stream.send_eof()
        assert await logger.frame() == ""
        assert tuning(made)[0] is B


@pytest.mark.parametrize("model", ["ts590s", "ts440s"])
@pytest.mark.parametrize(("vfo", "split"), STARTS)
@pytest.mark.parametrize(("rx", "tx"), [(A, A), (A, B), (B, A), (B, B)])
async def test_a_pair_is_one_net_change(model, vfo, split, rx, tx, autojump_clock):
    async with logging_on(model) as (made, logger):
        await arrange(made, vfo, split)
        before, seen = tuning(made), []
        state = made.radio.mirror.state
        state.listeners.append(lambda item: seen.append(state.get(SPLIT).on))
        pair = f"FR{rx.value};FT{tx.value};"
        await logger.send(pair[:4])
        await trio.sleep(0.1)
        assert await logger.ask(pair[4:] + "FR;FT;") == pair
        assert tuning(made) == (rx, Split(rx is not tx, tx))
        assert (vfo_commands(made) == []) == (tuning(made) == before)
        if split and rx is not tx:
            assert all(seen)


async def test_fr_alone_ends_split_only_when_it_changes_the_vfo(autojump_clock):
    async with logging_on() as (made, logger):
        await arrange(made, split=True)
        assert await logger.ask("FR0;FT;") == "FT1;"
        assert vfo_commands(made) == []
        assert await logger.ask("FR1;FT;") == "FT1;"
        assert tuning(made) == (B, Split(False, B))


async def test_a_pair_that_begins_like_the_peek_is_obeyed(autojump_clock):
    async with logging_on() as (made, logger):
        await arrange(made, B)
        await logger.ask("FR1;IF;FR0;FT1;")
        assert tuning(made) == (A, Split(True, B))


async def test_during_anothers_over_only_a_pair_that_changes_nothing_passes(autojump_clock):
    async with logging_on() as (made, logger):
        await made.radio.set_ptt(await arrange(made, split=True), Ptt.ON)
        assert await logger.ask("FR0;FT1;") == ""
        assert await logger.ask("FR0;FT0;") == "?;"
        await logger.send("FR1;")
        assert await logger.frame() == "?;"
        assert vfo_commands(made) == []
