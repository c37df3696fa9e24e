"""Opening a serial port through pyserial, and saying why that failed."""

import contextlib
import errno
import logging
import sys
from collections.abc import Iterator, Sequence

import anyio
import anyio.to_thread
import serial

from ..errors import LinkDown, PortDenied
from .holders import Holder, find_holders
from .port import SerialSettings
from .posix_port import DescriptorPort
from .pyserial_port import SerialPort
from .threaded_port import Rfc2217Port, ThreadedPort, WindowsPort

_READER_WAKES_EVERY = 0.2

log = logging.getLogger(__name__)


def in_use(name: str, holders: Sequence[Holder]) -> PortDenied:
    who = f": {', '.join(map(str, holders))}" if holders else ""
    return PortDenied(f"{name} is in use by another program{who}")


def explain_failure(name: str, error: Exception, holders: Sequence[Holder] = ()) -> LinkDown:
    number = getattr(error, "errno", None)
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError(13" in str(error):
        return in_use(name, holders)
    if number in (errno.EACCES, errno.EPERM):
        return PortDenied(
            f"no permission to open {name}; join the group that owns it, usually with "
            "`sudo usermod -aG dialout $USER`, and log in again"
        )
    if number == errno.ENOENT or "FileNotFoundError" in str(error):
        return LinkDown(f"{name} does not exist; is the adapter plugged in?")
    if number == errno.EISDIR or f"configure port: ({errno.ENOTTY}," in str(error):
        return PortDenied(f"{name} is not a serial port")
    if isinstance(error, ValueError):
        return PortDenied(f"{name} does not take these settings: {error}")
    return LinkDown(f"cannot open {name}: {error}")


def _is_threaded(name: str) -> bool:
    return sys.platform == "win32" or "://" in name


def _open(name: str, settings: SerialSettings) -> serial.Serial:
    device = serial.serial_for_url(
        name,
        do_not_open=True,
        baudrate=settings.baud,
        bytesize=settings.data_bits,
        parity=settings.parity[0],
        stopbits=settings.stop_bits,
        xonxoff=settings.handshake == "XONXOFF",
        rtscts=settings.handshake == "Hardware",
        timeout=_READER_WAKES_EVERY,
    )
    # Set first, or pyserial raises both lines as it opens, which keys many stations.
    device.rts = settings.rts is not False
    device.dtr = settings.dtr is not False
    if not _is_threaded(name):
        device.exclusive = True
        device.inter_byte_timeout = 0  # sets VMIN to 1, so that an idle read is not an end of file
    device.open()
    return device


def _open_descriptor(
    name: str, settings: SerialSettings, keying: bool, shared: bool
) -> DescriptorPort:
    """A program that has the port without a lock is named and let be: it may only key a line."""
    holders = [] if shared else find_holders(name)
    if any(holder.has_lock for holder in holders):
        raise in_use(name, holders)  # without opening it, which would raise its lines
    try:
        device = _open(name, settings)
    except Exception as error:
        raise explain_failure(name, error, holders) from error
    with _closed_on_error(device):
        port = DescriptorPort(device)
        # Beside another holder, the bar would outlast a hard kill and keep the next start out.
        port.prepare(lines_only=shared, exclusive=keying and not holders)
    if holders:
        log.warning(
            "%s is also open in %s; if that reads from it, each will take the other's replies%s",
            name,
            ", ".join(map(str, holders)),
            ". The keying line will not drop if rigserve is killed" if keying else "",
        )
    return port


def _open_threaded(name: str, settings: SerialSettings) -> ThreadedPort:
    device = _open(name, settings)
    with _closed_on_error(device):
        if name.lower().startswith("rfc2217://"):
            return Rfc2217Port(device)
        return ThreadedPort(device) if "://" in name else WindowsPort(device)


@contextlib.contextmanager
def _closed_on_error(device: serial.Serial) -> Iterator[None]:
    try:
        yield
    except BaseException:
        device.close()
        raise


async def open_serial(
    name: str, settings: SerialSettings, *, keying: bool = False, shared: bool = False
) -> SerialPort:
    """Open a device path or an `rfc2217://` URL.

    Other programs are barred from a port whose line is used for `keying`. Any other port is left
    open to them, since one of them may key by its lines. So is a `shared` port, which is opened
    for one over and for its lines alone.
    """

    def open_port() -> SerialPort:
        if _is_threaded(name):
            return _open_threaded(name, settings)
        return _open_descriptor(name, settings, keying, shared)

    try:
        return await anyio.to_thread.run_sync(open_port, abandon_on_cancel=True)
    except LinkDown:
        raise
    except Exception as error:  # pyserial lets through termios.error, which is no OSError
        raise explain_failure(name, error) from error
