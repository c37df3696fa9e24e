"""The signals that ask rigserve to stop."""

import signal


def stop_signals() -> list[signal.Signals]:
    """A hang-up counts too, since it would otherwise kill us keyed, but not under `nohup`."""
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
    found = [signal.Signals[name] for name in names if name in signal.Signals.__members__]
    return [s for s in found if s.name != "SIGHUP" or signal.getsignal(s) != signal.SIG_IGN]
