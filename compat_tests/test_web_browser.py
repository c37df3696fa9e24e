"""The web page in real Chromium, on the real command, judged by the simulated radio."""

import contextlib
import re
import signal

import pytest

from rigserve.web.watch import STRENGTH
from rigserve_backends.items import ANTENNA, FREQ, FUNC, LEVEL, MODE, POWER, RIT, SPLIT, VFO, WIDTH
from rigserve_backends.vocabulary import Func, Level, Mode, Split, Vfo
from tests.support.live import live
from tests.support.process import TIMEOUT, Server, eventually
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


def section(page, title):
    return page.locator("summary", has=page.get_by_role("heading", name=title, exact=True))


def reaches(radio, item, value):
    eventually(lambda: radio.observe(item) == value)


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
        expect(part(page, "mode")).to_have_text("CW")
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
        expect(page.locator(".other")).to_contain_text(re.compile("VFO B14.080.000.*TX", re.S))


def test_the_panel_by_keyboard_alone(browser):
    with station() as (radio, server), visit(browser, server) as page:

        def press(target, *keys):
            """Tab forward to the target, round the end of the page if need be."""
            expect(target).to_be_enabled()
            for _ in range(150):
                if target.evaluate("element => element === document.activeElement"):
                    break
                page.keyboard.press("Tab")
            expect(target).to_be_focused()
            for key in keys:
                page.keyboard.press(key)

        expect(part(page, "frequency")).to_have_text("14.074.000")
        press(part(page, "frequency"), "ArrowUp", "ArrowLeft", "ArrowDown", *["ArrowRight"] * 9)
        page.keyboard.press("PageUp")
        reaches(radio, FREQ[Vfo.A], 14_065_100)
        press(part(page, "other-frequency"), "ArrowLeft", "ArrowLeft", "ArrowUp")
        reaches(radio, FREQ[Vfo.B], 14_081_000)
        press(button(page, "40 m"), "Enter")
        reaches(radio, MODE[Vfo.A], Mode.LSB)
        press(button(page, "Split"), "Space")
        reaches(radio, SPLIT, Split(True, Vfo.B))
        press(page.get_by_role("combobox", name="Passband"), "ArrowDown")
        reaches(radio, WIDTH[Vfo.A], 2600)
        press(section(page, "RIT and XIT"), "Enter")
        press(button(page, "RIT"), "Enter")
        press(page.get_by_label("RIT offset in Hz"), "Control+a", *"-120", "Enter")
        reaches(radio, RIT, -120)
        expect(part(page, "rit")).to_have_text("RIT \N{MINUS SIGN}120 Hz")
        press(section(page, "Transmitter"), "Enter")
        press(page.get_by_role("slider", name="RF power"), "Home", *["ArrowRight"] * 15)
        reaches(radio, LEVEL[Level.RFPOWER], pytest.approx(0.25))
        expect(button(page, "VOX is off")).to_be_disabled()
        expect(button(page, "Tuner is off")).to_be_disabled()
        radio.operate(FUNC[Func.VOX], True)
        press(button(page, "VOX"), "Enter")
        reaches(radio, FUNC[Func.VOX], False)
        press(section(page, "Antenna socket"), "Enter")
        press(button(page, "ANT 2"), "Enter")
        reaches(radio, ANTENNA, 2)
        assert b"TX" not in radio.sent()


def test_a_slow_link_gets_only_the_latest_value_and_the_display_never_jumps_back(browser):
    with station() as (radio, server), visit(browser, server) as page:
        held = []
        page.route(re.compile("/api/(tune|control)$"), lambda route: held.append(route))

        def release(count):
            """Let the commands through one by one, each after the state has been pushed again."""
            for index in range(count):
                exchanges = part(page, "exchanges", ".side")
                expect(exchanges).not_to_have_text(exchanges.text_content())
                eventually(lambda index=index: page.evaluate("1") and len(held) > index)
                with page.expect_response(held[index].request.url):
                    held[index].continue_()
            sent = [route.request.post_data_json for route in held]
            held.clear()
            return sent

        dial = part(page, "frequency")
        dial.locator("[data-worth='100']").hover()
        dial.evaluate("""dial => {
            window.seen = [];
            const note = () => seen.push(dial.textContent);
            new MutationObserver(note).observe(dial, {subtree: true, childList: true});
        }""")
        for _ in range(25):
            page.mouse.wheel(0, -120)
        expect(dial).to_have_text("14.076.500")
        expect(dial).to_have_class("dial unconfirmed")
        first, last = (command["frequency"] for command in release(2))
        assert first < last == radio.observe(FREQ[Vfo.A]) == 14_076_500
        radio.operate(FREQ[Vfo.A], 14_100_000)
        expect(dial).to_have_text("14.100.000")
        seen = page.evaluate("seen")
        assert seen == sorted(seen)

        radio.operate(FREQ[Vfo.A], 9_999_900)
        expect(dial).to_have_text("9.999.900")
        dial.locator("[data-worth='100']").hover()
        for shown in ("10.000.000", "10.000.100"):
            page.mouse.wheel(0, -120)
            expect(dial).to_have_text(shown)
        release(2)

        section(page, "Receiver").click()
        slider = page.get_by_role("slider", name="AF gain")
        expect(slider).to_have_attribute("aria-valuetext", "50 %")
        slider.hover()
        page.mouse.down()
        page.mouse.move(slider.bounding_box()["x"] - 20, slider.bounding_box()["y"], steps=20)
        page.mouse.up()
        with page.expect_response(re.compile("/api/controls")):
            pass
        expect(slider).to_have_value("0")
        first, last = (command["value"] for command in release(2))
        assert first > last == radio.observe(LEVEL[Level.AF]) == 0
        assert not held


