"""What the commands do, on the dummy and on simulated radios."""

import zlib

import pytest
import trio

from rigserve.rigctld.command import Trait, VfoWord
from rigserve.rigctld.table import COMMANDS
from rigserve_backends.catalogue import all_models
from rigserve_backends.items import FREQ, INFO, LEVEL, MODE, RAW, SPLIT, VFO
from rigserve_backends.model import Attachment
from rigserve_backends.vocabulary import Level, Mode, RawCommand, Split, Vfo
from tests.rigctld.talk import script, talking
from tests.support.rigctld import OK, serving
from tests.support.station import rig

EXAMPLES = {
    "Hz": "7000",
    "mode": "USB",
    "passband": "0",
    "VFO": "VFOA",
    "0/1": "0",
    "0-3": "0",
    "level": "AF",
    "function": "NB",
    "parameter": "BEEP",
    "operation": "CPY",
    "shift": "+",
    "tenths of Hz": "885",
    "code": "23",
    "time": "utc",
    "character": "0xa",
    "ending": ";",
    "key": "cache_timeout",
    "direction": "180",
    "fields": "7000000 CW 500 0 None 0 0",
}
SPECIAL = {"scan": "STOP 0", "power2mW": "1 14074000 USB", "mW2power": "1 14074000 USB"}
REFUSED_BY_THE_DUMMY = {
    **dict.fromkeys(("set_trn", "get_trn"), 18),
    **dict.fromkeys(("set_gpio", "get_gpio", "test", "halt"), 11),
    **{c.name: 11 for c in COMMANDS if c.name.startswith("antenna_")},
}
ORDINARY = [c for c in COMMANDS if c.name and c.name not in ("subscribe", "rigserve_link")]


def example(command):
    return SPECIAL.get(command.name) or " ".join(
        EXAMPLES.get(argument.name, "1") for argument in command.arguments
    )


@pytest.mark.parametrize("vfo_mode", [False, True])
async def test_every_command_by_both_names_plain_and_extended(autojump_clock, vfo_mode):
    async with talking(vfo_mode=vfo_mode) as (_, server, _):
        for command in ORDINARY:
            client = server.connect()
            vfo = " VFOA" if vfo_mode and command.vfo is not VfoWord.NONE else ""
            await client.ask("M VFOA CW 0" if vfo_mode else "M CW 0")
            code = REFUSED_BY_THE_DUMMY.get(command.name, 0)
            line = f"{vfo} {example(command)}"
            extended = await client.ask(f";\\{command.name}{line}")
            if command.name != "chk_vfo":
                assert extended.startswith(command.name + ":"), extended
                assert extended.endswith(f";RPRT {-code}\n") and extended.count("\n") == 1, extended
            if command.short:
                plain = await client.ask(command.short + line)
                reports = code or command.labels is None or Trait.REPORTS in command.traits
                assert plain.endswith(f"RPRT {-code}\n") == bool(reports), (command.name, plain)
            client.reset()
            await client.wait_hung_up()
            assert not client.unread


@pytest.mark.parametrize(
    "model", [m.name for m in all_models() if m.attachment is not Attachment.NETWORK]
)
async def test_no_model_gives_an_internal_error_or_falls_silent(autojump_clock, model):
    async with talking(model) as (_, _, client):
        for command in ORDINARY:
            if Trait.CONTROLS not in command.traits and command.name != "set_vfo_opt":
                reply = await client.ask(f"\\{command.name} {example(command)}")
                if reply.startswith("RPRT -"):
                    assert reply in ("RPRT -1\n", "RPRT -9\n", "RPRT -11\n", "RPRT -18\n"), command


async def test_what_a_radio_lacks_is_not_available(autojump_clock):
    async with talking("ts50s") as (_, _, client):
        for line in ("l AF", "L AF 0.5", "L AF ?", "u NB", "U NB 1", "p BEEP", "G XCHG", "b CQ"):
            assert await client.ask(line) == "RPRT -11\n", line
        await script(client, "\\get_vfo_info VFOC -> RPRT -11\n\\get_powerstat -> 1")


