"""`--remote` and `--remote-port`, as flags and as keys."""

import shutil
from pathlib import Path

import pytest

from rigserve.config.configure import configure
from rigserve.config.flags import make_parser, parse_flags, raw_config_from
from rigserve.config.schema import ListenAddress
from rigserve_backends.errors import ConfigError

FILE = str(Path(__file__).with_name("fixtures") / "format-1.pairing")


def radios(*flags):
    return configure(raw_config_from(parse_flags(make_parser(), flags))).radios


@pytest.mark.parametrize(
    ("text", "host"),
    [("4534", ""), (":4534", ""), ("192.0.2.1:4534", "192.0.2.1"), ("[::1]:4534", "::1")],
)
def test_the_remote_port_has_its_own_address(text, host):
    (radio,) = radios("-T", "127.0.0.1", "--remote-port", text)
    assert radio.remote_port == ListenAddress(host, 4534)


@pytest.mark.parametrize(
    ("flags", "address"),
    [
        ((), "shack.example.org:4534"),
        (("-m", "2", "-r", "pi.local"), "pi.local:4534"),
        (("-r", "pi.local:4535"), "pi.local:4535"),
    ],
)
def test_the_file_is_all_that_home_needs(flags, address):
    (radio,) = radios("--remote", FILE, *flags)
    assert (radio.model.number, radio.device, str(radio.pairing.address)) == (2, address, address)


def test_in_a_station_file_it_is_found_beside_that(tmp_path):
    shutil.copy(FILE, tmp_path / "laptop.pairing")
    (tmp_path / "s.toml").write_text('format = 1\n[[radio]]\nremote = "laptop.pairing"\n')
    assert radios("--config", str(tmp_path / "s.toml"))[0].pairing.name == "laptop"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--remote-port", "4532"), "port 4532 is already"),
        (("--remote-port", "shack"), "ADDRESS:PORT"),
        (("--remote-port", "70000"), "0 to 65535"),
        (("--remote", "absent.pairing"), "--remote: cannot read absent.pairing"),
        (("--remote", __file__), "not a pairing file"),
        (("--remote", FILE, "-m", "ts590sg"), "-m: leave it out"),
        (("--remote", FILE, "-r", "/dev/ttyUSB0"), "not HOST:PORT"),
    ],
)
def test_a_mistake_is_one_line(flags, cause):
    with pytest.raises(ConfigError, match=rf"^.*{cause}.*$"):
        radios(*flags)
