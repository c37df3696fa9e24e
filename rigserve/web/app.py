"""The routes."""

import json
from collections.abc import Sequence
from functools import partial
from importlib.resources import files
from pathlib import PurePath

import trio
from starlette.applications import Starlette
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from rigserve.server.listen import Gatekeeper
from rigserve.station.clients import Client
from rigserve_backends.errors import InvalidArgument, NotAvailable, Rejected, RigError

from . import metrics
from .commands import COMMANDS
from .controls import SECTIONS, offered
from .document import describe_controls, describe_transmission
from .feed import Feed, encode
from .fields import Fields
from .gate import Gate

MAX_BODY = 4096
BODY_TIMEOUT = 5.0
MAX_VIEWERS = 32
"""Fewer than the connections one address may have, so that Stop TX always finds room."""

JSON = "application/json"
UPTIME_HEADER = "X-Rigserve-Uptime"
"""On the reply to a command: any state with a later `uptime` shows what the command did."""
DEADLINE_HEADER = "X-Rigserve-Deadline"
"""On a command: the `uptime` after which it is too late to begin."""

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
# Not from `mimetypes`: on Windows that reads the registry, where .js is often text/plain.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_STATUS = {InvalidArgument: 400, NotAvailable: 400, Rejected: 409}


def build_app(feed: Feed, gatekeeper: Gatekeeper, host_names: Sequence[str]) -> ASGIApp:
    gate = Gate(gatekeeper, host_names)
    api = _Api(feed, gate)
    routes = [
        *_page_routes(),
        Route("/api/state", api.state),
        Route("/api/events", api.events),
        Route("/api/controls", api.controls),
        Route("/api/transmissions", api.transmissions),
        Route("/metrics", api.metrics),
        Route("/api/login", api.log_in, methods=["POST"]),
        Route("/api/logout", api.log_out, methods=["POST"]),
        *(Route(f"/api/{name}", partial(api.command, name), methods=["POST"]) for name in COMMANDS),
    ]
    starlette = Starlette(
        routes=routes, exception_handlers={HTTPException: _refusal, RigError: _refusal}
    )
    starlette.router.redirect_slashes = False

    async def app(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] != "http":
            await send({"type": "websocket.close"})
            return
        request, respond = Request(scope), starlette.__call__
        try:
            gate.check_host(request)
        except HTTPException as error:
            respond = (await _refusal(request, error)).__call__
        await respond(scope, receive, send_with_headers)

    return app


def _json(value: object, status: int = 200) -> Response:
    return Response(json.dumps(value) + "\n", status, media_type=JSON)


async def _refusal(request: Request, error: Exception) -> Response:
    if not isinstance(error, HTTPException):
        status = next((code for kind, code in _STATUS.items() if isinstance(error, kind)), 503)
        return _json({"error": str(error)}, status)
    response = _json({"error": error.detail}, error.status_code)
    response.headers.update(error.headers or {})
    return response


def _page_routes() -> list[Route]:
    async def serve(content: bytes, media_type: str, request: Request) -> Response:
        return Response(content, media_type=media_type)

    return [
        Route(
            "/" if file.name == "index.html" else f"/static/{file.name}",
            partial(serve, file.read_bytes(), media_type),
        )
        for file in (files("rigserve.web") / "static").iterdir()
        if (media_type := _TYPES.get(PurePath(file.name).suffix))
    ]


async def _body(request: Request) -> bytes:
    # No page can send this type to another site without a preflight, which is never granted.
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != JSON:
        raise HTTPException(415, f"send Content-Type: {JSON}")
    body = bytearray()
    with trio.move_on_after(BODY_TIMEOUT):
        while len(body) <= MAX_BODY:
            message = await request.receive()
            if message["type"] != "http.request":
                raise HTTPException(400, "the body was cut short")
            body += message["body"]
            if len(body) <= MAX_BODY and not message["more_body"]:
                return bytes(body)
        raise HTTPException(413, f"the body is over {MAX_BODY} bytes")
    raise HTTPException(408, "the body did not arrive")


