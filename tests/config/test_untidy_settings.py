"""Start scripts and station files as people write them."""

import shlex

import pytest

from rigserve.cli.main import main
from rigserve.config import values
from rigserve.config.options import ANTENNA as ANTENNA_OPTIONS
from rigserve.config.options import CONF, RADIO, STATION
from rigserve.config.units import UNITS
from rigserve_backends.errors import ConfigError
from tests.config.test_configuration import KENWOOD, flags, read

ANTENNA = '[[radio.antenna]]\ndevice = "COM4"\n'


@pytest.mark.parametrize(
    ("untidy", "tidy"),
    [
        ("--mod=2010 --rig-f /dev/x --serial 4800", "-m 2010 -r /dev/x -s 4800"),
        ("-ovm02010 -r=/dev/x -s 0", "-o -v -m 2010 -r /dev/x"),
        ("-p '' -d '' -P '' -D x -c '' -S '' -C ptt_pathname=,cache_timeout=-1", ""),
        ("-S ab -C retry=100,auto_power_on=2", "-S a -C retry=20,auto_power_on=1"),
        ("-A -sesame -S -", "--password=-sesame --separator=-"),
        ("--set-conf=data_bits=7, stop_bits=2 -o -- -R", "-C data_bits=7 -o"),
    ],
)
def test_what_rigctld_takes(untidy, tidy):
    assert flags(untidy) == flags(tidy)


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("-C data_bits=8, stop_bits=2", "'stop_bits=2' is no flag's value, and is ignored; leave"),
        ("-s 0", "-s: '0' is ignored"),
        ("--antenna simulate --antenna-dead-band 25000", "25000 kHz is very much; this setting"),
        ("--antenna simulate --antenna-dead-band 0.025", "0.025 kHz is very little"),
        ("--antenna simulate --antenna-settle 500", "500 seconds"),
        ("--retune-limit 1000", "--retune-limit: 1000 kHz"),
        ("--tx-timeout 180000", "180000 seconds"),
        ("--tx-timeout 5", "5 seconds"),
        ("--tx-ranges 7-7.3,14000-14350", "14000-14350 MHz"),
        ("-C timeout=2", "2 milliseconds"),
        ("-C post_ptt_delay=0.05", "0.05 milliseconds"),
        ("-C lo_freq=-116", "-116 Hz"),
    ],
)
def test_one_warning(line, warning):
    (given,) = read(*shlex.split(line))[1]
    assert warning in given


def test_usual_values_draw_no_warning():
    line = "--tx-timeout 0 --retune-limit 3 --tx-ranges 1.8-2,1240-1300 -C lo_freq=116e6"
    assert read(*line.split())[1] == []


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--tx-ranges 1.8-2 7-7.3", "'7-7.3' is neither"),
        ("-A open sesame", "put the password in quotes"),
        ("--se 1", "could be --serial-speed or"),
        ("-r -s 9600", "expected one argument"),
        ("--tx-ranges 14,000-14,350", "'14,000-14,350' is not a range.*use a decimal point"),
        ("--antenna simulate --antenna-range 13,8-54", "use a decimal point"),
        ("--retune-limit 1e308", "too large"),
    ],
)
def test_a_mistake(line, message):
    with pytest.raises(ConfigError, match=message):
        flags(line)


@pytest.fixture
def check(tmp_path, capsys):
    def run(text):
        (tmp_path / "s.toml").write_text(text)
        return main(["check", str(tmp_path / "s.toml")]), *capsys.readouterr()

    return run


def test_check_shows_each_value_as_understood(check):
    radio = 'name = "Main  rig"\ntx_ranges = ["14.000-14.350"]\nvfo = "yes"\nconf.timeout = 700\n'
    status, out, _ = check(f'password = "sesame"\n{KENWOOD}{radio}{ANTENNA}dead_band = 25000')
    assert status == 0 and "sesame" not in out
    for shown in (
        "dead_band: 25000 kHz is very much; this setting is in kHz\n",
        "\nMain rig: ",
        "  tx_ranges = 14-14.35 MHz\n  vfo = true\n  conf.timeout = 700 milliseconds\n",
        "    dead_band = 25000 kHz\n",
    ):
        assert shown in out


@pytest.mark.parametrize(
    "line",
    [
        "speed = " + "[" * 2000 + "]" * 2000,
        "speed = " + "{a=" * 2000 + "1" + "}" * 2000,
        "speed = " + "9" * 5000,
        "speed = 0x" + "f" * 5000,
        f'speed = "{"9" * 5000}"',
        f'tx_ranges = "1-{"9" * 5000}"',
        "retune_limit = 1e308",
        "retune_limit = 1,5",
        "x" * 5000 + " = 1",
    ],
    ids=lambda line: line[:20],
)
def test_absurd_input_gives_one_short_line(check, line):
    status, _, error = check(KENWOOD + line)
    assert (status, error.count("\n")) == (2, 1) and len(error) < 600


def test_every_option_with_a_unit_has_a_plausible_range():
    assert set(UNITS) == {
        key
        for table in (STATION, RADIO, ANTENNA_OPTIONS, CONF)
        for key, option in table.items()
        if option.metavar in ("SECONDS", "KHZ", "MHZ-MHZ")
        or option.parse in (values.milliseconds, values.hertz)
    }
