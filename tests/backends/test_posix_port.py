"""Serial devices on a pty, with what a pty lacks made up. tests/usb has a real driver."""

import contextlib
import os
import signal
import struct
import subprocess
import sys
import threading
from dataclasses import replace

import pytest
import trio
import trio.testing

from rigserve_backends.errors import LinkDown, PortDenied
from rigserve_backends.link import posix_port, serial_port
from rigserve_backends.link.link import Link
from rigserve_backends.link.port import ModemLine, SerialSettings
from rigserve_backends.link.serial_port import open_serial
from tests.support.driver import running

fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")

PLAIN = SerialSettings(rts=False, dtr=False)
HANDSHAKE = SerialSettings(handshake="Hardware")
HOLD = """
import fcntl, os, sys
port = os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY)
{}
print(flush=True)
sys.stdin.read()
"""


class Uart:
    """A pty whose `ioctl` answers as an adapter's would."""

    def __init__(self):
        self.far_end, self.near_end = os.openpty()
        os.set_blocking(self.far_end, False)
        self.path = os.ttyname(self.near_end)
        self.has_lines = True
        self.levels = termios.TIOCM_CTS
        self.queued = 0
        self.exclusive = False
        self._real_ioctl = fcntl.ioctl

    def ioctl(self, fd, request, argument=0):
        if request in (termios.TIOCEXCL, termios.TIOCNXCL):
            self.exclusive = request == termios.TIOCEXCL
        elif request == termios.TIOCOUTQ:
            return struct.pack("I", self.queued)
        elif request == termios.TIOCMGET and self.has_lines:
            return struct.pack("I", self.levels)
        elif request == termios.TIOCMBIS and self.has_lines:
            self.levels |= struct.unpack("I", argument)[0]
        elif request == termios.TIOCMBIC and self.has_lines:
            self.levels &= ~struct.unpack("I", argument)[0]
        else:
            return self._real_ioctl(fd, request, argument)
        return 0

    async def heard_until(self, end):
        heard = b""
        while not heard.endswith(end):
            await trio.lowlevel.wait_readable(self.far_end)
            heard += os.read(self.far_end, 100)
        return heard


@pytest.fixture
def uart(monkeypatch):
    made = Uart()
    monkeypatch.setattr(fcntl, "ioctl", made.ioctl)
    yield made
    os.close(made.far_end)
    os.close(made.near_end)


