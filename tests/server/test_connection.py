"""The socket options by which systems other than Linux give up on a dead client."""

import socket
import types
from unittest import mock

import pytest

from rigserve.server import connection


@pytest.mark.parametrize(("platform", "option"), [("win32", 5), ("darwin", 0x80)])
def test_an_unacknowledged_reply_is_given_up_on_sooner_while_keyed(monkeypatch, platform, option):
    monkeypatch.setattr(connection, "sys", types.SimpleNamespace(platform=platform))
    sock = mock.Mock()
    client = connection.SocketConnection(sock, ("127.0.0.1", 1))
    for closely, seconds in ((True, 7), (False, 120)):
        client.watch_closely(closely)
        sock.setsockopt.assert_called_with(socket.IPPROTO_TCP, option, seconds)
