"""Every model is read whole, is left as it was found, and is read alike from its recording."""

import contextlib

import pytest
import trio

from rigserve_backends.catalogue import all_models
from rigserve_backends.errors import ConfigError
from rigserve_backends.examination.examiner import ITEMS, Examiner
from rigserve_backends.examination.recording import Recording, dumps, loads
from rigserve_backends.examination.replay import replay
from rigserve_backends.items import FREQ, LEVEL, MODE, PTT
from rigserve_backends.model import Attachment
from rigserve_backends.radios.kenwood.lifecycle import Lifecycle
from rigserve_backends.radios.kenwood.protocol import KenwoodProtocol
from rigserve_backends.simulators.device import SimulatedRadio
from rigserve_backends.vocabulary import Level, Vfo
from tests.support.driver import build_driver, running

WIRED = [model.name for model in all_models() if model.attachment is not Attachment.NONE]
INNARDS = ("eeprom", "eeprom_writes", "channels", "morse", "auto_information", "moves", "spoken")
METER = LEVEL[Level.METER]


def settings_of(device):
    found = {name: repr(getattr(device, name, None)) for name in INNARDS}
    if isinstance(device, SimulatedRadio):
        for item in ITEMS.values():
            with contextlib.suppress(KeyError):
                found[item] = device.observe(item)
    return found


async def examine(made, stop_after=float("inf")):
    examiner = Examiner(made.driver, made.link)
    async with running(made.wire.run, made.link.run):
        with trio.move_on_after(stop_after):
            await examiner.run()
        await trio.sleep(1)
    return examiner


async def file_of(name, made=None):
    examiner = await examine(made or build_driver(name))
    return dumps([Recording(name, driver=name, steps=examiner.steps)])


def watch(made):
    """The set that gathers each state of keying and tuning that the radio passes through."""
    seen, device, receive = set(), made.device, made.device.receive

    def look(item):
        with contextlib.suppress(KeyError):
            return device.observe(item)

    def take(data):
        receive(data)
        tuning = map(look, (PTT, ITEMS["VFO"], FREQ[Vfo.A], MODE[Vfo.A]))
        seen.add((device.transmitting, *tuning) if isinstance(device, SimulatedRadio) else ())

    device.receive = take
    return seen


@pytest.mark.parametrize("name", WIRED)
async def test_every_model_is_read_unchanged_and_replays(name, autojump_clock):
    made = build_driver(name)
    before, seen = settings_of(made.device), watch(made)
    made.wire.set_line = lambda line, high: high and pytest.fail(f"{line} was raised")
    examiner = await examine(made)
    assert settings_of(made.device) == before
    assert len(seen) == 1
    assert [(step.name, step.failed) for step in examiner.steps if step.failed] == []
    offered = {name for name, item in ITEMS.items() if made.driver.can_read(item)}
    assert offered <= {step.name for step in examiner.steps}
    (recording,) = loads(dumps([Recording(name, driver=name, steps=examiner.steps)]))
    assert any(step.value for step in recording.steps)
    assert await replay(recording) == []


async def test_an_interruption_at_any_time_leaves_the_radio_as_found(autojump_clock):
    name = "ts870s"
    whole = await examine(build_driver(name))
    ends = [sum(step.took for step in whole.steps[:n]) for n in range(1, len(whole.steps))]
    for moment in [ends[0] * tenth / 10 for tenth in range(10)] + ends[-6:]:
        made = build_driver(name)
        made.device.operate(METER, 2)
        before = settings_of(made.device)
        await examine(made, max(0, moment - 0.002))
        assert settings_of(made.device) == before, moment
    assert b"AI2;" in made.wire.sent()
    assert b"RM1;" in made.wire.sent()


def sloppy():
    """A TS-870S that trickles, loses a reply, garbles its AF gain and never tells its squelch."""
    made = build_driver("ts870s")
    made.wire.faults.trickle, made.wire.faults.lost_replies = True, 1
    emit = made.device.emit
    made.device.emit = lambda data: data[:2] == b"SQ" or emit(data.replace(b"AG", b"AG x"))
    return made


async def test_a_sloppy_radio_is_quoted_and_replays(autojump_clock):
    (recording,) = loads(await file_of("ts870s", sloppy()))
    failed = {step.name: step.failed for step in recording.steps if step.failed}
    assert set(failed) == {"level AF", "level SQL"}
    assert "got 'AG x" in failed["level AF"]
    assert await replay(recording) == []


async def test_a_radio_that_falls_silent_is_given_up(autojump_clock):
    made = build_driver("ts870s")
    examiner = Examiner(
        made.driver, made.link, lambda step: setattr(made.wire.faults, "silent", True)
    )
    async with running(made.wire.run, made.link.run):
        await examiner.run()
    assert examiner.started
    assert "no answer" in str(examiner.outage)
    assert "level AF" not in [step.name for step in examiner.steps]


async def test_the_replay_survives_another_order_of_queries(monkeypatch, autojump_clock):
    (recording,) = loads(await file_of("ts870s"))
    recording.steps[1:-1] = recording.steps[-2:0:-1]
    recording.steps.sort(key=lambda step: step.name not in ("start", METER.name))
    start, ask = Lifecycle.start, KenwoodProtocol.ask

    async def reports_first(self):
        await self.keep_reports_on()
        await start(self)

    async def backwards(self, *queries):
        return (await ask(self, *queries[::-1]))[::-1]

    monkeypatch.setattr(Lifecycle, "start", reports_first)
    monkeypatch.setattr(KenwoodProtocol, "ask", backwards)
    assert await replay(recording) == []


async def test_the_replay_fails_when_the_driver_reads_a_value_differently(
    monkeypatch, autojump_clock
):
    (recording,) = loads(await file_of("ts870s"))
    monkeypatch.setattr(
        "rigserve_backends.radios.kenwood.scales.Fraction.decode", lambda self, code: 0.123
    )
    differences = await replay(recording)
    assert any(d.startswith("level AF: was") and d.endswith("now 0.123") for d in differences)


async def test_a_file_survives_being_mailed(autojump_clock):
    text = await file_of("net")
    assert max(map(len, text.splitlines())) <= 72
    quoted = "".join(f"> {line} \n\n" for line in text.replace(" ", "\xa0").splitlines())
    assert loads(f"Hello,\n```\n{quoted}```\n73") == loads(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format 1", "format 2", "reads recordings of format 1"),
        ("end of recording", "", "cut short"),
        ("sent ID;", "sent ID%;", r"line \d+.*damaged"),
        ("step start", "", "a line is missing"),
        ("rigserve recording", "", "not a recording"),
    ],
)
async def test_a_damaged_file_is_refused(old, new, message, autojump_clock):
    with pytest.raises(ConfigError, match=message):
        loads((await file_of("ts50s")).replace(old, new))


async def test_nothing_that_may_select_a_meter_is_read_through_a_rigctld(autojump_clock):
    made = build_driver("net")
    examiner = Examiner(made.driver, made.link)
    names = [f"level {word}" for word in ("SWR", "ALC", "COMP_METER", "COMP")]
    async with running(made.wire.run, made.link.run):
        await examiner.run(names=names)
    assert [step.name for step in examiner.steps if step.skipped] == names
    assert b"get_level" not in made.wire.sent()
