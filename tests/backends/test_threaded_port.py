"""What Windows' and RFC 2217's ports do beyond pyserial, with its loopback port as the device."""

import errno
import socket

import pytest
import serial

from rigserve_backends.errors import LinkDown, NotAvailable, PortDenied
from rigserve_backends.link import threaded_port
from rigserve_backends.link.port import ModemLine
from rigserve_backends.link.threaded_port import Rfc2217Port, ThreadedPort, WindowsPort


@pytest.fixture
def device():
    with serial.serial_for_url("loop://", timeout=0.05) as device:
        yield device


def failing(error):
    def fail(*arguments):
        raise error

    return fail


async def test_a_failed_read_gives_its_cause(device):
    device.read = failing(serial.SerialException("ClearCommError failed"))
    async with ThreadedPort(device) as port:
        with pytest.raises(LinkDown, match="lost loop://: ClearCommError failed"):
            await port.receive()


async def test_a_socket_pair_made_of_tcp_does_not_gather_bytes(device, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        feed = socket.create_connection(listener.getsockname())
        monkeypatch.setattr(socket, "socketpair", lambda: (listener.accept()[0], feed))
        async with ThreadedPort(device):
            assert feed.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


@pytest.mark.parametrize("kind", [Rfc2217Port, WindowsPort])
def test_a_pyserial_without_the_parts_that_unkeying_needs_is_refused(device, kind):
    with pytest.raises(PortDenied, match=r"install pyserial 3\.5"):
        kind(device)


@pytest.mark.parametrize(
    ("number", "has_worked", "error"),
    [
        (errno.EIO, False, LinkDown),
        (errno.ENOTTY, False, NotAvailable),
        (errno.ENOTTY, True, LinkDown),
    ],
)
async def test_a_line_change_that_windows_fails_is_an_error(
    device, monkeypatch, number, has_worked, error
):
    device._port_handle = 1
    async with WindowsPort(device) as port:
        if has_worked:
            monkeypatch.setattr(threaded_port, "_escape", lambda *arguments: None)
            await port.set_line(ModemLine.DTR, True)
        monkeypatch.setattr(threaded_port, "_escape", failing(OSError(number, "it failed")))
        with pytest.raises(error):
            await port.set_line(ModemLine.DTR, False)
