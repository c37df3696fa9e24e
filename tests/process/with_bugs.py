"""Runs the rigserve command that follows it, with bugs planted that a test can set off."""

import sys

from rigserve.cli.main import main
from rigserve.rigctld.parser import Parser
from rigserve.runtime import serve
from rigserve_backends.radios.kenwood.frequencies import FrequencyControl

feed, write_frequency = Parser.feed, FrequencyControl.write_frequency


def feed_badly(self, data):
    if b"bug" in data:
        raise ZeroDivisionError("in a handler")
    feed(self, data)


async def write_badly(self, vfo, hertz):
    if hertz == 7_000_666:
        raise ZeroDivisionError("in a driver")
    await write_frequency(self, vfo, hertz)


async def crash_on_signal(signals, stop):
    await anext(signals)
    raise ZeroDivisionError("in the main task")


if __name__ == "__main__":
    Parser.feed, FrequencyControl.write_frequency = feed_badly, write_badly
    serve._stop_on_signal = crash_on_signal
    del sys.argv[1:4]  # python -m rigserve
    sys.exit(main())