@contextlib.contextmanager
def another_program(path, then=""):
    command = [sys.executable, "-c", HOLD.format(then), path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        program.stdout.readline()
        yield program


async def test_others_are_barred_while_a_keying_port_is_open(uart):
    async with await open_serial(uart.path, PLAIN, keying=True):
        assert uart.exclusive
    assert not uart.exclusive


@pytest.mark.parametrize(
    ("has_lines", "use"),
    [(False, {"keying": True}), (True, {"keying": True, "shared": True}), (True, {})],
    ids=["pty", "shared", "commands only"],
)
async def test_nobody_is_barred_from_any_other_port(uart, has_lines, use):
    uart.has_lines = has_lines
    async with await open_serial(uart.path, PLAIN, **use):
        assert not uart.exclusive


@pytest.mark.parametrize("shared", [False, True])
async def test_the_lines_are_set_to_drop_at_the_last_close(uart, shared):
    attributes = termios.tcgetattr(uart.near_end)
    attributes[2] &= ~termios.HUPCL
    termios.tcsetattr(uart.near_end, termios.TCSANOW, attributes)
    async with await open_serial(uart.path, PLAIN, shared=shared):
        assert termios.tcgetattr(uart.near_end)[2] & termios.HUPCL


@on_linux
async def test_another_holder_is_named_and_let_be(uart, caplog):
    with another_program(uart.path) as other:
        async with await open_serial(uart.path, PLAIN, keying=True):
            assert f"(process {other.pid})" in caplog.text
            assert not uart.exclusive


@on_linux
async def test_the_maker_of_a_pty_is_no_rival(uart, caplog):
    with another_program(uart.path, "os.openpty()"):
        async with await open_serial(uart.path, PLAIN):
            assert not caplog.text


@on_linux
async def test_a_locked_port_is_refused_by_name_without_being_opened(uart, monkeypatch):
    monkeypatch.delattr(serial_port, "_open")
    with (
        another_program(uart.path, "fcntl.flock(port, fcntl.LOCK_EX)") as other,
        pytest.raises(PortDenied, match=rf"in use by another program: .*\(process {other.pid}\)"),
    ):
        await open_serial(uart.path, PLAIN)


async def test_a_keying_line_is_read_back_from_the_driver(uart, caplog):
    link = Link.to(uart.path, PLAIN)
    link.keying_lines.add(ModemLine.DTR)
    async with running(link.run):
        await link.tried()
        assert uart.exclusive
        uart.levels |= termios.TIOCM_DTR | termios.TIOCM_RTS
        while "something else raised DTR" not in caplog.text:
            await trio.sleep(0.02)
        assert uart.levels == termios.TIOCM_CTS | termios.TIOCM_RTS


@pytest.mark.parametrize("stall", [{"queued": 3}, {"levels": 0}], ids=["queue", "cts"])
async def test_no_byte_is_handed_over_that_cannot_leave(uart, stall):
    async with await open_serial(uart.path, HANDSHAKE) as port:
        await port.send(b"IF;")
        vars(uart).update(stall)
        with trio.move_on_after(0.05):
            await port.send(b"TX;")
        uart.queued, uart.levels = 0, termios.TIOCM_CTS
        await port.send(b"RX;")
        assert await uart.heard_until(b"RX;") == b"IF;RX;"


async def test_a_queue_that_moves_holds_nothing_up(uart):
    async def drain_one():
        await trio.testing.wait_all_tasks_blocked()
        uart.queued -= 1

    async with await open_serial(uart.path, PLAIN) as port:
        uart.queued = 30
        async with running(drain_one):
            await port.send(b"TX;")
        assert await uart.heard_until(b";") == b"TX;"


async def test_an_adapter_that_ignores_the_handshake_works_without_cts(uart):
    uart.levels = 0
    async with await open_serial(uart.path, HANDSHAKE) as port:
        await port.send(b"IF;")
        assert await uart.heard_until(b";") == b"IF;"


@on_linux
async def test_a_close_that_waits_for_held_bytes_is_interrupted(uart, monkeypatch):
    port, interrupted = await open_serial(uart.path, PLAIN), threading.Event()
    close = port._device.close

    def close_as_linux_does():
        signal.pause()
        interrupted.set()
        close()

    monkeypatch.setattr(port._device, "close", close_as_linux_does)
    port.discard_unsent()
    await port.aclose()
    assert interrupted.wait(30)


async def test_a_close_that_nothing_interrupts_is_left_behind(uart, monkeypatch):
    monkeypatch.setattr(posix_port, "DRAIN_TIMEOUT", 0)
    monkeypatch.setattr(posix_port, "_INTERRUPTS", 1)
    port, let_go = await open_serial(uart.path, PLAIN), threading.Event()
    close = port._device.close
    monkeypatch.setattr(port._device, "close", let_go.wait)
    await port.aclose()
    assert port._device.is_open
    let_go.set()
    close()


async def test_a_new_speed_moves_no_line_and_outlasts_a_reopening(uart):
    link, slower = Link.to(uart.path, PLAIN), SerialSettings(baud=4800, stop_bits=2)
    async with running(link.run):
        await link.tried()
        await link.set_speed(slower)
        assert (link.byte_time, termios.tcgetattr(uart.near_end)[5]) == (11 / 4800, termios.B4800)
        link.want(False)
        with pytest.raises(LinkDown):
            await link.set_speed(replace(slower, baud=1200))
        link.want(True)
        await link.tried()
        assert termios.tcgetattr(uart.near_end)[5] == termios.B4800
        assert uart.levels == termios.TIOCM_CTS
