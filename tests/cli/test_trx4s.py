"""The tool's commands, judged by the simulator's EEPROM."""

import os
import re
import signal
from pathlib import Path

import pytest
import trio
from anyio import create_tcp_listener
from anyio.abc import SocketAttribute

from rigserve.cli import trx4s
from rigserve.cli.main import main as rigserve
from rigserve.cli.trx4s import main
from rigserve_backends.errors import ConfigError, Garbled, LinkDown, NoAnswer, Rejected
from rigserve_backends.items import FREQ
from rigserve_backends.radios.trx4s import TRX4S
from rigserve_backends.radios.trx4s.backup import parse_image
from rigserve_backends.simulators.trx4s import SimulatedTrx4s
from rigserve_backends.textfile import read_text
from rigserve_backends.vocabulary import Vfo
from tests.support.driver import wired_driver

CSV = Path(__file__).parents[1] / "backends" / "trx4s" / "fixtures" / "channels.csv"
BACKUP = CSV.with_name("format-1.trx4s")
IMAGE = parse_image(read_text(BACKUP))


@pytest.fixture
def radio(monkeypatch):
    """The one that `--simulate` reaches."""
    radio = SimulatedTrx4s(needs_guard_times=False)
    monkeypatch.setattr(trx4s, "SimulatedTrx4s", lambda **options: radio)
    return radio


def tool(*arguments):
    return main([*map(str, arguments), "--simulate"])


def on_byte(radio, count, action):
    receive, heard = radio.receive, []

    def spy(data):
        heard.append(data)
        if len(heard) == count:
            action()
        receive(data)

    radio.receive = spy
    return heard


def test_list(radio, capsys):
    radio.preset(1, b"0430.8250 W 4 0438.4250")
    radio.preset(2, b"\xff" * 24)
    assert tool("list") == 0
    assert capsys.readouterr().out.splitlines()[:5] == [
        "SYMEK TRX4S CPU4 V1.1",
        "Channel  RX MHz    TX MHz    Bandwidth  Watts",
        "0 *      433.0000  433.0000  narrow     3",
        "1        438.4250  430.8250  wide       25",
        "2        empty",
    ]


async def test_import_keeps_the_guard_times_and_retunes_the_selected_channel(autojump_clock):
    async with wired_driver("trx4s", start=False) as b:
        untouched = b.device.stored(9)
        await trx4s.run_job(b.link, TRX4S.timing, trx4s.import_channels(CSV))
        assert (b.device.stored(3), b.device.stored(9)) == (b"0430.8250 W 4 0438.4250", untouched)
        assert b.device.observe(FREQ[Vfo.A]) == 433_512_500
        assert (b.device.eeprom_writes, b.device.lost_bytes) == (5, 0)


def test_importing_an_export_writes_nothing(radio, tmp_path):
    radio.preset(1, b"0430.8250 W 4 0438.4250")
    radio.preset(2, b"junk")
    assert tool("export", tmp_path / "mine.csv") == tool("import", tmp_path / "mine.csv") == 0
    assert "\n1,438.4250,430.8250,wide,25\n2,,,,\n" in read_text(tmp_path / "mine.csv")
    assert radio.eeprom_writes == 0


def test_an_import_is_checked_whole_first(radio, tmp_path):
    (tmp_path / "bad.csv").write_text(read_text(CSV) + "F,433.001,433,wide,3\n")
    with pytest.raises(ConfigError, match=r"bad\.csv: row 7: .*Nothing was written"):
        tool("import", tmp_path / "bad.csv")
    assert radio.eeprom_writes == 0


def test_backup(radio, tmp_path, capsys):
    assert tool("backup", tmp_path / "mine") == 0
    assert (parse_image(read_text(tmp_path / "mine")), radio.eeprom_writes) == (radio.eeprom, 0)
    assert f"[{'#' * 30}] 2048/2048" in capsys.readouterr().err


@pytest.mark.parametrize("flags", [(), ("--calibration", "--force")])
def test_restore_spares_the_makers_data_and_unasked_the_calibration(radio, flags):
    radio.eeprom[0x181], radio.eeprom[0x182], radio.eeprom[0x1FF] = 0, 1, 2
    expected = bytearray(IMAGE)
    spared = slice(0x182, 0x200) if flags else slice(0x181, 0x600)
    empty_in_the_backup = slice(0x150, 0x168)
    for part in (spared, empty_in_the_backup):
        expected[part] = radio.eeprom[part]
    assert tool("restore", BACKUP, *flags) == 0
    assert radio.eeprom == expected
    assert radio.eeprom_writes == 2 + 1 + 4 + (2 if flags else 0)
    assert radio.observe(FREQ[Vfo.A]) == 438_425_000


