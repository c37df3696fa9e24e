"""Where one model differs from what its relatives would suggest."""

from dataclasses import replace

import pytest
import trio

from rigserve_backends import items
from rigserve_backends.items import FREQ, FUNC, LEVEL, MODE, PTT, WIDTH
from rigserve_backends.link.port import ModemLine
from rigserve_backends.simulators.catalogue import make_simulator
from rigserve_backends.simulators.kenwood import filters
from rigserve_backends.simulators.kenwood.radio import KenwoodRadio
from rigserve_backends.vocabulary import Func, Level, Mode, Ptt, Vfo
from tests.backends.kenwood.serving import served
from tests.support.driver import wired_driver

ts590 = pytest.mark.parametrize("model", ["ts590s", "ts590sg"])


def altered(model, **changes):
    return KenwoodRadio(replace(make_simulator(model).design, **changes))


@ts590
async def test_the_second_noise_reducer_and_its_level(model, autojump_clock):
    async with served(model) as r:
        await r.script("U NR 2", "u NR -> 2", "U NR 3 -> RPRT -1", "L NR 0", "L NR 1")
        assert r.device.panel.numbers["NR"] == 2
        await r.script("U NR 1", "L NR 0", "l NR -> 0", "L NR 1", "l NR -> 1")
        assert await r.radio.driver.read(FUNC[Func.NR]) is True
        sets = [c for c in r.wire.sent().split(b";") if c.startswith(b"RL") and c != b"RL"]
        assert sets == [b"RL00", b"RL09", b"RL01", b"RL10"]


@pytest.mark.parametrize(("model", "sent"), [("ts590s", b"GC3;GC2;"), ("ts890s", b"GC4;GC3;")])
async def test_the_agc_is_switched_on_before_it_is_set(model, sent, autojump_clock):
    async with served(model) as r:
        await r.script("L AGC 0", "L AGC 2", "l AGC -> 2")
        assert sent in r.wire.sent()


@pytest.mark.parametrize("model", ["ts480", "ts590s", "ts590sg", "ts890s", "ts990s"])
async def test_the_agc_is_left_alone_in_fm(model, autojump_clock, caplog):
    async with served(model) as r:
        await r.script("l AGC -> 3", "M FM -1")
        r.wire.traffic.clear()
        await trio.sleep(3)
        await r.script("l AGC -> RPRT -11", "L AGC 2 -> RPRT -9")
        assert b"GC" not in r.wire.sent() and b"GT" not in r.wire.sent()
        await r.script("M USB -1")
        await trio.sleep(1.1)
        await r.script("l AGC -> 3")
        assert not r.radio.driver.queries.failures


async def test_a_tuner_that_wants_the_other_form(autojump_clock):
    class Other(KenwoodRadio):
        def _obey(self, command):
            return command != "AC010" and super()._obey(command)

    async with served("ts590sg", Other(make_simulator("ts590sg").design)) as r:
        await r.script("U TUNER 1")
        assert r.device.observe(FUNC[Func.TUNER])


async def test_a_ts590s_tuning_cycle_is_stopped(autojump_clock):
    async with served("ts590s") as r:
        r.device.rx_stops_everything = False
        await r.script("G TUNE", "T 0")
        assert not r.device.transmitting and b"AC010;" in r.wire.sent()


@pytest.mark.parametrize(("model", "last"), [("ts590s", 109), ("ts590sg", 119)])
async def test_a_ts590_has_more_channels_and_no_band_steps(model, last, autojump_clock):
    async with served(model) as r:
        await r.script(f"E {last}", f"e -> {last}", f"E {last + 1} -> RPRT -1")
        await r.script("G BAND_UP -> RPRT -11", "G BAND_DOWN -> RPRT -11")


@pytest.mark.parametrize("setting", [0, 1])
@pytest.mark.parametrize(("word", "kind"), [("USB", "ssb"), ("PKTUSB", "data")])
@pytest.mark.parametrize("model", ["ts590sg", "ts890s", "ts990s"])
async def test_a_menu_says_what_the_filter_knobs_mean(model, word, kind, setting, autojump_clock):
    async with served(model) as r:
        r.device.panel.numbers[r.device.design.filter_menus[kind]] = setting
        await r.script(f"M {word} 2000", f"m -> {word} 2000")
        assert r.device.observe(WIDTH[Vfo.A]) == 2000


@ts590
async def test_in_cw_the_vox_command_is_break_in(model, autojump_clock):
    async with served(model) as r:
        await r.script("M CW -1", "U VOX 0 -> RPRT -9", "u VOX -> RPRT -11", "u SBKIN -> 1")
        await r.script("U SBKIN 0", "b CQ -> RPRT -9")
        assert "break-in is off" in r.radio.last_refusal.reason
        await r.script("T 1", "b DE", "\\wait_morse", "T 0", "U SBKIN 1", "b K", "\\wait_morse")
        assert (r.device.morse, r.device.observe(FUNC[Func.VOX])) == ("DEK", False)


@pytest.mark.parametrize("keys_padding", [False, True])
async def test_padding_on_the_right_never_splits_a_word(keys_padding, autojump_clock):
    async with served("ts870s") as r:
        r.device.keys_padding = keys_padding
        await r.script("M CW -1", "b CQ CQ CQ DE N0CALL TEST K")
        await trio.sleep(10)
        assert r.device.morse.strip() == "CQ CQ CQ DE N0CALL TEST"  # the gap is silence
        await r.script("\\wait_morse")
        assert r.device.morse.strip().endswith("TEST K" if keys_padding else "TESTK")


