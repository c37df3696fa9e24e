"""The manual's command lines, flags and station files are ones that rigserve takes."""

import argparse
import importlib
import re
import shlex
from pathlib import Path
from unittest import mock

import pytest

from rigserve.cli.main import SUBCOMMANDS
from rigserve.config.configure import configure
from rigserve.config.flags import Parser, parse_flags, raw_config_from
from rigserve.config.station_file import read_station_file
from rigserve.runtime.assemble import assemble
from rigserve_backends.errors import ConfigError
from tests.support.generated import DOCS
from tests.support.programs import require

PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

PLACEHOLDERS = {"MODEL": "ts870s"}
STATION = "format = 1\n[[radio]]\nmodel = 'dummy'\n"
PAIRING = (DOCS.parent / "tests/pairing/fixtures/format-1.pairing").read_text(encoding="utf-8")
STAND_INS = {"--config": STATION, "--password-file": "sesame\n", "--remote": PAIRING}
"""What the files hold that an example names and only its reader has."""
OTHER_PROGRAMS_FLAGS = {"--part", "--clients", "--scale", "--seed", "--flag", "--mod"}
"""Those of `make bench`, and two that illustrate a rule."""


def command_lines(text):
    """Each command as its words, and whether it is whole: in a sentence it may be only named."""
    lines = re.findall(r"(?m)^(?: {4,}| *\w*\$ )(rigserve(?: .*)?)$", text)
    for block in re.findall(r"(?s)```sh\n(.*?)```", text):
        lines += re.findall(r"(?m)^ *(?:sudo )?(rigserve .*)", block)
    for line in lines:
        yield shlex.split(line, comments=True)[1:], True
    for line in re.findall(r"`(rigserve\s[^`]*)`", text):
        yield shlex.split(line)[1:], False


class Built(Exception):
    """Ends a command when it begins to read its words, so before it can do anything."""


def parser_of(name):
    """The command's real parser, and the method by which the command has it read."""

    def stop_at(method):
        def stop(parser, *_):
            raise Built(parser, method)

        return stop

    methods = ("parse_args", "parse_intermixed_args", "parse_known_args")
    with (
        mock.patch.multiple(Parser, **{method: stop_at(method) for method in methods}),
        pytest.raises(Built) as stopped,
    ):
        importlib.import_module(f"rigserve.cli.{name}").main([])
    return stopped.value.args


def check_station(raw, whole=True):
    assemble(configure(raw).radios)
    if whole and raw.diagnostics.warnings:
        raise ConfigError("; ".join(raw.diagnostics.warnings))


def check(words, folder, whole=True):
    words = [PLACEHOLDERS.get(word, word) for word in words]
    for index, flag in enumerate(words[:-1]):
        if flag in STAND_INS:
            words[index + 1] = str(folder / flag)
            Path(words[index + 1]).write_text(STAND_INS[flag])
    name = words.pop(0) if words and words[0] in SUBCOMMANDS else "run"
    parser, method = parser_of(name)
    try:
        if method == "parse_known_args":  # as `parse_flags` does, for the flags of a station
            check_station(raw_config_from(parse_flags(parser, words)), whole)
        else:
            getattr(parser, method)(words)
    except ConfigError as error:
        if whole or " required" not in str(error):
            raise


@each_page
def test_command_lines(page, tmp_path):
    for words, whole in command_lines(page.read_text(encoding="utf-8")):
        print(shlex.join(words))
        if "ic7300" in words:  # only Hamlib knows it
            require("rigctld", "libhamlib-utils")
        check(words, tmp_path, whole)
        if whole and {"ts870s", "2010"} & set(words) and words[0] != "simulate":
            assert "-s" in words, "a TS-870S is delivered at 9600 baud, which is not the default"


@pytest.mark.parametrize(
    "page",
    [
        "    rigserve -m ts870s --simulate --wbe 8080",
        "    rigserve -m ts870s --simulate -s 9600 stray",
        "    rigserve -m ts871s -r COM3",
        "    rigserve -m ts870s -r COM3 -C retyr=3",
        "    rigserve -m ts870s -r COM3 --tx-ranges 7",
        "    rigserve prob COM3",
        "    rigserve probe",
        "```sh\nrigserve trx4s export a.csv --simulated\n```",
        "```console\n$ rigserve antenna direction sideways\n```",
        "Run `rigserve probe COM3\n--cts` first.",
    ],
)
def test_a_wrong_command_line_is_caught(page, tmp_path):
    ((words, whole),) = command_lines(page)
    with pytest.raises(ConfigError):
        check(words, tmp_path, whole)


def flags_of(parser):
    for action in parser._actions:
        yield from action.option_strings
        if isinstance(action, argparse._SubParsersAction):
            for subcommand in action.choices.values():
                yield from flags_of(subcommand)


@pytest.fixture(scope="module")
def known_flags():
    return {flag for name in ("run", *SUBCOMMANDS) for flag in flags_of(parser_of(name)[0])}


@each_page
def test_flags_in_sentences_exist(page, known_flags):
    spans = re.findall(r"`(-[^`]*)`", page.read_text(encoding="utf-8"))
    named = {flag for span in spans for flag in re.findall(r"--[a-z][\w-]*", span)}
    assert named - known_flags - OTHER_PROGRAMS_FLAGS == set()


@each_page
def test_station_files(page, tmp_path):
    for text in re.findall(r"(?s)```toml\n(.*?)```", page.read_text(encoding="utf-8")):
        path = tmp_path / "station.toml"
        path.write_text(text, encoding="utf-8")
        check_station(read_station_file(path))
