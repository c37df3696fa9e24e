"""The web page in real Chromium, on the real command, judged by the simulated radio."""

import contextlib
import re
import signal

import pytest

from rigserve.web.watch import STRENGTH
from rigserve_backends.items import FREQ, MODE, SPLIT
from rigserve_backends.vocabulary import Mode, Split, Vfo
from tests.support.live import live
from tests.support.process import TIMEOUT, Server
from tests.support.programs import require

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=TIMEOUT * 1000)

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    path = require("chromium", "chromium")
    # The second makes the name lead here, as it would after DNS rebinding.
    flags = ["--disable-quic", "--host-resolver-rules=MAP evil.example 127.0.0.1"]
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=flags)


@contextlib.contextmanager
def visit(browser, server, **device):
    """Fails if the page throws, breaks its own policy or asks for anything from elsewhere."""
    home = f"http://127.0.0.1:{server.port_of('web page')}/"
    faults = []
    with browser.new_context(**device) as context:
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("console", lambda line: "Content Security" in line.text and faults.append(line))
        page.on("request", lambda asked: asked.url.startswith(home) or faults.append(asked))
        page.goto(home)
        yield page
    assert not faults


@contextlib.contextmanager
def station(*flags):
    with (
        live(tcp=True) as radio,
        Server("-m", "ts870s", "-r", radio.address, "--web", 0, *flags) as server,
    ):
        yield radio, server


def part(page, name, within=".rig"):
    return page.locator(f"{within} [data-part={name}]")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_the_page_follows_and_controls_radio_and_antenna(browser):
    with station("--antenna", "simulate") as (radio, server), visit(browser, server) as page:
        radio.operate(FREQ[Vfo.A], 14_025_000)
        radio.operate(STRENGTH, 20)
        expect(part(page, "frequency")).to_have_text("14.025.000")
        expect(part(page, "strength")).to_have_text(re.compile(r"S9\+\d\d"))
        expect(part(page, "line")).to_have_attribute("d", re.compile(r"M.+L"))
        expect(part(page, "latency", ".side")).to_contain_text("ms")
        for typed, shown in (("14,2", "14.200.000"), ("14074", "14.074.000")):
            part(page, "typed").fill(typed)
            page.keyboard.press("Enter")
            expect(part(page, "frequency")).to_have_text(shown)
        button(page, "Tune up").click(click_count=3)
        button(page, "CW").click()
        expect(part(page, "frequency")).to_have_text("14.077.000")
        expect(button(page, "CW")).to_have_attribute("aria-pressed", "true")
        assert (radio.observe(FREQ[Vfo.A]), radio.observe(MODE[Vfo.A])) == (14_077_000, Mode.CW)
        part(page, "typed").fill("twenty")
        page.keyboard.press("Enter")
        expect(page.locator("#notice")).to_contain_text("is not a frequency")

        expect(part(page, "frequency", ".antenna")).to_contain_text("14.0")
        expect(part(page, "status", ".antenna")).to_have_text("Following")
        button(page, "180°").click()
        expect(button(page, "180°")).to_have_attribute("aria-pressed", "true")
        button(page, "Home").click()
        expect(part(page, "status", ".antenna")).to_have_text(re.compile("Moving|Parked"))
        expect(button(page, "Resume")).to_have_class("primary")

        radio.operate(FREQ[Vfo.B], 14_080_000)
        radio.operate(SPLIT, Split(True, Vfo.B))
        expect(part(page, "split")).to_contain_text("TX 14.080.000")


