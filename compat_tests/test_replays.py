"""Recorded gpredict, JS8Call and tlf sessions with rigctld, played to rigserve.

Each reply has to be the one that the program got then, and each set has to reach the simulator.
The recorded pauses are left out, which only makes it harder to answer with fresh values.
"""

import json
import re

import pytest

from compat_tests.programs.shack import A, B, open_shack
from rigserve_backends.items import FUNC, MODE, SPLIT
from rigserve_backends.vocabulary import Func, Mode, Vfo
from tests.support.process import eventually
from tests.support.programs import recording


def session(name, moved=("", "")):
    """Commands and replies. `moved` swaps the first digits of a frequency the radio lacks."""
    text = recording(f"client-traces/{name}.jsonl").read_text().replace(*moved)
    return [(step["send"], step["reply"]) for step in map(json.loads, text.splitlines())]


def receive(client, end):
    reply = client.socket.recv(65536).decode()
    while end and not reply.endswith(end):
        more = client.socket.recv(65536).decode()
        assert more, reply
        reply += more
    return reply


def assert_obeyed(radio, command):
    match command.split():
        case ["F" | "I" as name, hertz]:
            # The radios' steps are at most 10 Hz.
            assert abs(radio.observe(A if name == "F" else B) - float(hertz)) < 10
        case ["M" | "X" as name, mode, _]:
            vfo = Vfo.A if name == "M" else Vfo.B
            assert radio.observe(MODE[vfo]) is Mode[mode.removeprefix("PKT")]
        case ["S", on, _]:
            assert radio.observe(SPLIT).on == (on == "1")
        case ["T", on]:
            assert radio.transmitting == (on != "0")


def play(shack, client, steps):
    for command, recorded in steps:
        client.send(command)
        if command == "\\dump_state\n":
            # Its contents are each radio's own; the tests with real programs judge them.
            assert receive(client, "\ndone\n").startswith("1\n")
            continue
        if not recorded:  # gpredict does not wait for the reply to `q`
            continue
        # One read, as these programs take what has arrived for the whole reply.
        reply = receive(client, None)
        if command == "m\n":
            assert re.fullmatch(rf"{recorded.split()[0]}\n[1-9]\d*\n", reply)
        elif command in ("f\n", "i\n"):
            actual = shack.radio.observe(A if command == "f\n" else B)
            assert reply == f"{actual}\n" and abs(actual - int(recorded)) < 10, command
        else:
            assert reply == recorded, command
        assert_obeyed(shack.radio, command)


@pytest.mark.parametrize("model", ["ts2000", "ts790"])
@pytest.mark.parametrize(("name", "split"), [("gpredict-rx", False), ("gpredict-duplex", True)])
def test_gpredict_follows_doppler(model, name, split):
    steps = session(name)
    with open_shack(model, frequency=145_000_000, mode=Mode.FM) as shack:
        with shack.server.connect() as client:
            play(shack, client, steps)
        shack.server.wait_for_log(r"client \S+ left")
        assert (shack.radio.observe(SPLIT).on, shack.overs) == (split, [])
        shack.assert_undisturbed()


def test_gpredict_follows_doppler_in_satellite_mode_and_on_the_air():
    steps = session("gpredict-duplex")
    keyed = [(send, "1\n" if send == "t\n" else reply) for send, reply in steps[1:-1]]
    with open_shack("ts2000", frequency=145_000_000, mode=Mode.FM) as shack:
        shack.radio.operate(FUNC[Func.SATMODE], True)
        with shack.server.connect() as client:
            play(shack, client, [*steps[:-1], ("T 1\n", "RPRT 0\n"), *keyed, ("T 0\n", "RPRT 0\n")])
        shack.server.wait_for_log(r"client \S+ left")
        assert shack.radio.observe(FUNC[Func.SATMODE])
        assert [hertz for hertz, _ in shack.overs] == [145_890_477]
        shack.assert_undisturbed()


def test_gpredict_keys_with_a_goodbye_and_follows_doppler_on_the_air():
    """It makes no handshake, and its `q` ends the connection that keyed."""
    with open_shack("ts2000", frequency=435_300_000, mode=Mode.FM) as shack:
        with shack.server.connect() as client:
            client.send("T 1\nq\n")
            assert receive(client, None).startswith("RPRT 0\n")
        shack.server.wait_for_log(r"client \S+ left")
        with shack.server.connect() as client:
            steps = [f"F {hertz}\n" for hertz in range(435_298_000, 435_280_000, -2000)]
            play(shack, client, [(step, "RPRT 0\n") for step in steps])
            assert shack.radio.transmitting
            play(shack, client, [("T 0\n", "RPRT 0\n")])
        assert shack.overs == [(435_300_000, Mode.FM)]
        shack.assert_undisturbed(programs=2)


@pytest.mark.parametrize("model", ["ts870s", "ts50s"])
@pytest.mark.parametrize("split", ["rig", "fake"])
def test_js8call_tunes_and_transmits(model, split):
    steps = session(f"js8call-split-{split}-data", moved=("145000", "29250"))
    with open_shack(model, frequency=29_250_000, mode=Mode.FM) as shack:
        with shack.server.connect() as client:
            play(shack, client, steps)
        assert shack.overs == [(7_077_500, Mode.USB)]
        assert (shack.radio.observe(A), shack.radio.observe(SPLIT).on) == (7_078_000, False)
        shack.assert_undisturbed()


@pytest.mark.parametrize("model", ["ts870s", "ts50s"])
def test_tlf_changes_band_and_mode_and_follows_the_dial(model):
    steps = session("tlf-qsy-mode")
    dial_turned = steps.index(("f\n", "14230000\n"))
    with open_shack(model, frequency=14_025_000, mode=Mode.CW) as shack:
        with shack.server.connect() as client, shack.server.connect() as watcher:
            play(shack, client, steps[:dial_turned])
            shack.radio.operate(A, 14_230_000)
            eventually(lambda: watcher.ask("f") == "14230000", "the dial's new frequency")
            play(shack, client, steps[dial_turned:])
        assert (shack.radio.observe(MODE[Vfo.A]), shack.overs) == (Mode.USB, [])
        shack.assert_undisturbed(programs=2)
