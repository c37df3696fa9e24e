"""Flags and station files, as far as the typed configuration."""

import re
import shlex
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve.cli.main import SUBCOMMANDS
from rigserve.config.configure import configure
from rigserve.config.flags import make_parser, parse_flags, raw_config_from
from rigserve.config.options import ANTENNA, RADIO, STATION
from rigserve.runtime.assemble import assemble
from rigserve_backends.errors import ConfigError
from rigserve_backends.link.port import ModemLine

ROOT = Path(__file__).parents[2]
KENWOOD = 'format = 1\n[[radio]]\nmodel = "ts870s"\ndevice = "/dev/ttyUSB0"\n'


def read(*argv):
    raw = raw_config_from(parse_flags(make_parser(), list(map(str, argv)), SUBCOMMANDS))
    return configure(raw), raw.diagnostics.warnings


def flags(line):
    return read(*shlex.split(line))[0]


@pytest.fixture
def file(tmp_path):
    def load(text, *more, encoding="utf-8"):
        (tmp_path / "s.toml").write_bytes(text.encode(encoding))
        return read("--config", tmp_path / "s.toml", *more)[0]

    return load


def test_rigctlds_usual_line():
    config = flags("-m 2010 -r /dev/ttyUSB0 -s 9600")
    (radio,) = config.radios
    assert (radio.model.name, radio.device, radio.serial.baud) == ("ts870s", "/dev/ttyUSB0", 9600)
    assert (radio.port, config.listen, radio.settings.tx_timeout) == (4532, None, 600)


def test_long_joined_and_repeated_forms():
    short = flags("-m2010 -r COM3 -s4800 -t 1 -t4540 -T 0.0.0.0 -vv -vvZo -S @ -R")
    assert short == flags(
        "--model=TS-870S --rig-file COM3 --serial-speed=4800 --port 4540 --listen-addr=0.0.0.0 "
        "--verbose -v -v -v --debug-time-stamps --vfo --separator=@ --rigctld-idle"
    )
    assert (short.verbose, short.radios[0].serial.stop_bits, short.radios[0].vfo) == (4, 2, True)


def test_conf_keys():
    (radio,) = flags(
        "-m ts870s -s 19200 -C rig_pathname=/dev/x,serial_speed=1200,timeout=700,retry=5 "
        "-C write_delay=2,post_write_delay=30,serial_parity=Even,data_bits=7,stop_bits=2 "
        "-C dtr_state=OFF,lo_freq=116e6,cache_timeout=0,poll_interval=100,auto_power_on=1"
    ).radios
    serial, timing, settings = radio.serial, radio.options.timing, radio.settings
    assert (radio.device, serial.baud, serial.parity, serial.dtr) == (
        "/dev/x",
        19200,
        "Even",
        False,
    )
    assert (serial.data_bits, serial.stop_bits) == (7, 2)
    assert (timing.timeout, timing.retries, timing.byte_gap, timing.guard) == (0.7, 5, 0.002, 0.03)
    assert (settings.lo_freq, settings.cache_timeout) == (116_000_000, 0)
    assert (settings.poll_interval, settings.auto_power_on) == (0.1, True)


def test_what_means_nothing_here_is_a_warning():
    line = "-W 5 -b -x 1 -D CM108 -p /dev/x -c 0x58 -C flushx=1,timeuot=3"
    config, warnings = read(*line.split())
    assert config.radios[0].ptt is None
    for word in ("-W", "-b", "-x", "CM108", "-p", "civaddr", "flushx", "did you mean timeout?"):
        assert any(word in warning for warning in warnings), word


def test_none_is_the_models_own_ptt_as_a_flag_and_no_ptt_as_a_key():
    assert flags("-P NONE").radios[0].settings.cat_ptt
    assert not flags("-C ptt_type=None").radios[0].settings.cat_ptt