async def test_values_are_checked(autojump_clock):
    async with talking() as (_, _, client):
        for line in (
            *("L AF 7", "L AF -1", "L KEYSPD 20.5", "P BACKLIGHT 2", "M FAX 0", "M USB -2"),
            *("R x", "J 10000", "E 99", "C 1", "\\set_clock 2025-01-01T10:00", "2 1 5 USB"),
            *("H 1 7000000", "\\set_conf cache_timeout x", "\\pause 9999", "W FA; xx"),
        ):
            assert await client.ask(line) == "RPRT -1\n", line


async def test_a_value_that_the_radio_turns_down_drops_the_line_too(autojump_clock):
    async with talking() as (made, _, client):
        client.send("M FAX 0 T 1\nt\n")
        assert await client.replies() == ["RPRT -1\n", "0\n"]
        assert not made.radio.transmitting


async def test_levels_channels_and_clock(autojump_clock):
    async with talking() as (_, _, client):
        await script(
            client,
            r"""
            L METER ALC -> RPRT 0
            l METER -> 4
            L KEYSPD 25.000000 -> RPRT 0
            l KEYSPD -> 25
            N ? -> 1 |RPRT 0
            H ? -> channel frequency mode width tx_frequency tx_mode tone skip |RPRT 0
            H 3 7030000 CW 500 7031000 CW 885 1 -> RPRT 0
            E 3 -> RPRT 0
            G TO_VFO -> RPRT 0
            \get_vfo_info currVFO -> 7030000|CW|500|0|0
            G MCL -> RPRT 0
            G TO_VFO -> RPRT -9
            G FROM_VFO -> RPRT 0
            G XCHG -> RPRT 0
            f -> 146000000
            N 100 -> RPRT 0
            G UP -> RPRT 0
            f -> 146000100
            \set_clock 2031-06-28T18:00+02 -> RPRT 0
            """,
        )
        assert "Freq:   7.030000 MHz\tMode:   CW\tWidth:   500.0 Hz" in await client.ask("h 3 1")
        clock = await client.ask("\\get_clock")
        assert clock.startswith("2031-06-28T18:0") and clock.endswith("+02:00\nRPRT 0\n")


async def test_settings(autojump_clock):
    async with talking(conf={"retry": "2"}) as (made, _, client):
        await script(
            client,
            r"""
            \get_conf retry -> retry=2
            \set_conf retry 5 -> RPRT -11
            \set_conf nosuch 5 -> RPRT -1
            \set_conf poll_interval 250 -> RPRT 0
            \set_cache 50 -> RPRT 0
            3 -> model: Dummy|cache_timeout=50|poll_interval=250|retry=2|RPRT 0
            """,
        )
        assert (made.radio.mirror.cache_timeout, made.radio.mirror.poll_interval) == (0.05, 0.25)


async def test_vfo_mode_and_separator_belong_to_one_connection(autojump_clock):
    async with talking() as (_, server, client):
        client.send("\\set_vfo_opt 1\n\\set_separator @\nm VFOB\n\\set_separator 0xa\nf Sub\n")
        assert await client.replies() == [OK, OK, "FM@15000@\n", OK, "146000000\n"]
        await script(server.connect(), "\\chk_vfo -> 0\nm -> FM|15000")


async def test_setting_the_transmit_side_before_split_leaves_the_receiver(autojump_clock):
    async with talking("ts870s") as (made, server, client):
        await script(client, "F 14074000 -> RPRT 0\nK 14076000 CW -1 -> RPRT 0\ni -> 14076000")
        await script(server.connect(), "f -> 14074000\ni -> 14074000\ns -> 0|VFOA")
        await script(client, "S 1 VFOB -> RPRT 0\ni -> 14076000")
        assert made.device.observe(SPLIT) == Split(True, Vfo.B)
        assert made.device.observe(MODE[Vfo.B]) is Mode.CW
        await script(client, "K 14080000 FAX 0 -> RPRT -1\ni -> 14076000")
        await script(client, "S 0 VFOA -> RPRT 0\ni -> 14074000")


async def test_reads_follow_the_panel(autojump_clock):
    async with talking("ts870s") as (made, _, client):
        made.device.operate(FREQ[Vfo.B], 21_074_000)
        made.device.operate(VFO, Vfo.B)
        await trio.sleep(2)
        await script(client, "v -> VFOB\nf -> 21074000\ns -> 0|VFOB")
        info = await client.ask("\\get_rig_info")
        checked, _, crc = info.partition("CRC=")
        assert int(crc, 16) == zlib.crc32(checked.encode())
        assert [line[-9:] for line in info.splitlines()[:2]] == ["RX=0 TX=0", "RX=1 TX=1"]