def test_stop_tx_on_a_phone_works_or_says_that_it_failed(browser):
    with (
        station() as (radio, server),
        server.connect() as client,
        visit(browser, server, **PHONE) as page,
    ):
        assert client.ask("T 1") == "RPRT 0"
        expect(part(page, "keyed-by")).to_contain_text("rigctld client 127.0.0.1")
        button(page, "AM").tap()
        expect(part(page, "refused-why", ".side")).to_contain_text("is transmitting")
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        for distance in (0, 9999):
            page.evaluate(f"scrollTo(0, {distance})")
            expect(page.locator("#stop")).to_be_in_viewport(ratio=1)
        page.locator("#stop").tap()
        expect(page.locator("#stop-result")).to_have_text("Stopped.")
        assert not radio.transmitting

        assert client.ask("T 1") == "RPRT 0"
        radio.unplug()
        expect(part(page, "status")).to_have_text("May be on air")
        expect(part(page, "outage")).to_contain_text("offline")
        expect(part(page, "frequency")).not_to_contain_text(re.compile(r"\d"))
        page.locator("#stop").tap()
        expect(page.locator("#stop-result")).to_contain_text("Stop TX failed")
        radio.plug()
        expect(part(page, "status")).to_have_text("Receiving")


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs SIGSTOP")
def test_a_silent_server_blanks_the_page_but_not_stop_tx(browser):
    with station() as (_, server), visit(browser, server) as page:
        expect(part(page, "status")).to_have_text("Receiving")
        server.process.send_signal(signal.SIGSTOP)
        try:
            expect(page.locator("#trouble")).to_contain_text("No connection")
            expect(part(page, "status")).to_have_text("Unknown")
            expect(part(page, "frequency")).not_to_contain_text(re.compile(r"\d"))
            expect(button(page, "Tune up")).to_be_disabled()
            expect(page.locator("#stop")).to_be_enabled()
        finally:
            server.process.send_signal(signal.SIGCONT)
        expect(part(page, "status")).to_have_text("Receiving")
        assert server.stop() == 0
        page.locator("#stop").click()
        expect(page.locator("#stop-result")).to_contain_text("Stop TX failed: no answer")


def test_login_several_radios_and_text_from_clients(browser, tmp_path):
    (tmp_path / "password.txt").write_text("open sesame\n")
    radios = (f'[[radio]]\nname = "{name}"\nmodel = "dummy"\nport = 0\n' for name in ("hf", "vhf"))
    config = tmp_path / "station.toml"
    config.write_text('format = 1\nweb = 0\npassword_file = "password.txt"\n' + "".join(radios))
    with Server("--config", config) as server, visit(browser, server) as page:
        page.get_by_label("Password").fill("guess")
        button(page, "Log in").click()
        expect(page.locator("#login-error")).to_contain_text("wrong password")
        page.get_by_label("Password").fill("open sesame")
        button(page, "Log in").click()
        expect(part(page, "name")).to_have_text(["hf", "vhf"])
        page.reload()
        button(page, "Stop TX on vhf").click()
        expect(page.locator("#stop-result")).to_have_text("Stopped.")
        with server.connect() as client:
            client.ask("\\password open sesame")
            client.ask("\\client_version " + MARKUP.replace(" ", "/"))
            expect(page.locator(".clients").first).to_contain_text(MARKUP.replace(" ", "/"))
            expect(page.locator("main img")).to_have_count(0)
        button(page, "Log out").click()
        expect(page.get_by_label("Password")).to_be_visible()
        expect(page.locator(".radio")).to_have_count(0)


def test_another_site_can_neither_write_nor_rebind(browser):
    with station() as (radio, server), browser.new_context() as context:
        port, before = server.port_of("web page"), radio.observe(FREQ[Vfo.A])
        page = context.new_page()
        assert page.goto(f"http://evil.example:{port}/").status == 403
        expect(page.locator("body")).to_contain_text("--web-host evil.example")
        target = f"http://127.0.0.1:{port}/api/tune"
        form = f"""<form method=post enctype=text/plain action={target}>
            <input name='{{"frequency": 7000000, "x": "' value='"}}'><button>Go</button></form>"""
        page.route("**/form", lambda route: route.fulfill(content_type="text/html", body=form))
        page.goto(f"http://localhost:{port}/form")
        with page.expect_response(target) as reply:
            button(page, "Go").click()
        assert reply.value.status == 403
        assert radio.observe(FREQ[Vfo.A]) == before
