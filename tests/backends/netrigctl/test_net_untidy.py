"""Far ends that fail, dawdle, refuse, answer from a cache, or only imitate rigctld."""

import contextlib
import logging

import pytest
import trio

from rigserve_backends.errors import KeyRefused, NotAvailable, Rejected, RigError
from rigserve_backends.items import FREQ, FUNC, LEVEL, MODE, PTT, SPLIT, VFO
from rigserve_backends.simulators.device import Device
from rigserve_backends.simulators.netrigctl.calls import Call
from rigserve_backends.simulators.netrigctl.daemon import Rigctld
from rigserve_backends.simulators.netrigctl.dumps import Build
from rigserve_backends.simulators.netrigctl.rig import Refused
from rigserve_backends.vocabulary import Func, Level, Mode, Ptt, Split, Vfo
from tests.support.rigctld import OK, serving
from tests.support.station import rig

A, B = FREQ[Vfo.A], FREQ[Vfo.B]


@contextlib.asynccontextmanager
async def served(device, **settings):
    async with rig("net", device=device, **settings) as made, serving(made.radio) as server:
        made.outages = []
        made.radio.mirror.on_outage.append(lambda: made.outages.append(made.radio.outage))
        yield made, server.connect()
        assert made.outages == []


def answer_with(device, name, run):
    """Have `run` called for a command, with the function that would have answered it."""
    call = device._table[name]
    device._table[name] = Call(call.arguments, call.takes_vfo, lambda *said: run(call.run, *said))


def fail(device, name, code, when=lambda *said: True):
    """Gives a list of the times at which the command has failed."""
    times = []

    def run(usual, *said):
        if when(*said):
            times.append(trio.current_time())
            raise Refused(code)
        return usual(*said)

    answer_with(device, name, run)
    return times


def dawdle(made, header, seconds):
    """Replies that start so take this long, and as with rigctld, all behind them wait."""
    emit, usual = made.device.emit, made.wire.thinking_time

    def emit_late(data):
        made.wire.thinking_time = seconds if data.startswith(header) else usual
        emit(data)

    made.device.emit = emit_late


def warnings(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING]


async def makes_an_over(made, client, seconds=2):
    assert await client.ask("T 1") == OK
    await trio.sleep(seconds)
    assert made.device.transmitting
    assert await client.ask("t") == "1\n"
    assert await client.ask("T 0") == OK
    assert not made.device.transmitting
    assert await client.ask("t") == "0\n"


@pytest.mark.parametrize("code", [1, 5, 6, 8])
@pytest.mark.parametrize("query", ["get_mode", "get_vfo", "get_split_vfo", "get_ptt", "get_freq"])
async def test_a_query_that_always_fails_costs_only_its_item(query, code, autojump_clock, caplog):
    device = Rigctld()
    failed = fail(device, query, code, lambda vfo: query != "get_freq" or vfo is Vfo.B)
    async with served(device) as (made, client):
        for command in ("F 14025000", "M CW 500", "S 1 VFOB", "I 14027000"):
            assert await client.ask(command) == OK, command
        truth = [device.observe(item) for item in (A, MODE[Vfo.A], SPLIT, B)]
        assert truth == [14_025_000, Mode.CW, Split(True, Vfo.B), 14_027_000]
        await makes_an_over(made, client)
        assert await client.ask("f") == "14025000\n"
        assert await client.ask("i") == "14027000\n"
        assert (await client.ask("m") == "CW\n500\n") == (query != "get_mode")
        assert len(failed) <= 6
    assert len(warnings(caplog)) == (2 if query == "get_mode" else 1)  # it has a query for each VFO
    warning = warnings(caplog)[0]
    assert query in warning
    assert f"RPRT -{code}" in warning


@pytest.mark.parametrize("query", ["get_vfo", "get_split_vfo"])
async def test_a_safety_rule_that_needs_a_failing_query_refuses(query, autojump_clock):
    device = Rigctld()
    device.failing[query] = 5
    async with served(device, tx_ranges=((14_000_000, 14_350_000),)) as (made, client):
        assert await client.ask("S 0 VFOA") == await client.ask("V VFOA") == OK
        with pytest.raises(RigError, match=f"not known|{query}"):
            await made.radio.set_ptt(made.client(), Ptt.ON)
        assert b"set_ptt currVFO 1" not in made.wire.sent()
        assert not device.transmitting


@pytest.mark.parametrize(("query", "seconds"), [("get_level", 4), ("get_mode", 8)])
async def test_a_query_that_is_slow_to_fail_does_not_end_the_over(query, seconds, autojump_clock):
    async with served(Rigctld()) as (made, client):
        assert await client.ask("T 1") == OK
        made.device.failing[query] = 5
        dawdle(made, query.encode(), seconds)
        asked_before = made.wire.sent().count(query.encode())
        for _ in range(12):
            with contextlib.suppress(NotAvailable):
                await made.radio.read(LEVEL[Level.SWR])
            await trio.sleep(1)
        assert made.device.transmitting
        assert await client.ask("T 0") == OK
        await trio.sleep(5)
        assert made.wire.sent().count(query.encode()) == asked_before + 1


