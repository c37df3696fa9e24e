"""Playing a recorded radio to today's driver, to see whether it is still understood."""

import math
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import anyio

from ..catalogue import find_model
from ..errors import ConfigError
from ..link.link import Link
from ..link.port import Port
from ..model import Model, Options
from ..radios.netrigctl.models import NET
from ..radios.netrigctl.private import PrivateDriver
from .examiner import Examiner
from .recorder import is_unfinished, without_password
from .recording import HAMLIB, SHACK, START, STOP, Exchange, Recording, Step

_Pieces = list[tuple[float, bytes]]


async def replay(recording: Recording) -> list[str]:
    """How the driver's readings differ from those recorded, a sentence for each.

    It takes as long as the examination did, unless the clock is a virtual one.
    """
    if not any(step.exchanges for step in recording.steps):
        raise ConfigError(f"nothing was sent to {recording.radio}, so there is nothing to replay")
    model = _model_of(recording)
    port = _RecordedPort(recording.steps, lambda: examiner.recorder.step.name)
    link = Link("the recording", port.open, byte_time=model.serial_at(recording.speed).byte_time)
    timing = replace(recording.timing or model.timing, longest_reply=model.timing.longest_reply)
    with tempfile.TemporaryDirectory() as folder:
        conf = dict(recording.conf)
        if "password_file" in conf:
            conf["password_file"] = str(Path(folder, "password"))
            Path(conf["password_file"]).write_text("any", encoding="ascii")
        examiner = Examiner(model.create(link, Options(timing, conf)), link)
    expected = [
        step
        for step in recording.steps
        if (step.value or step.failed) and step.name not in (START, STOP)
    ]
    async with anyio.create_task_group() as tasks:
        tasks.start_soon(link.run)
        await examiner.run(names=[step.name for step in expected])
        tasks.cancel_scope.cancel()
    now = {step.name: step for step in examiner.steps}
    differences = [
        f"{then.name}: was {_outcome(then)}, is now {_outcome(now.get(then.name))}"
        for then in [recording.steps[0], *expected]
        if _gist(then) != _gist(now.get(then.name))
    ]
    if differences and port.unknown:
        differences.append(f"the recording has no answer to {sorted(port.unknown)}")
    return differences


def _model_of(recording: Recording) -> Model:
    if recording.driver == SHACK:
        raise ConfigError(
            "this is the talk between two rigserves, which cannot be replayed; "
            "the doctor must be run at the shack"
        )
    if recording.driver == HAMLIB:
        return replace(NET, create=PrivateDriver)
    return find_model(recording.driver)


def _gist(step: Step | None) -> tuple[str, bool] | None:
    """What must stay the same. The wording of an error need not."""
    return None if step is None else (step.value, bool(step.failed))


def _outcome(step: Step | None) -> str:
    if step is None:
        return "not reached"
    return f"an error ({step.failed})" if step.failed else step.value or "without a value"


class _RecordedPort(Port):
    """Answers each request as the radio did, in whatever order the requests come.

    The answers from the same step are used first, in turn, and then those nearest before it.
    """

    def __init__(self, steps: list[Step], step_name: Callable[[], str]) -> None:
        self.unknown: set[bytes] = set()
        self._steps = steps
        self._step_name = step_name
        self._asked: Counter[tuple[str, bytes]] = Counter()
        self._request = b""
        self._due: _Pieces = []
        self._sent = anyio.Event()

    async def open(self) -> Port:
        return self

    async def aclose(self) -> None:
        self._due.clear()

    async def send(self, item: bytes) -> None:
        self._request += item
        if is_unfinished(item):
            return
        request, self._request = without_password(self._request), b""
        pieces = self._answer(request)
        if pieces is None:
            answers = [self._answer(command) for command in _split(request, request[-1:])]
            if None in answers:
                self.unknown.add(request)
            pieces = [piece for answer in answers for piece in answer or ()]
        now = anyio.current_time()
        self._due += [(now + delay, data) for delay, data in pieces]
        self._sent.set()

    async def receive(self, max_bytes: int = 4096) -> bytes:
        while (wait := self._due[0][0] - anyio.current_time() if self._due else math.inf) > 0:
            self._sent = anyio.Event()
            with anyio.move_on_after(wait + 1e-6):
                await self._sent.wait()
        return self._due.pop(0)[1]

    def _answer(self, request: bytes) -> _Pieces | None:
        name = self._step_name()
        here = next((n for n, step in enumerate(self._steps) if step.name == name), 0)
        if own := list(_answers(self._steps[here : here + 1], request)):
            turn = self._asked[name, request]
            self._asked[name, request] += 1
            return own[min(turn, len(own) - 1)]
        if earlier := list(_answers(self._steps[:here], request)):
            return earlier[-1]
        return next(_answers(self._steps[here:], request), None)


def _answers(steps: list[Step], request: bytes) -> Iterator[_Pieces]:
    """Its answers when it was sent alone, or else when it was one of several commands."""
    exchanges = [exchange for step in steps for exchange in step.exchanges]
    whole = [exchange for exchange in exchanges if exchange.sent == request]
    parts = (part for exchange in exchanges for part in _parts(exchange) if part.sent == request)
    return (exchange.heard for exchange in whole or parts)


def _parts(exchange: Exchange) -> list[Exchange]:
    """Several commands in one request, where each drew one reply."""
    ending = exchange.sent[-1:]
    commands = _split(exchange.sent, ending)
    replies = _split(b"".join(data for _, data in exchange.heard), ending)
    if len(commands) != len(replies):
        return []
    delay = exchange.heard[-1][0]
    return [Exchange(c, [(delay, r)]) for c, r in zip(commands, replies, strict=True)]


def _split(data: bytes, ending: bytes) -> list[bytes]:
    return [part + ending for part in data.split(ending)[:-1]]
