"""Tests on Linux's real USB serial drivers, in a virtual machine. `make test-usb` runs them.

A pty cannot stand in: it has no modem lines, no latency timer, and no buffer that outlasts a flush.
"""

import os

import pytest
from anyio.from_thread import start_blocking_portal

from tests.usb import image
from tests.usb.adapters import Ft232
from tests.usb.guest import booted

collect_ignore_glob = [] if os.environ.get("RIGSERVE_USB_BED") else ["test_*.py"]


@pytest.fixture(scope="session")
def guest(tmp_path_factory):
    folder = tmp_path_factory.mktemp("usb")
    image.build(folder)
    with booted(folder, Ft232.QEMU_ARGUMENTS) as guest:
        yield guest


@pytest.fixture(scope="module")
def ft232(guest, request):
    """Plugged in, with the radio that the test module names as its MODEL."""
    with start_blocking_portal("trio") as portal:
        try:
            adapter = Ft232(guest, portal, request.module.MODEL)
            adapter.plug()
            yield adapter
            adapter.unplug()
        finally:
            portal.call(portal.stop, True)