def _query(request: Request, *known: str) -> Fields:
    return Fields(json.dumps(dict(request.query_params)).encode(), known)


class _Api:
    """The handlers of the routes. Each has the gate admit the request first."""

    def __init__(self, feed: Feed, gate: Gate) -> None:
        self._feed = feed
        self._gate = gate

    async def state(self, request: Request) -> Response:
        client = await self._gate.admit(request)
        await self._feed.read_meters()
        return Response(encode(self._feed.document(), client.may_control) + b"\n", media_type=JSON)

    async def events(self, request: Request) -> Response:
        return _EventStream(self._feed, await self._gate.admit(request))

    async def controls(self, request: Request) -> Response:
        await self._gate.admit(request)
        query = _query(request, "radio", "sections")
        watch = query.named("radio", {each.radio.name: each for each in self._feed.watches})
        sections = query.text("sections").split(",") if "sections" in query else list(SECTIONS)
        if not SECTIONS.keys() >= set(sections):
            raise InvalidArgument(f"sections must be some of: {', '.join(SECTIONS)}")
        await watch.settings.refresh(
            control.item for section in sections for control in offered(watch.radio, section)
        )
        return _json({"uptime": self._feed.uptime, "controls": describe_controls(watch, sections)})

    async def transmissions(self, request: Request) -> Response:
        await self._gate.admit(request)
        query = _query(request, "radio")
        radios = [watch.radio for watch in self._feed.watches]
        if "radio" in query:
            radios = [query.choice("radio", {radio.name: radio for radio in radios})]
        overs = [describe_transmission(r, over) for r in radios for over in r.transmissions]
        overs.sort(key=lambda over: over["time"], reverse=True)
        return _json({"transmissions": overs})

    async def metrics(self, request: Request) -> Response:
        await self._gate.admit(request)
        return Response(metrics.exposition(self._feed), media_type=metrics.CONTENT_TYPE)

    async def log_in(self, request: Request) -> Response:
        self._gate.check_site(request)
        password = Fields(await _body(request), ("password",)).text("password")
        return _json({"session": await self._gate.log_in(request, password)})

    async def log_out(self, request: Request) -> Response:
        await self._gate.admit(request)
        self._gate.log_out(request)
        return _json({"ok": True})

    async def command(self, name: str, request: Request) -> Response:
        client = await self._gate.admit(request)
        body = await _body(request)
        if name != "stop":
            self._check_deadline(request)
        try:
            await COMMANDS[name](self._feed.watches, client, body)
        except Rejected as error:
            if client.may_control:
                raise
            raise HTTPException(403, "this address may only watch") from error
        response = _json({"ok": True})
        response.headers[UPTIME_HEADER] = str(self._feed.uptime)
        return response

    def _check_deadline(self, request: Request) -> None:
        """A command that was caught in a stalled network must not be carried out when that ends."""
        try:
            deadline = float(request.headers.get(DEADLINE_HEADER, "inf"))
        except ValueError:
            raise HTTPException(400, f"{DEADLINE_HEADER} must be a number of seconds") from None
        if self._feed.uptime > deadline:
            raise HTTPException(408, "the command was held up on its way, and came too late")


class _EventStream(Response):
    """Sends the feed to one viewer as server-sent events, until the viewer hangs up.

    Starlette's own streaming would then leave its generator to the garbage collector.
    """

    media_type = "text/event-stream"

    def __init__(self, feed: Feed, client: Client) -> None:
        self._feed = feed
        self._client = client
        self.init_headers({"X-Accel-Buffering": "no"})

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_event(event: bytes) -> None:
            await send({"type": "http.response.body", "body": event, "more_body": True})

        if self._feed.viewers >= MAX_VIEWERS:
            raise HTTPException(503, f"{MAX_VIEWERS} viewers are watching already")
        with self._feed.viewer(self._client) as push:
            await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
            async with trio.open_nursery() as nursery:
                nursery.start_soon(push, send_event)
                while (await receive())["type"] != "http.disconnect":
                    pass
                nursery.cancel_scope.cancel()
