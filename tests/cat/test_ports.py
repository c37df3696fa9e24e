"""The dialect on real sockets and ptys, and so on the real clock."""

import contextlib
import functools
import os
import sys
from ipaddress import ip_address, ip_network

import pytest
import trio
import trio.testing

from rigserve.cat import device
from rigserve.cat.options import CatOptions
from rigserve.cat.server import cat_pty, cat_service, serve_cat_device, serve_cat_pty
from rigserve.server.access import AccessRules
from rigserve.server.connection import StreamConnection
from rigserve.server.listen import Gatekeeper, bind
from rigserve_backends.errors import ConfigError
from rigserve_backends.items import FREQ
from rigserve_backends.vocabulary import Vfo
from tests.cat.logger import Logger, until
from tests.support.driver import running
from tests.support.station import rig

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs a pty")


def fast_rig():
    return rig("ts590s", baud=115200)


@contextlib.asynccontextmanager
async def cat_port(**door_options):
    gatekeeper = Gatekeeper(AccessRules(), **door_options)
    with bind("127.0.0.1", 0)[0] as listener:

        async def dial():
            return Logger(await trio.open_tcp_stream(*listener.getsockname()))

        async with fast_rig() as made:
            service = cat_service(made.radio, gatekeeper, CatOptions())
            async with running(functools.partial(gatekeeper.listen, [listener], service)):
                yield made, dial


async def test_clients_share_the_radio_up_to_the_limit():
    async with cat_port(most_clients=20) as (_, dial):
        loggers = [await dial() for _ in range(20)]
        await loggers[0].ask("FA00007074000;")
        assert {await logger.ask("FA;") for logger in loggers} == {"FA00007074000;"}
        extra = await dial()
        assert [await extra.frame(), await extra.frame()] == ["?;", ""]


async def test_a_web_request_runs_nothing():
    async with cat_port() as (made, dial):
        browser = await dial()
        await browser.send("POST / HTTP/1.1\r\nHost: localhost\r\n\r\n;FA00007000000;TX;")
        assert await browser.frame() == ""
        assert made.device.observe(FREQ[Vfo.A]) == 14_074_000
        assert b"TX" not in made.wire.sent()


@pytest.mark.parametrize(
    ("address", "rules", "controls"),
    [
        ("192.168.1.5", AccessRules(), True),
        ("192.168.1.5", AccessRules(password="secret"), False),
        ("127.0.0.1", AccessRules(password="secret"), True),
        ("192.168.1.5", AccessRules((ip_network("192.168.1.0/24"),), password="secret"), True),
        ("192.168.1.5", AccessRules(read_only=(ip_network("192.168.1.5"),)), False),
    ],
)
async def test_who_has_control(address, rules, controls, autojump_clock):
    ours, theirs = trio.testing.memory_stream_pair()
    connection = StreamConnection(theirs, "logger", ip_address(address))
    async with fast_rig() as made:
        service = cat_service(made.radio, Gatekeeper(rules), CatOptions())
        async with running(functools.partial(service.serve, connection)):
            answer = await Logger(ours).ask("FA00007000000;FA;")
    assert answer == ("FA00007000000;" if controls else "?;FA00014074000;")


def open_port(path):
    return Logger(trio.lowlevel.FdStream(os.open(path, os.O_RDWR | os.O_NOCTTY)))


@contextlib.asynccontextmanager
async def on_pty(link):
    with cat_pty(link) as pty:
        async with (
            fast_rig() as made,
            running(functools.partial(serve_cat_pty, made.radio, pty, CatOptions())),
        ):
            yield made


@posix_only
async def test_a_program_that_closes_the_pty_is_unkeyed_and_leaves_nothing_behind(tmp_path):
    link = tmp_path / "cat"
    async with on_pty(link) as made:
        logger = open_port(link)
        for _ in range(3):
            assert await logger.ask("AI;") == "AI0;"
            await logger.send("AI2;IF;FA;TX;FA0001")
            await until(lambda: made.device.transmitting)
            logger.stream.close()
            logger = open_port(link)  # at once, before the server can have seen the close
            await until(lambda: not made.device.transmitting)
        logger.stream.close()
        await until(lambda: not made.radio.clients)
    assert list(tmp_path.iterdir()) == []


