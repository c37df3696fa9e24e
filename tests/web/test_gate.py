"""Address rules, the password, and requests that other sites make."""

import base64
import socket
from ipaddress import ip_network

import pytest
import trio
from hypothesis import given
from hypothesis import strategies as st

from rigserve.web.commands import COMMANDS
from rigserve.web.gate import SESSION_HEADER, host_name
from rigserve_backends.vocabulary import Ptt
from tests.support.station import build_rig
from tests.support.steppir import add_tower
from tests.web.site import web

PASSWORD = "sés:ame"


def basic(password):
    return {"Authorization": b"Basic " + base64.b64encode(f"anyone:{password}".encode())}


async def test_only_known_host_names_are_served(autojump_clock, monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: "Shack.lan")
    async with web(host_names=["Radio.example.org"]) as site:
        for host in (
            *("192.168.1.5:8080", "[::1]:8080", "LOCALHOST", "localhost.:80"),
            *("shack", "shack.lan", "shack.local:8080", "radio.example.org"),
        ):
            assert (await site.get("/", {"Host": host})).status == 200, host
        for host in ("evil.example", "localhost.evil.example", "127.0.0.1.evil.example", "shack.x"):
            for reply in (
                await site.get("/api/state", {"Host": f"{host}:8080"}),
                await site.post("stop", {"Host": host, "Origin": f"http://{host}"}),
            ):
                assert reply.status == 403
                assert f"--web-host {host}" in reply.error
        for host in ("", "localhost@evil.example", "localhost:80/x", "[::1"):
            assert (await site.get("/", {"Host": host})).status == 400, host


@given(st.text() | st.text("a1.:[]@/"))
def test_a_host_name_is_the_start_of_the_header(host):
    assert host.lower().removeprefix("[" * bool(host_name(host))).startswith(host_name(host))


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://localhost:8080", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "http://evil.example"}, 403),
        ({"Origin": "http://localhost:9090"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "document"}, 403),
        ({"Content-Type": "text/plain; application/json"}, 415),
        ({"Content-Type": "application/x-www-form-urlencoded"}, 415),
    ],
)
async def test_other_sites_cannot_write(autojump_clock, headers, status):
    async with web() as site:
        assert (await site.post("tune", headers, frequency=3_600_000)).status == status
        assert (site.radio.snapshot().frequency == 3_600_000) == (status == 200)


async def test_other_sites_can_link_but_not_embed(autojump_clock):
    async with web() as site:
        link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
        assert (await site.get("/api/state", link)).status == 200
        assert (await site.get("/api/events", {**link, "Sec-Fetch-Dest": "image"})).status == 403
        assert (await site.get("/api/stop")).status == 405
        preflight = await (await site.call("OPTIONS", "/api/stop")).reply()
        assert "access-control-allow-origin" not in preflight.headers
        for path in ("/", "/api/state", "/static/../app.py"):
            headers = (await site.get(path)).headers
            assert "frame-ancestors 'none'" in headers["content-security-policy"]
            assert "unsafe" not in headers["content-security-policy"]
        assert (await site.get("/static/../app.py")).status == 404


async def test_a_read_only_address_sees_but_changes_nothing(autojump_clock):
    made = build_rig()
    tower = add_tower(made.radio, interlock="off")
    fields = {"tune": {"frequency": 7_000_000}, "mode": {"mode": "AM"}}
    fields["direction"] = {"direction": "180"}
    async with web(made, jobs=tower.jobs, read_only=(ip_network("10.0.0.0/8"),)) as site:
        await site.radio.set_ptt(site.rig.client(), Ptt.ON)
        assert (await (await site.watch(address="10.0.0.7")).event())["may_control"] is False
        assert (await (await site.watch()).event())["may_control"] is True
        for name in COMMANDS:
            reply = await site.post(name, address="10.0.0.7", **fields.get(name, {}))
            assert (reply.status, reply.error) == (403, "this address may only watch"), name
        assert site.device.transmitting


async def test_all_but_the_shell_needs_the_password(autojump_clock):
    async with web(password=PASSWORD) as site:
        for path in ("/", "/static/page.js"):
            assert (await site.get(path)).status == 200
        for path in ("/api/state", "/api/events", "/metrics"):
            reply = await site.get(path)
            assert (reply.status, reply.headers["www-authenticate"][:5]) == (401, "Basic")
        for name in COMMANDS:
            assert (await site.post(name)).status == 401
        for wrong in (basic(""), {"Authorization": "Basic !é".encode()}, {SESSION_HEADER: "x"}):
            assert (await site.get("/metrics", wrong)).status == 401
        for right in (basic(PASSWORD), {"Authorization": f"Bearer {PASSWORD}".encode()}):
            assert (await site.get("/metrics", right)).status == 200


async def test_a_session_lasts_until_logging_out_and_is_not_slowed_by_guesses(autojump_clock):
    async with web(password=PASSWORD) as site:
        session = {SESSION_HEADER: (await site.post("login", password=PASSWORD)).json["session"]}
        began = trio.current_time()
        for _ in range(3):
            assert (await site.post("login", password="guess")).status == 401
            assert (await site.get("/metrics", basic("guess"))).status == 401
        assert trio.current_time() - began > 15
        began = trio.current_time()
        assert (await site.post("stop", session)).status == 200
        assert trio.current_time() - began < 0.5
        await site.post("logout", session)
        assert (await site.get("/api/state", session)).status == 401


async def test_the_password_gives_a_read_only_address_no_control(autojump_clock):
    async with web(password=PASSWORD, read_only=(ip_network("10.0.0.0/8"),)) as site:
        assert (await site.post("stop", basic(PASSWORD), address="10.0.0.7")).status == 403
        assert (await site.post("stop", basic(PASSWORD), address="192.168.0.7")).status == 200