async def test_a_functions_further_states_pass_through(autojump_clock):
    async with served(Rigctld()) as (made, _):
        answer_with(made.device, "get_func", lambda *said: ["2"])
        await made.radio.driver.write(FUNC[Func.NB], 2)
        assert b"NB 2\n" in made.wire.sent()
        assert await made.radio.read(FUNC[Func.NB]) == 2


async def test_an_unkey_behind_a_slow_meter_is_waited_for(autojump_clock):
    async with served(Rigctld()) as (made, client), trio.open_nursery() as nursery:
        assert await client.ask("T 1") == OK
        dawdle(made, b"get_level", 7)
        nursery.start_soon(made.radio.read, LEVEL[Level.SWR])
        await trio.sleep(0.1)
        await made.radio.set_ptt(made.client(), Ptt.OFF)
        assert not made.device.transmitting


@pytest.mark.parametrize(("code", "definite"), [(9, True), (1, True), (5, False), (8, False)])
async def test_only_a_key_that_was_surely_refused_has_no_unkey(code, definite, autojump_clock):
    async with served(Rigctld()) as (made, client):
        fail(made.device, "set_ptt", code, lambda vfo, ptt: ptt != "0")
        assert await client.ask("T 1") == f"RPRT -{code}\n"
        await trio.sleep(2)
        assert made.wire.sent().count(b"set_ptt") == (1 if definite else 2)


@pytest.mark.parametrize("lost", [True, False], ids=["sent again", "keyed all the same"])
async def test_a_refusal_that_may_have_left_the_radio_keyed_is_unkeyed(lost, autojump_clock):
    async with served(Rigctld()) as (made, _):
        sendings = []

        def key(usual, vfo, ptt):
            usual(vfo, ptt)
            sendings.append(ptt)
            made.wire.faults.lost_replies = lost and sendings == ["1"]
            if sendings == ["1"] * (1 + lost):
                raise Refused(9)

        answer_with(made.device, "set_ptt", key)
        if lost:
            made.device.failing["get_ptt"] = 11
        with pytest.raises(Rejected) as caught:
            await made.radio.set_ptt(made.client(), Ptt.ON)
        assert not isinstance(caught.value, KeyRefused)
        assert not made.device.transmitting


def report_ptt(device, shown):
    """`shown` takes the last two commands' states and the seconds since the last."""
    history = [False, False]
    changed_at = [-100.0]

    def note(usual, vfo, ptt):
        history.append(ptt != "0")
        changed_at[0] = trio.current_time()
        usual(vfo, ptt)

    def report(usual, vfo):
        on = shown(*history[-2:], trio.current_time() - changed_at[0])
        return usual(vfo) if on is None else [f"PTT: {on:d}"]

    answer_with(device, "set_ptt", note)
    answer_with(device, "get_ptt", report)


@pytest.mark.parametrize(
    "shown",
    [
        lambda before, now, age: before if age < 0.8 else None,
        lambda before, now, age: now if age < 0.2 else before if age < 0.8 else None,
    ],
    ids=["late", "a small cache in front"],
)
async def test_ptt_that_reads_back_late(shown, autojump_clock, caplog):
    report_ptt(device := Rigctld(), shown)
    async with served(device) as (made, client):
        for _ in range(2):
            await makes_an_over(made, client)
            await trio.sleep(2)
        began = trio.current_time()
        assert await client.ask("T 1") == OK
        assert trio.current_time() - began < 0.1
        assert warnings(caplog) == []
        await trio.sleep(2)
        device.rig.keyed = False  # the radio's own time-out
        await trio.sleep(2)
        assert not made.radio.transmitting


@pytest.mark.parametrize("cache", [0, 0.5, 1])
async def test_a_radio_that_never_shows_transmit_stays_keyed(cache, autojump_clock, caplog):
    report_ptt(device := Rigctld(), lambda before, now, age: now and age < cache)
    async with served(device) as (made, client):
        for _ in range(2):
            await makes_an_over(made, client, 3)
    [warning] = warnings(caplog)
    assert "counts as keyed" in warning


async def test_a_radio_that_can_tell_and_stays_on_receive_has_not_keyed(autojump_clock):
    async with served(Rigctld()) as (made, client):
        await makes_an_over(made, client)
        answer_with(made.device, "set_ptt", lambda *said: None)
        assert await client.ask("T 1") == "RPRT -9\n"
        assert await client.ask("t") == "0\n"