def test_calibration_goes_only_into_the_radio_it_came_from(radio):
    radio.eeprom[0x190] ^= 1
    with pytest.raises(Rejected, match="another radio's"):
        tool("restore", BACKUP, "--calibration")
    assert radio.eeprom_writes == 0
    radio.eeprom[0x190] ^= 1
    assert tool("restore", BACKUP, "--calibration") == 0
    assert radio.eeprom[0x210] == 99


def test_a_byte_that_does_not_stay_written_fails_the_restore(radio):
    receive = radio.receive

    def forgetful(data):
        receive(data)
        radio.eeprom[0x601] = 0xFF

    radio.receive = forgetful
    with pytest.raises(Garbled, match=r"0601 reads back as FF.*partly written"):
        tool("restore", BACKUP)


@pytest.fixture
def old_file(tmp_path):
    """A file that has to be there, unchanged and alone, after the test."""
    path = tmp_path / "mine"
    path.write_text("precious")
    yield path
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "precious")


@pytest.mark.parametrize("name", ["backup", "export"])
def test_ctrl_c_finishes_the_line_and_keeps_the_old_file(radio, old_file, name):
    heard = on_byte(radio, 18, lambda: signal.raise_signal(signal.SIGINT))
    assert tool(name, old_file, "-C", "write_delay=2") == 130
    assert heard[-1] == b"\r"


@pytest.mark.parametrize("make_job", [trx4s.back_up, trx4s.export_channels])
async def test_a_radio_that_dies_leaves_the_old_file(autojump_clock, old_file, make_job):
    async with wired_driver("trx4s", start=False) as b:
        on_byte(b.device, 30, lambda: b.device.switch_power(False))
        with pytest.raises(NoAnswer):
            await trx4s.run_job(b.link, TRX4S.timing, make_job(old_file))


def test_a_full_disk_leaves_the_old_file(old_file, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ConfigError, match="No space left"):
        tool("export", old_file)


@pytest.mark.parametrize("name", ["absent/mine", "."])
def test_an_unwritable_file_fails_before_the_reading(radio, tmp_path, name):
    heard = on_byte(radio, 0, None)
    with pytest.raises(ConfigError, match="cannot write"):
        tool("backup", tmp_path / name)
    assert not heard


@pytest.mark.parametrize("setting", ["write_delay=fast", "post_write_delay=-1", "retry=1"])
def test_a_bad_setting(setting):
    with pytest.raises(ConfigError, match=setting):
        tool("list", "-C", setting)


@pytest.mark.parametrize(
    ("line", "cause"),
    [("export --simulate", "export needs a FILE"), ("lsit", "invalid choice"), ("list", "with -r")],
)
def test_a_mistake_in_the_arguments_is_one_line(line, cause, capsys):
    assert rigserve(["trx4s", *line.split()]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert message.startswith("rigserve: ") and cause in message


def test_a_missing_port(tmp_path):
    with pytest.raises(LinkDown, match="absent"):
        main(["list", "-r", str(tmp_path / "absent")])


async def test_over_tcp_with_shorter_guard_times(nursery):
    async with wired_driver(
        "trx4s", device=SimulatedTrx4s(needs_guard_times=False), start=False
    ) as b:
        b.link.want(False)
        listener = await create_tcp_listener(local_host="127.0.0.1")
        nursery.start_soon(listener.serve, b.wire.serve)
        port = f"127.0.0.1:{listener.extra(SocketAttribute.local_port)}"
        argv = ["-r", port, "-C", "write_delay=0,post_write_delay=0", "import", str(CSV)]
        assert await trio.to_thread.run_sync(main, argv) == 0
        assert b.device.stored(10) == b"0430.0000 N 3 0440.0000"


@pytest.mark.parametrize("fault", ["flipped bit", "dropout"])
async def test_a_backup_is_true_over_a_poor_line(autojump_clock, tmp_path, monkeypatch, fault):
    monkeypatch.setattr(trx4s, "EEPROM_SIZE", 16)
    async with wired_driver("trx4s", start=False) as b, trio.open_nursery() as nursery:

        async def back_up():
            await trx4s.run_job(b.link, TRX4S.timing, trx4s.back_up(tmp_path / "b"))
            return (tmp_path / "b").read_text()

        async def drop_out():
            await trio.sleep(2)
            b.wire.unplug()
            await trio.sleep(0.3)
            b.wire.plug()

        def flip_once(data, start):
            if not spoilt and (found := re.search(rb"0003\W+\w(\d)", data)):
                at = found.start(1)
                data = data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]
                spoilt.append(data)
            deliver(data, start)

        true_copy, spoilt, deliver = await back_up(), [], b.wire._toward_computer
        if fault == "dropout":
            nursery.start_soon(drop_out)
        else:
            monkeypatch.setattr(b.wire, "_toward_computer", flip_once)
        assert await back_up() == true_copy
        assert spoilt or fault == "dropout"