def test_what_is_out_of_sight_costs_the_line_nothing(browser):
    with station() as (radio, server), visit(browser, server, **PHONE) as page:

        def wait_until_asked(query, asked):
            """Whether it was among what the radio heard in its last 2 s of talk."""

            def settled():
                traffic = radio.call(list, radio.wire.traffic)
                recent = [each.data for each in traffic if each.time > traffic[-1].time - 2]
                return (query in b"".join(recent)) is asked

            eventually(settled)

        wait_until_asked(b"SM;", True)
        section(page, "CW").scroll_into_view_if_needed()
        assert not re.search(rb"AG;|PC;|KS;|AN;|RM", radio.sent())
        for title in ("Transmitter", "CW"):
            section(page, title).tap()
        page.get_by_role("slider", name="Speed").scroll_into_view_if_needed()
        wait_until_asked(b"PC;", True)
        wait_until_asked(b"KS;", True)
        section(page, "Transmitter").tap()
        wait_until_asked(b"PC;", False)
        wait_until_asked(b"KS;", True)
        page.evaluate("scrollTo(0, 0)")
        wait_until_asked(b"KS;", False)
        section(page, "CW").scroll_into_view_if_needed()
        wait_until_asked(b"KS;", True)
        # A headless browser never hides a tab, so the page is told that it has.
        page.evaluate("""
            Object.defineProperty(document, "hidden", {value: true});
            document.dispatchEvent(new Event("visibilitychange"));
        """)
        wait_until_asked(b"KS;", False)
        wait_until_asked(b"SM;", False)
        assert not re.search(rb"AG;|AN;|RM", radio.sent())


def test_a_phone_tunes_by_touch_watches_an_over_and_works_the_power_switch(browser):
    with (
        station() as (radio, server),
        server.connect() as client,
        visit(browser, server, **PHONE) as page,
    ):
        touch = page.context.new_cdp_session(page)

        def swipe(target, right, down, start=0.5):
            target.scroll_into_view_if_needed()
            box = target.bounding_box()
            x, y = box["x"] + start * box["width"], box["y"] + box["height"] / 2
            for step in range(12):
                kind = {0: "touchStart", 11: "touchEnd"}.get(step, "touchMove")
                points = [{"x": x + right * step / 10, "y": y + down * step / 10}][: step < 11]
                touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

        dial = part(page, "frequency")
        dial.locator("[data-worth='100']").tap()
        button(page, "Tune down").tap()
        reaches(radio, FREQ[Vfo.A], 14_073_900)
        swipe(dial, 75, 0)
        reaches(radio, FREQ[Vfo.A], 14_074_400)
        swipe(dial, 3, -80)
        page.wait_for_function("() => scrollY > 0")
        section(page, "Transmitter").click()
        power = page.get_by_role("slider", name="RF power")
        expect(power).to_have_attribute("aria-valuetext", "100 %")
        swipe(power, 0, 0, start=0.2)
        button(page, "B").click()
        reaches(radio, VFO, Vfo.B)
        assert (radio.observe(FREQ[Vfo.A]), radio.observe(LEVEL[Level.RFPOWER])) == (14_074_400, 1)
        power.evaluate("slider => slider.scrollIntoView({block: 'center'})")
        swipe(power, -200, 0, start=0.9)
        reaches(radio, LEVEL[Level.RFPOWER], pytest.approx(0.1))

        client.ask("\\client_version " + MARKUP.replace(" ", "/"))
        assert client.ask("T 1") == "RPRT 0"
        for level, value in {Level.RFPOWER_METER: 0.8, Level.SWR: 3, Level.ALC: 0.3}.items():
            radio.operate(LEVEL[level], value)
        expect(page.locator(".output strong")).to_have_text(["80 %", "3.0", "30 %"])
        expect(part(page, "swr")).to_have_class("high")
        expect(page.locator("#summary")).to_contain_text("80 %, SWR 3.0")
        section(page, "Transmissions").click()
        assert client.ask("T 0") == "RPRT 0"
        expect(page.locator(".overs li")).to_contain_text([MARKUP.replace(" ", "/")])
        expect(page.locator(".overs li")).to_contain_text(re.compile("14.080.000 . USB.*SWR 3.0"))
        expect(page.locator("main img")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") == 360

        button(page, "Switch off").click()
        assert radio.observe(POWER)
        button(page, "Press again to switch off").click()
        expect(part(page, "status")).to_have_text("Switched off")
        assert not radio.observe(POWER)
        button(page, "Switch on").click()
        expect(part(page, "status")).to_have_text("Receiving")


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
