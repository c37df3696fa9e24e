"""`rigserve doctor` on a station file, through Hamlib, and at home."""

import shutil
from pathlib import Path

import pytest
import trio
from trio.testing import MockClock

from rigserve.cli.main import main
from rigserve_backends.errors import ConfigError
from rigserve_backends.examination.recording import loads
from rigserve_backends.examination.replay import replay
from tests.doctor.test_doctor_command import said, visit_of
from tests.support.pairing import pair
from tests.support.process import Server

EXAMPLES = Path(__file__).parents[2] / "examples"


def replayed(file):
    (recording,) = loads(file.read_text())
    return trio.run(replay, recording, clock=MockClock(autojump_threshold=0))


async def test_every_device_of_a_station_file(capsys, autojump_clock):
    visit = visit_of("--config", str(EXAMPLES / "whole-station.toml"), "--simulate")
    await visit.run()
    drivers = [recording.driver for recording in visit.recordings]
    assert drivers[:6] == ["ts590sg", "steppir", "steppir", "omni6", "delta2", "trx4s"]
    assert (visit.status, said(capsys).count("Every answer was understood")) == (0, len(drivers))


@pytest.mark.skipif(not shutil.which("rigctld"), reason="needs Hamlib")
@pytest.mark.posix("a pty")
def test_a_file_made_through_hamlib_replays(tmp_path, capsys):
    file = tmp_path / "radio.txt"
    main(["doctor", "-m", "ic7300", "--simulate", "--save", str(file)])
    assert "14074000 Hz" in said(capsys)
    assert replayed(file) == []


def test_at_home_a_healthy_shack_passes_and_is_named_as_the_place_to_report_from(tmp_path, capsys):
    state, file = tmp_path / "state", tmp_path / "radio.txt"
    flags = ("--remote-port", "127.0.0.1:0", "--state-dir", state)
    with Server("-m", "ts590sg", "--simulate", *flags) as shack:
        pairing = pair(state, "laptop", port=shack.port_of("remote port"))
        status = main(["doctor", "--remote", str(pairing), "--save", str(file)])
    report = said(capsys)
    assert status == 0, report
    assert "14074000 Hz" in report
    assert "run the doctor there" in report
    assert "attach" not in report
    with pytest.raises(ConfigError, match="must be run at the shack"):
        replayed(file)