def test_a_keying_line_opens_low_and_displaces_the_models_handshake():
    (radio,) = flags("-m ts2000 -r /dev/x -P RTS").radios
    assert (radio.ptt.line, radio.serial.rts, radio.serial.handshake) == (
        ModemLine.RTS,
        False,
        "None",
    )
    (radio,) = flags("-m ts870s -r /dev/x -P RTS -p /dev/y").radios
    assert (radio.ptt.device, radio.serial.rts) == ("/dev/y", True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-m ts807s", "did you mean ts870s (2010)"),
        ("-m 3073 --driver native", "no native driver"),
        ("-s fast", "-s: 'fast' is not a whole number"),
        ("-t 70000", "-t: '70000' is not a whole number from 0 to 65535"),
        ("-P CM108 --driver native", "only Hamlib can key by CM108"),
        ("-P RST", "did you mean RTS?"),
        ("-m delta2 -r /dev/x -P RIG", "no PTT command"),
        ("-m ts870s -r host:1 -P RTS", "needs a serial or rfc2217:// port"),
        ("-m ts870s -r /dev/x -P DTR -C dtr_state=ON", "DTR is the PTT"),
        ("-m ts870s -r /dev/x -P RTS -C serial_handshake=Hardware", "both the Hardware handshake"),
        ("-C timeout", "not KEY=VALUE"),
        ("-C timeout=nan", "-C timeout: 'nan' is not a number"),
        ("--tx-ranges 7.3-7", "low end first"),
        ("--tx-ranges 7-7,3", "not a range in MHz"),
        ("--tx-ranges ''", "not a range in MHz"),
        ("--tx-timeout -1", "below zero"),
        ("--tx-timout 1", "did you mean --tx-timeout?"),
        ("chek x", "did you mean check?"),
        ("--allow 192.168.1", "not an address"),
        ("--cat-port 4532", "port 4532 is already"),
        ("--web 4532", "the web page's port"),
        ("-m ts870s -r /dev/x --antenna /dev/../dev/x", "already the port of ts870s"),
        ("--antenna-speed 4800", "--antenna: missing"),
        ("-m 2", "rigserve's own port"),
        ("--password-file /nonexistent", "--password-file: "),
        ("-m", "expected one argument"),
    ],
)
def test_a_mistake_is_one_line_with_its_cause(line, message):
    with pytest.raises(ConfigError, match=re.escape(message)) as caught:
        flags(line)
    assert "\n" not in str(caught.value)


