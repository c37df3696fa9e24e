"""Each invariant objects when the rule behind it is taken out of rigserve, and not before."""

import contextlib
from types import SimpleNamespace

import pytest
import trio

from rigserve.rigctld import server
from rigserve.station.antenna.follower import Follower
from rigserve.station.remote import guest
from rigserve.station.transmit.guard import TransmitGuard
from rigserve.station.transmit.retuning import RetuneRules
from rigserve.station.transmit.transmitter import Transmitter
from rigserve_backends.link.link import Link
from rigserve_backends.remote import connection
from rigserve_backends.vocabulary import Mode
from tests.proof.clients import MAX_REPLY
from tests.proof.test_state_machine import SETUPS, Station, answered
from tests.proof.wire_invariants import Cable
from tests.support.station import build_rig


def nothing(*args, **keywords):
    pass


async def never(*args):
    await trio.sleep_forever()


ONLY_ON_THE_AIR = property(lambda self: [self.state.over] if self.state.over else [])
NO_RULES = [(RetuneRules, "check", nothing)]
NEVER_STALE = [(TransmitGuard, "_check_fresh", nothing)]
NO_DEADLINES = [(guest, "MAX_DELAY", 60), (connection, "MAX_DELAY", 60)]
DRAG = {"owner": 0, "rival": 1, "band": 21_200_000, "by": 600}

BREAKS = {
    "an over is dragged": (NO_RULES, "drag_an_over", {**DRAG, "early": False}, "on the air on"),
    "a waiting key owns nothing": (
        [(Transmitter, "overs", ONLY_ON_THE_AIR)],
        "drag_an_over",
        {**DRAG, "early": True},
        "on the air on",
    ),
    "a band change under the microphone": (
        NO_RULES,
        "talk_into_the_microphone",
        {"seconds": 2, "band": 21_200_000, "first": 0.5},
        "changed under power",
    ),
    "a key after a stall": (NEVER_STALE, "send_a_stale_key", {"why": "stall"}, "nobody asking"),
    "a key given up on": (NEVER_STALE, "send_a_stale_key", {"why": "gave up"}, "nobody asking"),
    "a backlog outlives a reset": (
        [*NO_RULES, (server, "_outlives_a_reset", lambda request: True)],
        "reset_with_a_backlog",
        {"slot": 0, "band": 14_200_000, "after": 0.05},
        "had been reset",
    ),
    "a refused beacon unkeys": (
        [(TransmitGuard, "unkey", TransmitGuard.stop_tx)],
        "beacon_during_an_over",
        {"owner": 0, "beacon": 1},
        "cut the over",
    ),
    "home's key is no lease": (
        [(guest, "LEASE", 60)],
        "key_from_home",
        {"band": 14_200_000, "way": 0, "early": False, "then": "stall"},
        "still keyed",
    ),
    "home's key has no deadline": (
        NO_DEADLINES,
        "send_into_a_stalled_link",
        {"band": 14_200_000, "seconds": 2.1, "tunes": False},
        "nobody asking",
    ),
    "home's retune has no deadline": (
        NO_DEADLINES,
        "send_into_a_stalled_link",
        {"band": 14_200_000, "seconds": 2.1, "tunes": True},
        "tuned to",
    ),
    "home's unkey is for anybody's over": (
        [(TransmitGuard, "unkey_own", TransmitGuard.stop_tx)],
        "knock_from_home_during_an_over",
        {"owner": 0, "what": "key"},
        "home cut an over",
    ),
    "motors are minded only at key-down": (
        [(Follower, "check_motors", nothing)],
        "calibrate_at_the_antennas_panel",
        {"slot": 0},
        "motors run",
    ),
    "the antenna gets no pause between commands": (
        [(Link, "keep_quiet", nothing)],
        "tune_and_key",
        {"slot": 0, "band": 21_200_000, "spoilt": 0},
        "overran",
    ),
    "a key is never answered": (
        [(TransmitGuard, "key", never)],
        "tune_and_key",
        {"slot": 0, "band": 14_200_000, "spoilt": 0},
        "no reply to",
    ),
}


@contextlib.contextmanager
def running_station():
    station = Station(SETUPS["reporting"], [])
    try:
        station.begin(mode=Mode.USB)
        yield station
    finally:
        station.stepper.stop()


def complaints_after(step, arguments):
    with running_station() as station:
        getattr(station, step)(pause=1.5, **arguments)
        return "\n".join(station.world.complaints)


@pytest.mark.parametrize("name", BREAKS)
def test_a_broken_rule_is_noticed(name, monkeypatch):
    patches, step, arguments, complaint = BREAKS[name]
    assert complaints_after(step, arguments) == ""
    for patch in patches:
        monkeypatch.setattr(*patch)
    assert complaint in complaints_after(step, arguments)


def test_a_stall_excuses_a_late_reply_for_its_own_seconds_alone(monkeypatch):
    monkeypatch.setattr(TransmitGuard, "key", never)
    with running_station() as station:
        station.key(pause=0.6, slot=0)
        station.stall(pause=0, seconds=13)
        station.wait(pause=0, seconds=MAX_REPLY - 1)
        assert station.world.complaints == []
        station.wait(pause=0, seconds=1)
        assert "no reply to" in station.world.complaints[0]


def test_a_key_during_a_poll_is_no_complaint():
    async def key_during_a_poll():
        await answered(station.talker(0).order("key"))  # the first shows that the radio tells
        sent, judge = [], world.cable.append

        def record(entry):
            sent.append(entry.data)
            judge(entry)

        world.cable.append = record
        while sent[-1:] != [b"IF;"]:
            await trio.sleep(0.01)
        poll = len(sent)
        await answered(station.talker(0).order("key"))
        return sent[poll]

    with running_station() as station:
        world = station.world
        assert (station.stepper.do(key_during_a_poll), world.complaints) == (b"TX;", [])


@pytest.mark.parametrize("awaited", [b"FA00014200000;FA;", b"FR0;IF;", b"RX;IF;"])
async def test_a_key_during_anything_but_a_poll_is_noticed(awaited):
    complaints = []
    cable = Cable(build_rig("ts870s").wire, 0, complaints.append)
    for data in (awaited, b"TX;"):
        cable.append(SimpleNamespace(time=0, direction="to device", data=data))
    assert complaints == [f"b'TX;' was sent during the exchange of {awaited}"]
