"""Finding out whether a radio takes several commands in one write."""

import logging
import math

import anyio

from ...link.priority import Priority, current_priority

_FAILURES_TO_SEPARATE = 2
_UNKEYS_A_TRIAL = 8
_RELAPSES_TO_LOG = 2
_MAX_PAUSE = 600.0

log = logging.getLogger(__name__)


class Pacing:
    """Says when commands must go one to a write, as some radios that imitate a Kenwood need.

    A bad line looks the same at first, so joining them is tried again, ever more seldom.
    """

    def __init__(self, port: str) -> None:
        self._port = port
        self._failures = 0
        self._failed_at = -math.inf
        self._has_helped = False
        """The last request to be answered was sent in parts."""
        self._relapses = 0
        """Joined requests that have failed since then."""
        self._logged = False

    def start_over(self) -> None:
        if not self._has_helped:
            self._failures = 0

    def separates(self, *, may_try: bool) -> bool:
        """`may_try` is for a request that can bear to fail once."""
        if self._failures < _FAILURES_TO_SEPARATE:
            return False
        if current_priority() is Priority.UNKEY and not self._has_helped:
            return self._failures % _UNKEYS_A_TRIAL == 0  # the likelier cause is a dead line
        pause = min(_MAX_PAUSE, 2.0 ** min(self._failures, 10))
        return not (may_try and anyio.current_time() > self._failed_at + pause)

    def note(self, *, separated: bool, answered: bool) -> None:
        """The outcome of a request that had several commands."""
        if answered:
            self._has_helped = separated
            if not separated:
                self._failures = self._relapses = 0
        elif not (separated and self._has_helped):
            self._failures += 1
            self._failed_at = anyio.current_time()
            self._relapses += self._has_helped
        if answered and self._relapses >= _RELAPSES_TO_LOG and not self._logged:
            self._logged = True
            log.warning("%s: the radio takes only one command at a time", self._port)
