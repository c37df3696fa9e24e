"""A second listener never deafens the first in silence."""

import pytest

from rigserve.radioinfo.sockets import bind_radioinfo
from rigserve.server.listen import CannotListen


def test_a_second_listener_on_loopback_is_refused():
    (first,) = bind_radioinfo("127.0.0.1", 0)
    with first:
        with pytest.raises(CannotListen, match="another program listens on UDP port"):
            bind_radioinfo("127.0.0.1", first.getsockname()[1])
        first.settimeout(30)
        first.sendto(b"still heard", first.getsockname())
        assert first.recv(99) == b"still heard"
