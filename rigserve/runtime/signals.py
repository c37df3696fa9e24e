"""The signals that ask rigserve to stop or to pause."""

import signal


def stop_signals() -> list[signal.Signals]:
    """The signals to catch: SIGHUP too, which could leave a radio keyed, unless under `nohup`."""
    found = _known("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
    return [s for s in found if s.name != "SIGHUP" or not _ignored(s)]


def suspend_signals() -> list[signal.Signals]:
    """The signals by which a terminal suspends a job, but for those that are being ignored."""
    return [s for s in _known("SIGTSTP", "SIGTTIN", "SIGTTOU") if not _ignored(s)]


def _known(*names: str) -> list[signal.Signals]:
    return [signal.Signals[name] for name in names if name in signal.Signals.__members__]


def _ignored(number: signal.Signals) -> bool:
    return signal.getsignal(number) == signal.SIG_IGN