async def test_a_model_that_can_read_neither_ptt_nor_vfo(autojump_clock):
    device = Rigctld(Build(targetable=False, tells_vfo=False))
    device.failing["get_ptt"] = 11
    async with served(device, tx_ranges=((7_000_000, 7_200_000),)) as (made, client):
        assert await client.ask("V VFOB") == OK
        assert [await client.ask("v"), await client.ask("f")] == ["VFOB\n", "7100000\n"]
        assert device.observe(VFO) is Vfo.B
        await makes_an_over(made, client, 10)
        assert made.wire.sent().count(b"get_ptt") < 5
        assert made.radio.driver.state.get(PTT) is Ptt.OFF


@pytest.mark.parametrize("vfo_mode", [False, True], ids=["plain", "--vfo"])
@pytest.mark.parametrize("missing", [b"dump_state", b"dump_caps", b"ChkVFO", b"get_freq: VFOA"])
async def test_a_rigctld_that_never_gives_one_reply(missing, vfo_mode, autojump_clock):
    device = Rigctld(vfo_mode=vfo_mode)
    receive = device.receive

    def receive_and_censor(data):
        emit = device.emit
        device.emit = lambda reply: reply.startswith(missing) or emit(reply)
        receive(data)
        device.emit = emit

    device.receive = receive_and_censor
    async with served(device) as (made, client):
        assert await client.ask("F 14025000") == OK
        assert device.observe(A) == 14_025_000
        await makes_an_over(made, client)


MINIMAL_STATE = "0\n2\n1\n0 10000000000 0xef -1 -1 0x1 0x0\n" + "0 0 0 0 0 0 0\n" * 2
MINIMAL_STATE += "0xef 1\n0 0\n0x82 500\n0 0\n0\n0\n0\n0\n0\n0\n0\n0\n0x40000020\n0x20\n0\n0\n"


class Imitation(Device):
    """An SDR program's remote control: plain replies, a line at a time, and no transmitter."""

    def __init__(self, *, unknown="RPRT 1\n", state=None, by_letter=False, knows="fFmMvs"):
        super().__init__()
        self.hertz, self.mode = 145_500_000, "FM"
        self.late = ""
        """The command whose answer comes only with that to the next."""
        self._unknown, self._state, self._by_letter, self._knows = unknown, state, by_letter, knows
        self._heard, self._owed = b"", ""

    def receive(self, data):
        *lines, self._heard = (self._heard + data).split(b"\n")
        for line in lines:
            word, *arguments = line.decode().split()
            words = word if self._by_letter and word[0] != "\\" else [word]
            reply = "".join(self._answer(one, arguments) for one in words)
            if word == self.late:
                self._owed = reply
            elif reply:
                self.emit((self._owed + reply).encode())
                self._owed = ""

    def _answer(self, word, arguments):
        if word == "\\dump_state" and self._state:
            return self._state
        if word not in set(self._knows):
            return self._unknown
        if word == "F":
            self.hertz = int(arguments[0])
        elif word == "M":
            if arguments[0] not in ("FM", "USB"):
                return "RPRT 1\n"
            self.mode = arguments[0]
        replies = {"f": self.hertz, "m": f"{self.mode}\n2800", "v": "VFO", "s": "0\nVFO", "t": 0}
        return f"{replies.get(word, 'RPRT 0')}\n"


IMITATIONS = {
    "like Gqrx": {"state": MINIMAL_STATE},
    "like SDR++": {"state": MINIMAL_STATE, "by_letter": True},
    "no dump_state": {},
    "a broken dump_state": {"state": "0\n2\n"},
    "frequency only": {"knows": "fF"},
    "silent on the rest": {"knows": "fF", "unknown": ""},
}


@pytest.mark.parametrize("kind", IMITATIONS)
async def test_a_program_that_imitates_rigctld_is_tuned(kind, autojump_clock):
    async with served(device := Imitation(**IMITATIONS[kind])) as (made, client):
        assert await client.ask("f") == "145500000\n"
        assert await client.ask("F 98500000") == OK
        assert device.hertz == 98_500_000
        if "knows" not in IMITATIONS[kind]:
            assert await client.ask("M USB 2800") == OK
            assert await client.ask("M RTTY 0") == "RPRT -9\n"
            assert await client.ask("m") == "USB\n2800\n"
            assert await client.ask("T 1") == "RPRT -11\n"
            assert await client.ask("T 0") == OK
        for hertz in range(7_000_000, 7_000_002):
            device.hertz = hertz
            await trio.sleep(3)
            assert await client.ask("f") == f"{hertz}\n"
        assert not made.radio.transmitting
        writes = [entry.data for entry in made.wire.traffic if entry.direction == "to device"]
        assert all(data.count(b"\n") == 1 for data in writes[2:])


async def test_an_imitations_late_answer_is_not_taken_for_the_next(autojump_clock):
    async with served(device := Imitation(knows="fFmMvst")) as (made, _):
        seen = set()
        state = made.radio.driver.state
        state.listeners.append(lambda item: seen.add((state.get(A), made.radio.transmitting)))
        device.late = "t"
        await trio.sleep(10)
        assert seen == {(145_500_000, False)}