@posix_only
async def test_a_command_written_to_the_link_by_a_script_is_carried_out(tmp_path):
    async with on_pty(tmp_path / "cat") as made:
        script = open_port(tmp_path / "cat")
        os.write(script.stream.fileno(), b"FA00007000000;\n")
        script.stream.close()
        await until(lambda: made.device.observe(FREQ[Vfo.A]) == 7_000_000)


@posix_only
async def test_two_programs_on_the_link_each_get_their_own_answers(tmp_path):
    async with on_pty(tmp_path / "cat"):
        first = open_port(tmp_path / "cat")
        await first.ask()
        second = open_port(tmp_path / "cat")
        async with first.stream, second.stream:
            await first.send("FA;")
            assert await second.ask("MD;") == "MD2;"
            assert await first.frame() == "FA00014074000;"


@posix_only
@pytest.mark.parametrize("kind", ["file", "folder", "link to a file", "link in use"])
def test_only_a_stale_link_is_replaced(kind, tmp_path):
    link = tmp_path / "cat"
    with contextlib.ExitStack() as stack:
        match kind:
            case "file":
                link.write_text("my log")
            case "folder":
                link.mkdir()
            case "link to a file":
                link.symlink_to(__file__)
            case "link in use":
                stack.enter_context(cat_pty(link))
        before = link.lstat()
        with pytest.raises(ConfigError, match="not a stale link"), cat_pty(link):
            pass
        assert link.lstat().st_ino == before.st_ino


@posix_only
def test_a_link_left_by_a_crash_is_replaced(tmp_path):
    dangling, reused = tmp_path / "dangling", tmp_path / "reused"
    dangling.symlink_to(tmp_path / "gone")
    with cat_pty(dangling):
        assert dangling.is_char_device()
        reused.symlink_to(dangling.readlink())
        with pytest.raises(ConfigError, match="not a stale link"), cat_pty(reused):
            pass  # somebody else's link to a live terminal
        (tmp_path / ".reused.lock").touch()
        with cat_pty(reused):
            assert reused.readlink() != dangling.readlink()


@posix_only
def test_a_missing_folder_is_named_and_a_replaced_link_is_left(tmp_path):
    link = tmp_path / "cat"
    with pytest.raises(ConfigError, match="No such file"), cat_pty(link / "deeper"):
        pass
    with cat_pty(link):
        link.unlink()
        link.write_text("somebody else's")
    assert link.read_text() == "somebody else's"


@posix_only
async def test_a_device_is_waited_for_and_losing_it_unkeys(tmp_path, monkeypatch, caplog):
    path, opened = tmp_path / "com", []
    real_open = device.open_serial

    async def open_serial(name, settings):
        opened.append((settings.baud, settings.rts, settings.dtr))
        return await real_open(name, settings)

    monkeypatch.setattr(device, "open_serial", open_serial)
    monkeypatch.setattr(device, "REOPEN_EVERY", 0.02)
    async with (
        fast_rig() as made,
        running(functools.partial(serve_cat_device, made.radio, str(path), 4800, CatOptions())),
    ):
        await until(lambda: len(opened) > 2)
        assert caplog.text.count("does not exist") == 1
        for _ in range(2):
            master, slave = os.openpty()
            path.symlink_to(os.ttyname(slave))
            await until(lambda: made.radio.clients)
            os.close(slave)
            async with trio.lowlevel.FdStream(master) as stream:
                assert await Logger(stream).ask("TX;FA;") == "FA00014074000;"
                assert made.device.transmitting
                path.unlink()
            await until(lambda: not made.device.transmitting and not made.radio.clients)
    assert set(opened) == {(4800, False, False)}
