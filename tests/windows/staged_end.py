"""Runs rigserve, and ends it as Windows would, since Wine sends no such events.

The arguments are the event, a file whose appearance is the cue, and then rigserve's own.
"""

import ctypes
import os
import sys
import threading
import time

from rigserve.cli.main import main

CONSOLE_EVENTS = {"close": 2, "logoff": 5, "shutdown": 6}
WM_ENDSESSION = 0x16
PATIENCE = 5


def end_on_cue(event, cue):
    while not os.path.exists(cue):
        time.sleep(0.05)
    threading.Timer(PATIENCE, os._exit, [1]).start()
    if event == "end-of-session":
        user32 = ctypes.windll.user32
        user32.SendMessageW(user32.FindWindowW(None, "rigserve"), WM_ENDSESSION, 1, 0)
    else:
        ctypes.windll.kernelbase.CtrlRoutine(CONSOLE_EVENTS[event])  # it calls the handlers
    os._exit(1)


threading.Thread(target=end_on_cue, args=sys.argv[1:3], daemon=True).start()
sys.exit(main(sys.argv[3:]))
