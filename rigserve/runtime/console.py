"""Windows: stopping in order when the console is closed, the user logs off or the PC shuts down.

None of these is a signal. Windows calls a handler in another thread, and ends the process as soon
as the handler returns, or after 5 s.
"""

import contextlib
import logging
import sys
import threading
from collections.abc import Callable, Iterator

import trio

GRACE = 4.8
"""Seconds for which Windows is kept waiting."""

_CLOSE, _LOGOFF, _SHUTDOWN = 2, 5, 6
_WM_ENDSESSION = 0x16

_callbacks: list[object] = []
"""Windows may be inside one as the process ends, so they are never freed."""

log = logging.getLogger(__name__)


@contextlib.contextmanager
def stopping_with_console(stop: Callable[[], None]) -> Iterator[None]:
    """Call `stop` on such an event, and hold Windows off until the end of the block."""
    token, done = trio.lowlevel.current_trio_token(), threading.Event()

    def stop_and_wait() -> None:
        with contextlib.suppress(trio.RunFinishedError):
            token.run_sync_soon(stop)
        done.wait(GRACE)

    if sys.platform == "win32":
        _handle_console_events(stop_and_wait)
        _handle_end_of_session(stop_and_wait)
    try:
        yield
    finally:
        done.set()


if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes

    def _handle_console_events(stop_and_wait: Callable[[], None]) -> None:
        def handle(event: int) -> bool:
            if ending := event in (_CLOSE, _LOGOFF, _SHUTDOWN):
                stop_and_wait()
            return ending  # Ctrl-C and Ctrl-Break go on to become signals

        handler = ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)(handle)
        _callbacks.append(handler)
        kernel32 = ctypes.WinDLL("kernel32")
        kernel32.SetConsoleCtrlHandler(handler, True)
        kernel32.SetProcessShutdownParameters(0x3FF, 0)  # before the rigctld that has to unkey

    def _handle_end_of_session(stop_and_wait: Callable[[], None]) -> None:
        """Keep a hidden window: a process that has loaded user32.dll, as Python does with ctypes,
        is told of a logoff or a shutdown only through its windows."""
        made = threading.Event()

        def keep_window() -> None:
            user32, message = ctypes.WinDLL("user32"), wintypes.MSG()
            try:
                has_window = _make_window(user32, stop_and_wait)
                if not has_window:
                    log.warning(
                        "Windows refused rigserve a hidden window, so a logoff or a shutdown "
                        "may not unkey the radio; stop rigserve first"
                    )
            finally:
                made.set()
            while has_window and user32.GetMessageW(ctypes.byref(message), None, 0, 0) > 0:
                user32.DispatchMessageW(ctypes.byref(message))

        threading.Thread(target=keep_window, daemon=True).start()
        made.wait()  # or a key could come first, and a logoff leave the radio on the air

    def _make_window(user32: ctypes.CDLL, stop_and_wait: Callable[[], None]) -> bool:
        pointer, word = wintypes.LPVOID, wintypes.LPARAM
        signature = ctypes.WINFUNCTYPE(word, wintypes.HWND, wintypes.UINT, wintypes.WPARAM, word)
        usual = signature(("DefWindowProcW", user32))

        def handle(window: int, message: int, ending: int, detail: int) -> int:
            if message == _WM_ENDSESSION and ending:
                stop_and_wait()
            return int(usual(window, message, ending, detail))

        procedure = signature(handle)
        _callbacks.append(procedure)
        user32.CreateWindowExW.restype = wintypes.HWND
        window = user32.CreateWindowExW(0, "STATIC", "rigserve", 0, 0, 0, 0, 0, *[None] * 4)
        wide = ctypes.sizeof(pointer) == 8
        set_field = user32.SetWindowLongPtrW if wide else user32.SetWindowLongW
        set_field(wintypes.HWND(window), -4, procedure)  # GWLP_WNDPROC
        return bool(window)
