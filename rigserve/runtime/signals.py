"""The signals that ask rigserve to stop."""

import signal


def stop_signals() -> list[signal.Signals]:
    """The signals to catch: SIGHUP too, which could leave a radio keyed, unless under `nohup`."""
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
    found = [signal.Signals[name] for name in names if name in signal.Signals.__members__]
    return [s for s in found if s.name != "SIGHUP" or signal.getsignal(s) != signal.SIG_IGN]
