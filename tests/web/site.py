"""The web server on in-memory connections, from any address, and a bare HTTP client for it."""

import contextlib
import json
from dataclasses import dataclass
from ipaddress import ip_address

import h11
import trio
import trio.testing

from rigserve.server.access import AccessRules
from rigserve.server.connection import StreamConnection
from rigserve.server.listen import Gatekeeper
from rigserve.station.station import run_radios
from rigserve.web.server import Site
from tests.support.driver import running, unwrapped
from tests.support.station import build_rig


@dataclass
class Reply:
    status: int
    headers: dict
    body: bytes = b""

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def error(self):
        return self.json["error"]


class Call:
    """One request on its own connection."""

    def __init__(self, stream):
        self.stream = stream
        self._http = h11.Connection(h11.CLIENT)

    async def send(self, method, path, headers, body):
        headers = {"Host": "localhost:8080", "Content-Length": str(len(body)), **headers}
        parts = h11.Request(method=method, target=path, headers=[*headers.items()]), h11.Data(body)
        with contextlib.suppress(trio.BrokenResourceError):
            await self.stream.send_all(b"".join(map(self._http.send, parts)))

    async def _next(self):
        while (event := self._http.next_event()) is h11.NEED_DATA:
            self._http.receive_data(await self.stream.receive_some())
        return event

    async def head(self):
        head = await self._next()
        return Reply(
            head.status_code, {key.decode(): value.decode() for key, value in head.headers}
        )

    async def reply(self):
        reply = await self.head()
        while isinstance(event := await self._next(), h11.Data):
            reply.body += event.data
        await self.stream.aclose()
        return reply

    async def event(self):
        text = b""
        while not text.endswith(b"\n\n"):
            text += (await self._next()).data
        assert text.startswith(b"data: ")
        assert text.count(b"\n") == 2
        return json.loads(text[6:])

    async def until(self, condition):
        """The first radio's state, once an event shows it to meet the condition."""
        with trio.fail_after(30):
            while not condition(radio := (await self.event())["radios"][0]):
                pass
        return radio


class Web:
    def __init__(self, site, rigs, tasks):
        self.site = site
        self.rigs = rigs
        self.rig = rigs[0]
        self.radio, self.device, self.wire = self.rig.radio, self.rig.device, self.rig.wire
        self._tasks = tasks

    def connect(self, address="127.0.0.1", pair=trio.testing.memory_stream_pair):
        ours, theirs = pair()

        async def serve():
            async with theirs:
                await self.site.serve(StreamConnection(theirs, "test", ip_address(address)))

        self._tasks.start_soon(serve)
        return ours

    async def call(self, method, path, headers=None, body=b"", **connection):
        call = Call(self.connect(**connection))
        await call.send(method, path, headers or {}, body)
        return call

    async def get(self, path, headers=None, **connection):
        return await (await self.call("GET", path, headers, **connection)).reply()

    async def post(self, name, /, headers=None, *, body=None, address="127.0.0.1", **fields):
        headers = {"Content-Type": "application/json", **(headers or {})}
        body = json.dumps(fields).encode() if body is None else body
        call = await self.call("POST", f"/api/{name}", headers, body, address=address)
        return await call.reply()

    async def state(self):
        return (await self.get("/api/state")).json["radios"][0]

    async def watch(self, **connection):
        call = await self.call("GET", "/api/events", **connection)
        head = await call.head()
        assert head.status == 200
        assert head.headers["content-type"].startswith("text/event-stream")
        return call


def named_rig(name, **options):
    made = build_rig(**options)
    made.radio.name = name
    return made


@contextlib.asynccontextmanager
async def web(*rigs, jobs=(), host_names=(), **rules):
    """`rules` are those of AccessRules."""
    rigs = rigs or [build_rig()]
    radios = [each.radio for each in rigs]
    jobs = [*jobs, *(job for each in rigs for job in (each.wire.run, each.radio.link.run))]
    site = Site(radios, Gatekeeper(AccessRules(**rules)), host_names)
    with unwrapped():
        async with run_radios(radios, jobs), running(site.feed.run) as tasks:
            for radio in radios:
                await radio.changes.wait_for(lambda radio=radio: not radio.mirror.starting)
            yield Web(site, rigs, tasks)