@pytest.mark.parametrize("keying", [set(), {ModemLine.DTR}])
async def test_a_mute_ts590_has_its_free_lines_pulsed_once(keying, autojump_clock):
    changes = []

    def prepare(r):
        r.device.powered = False
        r.radio.link.keying_lines |= keying
        r.wire.lines |= {ModemLine.RTS: True, ModemLine.DTR: not keying}
        set_line = r.wire.set_line
        r.wire.set_line = lambda line, high: (changes.append((line, high)), set_line(line, high))

    async with served("ts590s", prepare=prepare):
        await trio.sleep(20)
        assert [high for line, high in changes if line is ModemLine.RTS] == [False, True]
        assert ((ModemLine.DTR, True) in changes) == (not keying)


@pytest.mark.parametrize(
    ("model", "where", "share"),
    [
        ("ts480", "M AM -1", 0.25),
        ("ts590s", "M AM -1", 0.25),
        ("ts2000", "F 435000000", 0.5),
        ("ts2000", "F 1296200000", 0.1),
    ],
)
async def test_power_stops_at_what_band_and_mode_allow(model, where, share, autojump_clock):
    async with served(model) as r:
        await r.script(where, "L RFPOWER 1", f"l RFPOWER -> {share}")
        await r.script("F 14200000", "M USB -1")
        r.device.refusals = 100
        await r.script("L RFPOWER 1 -> RPRT -9")


@pytest.mark.parametrize("pair", [10_009, 10_010, 9_010])
async def test_the_narrowest_crystal_filter_by_whichever_form_is_taken(pair, autojump_clock):
    knob = filters.Control("width", 6, {9_009: 500, pair: 250}, 9_009)
    device = altered("ts850", filters={**filters.CRYSTAL, "cw": {"FL": knob}})
    async with served("ts850", device) as r:
        await r.script("M CW 250", "m -> CW 250")
        assert next(c for c in r.wire.sent().split(b";") if c[:3] == b"FL0") == b"FL010009"


@pytest.mark.parametrize("model", ["ts440s", "ts850"])
async def test_writes_to_an_early_radio_are_short(model, autojump_clock):
    async with wired_driver(model) as r:
        await r.driver.write(items.RIT, 1000)
        assert r.device.observe(items.RIT) == 1000
        assert max(len(e.data) for e in r.wire.traffic if e.direction == "to device") <= 18


@pytest.mark.parametrize("stop", ["\\stop_morse", "T 0"])
async def test_a_k2s_morse_is_stopped(stop, autojump_clock):
    async with served("k2") as r:
        await r.script("M CW -1", *(f"b A{order}B -> RPRT -1" for order in "@<>"))
        await r.script("b " + "PARIS " * 20, stop)
        assert (r.device.unsent, r.device.transmitting) == ("", False)


@pytest.mark.parametrize(("watts", "sent"), [(None, b"PC0750;"), (100, b"PC0501;")])
async def test_a_k2s_power_stays_in_its_range(watts, sent, autojump_clock):
    async with served("k2") as r:
        r.device.panel.high_power = watts
        await r.script("L RFPOWER 0.5", "l RFPOWER -> 0.5")
        assert sent in r.wire.sent() and r.device.observe(LEVEL[Level.RFPOWER]) == 0.5


async def test_a_k2_goes_to_a_transverter_band_amid_its_reports(autojump_clock):
    device = altered("k2", kilohertz=((500, 30_000), (144_000, 146_000)))
    device.auto_information = 1
    async with served("k2", device) as r:
        await r.script("F 144200000", "M CW -1", "f -> 144200000")
        assert device.observe(FREQ[Vfo.A]) == 144_200_000


async def test_a_ts890s_sets_the_other_vfos_mode_without_selecting_it(autojump_clock):
    async with served("ts890s") as r:
        await r.script("X PKTUSB -1", "x -> PKTUSB 2400")
        assert b"SF100014080000D;" in r.wire.sent() and b"FR" not in r.wire.sent()


async def test_a_ts890s_that_is_starting_is_not_yet_on(autojump_clock):
    class Starting(KenwoodRadio):
        def _take(self, command):
            self._say("PS3" if command == "PS" else "?")

    async with served("ts890s", Starting(make_simulator("ts890s").design)) as r:
        await r.script("\\get_powerstat -> 0")


async def test_a_ts990s_keeps_the_data_mode_that_its_owner_chose(autojump_clock):
    async with served("ts990s") as r:
        r.device.receive(b"OM0H;")
        await trio.sleep(0.1)
        await r.script("M PKTUSB -1")
        assert r.device.panel.display.mode == 17 and r.device.observe(MODE[Vfo.A]) is Mode.PKTUSB


async def test_a_ts990s_is_followed_by_its_reports_of_keying(autojump_clock):
    async with served("ts990s") as r:
        for ptt in (Ptt.ON, Ptt.OFF):
            r.device.operate(PTT, ptt)
            await trio.sleep(0.1)
            await r.script(f"t -> {ptt.value}")
        assert b"IF;" not in r.wire.sent()
