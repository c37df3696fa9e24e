"""A logging program on the TS-2000 dialect, in memory."""

import contextlib
import re

import trio
import trio.testing

from rigserve.cat.options import CatOptions
from rigserve.cat.session import serve_connection
from rigserve.server.connection import StreamConnection
from rigserve_backends.items import FREQ, SPLIT, VFO
from rigserve_backends.vocabulary import Mode, Split, Vfo
from tests.support.driver import running
from tests.support.station import rig

TIMEOUT = 30
N1MM_OPENING = "FR1;IF;FR0;AI0;"
N1MM_POLL = "IF;FA;FB;AG0;"


class Logger:
    def __init__(self, stream):
        self.stream = stream
        self._heard = b""

    async def send(self, text):
        await self.stream.send_all(text.encode("latin-1"))

    async def frame(self):
        """Empty once the server has hung up."""
        with trio.fail_after(TIMEOUT):
            while b";" not in self._heard:
                if not (data := await self.stream.receive_some()):
                    return ""
                self._heard += data
        frame, _, self._heard = self._heard.partition(b";")
        return frame.decode() + ";"

    async def ask(self, text=""):
        """All that comes back up to the answer to an `ID;` sent after the text."""
        await self.send(text + "ID;")
        frames = ""
        while (frame := await self.frame()) != "ID019;":
            assert frame, f"hung up after {frames!r}"
            frames += frame
        return frames


@contextlib.asynccontextmanager
async def connect(made, *, may_control=True, **options):
    ours, theirs = trio.testing.memory_stream_pair()

    async def serve():
        async with theirs:
            connection = StreamConnection(theirs, "logger")
            await serve_connection(
                made.radio, connection, CatOptions(**options), may_control=may_control
            )

    async with running(serve):
        yield Logger(ours)


@contextlib.asynccontextmanager
async def logging_on(model="ts590s", *, may_control=True, data_as_fsk=False, **settings):
    async with (
        rig(model, **settings) as made,
        connect(made, may_control=may_control, data_as_fsk=data_as_fsk) as logger,
    ):
        yield made, logger


async def arrange(made, vfo=Vfo.A, split=False):
    """Another program puts A on 14.074 USB and B on 7.025 CW. Gives that program."""
    radio, other = made.radio, made.client("other")
    for each, hertz, mode in ((Vfo.A, 14_074_000, Mode.USB), (Vfo.B, 7_025_000, Mode.CW)):
        await radio.set_frequency(other, hertz, each)
        await radio.set_mode(other, mode, vfo=each)
    await radio.set_vfo(other, vfo)
    await radio.set_split(other, split)
    assert tuning(made) == (vfo, Split(split, vfo.other if split else vfo))
    assert made.device.observe(FREQ[Vfo.B]) == 7_025_000
    made.wire.traffic.clear()
    return other


def tuning(made):
    return made.device.observe(VFO), made.device.observe(SPLIT)


def vfo_commands(made):
    """Those that have reached the simulated Kenwood."""
    return re.findall(r"(?:FR|FT|FN|SP)\d;", made.wire.sent().decode())


async def until(condition):
    with trio.fail_after(TIMEOUT):
        while not condition():
            await trio.sleep(0.005)
