"""A proxy on loopback that delays, stalls and counts bytes, on the real clock."""

import contextlib
import math
import queue
import socket
import threading
import time

HOST = "127.0.0.1"


class SlowProxy:
    """Delays each direction by half a round trip, and a new connection by one for TCP's handshake.

    A stall holds bytes back and keeps connections open, as a tunnel does.
    """

    def __init__(self, port, round_trip):
        self.round_trip = round_trip
        self.accepted_at = []
        self._target = port
        self._carried = []
        self._stalled_until = -math.inf
        self._listener = socket.create_server((HOST, 0))
        self._sockets = [self._listener]
        self.port = self._listener.getsockname()[1]
        self.address = f"{HOST}:{self.port}"
        _in_thread(self._accept)

    @property
    def bytes_carried(self):
        return sum(self._carried)

    def stall(self, seconds):
        """Gives the time at which it will end."""
        self._stalled_until = time.monotonic() + seconds
        return self._stalled_until

    def _accept(self):
        while True:
            near, _ = self._listener.accept()
            self.accepted_at.append(now := time.monotonic())
            _in_thread(self._join, near, max(now, self._stalled_until) + self.round_trip)

    def _join(self, near, open_at):
        self._sockets.append(near)
        self._sockets.append(far := socket.create_connection((HOST, self._target)))
        for source, sink in ((near, far), (far, near)):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            on_the_way = queue.SimpleQueue()
            _in_thread(self._take, source, on_the_way, open_at)
            _in_thread(self._deliver, on_the_way, sink)

    def _take(self, source, on_the_way, open_at):
        try:
            while data := source.recv(65536):
                self._carried.append(len(data))
                on_the_way.put((max(time.monotonic(), open_at), data))
        finally:
            on_the_way.put((time.monotonic(), b""))

    def _deliver(self, on_the_way, sink):
        while True:
            sent_at, data = on_the_way.get()
            due = sent_at + self.round_trip / 2
            while (left := max(due, self._stalled_until) - time.monotonic()) > 0:
                time.sleep(left)
            if not data:
                sink.shutdown(socket.SHUT_WR)
                return
            sink.sendall(data)

    def __enter__(self):
        return self

    def __exit__(self, *exc_info):
        for sock in self._sockets:
            with contextlib.suppress(OSError):
                sock.shutdown(socket.SHUT_RDWR)
            sock.close()


def _in_thread(work, *arguments):
    def run():
        with contextlib.suppress(OSError):
            work(*arguments)

    threading.Thread(target=run, daemon=True).start()
