"""`rigserve doctor` as an owner meets it: its advice, its exit status and its file."""

import errno
import hashlib
import signal

import pytest

from rigserve.cli.doctor import Visit
from rigserve.cli.main import main
from rigserve.config.configure import configure
from rigserve.config.flags import make_parser, parse_flags, raw_config_from
from rigserve_backends.catalogue import find_model
from rigserve_backends.examination.recording import dumps, loads
from rigserve_backends.examination.replay import replay
from rigserve_backends.link import serial_port
from rigserve_backends.link.link import Link
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.pty import Pty
from rigserve_backends.simulators.wire import Wire
from tests.support.driver import running


def visit_of(*flags):
    return Visit(configure(raw_config_from(parse_flags(make_parser(), flags))).radios)


def said(capsys):
    return " ".join(capsys.readouterr().out.split())


@pytest.fixture
def cable(monkeypatch):
    """A TS-870S on whatever port is named. `opened` has each port with its settings."""
    wire = Wire(make_simulator("ts870s"), byte_time=find_model("ts870s").serial.byte_time)
    wire.opened, wire.speed = {}, None

    async def open_serial(name, settings, **options):
        wire.opened[name] = settings
        port = await wire.open()

        async def set_speed(settings):
            wire.faults.silent = wire.speed not in (None, settings.baud)

        port.set_speed = set_speed
        await set_speed(settings)
        return port

    monkeypatch.setattr(serial_port, "open_serial", open_serial)
    return wire


async def on_cable(cable, *flags):
    visit = visit_of("-m", "ts870s", "-r", "/dev/radio", *flags)
    async with running(cable.run):
        await visit.run()
    return visit


async def test_a_radio_and_its_antenna(capsys, autojump_clock):
    visit = visit_of("-m", "ts590s", "--simulate", "--antenna", "simulate")
    await visit.run()
    assert visit.status == 0
    assert said(capsys).count("Every answer was understood") == 2
    assert [await replay(each) for each in loads(dumps(visit.recordings))] == [[], []]


async def test_the_speed_is_found(cable, capsys, autojump_clock):
    cable.speed = 4800
    visit = await on_cable(cable)
    assert (visit.status, visit.recordings[0].speed) == (0, 4800)
    assert "Add -s 4800" in said(capsys)
    assert await replay(visit.recordings[0]) == []


async def test_a_silent_radio(cable, capsys, autojump_clock):
    cable.faults.lost_requests = 10**6
    assert (await on_cable(cable, "-C", "auto_power_on=1")).status == 1
    assert "nothing answers" in said(capsys)
    assert b"PS1" not in cable.sent()


async def test_bytes_that_are_not_understood_are_shown(cable, capsys, autojump_clock):
    (device,) = cable.devices
    emit = device.emit
    device.emit = lambda data: emit(data.replace(b"AG", b"AG\x1b"))
    assert (await on_cable(cable)).status == 3
    assert r"got 'AG\x1b" in said(capsys)


@pytest.mark.parametrize("elsewhere", [(), ("-p", "/dev/keyer")])
async def test_no_keying_line_is_raised(cable, elsewhere, autojump_clock):
    cable.set_line = lambda line, high: high and pytest.fail(f"{line} was raised")
    assert (await on_cable(cable, "-P", "DTR", *elsewhere)).status == 0
    assert list(cable.opened) == ["/dev/radio"]
    assert elsewhere or cable.opened["/dev/radio"].dtr is False


async def test_ctrl_c_twice_leaves_the_radio_as_found(cable, autojump_clock):
    visit = visit_of("-m", "ts870s", "-r", "/dev/radio")

    async def press():
        for moment in (b"AG;", b"AI0;"):
            await cable.changes.wait_for(lambda moment=moment: moment in cable.sent())
            signal.raise_signal(signal.SIGINT)

    async with running(cable.run, press):
        await visit.run_until_signal()
    assert visit.status == 130
    assert cable.sent().endswith(b"AI0;AI;")
    assert b"KS;" not in cable.sent()


def test_a_missing_port(tmp_path, capsys):
    assert main(["doctor", "-m", "ts870s", "-r", str(tmp_path / "gone")]) == 1
    assert "Check that the cable is plugged in" in said(capsys)


def test_a_forbidden_port(tmp_path, capsys, monkeypatch):
    def refuse(name, settings):
        raise OSError(errno.EACCES, "denied")

    monkeypatch.setattr(serial_port, "_open", refuse)
    assert main(["doctor", "-m", "ts870s", "-r", str(tmp_path / "port")]) == 1
    assert "join the group that owns it" in said(capsys)


@pytest.mark.posix("a pty")
async def test_a_port_in_use(capsys):
    async with Pty() as pty:
        holder = Link.to(pty.path, find_model("ts870s").serial)
        async with running(holder.run):
            await holder.tried()
            visit = visit_of("-m", "ts870s", "-r", pty.path)
            await visit.run()
    assert visit.status == 1
    assert "Only one program can use the port" in said(capsys)


def test_a_file_that_cannot_be_written_is_told_first(tmp_path, capsys):
    assert main(["doctor", "-m", "ts870s", "--simulate", "--save", str(tmp_path)]) == 2
    assert said(capsys) == ""


async def test_no_password_is_saved(tmp_path, capsys, monkeypatch, autojump_clock):
    """The far end wants a password, and repeats it, a byte at a time."""
    key = hashlib.md5(b"far-secret").hexdigest()
    (tmp_path / "secret").write_text("far-secret")
    wire = Wire(make_simulator("net"), byte_time=1e-6)
    wire.faults.trickle = True
    write = wire.write

    def guarded(data):
        if key.encode() in data:
            wire.write = write
            wire.inject(f"{key}\nRPRT 0\n".encode())
        elif b"dump_state" in data:
            wire.inject(b"dump_state:\nRPRT -19\n")
        else:
            write(data)

    wire.write = guarded
    monkeypatch.setattr(Link, "to", lambda name, settings: Link(name, wire.open))
    flags = ("-r", "127.0.0.1:1", "-A", "own-secret", "-C", f"password_file={tmp_path}/secret")
    visit = visit_of("-m", "2", *flags)
    async with running(wire.run):
        await visit.run()
    text = dumps(visit.recordings)
    assert "sent \\password%20(withheld)" in text
    everything = text.replace("\nmore ", "") + said(capsys)
    assert "secret" not in everything
    assert key not in everything
    assert visit.status == 0
    assert await replay(loads(text)[0]) == []