def test_flags_and_file_say_the_same(file, tmp_path):
    (tmp_path / "secret").write_bytes("\ufeffsesame\r\n".encode())
    assert file(
        """format = 1
        listen = "::"
        allow = ["10.0.0.0/8", "fd00::/8"]
        read_only = "10.1.0.0/16"
        password_file = "secret"
        web = 8080
        verbose = 2
        [[radio]]
        name = "a"
        model = 2010
        device = "COM3"
        tx_ranges = ["1.8-2", "7-7.3"]
        vfo = true
        conf.retry = 4
        [[radio.antenna]]
        device = "COM4"
        dead_band = 12.5
        [[radio.antenna]]
        device = "simulate"
        [[radio]]
        name = "b"
        model = "dummy"
        port = 4533
        """
    ) == flags(
        "-T :: --allow 10.0.0.0/8 --allow fd00::/8 --read-only 10.1.0.0/16 -A sesame --web 8080 "
        "-vv --radio a -m 2010 -r COM3 --tx-ranges 1.8-2,7-7.3 -o -C retry=4 --antenna COM4 "
        "--antenna-dead-band 12.5 --antenna simulate --radio b -t 4533"
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_files_as_notepad_saves_them(file, encoding):
    text = '# Bürorechner\nformat = "1"\n[radio]\nModel = "TS-870S"\nspeed = "9600"\n'
    text += "device = '\\\\.\\COM12'\n"
    (radio,) = file(text.replace("\n", "\r\n"), encoding=encoding).radios
    assert (radio.device, radio.serial.baud) == (r"\\.\COM12", 9600)


BUS = '[[radio]]\nname = "{}"\nmodel = "omni6"\ndevice = "/dev/x"\nport = 0\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (KENWOOD.replace("format = 1", ""), "format: missing"),
        (KENWOOD.replace("= 1", "= 2"), "needs a newer rigserve"),
        ("format = 1", "there is no [[radio]]"),
        (KENWOOD + "sped = 9600", "radio 1: sped: unknown key; did you mean speed?"),
        (KENWOOD + "serial_speed = 9600", "did you mean speed?"),
        (KENWOOD + "web = 8080", "belongs at the top of the file"),
        (KENWOOD + "retry = 3", "belongs under [radio.conf]"),
        (KENWOOD + "conf.rety = 3", "conf.rety: the TS-870S has no such key; did you mean retry?"),
        (KENWOOD + 'antenna = "COM4"', "write a [[radio.antenna]] heading"),
        (
            KENWOOD + '[[radio.antenna]]\ndevice = "COM4"\nspeed = 300',
            "antenna 1: speed: a SteppIR",
        ),
        (KENWOOD + '[[radio.antenna]]\ndevice = "COM4"\nrange = "7-7000"', "antenna 1: range: "),
        (KENWOOD + "speed = [1, 2]", "expected one number"),
        (KENWOOD + r'ptt_device = "\\.\COM12"', "line 5: a backslash"),
        (KENWOOD + r'cat_pty = "C:\temp\new"', "cat_pty: a backslash"),
        (KENWOOD + "name = \u201chf\u201d", "line 5: curly quotes"),
        (KENWOOD + "ptt_type = RTS", 'put text in "quotes"'),
        (KENWOOD + 'model = "k2"', "given twice"),
        (KENWOOD + BUS.format("b").replace("port = 0", ""), "port 4532 is already ts870s's port"),
        (KENWOOD + BUS.format("b").replace("/dev/x", "/dev/ttyUSB0"), "already the port of ts870s"),
        ("format = 1\n" + BUS.format("a") + BUS.format("b"), "address 4 is already that of a"),
        (
            "format = 1\n" + BUS.format("a") + BUS.format("b") + "civaddr = 5\nspeed = 1200",
            "same bus",
        ),
        (
            "format = 1\n"
            + "".join(BUS.format(n) + f'civaddr = {n}\nptt_type = "DTR"\n' for n in "12"),
            "DTR on /dev/x is already the PTT of 1",
        ),
    ],
)
def test_a_mistake_in_a_file(file, text, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        file(text)


def test_every_mistake_is_named_at_once(file):
    with pytest.raises(ConfigError) as caught:
        file("wbe = 1\n" + KENWOOD + 'speed = "x"\nptt_type = "GPO"\n[[radio]]\nmodel = "k9"')
    keys = [line.split(": ")[1:3] for line in str(caught.value).split("\n")]
    assert [key[0] for key in keys] == ["wbe", "radio 1", "radio 1", "radio 2"]
    assert [key[1] for key in keys[1:]] == ["speed", "ptt_type", "model"]


def test_a_broken_password_line_is_not_quoted(file):
    with pytest.raises(ConfigError) as caught:
        file("password = sesame\n" + KENWOOD)
    assert "sesame" not in str(caught.value)


def test_flags_beside_a_file(file):
    config = file("web = 1\n" + KENWOOD, "--web", 2, "--simulate")
    assert (config.web, config.radios[0].simulate, config.radios[0].device) == (2, True, None)
    with pytest.raises(ConfigError, match="set up in the file"):
        file(KENWOOD, "-s", 4800)


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.toml")), ids=lambda p: p.name)
def test_the_examples_are_clean(path):
    config, warnings = read("--config", path)
    assert len(assemble(config.radios)[0]) == path.read_text().count("\n[[radio]]")
    assert warnings == []


def test_format_1_opens_whole():
    config, _ = read("--config", Path(__file__).with_name("fixtures") / "format-1.toml")
    main, _, delta, packet = config.radios
    assert [antenna.range[0] for antenna in main.antennas] == [6_800_000, 13_800_000]
    assert (main.cat_port, main.settings.tx_ranges[0]) == (4542, (7_000_000, 7_300_000))
    assert (delta.options.conf, delta.ptt.line) == ({"civaddr": "1"}, ModemLine.RTS)
    assert (packet.options.conf, packet.ptt.device) == ({"scratch_channel": "F"}, "/dev/ttyUSB3")
    radios, _ = assemble(config.radios)
    assert radios[1].link is radios[2].link


_FLAGS = [o.flags[-1] for table in (STATION, RADIO, ANTENNA) for o in table.values() if o.metavar]


@given(
    st.lists(st.tuples(st.sampled_from([*_FLAGS, "--set-conf"]), st.text(max_size=12)), max_size=4)
)
def test_any_values_give_a_configuration_or_a_clear_error(pairs):
    try:
        config, _ = read(*(f"{flag}={value}" for flag, value in pairs if flag != "--password-file"))
    except ConfigError as error:
        assert ": " in str(error) or "expected" in str(error)
    else:
        assert config.radios
