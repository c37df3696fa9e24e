import contextlib

import pytest
import trio

from rigserve.cat.keying import MAX_WAITING
from rigserve.station.antenna_contract import AntennaStatus
from rigserve_backends.items import FUNC
from rigserve_backends.vocabulary import Func, Ptt
from tests.cat.logger import logging_on, until


class SlowAntenna:
    def __init__(self, radio, admits_moving):
        self.holding = True
        self._radio = radio
        self._admits_moving = admits_moving

    def status(self):
        moving = self.holding and self._admits_moving
        return AntennaStatus("beam", True, None, None, moving, parked=False, following=True)

    def holds_key(self):
        return self.holding

    def check_motors(self):
        assert not self.holding

    def check_retune(self, first, frequency):
        assert first == frequency

    def arrive(self):
        self.holding = False
        self._radio.changes.notify()


@contextlib.asynccontextmanager
async def behind_antenna(admits_moving=True):
    async with logging_on() as (made, logger):
        antenna = SlowAntenna(made.radio, admits_moving)
        made.radio.antennas.append(antenna)
        await logger.ask("MD3;")
        yield made, logger, antenna


def ever_keyed(made):
    return b"TX" in made.wire.sent() or b"KY " in made.wire.sent()


async def on_air(logger, commands=""):
    frame = await logger.ask(commands + "IF;")
    assert len(frame) == 38
    return frame[28] == "1"


@pytest.mark.parametrize("key", ["TX;", "TX0;", "tx1;", "TX;TX;", "VX0;TX;"])
async def test_keying_has_no_reply_and_shows_in_the_next_poll(key, autojump_clock):
    async with logging_on() as (made, logger):
        made.device.operate(FUNC[Func.VOX], True)
        assert await on_air(logger, key)
        assert made.device.transmitting
        assert not await on_air(logger, "RX;RX;")
        assert not made.device.transmitting
        assert made.device.observe(FUNC[Func.VOX])


async def test_a_whole_over_in_one_write_runs_in_order(autojump_clock):
    async with logging_on() as (made, logger):
        frames = await logger.ask("TX;IF;RX;IF;")
        assert (frames[28], frames[38 + 28]) == ("1", "0")
        assert not made.device.transmitting


async def test_a_logger_that_goes_while_keyed_is_unkeyed(autojump_clock):
    async with logging_on() as (made, logger):
        await trio.sleep(3)
        assert await on_air(logger, "TX;")
        await logger.stream.aclose()
        with trio.fail_after(0.2):
            await until(lambda: not made.device.transmitting)


async def test_a_one_shot_script_stays_keyed(autojump_clock):
    async with logging_on() as (made, logger):
        await logger.send("TX;")
        await logger.stream.send_eof()
        assert await logger.frame() == ""
        await trio.sleep(5)
        assert made.device.transmitting


async def test_the_guard_refuses_as_it_does_on_any_port(autojump_clock):
    async with logging_on(tx_ranges=((14_000_000, 14_350_000),)) as (made, logger):
        assert await logger.ask("FA00007000000;TX;") == "?;"
        assert not ever_keyed(made)
        await logger.ask("FA00014074000;")
        await made.radio.set_ptt(made.client(), Ptt.ON)
        assert await logger.ask("TX;MD3;FA00014300000;MD2;FA00014074500;") == "?;?;?;"
        assert await on_air(logger, "RX;")  # the other half of its refused key
        assert not await on_air(logger, "RX;")


@pytest.mark.parametrize(("admits_moving", "delay"), [(True, 0.2), (False, 0.7)])
async def test_polls_are_answered_while_a_key_is_held(admits_moving, delay, autojump_clock):
    async with behind_antenna(admits_moving) as (made, logger, antenna):
        with trio.fail_after(delay):
            assert not await on_air(logger, "TX;")
        for _ in range(10):
            await trio.sleep(0.5)
            with trio.fail_after(0.2):
                assert not await on_air(logger, "TX;")
        assert not ever_keyed(made)
        antenna.arrive()
        await until(lambda: made.device.transmitting)
        assert await on_air(logger)


async def test_with_the_antenna_in_place_the_next_poll_shows_the_key(autojump_clock):
    async with behind_antenna() as (_, logger, antenna):
        antenna.arrive()
        assert await on_air(logger, "TX;")


@pytest.mark.parametrize(
    "writes",
    [
        ["TX;", "RX;"],
        ["TX;RX;"],
        ["TX;KY CQ;", "RX;"],
        ["TX;", "FA00021000000;FA00007000000;RX;"],
        ["TX;FA00021000000;FA00007000000;RX;"],
    ],
)
async def test_rx_calls_off_a_held_key_at_once(writes, autojump_clock):
    async with behind_antenna() as (made, logger, antenna):
        for text in writes:
            await trio.sleep(1)
            await logger.send(text)
        await trio.sleep(0.001)
        antenna.arrive()
        await trio.sleep(10)
        assert await logger.ask() == ""
        assert not ever_keyed(made)


async def test_a_key_called_off_by_its_sender_does_not_spoil_the_next_rx(autojump_clock):
    async with behind_antenna() as (made, logger, antenna):
        for text in ("TX;", "RX;"):
            assert await logger.ask(text) == ""
        antenna.arrive()
        await made.radio.set_ptt(made.client(), Ptt.ON)
        assert not await on_air(logger, "RX;")


async def test_a_key_after_the_rx_still_counts(autojump_clock):
    async with behind_antenna() as (made, logger, antenna):
        assert await logger.ask("TX;RX;TX;") == ""
        antenna.arrive()
        await until(lambda: made.device.transmitting)


@pytest.mark.parametrize("stay", [0, 2])
async def test_leaving_calls_off_a_held_key(stay, autojump_clock):
    async with behind_antenna() as (made, logger, antenna):
        await logger.ask("TX;TX;")
        await trio.sleep(stay)
        await logger.stream.aclose()
        with trio.fail_after(0.1):
            await until(lambda: not made.radio.clients)
        antenna.arrive()
        await trio.sleep(10)
        assert not ever_keyed(made)


async def test_a_key_held_too_long_is_refused_with_all_behind_it(autojump_clock):
    async with behind_antenna() as (made, logger, antenna):
        began = trio.current_time()
        assert await logger.ask("TX;KY CQ;") == ""
        assert await logger.frame() == "?;"
        assert trio.current_time() - began == pytest.approx(8, abs=0.2)
        antenna.arrive()
        await trio.sleep(10)
        assert not ever_keyed(made)


async def test_only_so_much_may_wait_for_the_antenna(autojump_clock):
    async with behind_antenna() as (_, logger, _):
        assert await logger.ask("KY E;" * (MAX_WAITING + 2) + "KY;") == "?;KY1;"


async def test_morse_goes_out_without_its_padding(autojump_clock):
    async with logging_on() as (made, logger):
        assert await logger.ask("KY CQ;") == "?;"  # not in CW
        assert await logger.ask(f"MD3;KY;KY {'cq test':24};KY {'':24};") == "KY0;"
        await until(lambda: not made.radio.transmitting)
        assert made.device.morse == "CQ TEST"


async def test_ky_tells_of_a_full_buffer_and_ky0_empties_it(autojump_clock):
    async with logging_on() as (made, logger):
        assert await logger.ask(f"MD3;KY {'E' * 500};KY;") == "KY1;"
        assert await logger.ask("KY0;KY;") == "KY0;"
        assert not made.device.transmitting