async def test_a_logger_that_joins_during_split_sends_the_radio_nothing(autojump_clock):
    async with talking("ts870s") as (made, server, client):
        await script(client, "S 1 VFOB -> RPRT 0\nI 14076000 -> RPRT 0")
        before, logger = len(made.wire.sent()), server.connect()
        logger.send("\\chk_vfo\n\\dump_state\nv\nf\nf\ns\nm\ni\nx\n\\get_rig_info\n")
        assert len(await logger.replies(5)) == 10
        frames = made.wire.sent()[before:].split(b";")
        assert not [f for f in frames if f.startswith((b"FR", b"FT", b"SP")) and len(f) > 2]


async def test_a_read_does_not_wait_for_a_busy_line(autojump_clock):
    async with talking("ts870s") as (_, server, client):
        frequency = await client.ask("f")
        server.connect().send("L AF 0.5\nL AF 0.2\n" * 10)
        await trio.sleep(0.03)
        began = trio.current_time()
        assert await client.ask("\\get_freq") == frequency
        assert trio.current_time() == began


async def test_meters_are_whole_or_fresh_as_clients_expect(autojump_clock):
    async with talking("ts870s") as (made, _, client):
        assert (await client.ask("l STRENGTH")).strip().lstrip("-").isdigit()
        await script(client, "l SWR -> 1")
        made.device.operate(LEVEL[Level.SWR], 3)
        await script(client, "T 3 -> RPRT 0\nt -> 1")
        assert float(await client.ask("l SWR")) == pytest.approx(3, abs=0.3)
        get_levels = (await client.ask("\\dump_state")).splitlines()[-4]
        assert Level.SWR in Level.unmask(int(get_levels, 16))


async def test_a_refused_set_leaves_the_next_command_in_step(autojump_clock):
    async with talking("ts590s") as (made, _, client):
        made.device.refusals = 1
        await script(client, "F 7074000 -> RPRT 0")
        made.device.refusals = 100
        await script(client, "F 7075000 -> RPRT -9\nf -> 7074000")


async def test_morse(autojump_clock):
    async with talking("ts590s") as (made, _, client):
        await script(client, "M CW 0 -> RPRT 0\nbCQ CQ CQ -> RPRT 0")
        assert b"CQ CQ CQ" in made.wire.sent()
        began = trio.current_time()
        await script(client, "\\stop_morse -> RPRT 0")
        assert trio.current_time() - began < 0.2
        await script(client, "b PARIS -> RPRT 0\n\\wait_morse -> RPRT 0")
        assert trio.current_time() - began > 1


async def test_raw_commands_reach_a_radio(autojump_clock):
    async with talking("ts870s") as (_, _, client):
        await script(
            client,
            r"""
            F 7074000 -> RPRT 0
            w FA; -> FA00007074000;
            W FA\0x3B 14 -> FA00007074000;
            \send_raw ; 0x46:0x41:0x3b -> FA00007074000;
            \send_raw 0 FA00007075000; -> No answer
            f -> 7075000
            """,
        )


async def test_what_a_radio_says_cannot_put_a_client_out_of_step(autojump_clock):
    async with talking() as (made, _, client):
        heard = []

        async def answer(command):
            heard.append(command)
            return b"A\nB\xfd"

        made.radio.driver.actions[RAW] = answer
        made.radio.driver.state.store(INFO, "one\nRPRT 0 \u20ac")
        await script(
            client,
            r"""
            _ -> one RPRT 0 ?
            w X -> A\0x0AB\0xFD
            W \0xFE\0x03 ICOM -> \0x41\0x0A\0x42\0xFD
            """,
        )
        assert heard == [RawCommand(b"X"), RawCommand(b"\xfe\x03", terminator=b"\xfd")]


async def test_a_transverter_shifts_what_clients_see(autojump_clock):
    async with rig("ts870s", lo_freq=116_000_000) as made, serving(made.radio) as server:
        client = server.connect()
        await script(client, "F 144174000 -> RPRT 0\n2 0.5 144174000 PKTUSB -> 50000")
        assert made.device.observe(FREQ[Vfo.A]) == 28_174_000
        assert "\n144000000.000000 145700000.000000 " in await client.ask("\\dump_state")
